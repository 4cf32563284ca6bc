"""Locating a plan's stops and finding its legs, timed inside the server."""

import json
import time

import psycopg

from benchmarks.bench import Record
from benchmarks.calls import peak_mb

# lmd.travel_matrix would spend most of its time on making millions of rows.
_FIND_LEGS = """
CREATE FUNCTION pg_temp.find_legs(name text, all_pairs boolean) RETURNS text
LANGUAGE plpython3u AS $$
plpy.execute("SELECT lmd_internal.load_runtime()")
import json, time
import numpy as np
from lmd_pg import travel
from lmd_pg.adapters.plpy import PlpyDatabase
from lmd_pg.inputs.read import read_plan
from lmd_pg.inputs.session import pinned_settings

db, started, legs = PlpyDatabase(plpy), time.process_time(), None
with pinned_settings(db):
    plan = read_plan(db, name)
    connected = travel.connect(db, plan, travel.locate(db, plan))
if all_pairs:
    states = np.arange(connected.first_state[-1], dtype=np.int32)
    legs = int(np.isfinite(connected.legs.block(states, states)[0]).sum())
return json.dumps({"legs": legs, "cpu_s": time.process_time() - started})
$$
"""


def timed_legs(db: psycopg.Connection, plan: str, all_pairs: bool) -> Record:
    """With `all_pairs`, as far as a full matrix. `cpu_s` is the sum over the threads."""
    db.execute(_FIND_LEGS)
    started = time.monotonic()
    [(answer,)] = db.execute("SELECT pg_temp.find_legs(%s, %s)", [plan, all_pairs])
    return json.loads(answer) | {"seconds": time.monotonic() - started, "peak_mb": peak_mb(db)}
