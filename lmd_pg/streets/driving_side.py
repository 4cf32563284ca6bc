"""The driving side of a time zone's country."""

from importlib.resources import files

_KEEP_LEFT = """
    AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE
    KI KN KY LC LK LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH
    TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW
"""


def driving_side_in(time_zone: str) -> str:
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    country = next((row[0] for row in rows if row[2] == time_zone), None)
    return "left" if country in _KEEP_LEFT.split() else "right"
