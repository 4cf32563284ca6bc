"""An address on file, as someone would type it. It shares no word list with lmd."""

import random
import re
import unicodedata
from typing import NamedTuple

# A pattern in a street's name, and what may be typed for it.
SHORT_FORMS = {
    r"\bStreet\b": "St",
    r"\bRoad\b": "Rd",
    r"\bAvenue\b": "Ave Av",
    r"\bLane\b": "Ln",
    r"\bDrive\b": "Dr",
    r"\bClose\b": "Cl",
    r"\bCourt\b": "Ct",
    r"\bCrescent\b": "Cres",
    r"\bPlace\b": "Pl",
    r"\bSquare\b": "Sq",
    r"\bTerrace\b": "Ter Terr",
    r"\bBoulevard\b": "Blvd",
    r"\bHighway\b": "Hwy",
    r"\bGardens\b": "Gdns",
    r"\bGrove\b": "Gr",
    r"\bCircle\b": "Cir",
    r"\bSaint\b": "St",
    r"\bNorth\b": "N",
    r"\bSouth\b": "S",
    r"\bEast\b": "E",
    r"\bWest\b": "W",
    r"\bNortheast\b": "NE",
    r"\bNorthwest\b": "NW",
    r"\bSoutheast\b": "SE",
    r"\bSouthwest\b": "SW",
    r"(?<=\w)katu\b": "k",
    r"(?<=\w)tie\b": "t",
    r"\bPohjoinen\b": "Pohj",
    r"\bEteläinen\b": "Etel Et",
    r"(?<=[Ss])tra(?:ß|ss)e\b": "tr",
    r"\bRua\b": "R",
    r"\bAvenida\b": "Av",
    r"\bTravessa\b": "Tv Trav",
    r"\bPraça\b": "Pç",
    r"\bLargo\b": "Lg",
    r"\bDoutor\b": "Dr",
    r"\bSão\b": "S",
}
FIRMS = (
    *("Acme Ltd", "Harper & Sons", "The Corner Shop", "Blue Door Cafe", "Dr J. Okafor", "Nordika"),
    *("Kukka Oy", "Bright Smile Dental", "Studio 54", "Park View Vets", "A1 Tyres", "Maria Silva"),
)
FLOORS = "2nd floor", "Floor 3", "Flat 2", "Apt 4B", "Suite 210", "Unit 7", "3. krs", "ground floor"
LETTERS = "abcdefghijklmnopqrstuvwxyz"


class Door(NamedTuple):
    street: str
    number: str
    postcode: str | None
    town: str | None
    longitude: float
    latitude: float


def retyped(door: Door, rng: random.Random, *, slips: bool = True, has_place: bool = False) -> str:
    """Each kind of change is made to about half of the addresses, so most have several."""

    def half() -> bool:
        return rng.random() < 0.5

    street = door.street
    if half():
        street = _abbreviated(street, rng)
    if half():
        letters = unicodedata.normalize("NFD", street.replace("'", ""))
        street = "".join(c for c in letters if not unicodedata.combining(c))
    if slips and half():
        street = with_slip(street, rng)
    parts = [f"{door.number} {street}" if half() else f"{street} {door.number}"]
    if half():
        parts.insert(rng.choice([0, 0, 1]), rng.choice(rng.choice([FIRMS, FLOORS])))
    place = [part for part in (door.town, door.postcode) if part and half()]
    if has_place and not place:
        place = [door.postcode, door.town]
    rng.shuffle(place)
    if place:
        parts.insert(0 if rng.random() < 0.15 else len(parts), " ".join(place))
    text = rng.choice([", ", ", ", ", ", " "]).join(parts)
    return rng.choice([text, text, text.lower(), text.upper()])


def _abbreviated(street: str, rng: random.Random) -> str:
    for pattern, forms in SHORT_FORMS.items():
        street = re.sub(pattern, rng.choice(forms.split()) + rng.choice(["", "."]), street)
    return street


def with_slip(street: str, rng: random.Random) -> str:
    """One letter dropped, doubled, replaced or swapped, anywhere in a word of four or more."""
    words = list(re.finditer(r"[^\W\d]{4,}", street))
    if not words:
        return street
    at = rng.randrange(*rng.choice(words).span())
    head, letter, tail = street[:at], street[at], street[at + 1 :]
    slips = [head + tail, head + 2 * letter + tail, head + rng.choice(LETTERS) + tail]
    if tail[:1].isalpha():
        slips.append(head + tail[0] + letter + tail[1:])
    return rng.choice(slips)
