"""From a plan's stops, streets and barriers to the time, distance and path of each leg."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.database import Database
from lmd_pg.errors import NOT_SUPPORTED, LmdError
from lmd_pg.plan.model import Plan
from lmd_pg.travel.model import Locations, Travel
from lmd_pg.travel.off_network import connect_off_network, locate_off_network
from lmd_pg.travel.straight_line import StraightLegs


@dataclass(frozen=True)
class Located:
    locations: Locations
    warnings: list[str]


def locate(db: Database, plan: Plan) -> Located:
    """Place the plan's stops and barriers. A route's unusable depot is an error."""
    if plan.settings.travel_source == "network":
        raise LmdError("travel by network is not available", sqlstate=NOT_SUPPORTED)
    return Located(locate_off_network(plan), [])


def connect(db: Database, plan: Plan, located: Located) -> Travel:
    """Prepare the legs between the located stops."""
    return connect_off_network(plan, located.locations)


def warm_up() -> None:
    """Compile every function, so that no solve has to."""
    states = np.zeros(1, np.int32)
    legs = StraightLegs.between(np.zeros(1), np.zeros(1), 1.0)
    legs.block(states, states)
    legs.pairs(states, states)
