"""What a way's or a node's tags allow a vehicle, written apart from lmd's importer.

It knows the forms that the benchmark's cities use, and raises an error at a limit in any other.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum

Tags = Mapping[str, str]

STREETS = {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "road"}
STREETS |= {"living_street", "service"}
GATES = {"gate", "lift_gate", "swing_gate", "toll_booth", "entrance", "cattle_grid", "kerb"}
GATES |= {"height_restrictor"}
FORBIDDEN = {"no", "agricultural", "forestry", "emergency", "psv", "bus"}
FOR_SOME = {"private", "permit", "destination", "delivery", "customers"}


class Use(Enum):
    ANY = "any"
    OWN_STOPS = "own stops"
    NONE = "none"


@dataclass(frozen=True, eq=False)
class Vehicle:
    keys: tuple[str, ...]  # the narrowest first
    highways: set[str]  # those that need no tag
    barriers: set[str]  # the same
    limits: dict[str, float]  # what each key is compared with, in metres or tonnes

    def on_way(self, tags: Tags) -> Use:
        if tags.get("construction", "no") not in ("no", "minor") or self._is_too_large(tags):
            return Use.NONE
        kind = "motorway" if tags.get("motorroad") == "yes" else tags.get("highway", "ferry")
        is_usual = kind.removesuffix("_link") in self.highways
        # On a footpath, a plain access tag speaks of walkers.
        is_general = is_usual or kind == "track" or tags.get("access") in FOR_SOME - {"private"}
        return self._access(tags, is_usual, is_general)

    def at_node(self, tags: Tags) -> Use:
        if tags.get("locked") == "yes" or self._is_too_large(tags):
            return Use.NONE
        if "barrier" not in tags:
            return Use.ANY
        return self._access(tags, tags["barrier"] in self.barriers, is_general=True)

    def may_go(self, tags: Tags, as_drawn: bool) -> bool:
        is_implied = tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"
        oneway = tags.get("oneway", "yes" if is_implied else "no")
        if "bicycle" in self.keys and any(
            key.startswith("cycleway") and value.startswith("opposite")
            for key, value in tags.items()
        ):
            oneway = "no"
        oneway = next((tags[f"oneway:{k}"] for k in self.keys if f"oneway:{k}" in tags), oneway)
        return oneway not in (("-1",) if as_drawn else ("yes", "true", "1"))

    def turn_rule(self, tags: Tags) -> str:
        """The restriction of a relation that binds the vehicle, or an empty string."""
        if self.keys[0] in (exempt := re.split("; ?", tags.get("except", ""))) or (
            "motorcar" in exempt and self.keys[0] == "goods"
        ):
            return ""
        keys = [*(f"restriction:{key}" for key in self.keys), "restriction"]
        rule = next((tags[key] for key in keys if key in tags), "")
        return "" if rule.endswith("_on_red") else rule

    def _access(self, tags: Tags, is_usual: bool, is_general: bool) -> Use:
        keys = [*self.keys, "access"] if is_general else list(self.keys)
        for key in keys:
            at_times = tags.get(f"{key}:conditional")
            if at_times and not _is_past(at_times):
                return Use.OWN_STOPS
            if key in tags:
                if tags[key] in FORBIDDEN:
                    return Use.NONE
                return Use.OWN_STOPS if tags[key] in FOR_SOME else Use.ANY
        return Use.ANY if is_usual else Use.NONE

    def _is_too_large(self, tags: Tags) -> bool:
        return any(
            size > _limit(value) and "@ destination" not in tags.get(f"{key}:conditional", "")
            for key, size in self.limits.items()
            if (value := tags.get(key, "default")) != "default"
        )


def _is_past(condition: str) -> bool:
    years = re.findall(r"\b20\d\d\b", condition)
    return bool(years) and int(max(years)) < date.today().year


def _limit(text: str) -> float:
    if imperial := re.fullmatch(r"(\d+)['\"](\d+)['\"]?", text):
        return (12 * int(imperial[1]) + int(imperial[2])) * 0.0254
    return float(text.rstrip(" mt"))


def _limits(height: float, width: float, length: float, weight: float) -> dict[str, float]:
    sizes = {"maxheight": height, "maxwidth": width, "maxlength": length, "maxweight": weight}
    return sizes | {"maxheight:physical": height, "maxweightrating": weight}


_MOTOR_KEYS, _MOTOR_ROADS = ("motorcar", "motor_vehicle", "vehicle"), STREETS | {"motorway"}
VEHICLES = {
    "van": Vehicle(("goods", *_MOTOR_KEYS), _MOTOR_ROADS, GATES, _limits(2.6, 2, 6, 3.5)),
    "truck": Vehicle(("hgv", "goods", *_MOTOR_KEYS), _MOTOR_ROADS, GATES, _limits(4, 2.55, 10, 18)),
    "cargo-bike": Vehicle(
        ("bicycle", "vehicle"),
        STREETS | {"cycleway", "path", "track"},
        GATES | {"bollard", "block", "planter"},
        _limits(1.9, 0.9, 2.6, 0.25),
    ),
}
