"""A flag that takes a place."""

import typer


def place_of(text: str | None, flag: str) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        longitude, latitude = map(float, text.split(","))
    except ValueError:
        raise typer.BadParameter("write it as LON,LAT", param_hint=flag) from None
    return longitude, latitude
