"""Short ways to say what an import should have stored."""

from datetime import datetime

WINDOW = ("time_window_start", "time_window_end")


def column(heading, *cells, separator="\t"):
    rows = (f"{n}{separator}{cell}" for n, cell in enumerate(cells))
    return "\n".join([f"Name{separator}{heading}", *rows])


def values(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def at(hour, minute=0):
    """That time on the day of the plans that the `load` fixture makes."""
    return datetime(2026, 3, 4, hour, minute)
