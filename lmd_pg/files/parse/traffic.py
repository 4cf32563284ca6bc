"""The times of day that bound periods of traffic."""

from datetime import time

from lmd_pg.files.parse.reader import SheetReader

_END_OF_DAY = time(23, 59, 59)


def close_at_midnight(reader: SheetReader) -> None:
    """24:00 is read as the day's last second, which would leave a gap before the next period."""
    values = reader.batch.values
    for column in (
        values.keys() & {"from_time", "to_time"} if reader.batch.table == "traffic" else ()
    ):
        values[column] = [time() if value == _END_OF_DAY else value for value in values[column]]
