"""Codes by number or by ArcGIS's label, true and false, and the words of a plan's settings."""

import re
from typing import Any

from lmd_pg.core.words import quoted
from lmd_pg.files.text import key

Labels = dict[str, int | None]

_SIDES: Labels = {
    "Either side of vehicle": 0,
    "Either side": 0,
    "Either": 0,
    "Both": 0,
    "Right side of vehicle": 1,
    "Right side": 1,
    "Right": 1,
    "Left side of vehicle": 2,
    "Left side": 2,
    "Left": 2,
    "No U-turn": 3,
}
_PINS: Labels = {"Preserve route and relative sequence": 1, "Preserve route": 2}

_LABELS: dict[str, Labels] = {
    "curb_approach": _SIDES,
    "side_of_edge": {"Right side": 1, "Right": 1, "Left side": 2, "Left": 2},
    "anchor_rule": {"Anchor first": 1, "First": 1, "Anchor last": 2, "Last": 2},
    "barrier_type": {"Restriction": 0, "Scaled cost": 1, "Added cost": 2},
    "orders.assignment_rule": _PINS | {"Unassign": 3, "Free": None},
    "routes.assignment_rule": {"Open": None, "Closed": 1, "Exclude": 2, "Excluded": 2},
    "orders.classic_rule": {"Exclude": 0}
    | _PINS
    | {"Override": 3, "Anchor first": 4, "Anchor last": 5},
    "routes.classic_rule": {"Include": 1, "Exclude": 2},
}

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "1,0", "-1", "on", "wahr", "vrai", "verdadero"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "0,0", "off", "falsch", "faux", "falso"}


def labels_of(table: str, column: str) -> Labels:
    return _LABELS.get(f"{table}.{column}") or _LABELS.get(column, {})


def code(cell: Any, labels: Labels) -> int | None:
    if numbered := re.fullmatch(r"(\d{1,4})(?:[.,]0+|\s*[-(:].*)?", str(cell)):
        return int(numbered[1])
    for label, value in labels.items():
        if key(label) == key(cell):
            return value
    first_labels = {value: label for label, value in reversed(labels.items()) if value is not None}
    choices = ", ".join(f"{value} ({label})" for value, label in sorted(first_labels.items()))
    raise ValueError(f"{quoted(cell)} is not one of {choices}")


def boolean(cell: Any) -> bool:
    word = str(cell).lower()
    if word not in _TRUE | _FALSE:
        raise ValueError(f"{quoted(cell)} is neither true nor false")
    return word in _TRUE
