"""Vehicle profiles. Each is a TOML file in this folder."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

from lmd_pg.core.errors import LmdError

NAMES = ("van", "car", "truck", "cargo-bike")
HGV_ABOVE_T = 3.5


@dataclass(frozen=True)
class Profile:
    """The keys of a profile's file, which van.toml explains."""

    name: str
    description: str
    modes: list[str]
    ban_only_modes: list[str]
    is_motorised: bool
    size: dict[str, float]
    share_of_weight: dict[str, float]
    speed: dict[str, float]
    roads: dict[str, float]
    roads_by_tag: dict[str, float]
    surface: dict[str, float]
    smoothness: dict[str, float]
    wait_seconds: dict[str, float]
    barriers: dict[str, list[str]]

    def measure(self, name: str) -> float:
        """A size, or a part of the weight such as "axle"."""
        if name in self.size:
            return self.size[name]
        return self.size["weight"] * self.share_of_weight[name]


def load_profile(name: str, **size: float | None) -> Profile:
    """The profile of that name, with any of its height, width, length and weight changed."""
    profile = Profile(name=name, **_settings(name))
    given = {key: _checked(key, value) for key, value in size.items() if value is not None}
    profile = replace(profile, size=profile.size | given)
    if "goods" in profile.modes and profile.size["weight"] > HGV_ABOVE_T:
        truck = _settings("truck")
        profile = replace(profile, modes=truck["modes"], ban_only_modes=truck["ban_only_modes"])
    return profile


def profile_text(name: str) -> str:
    if name not in NAMES:
        raise LmdError(f'there is no profile "{name}"', hint=f"Use one of: {', '.join(NAMES)}.")
    return files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8")


def describe_size(size: Mapping[str, float]) -> str:
    return "{height:g} m high, {width:g} m wide, {length:g} m long, {weight:g} t".format(**size)


def _settings(name: str) -> dict[str, Any]:
    own = tomllib.loads(profile_text(name))
    settings = _settings(own.pop("like")) if "like" in own else {}
    for key, value in own.items():
        settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
    return settings


def _checked(key: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < math.inf:
        raise LmdError(
            f"the vehicle's {key} must be a number above 0, not {value!r}",
            hint="Height, width and length are in metres, and weight is in tonnes.",
        )
    return number
