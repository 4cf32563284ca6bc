"""Directions in words, and their manoeuvre codes."""

from lmd_pg.results.shapes.junctions import BEAR_DEGREES, SHARP_DEGREES, Action
from lmd_pg.results.shapes.maneuvers import Maneuver

HEADER, ARRIVE, DEPART, RELOAD, BREAK = 1, 50, 51, 60, 61

_CODES = {
    Action.FOLLOW: 52,
    Action.STRAIGHT: 52,
    Action.JOIN: 52,
    Action.ROUNDABOUT: 103,
    Action.UTURN: 104,
}
_LEFT_CODES = {Action.FORK: 200, Action.RAMP: 201, Action.EXIT: 201}
_LEFT_TURN_CODES = {"bear": 204, "turn": 205, "turn sharp": 206}
_COMPASS = [
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
]
_SIDES = {1: ", on the right", 2: ", on the left"}


def code(maneuver: Maneuver) -> int:
    if maneuver.action in _CODES:
        return _CODES[maneuver.action]
    left = _LEFT_CODES.get(maneuver.action) or _LEFT_TURN_CODES[_verb(maneuver)]
    return left + 100 * maneuver.is_right


def instruction(maneuver: Maneuver, starts_on_roundabout: bool = False) -> str:
    text = _clause(maneuver)
    if maneuver.action is Action.ROUNDABOUT and maneuver.exit_number and not starts_on_roundabout:
        text = f"at the roundabout, {text}"
    elif maneuver.is_road_end:
        text = f"at the end of the road, {text}"
    if maneuver.then:
        text += f", then immediately {_clause(maneuver.then)}"
    return text[0].upper() + text[1:]


def header(route: str) -> str:
    return f"Directions for {route}"


def start(stop: str) -> str:
    return f"Start at {stop}"


def arrival(stop: str, curb_approach: int, is_last: bool, is_same_location: bool) -> str:
    where = ", at the same place" if is_same_location else _SIDES.get(curb_approach, "")
    return f"{'Finish' if is_last else 'Arrive'} at {stop}{where}"


def with_task(text: str, wait_until: str | None, task: str | None = None) -> str:
    """An arrival, followed by what to do there."""
    parts = [part for part in (wait_until and f"wait until {wait_until}", task) if part]
    then = ", then ".join(parts)
    return f"{text}. {then[0].upper()}{then[1:]}" if then else text


def order_task(delivers: bool, picks_up: bool) -> str | None:
    """Nothing for a plain delivery, which goes without saying."""
    if not picks_up:
        return None
    return "deliver and pick up" if delivers else "pick up"


def pair_task(partner: str, is_first: bool) -> str:
    return f"pick up for {partner}" if is_first else f"deliver what you picked up at {partner}"


def reload(depot: str, trip: int) -> str:
    return f"Reload at {depot} for trip {trip}"


def rest(name: str, start: str, end: str) -> str:
    return f"Take a break from {start} to {end}" + ("" if name == "Break" else f": {name}")


def departure(
    stop: str, street: str | None = None, bearing: float | None = None, action: Action | None = None
) -> str:
    """`action` is FOLLOW or UTURN for a vehicle that leaves by the edge it came on."""
    if action is Action.FOLLOW:
        return f"Leave {stop} and continue{_with(' along', street)}"
    if action is Action.UTURN:
        return f"Leave {stop}, turn round and go back{_with(' along', street)}"
    if bearing is None:
        return f"Leave {stop}"
    return f"Leave {stop}, heading {_COMPASS[round(bearing / 45) % 8]}{_with(' on', street)}"


def undrivable_leg(stop: str, next_stop: str) -> str:
    return f"Leave {stop}. No drivable way leads to {next_stop}"


def _clause(maneuver: Maneuver) -> str:
    side = "right" if maneuver.is_right else "left"
    street = maneuver.street or ("the service road" if maneuver.is_service_road else None)
    onto = _with(" towards", maneuver.towards) or _with(" onto", street)
    onward = f" to stay on {street}" if maneuver.stays and not maneuver.towards else onto
    match maneuver.action:
        case Action.FOLLOW:
            return f"continue{onto}"
        case Action.STRAIGHT:
            return f"go straight ahead{onward}"
        case Action.FORK:
            return f"keep {side}{onward}"
        case Action.RAMP:
            return f"take the ramp on the {side}{onto}"
        case Action.EXIT:
            return f"take the exit on the {side}{onto}"
        case Action.JOIN:
            return f"join {maneuver.street or 'the main road'}"
        case Action.UTURN:
            turn = "turn round" if maneuver.is_road_end else "make a U-turn"
            return turn + _with(" and go back along", maneuver.street)
        case Action.ROUNDABOUT if maneuver.exit_number:
            return f"take the {_ordinal(maneuver.exit_number)} exit{onward}"
        case Action.ROUNDABOUT:
            return "enter the roundabout"
        case _:
            return f"{_verb(maneuver)} {side}{onward}"


def _verb(turn: Maneuver) -> str:
    bend = abs(turn.angle)
    return "bear" if bend < BEAR_DEGREES else "turn" if bend < SHARP_DEGREES else "turn sharp"


def _with(preposition: str, name: str | None) -> str:
    return f"{preposition} {name}" if name else ""


def _ordinal(number: int) -> str:
    suffix = {1: "st", 2: "nd", 3: "rd"}.get(number % 10) if number % 100 // 10 != 1 else None
    return f"{number}{suffix or 'th'}"
