"""A plan as the solver gets it."""

from lmd_pg import travel
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.inputs.problem import build_instance
from lmd_pg.inputs.read import read_snapshot


def instance_of(db, plan="p"):
    database = PsycopgDatabase(db)
    with db.transaction():
        snapshot = read_snapshot(database, plan)
        located = travel.locate(database, snapshot.plan)
        return build_instance(snapshot, travel.connect(database, snapshot.plan, located))
