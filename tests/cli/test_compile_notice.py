import os
import subprocess
import sys
import time
from pathlib import Path

from lmd_pg import Client, solver
from lmd_pg.core import precompiled
from tests.builders import line_plan


def test_only_a_solve_that_has_to_compile_says_so(db, dsn, tmp_path):
    line_plan(db)
    command = [sys.executable, "-m", "lmd_pg", "solve", "p", "--dsn", dsn]
    options = {"cwd": Path(__file__).parents[2], "stderr": subprocess.PIPE, "text": True}
    no_cache = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    Client(db).solve("p")
    assert "Compiling" not in subprocess.run(command, check=True, **options).stderr
    with subprocess.Popen(command, env=no_cache, **options) as first:
        is_told = any("Compiling the solver" in line for line in first.stderr)
        first.kill()
    assert is_told


def test_compiling_without_a_cache_happens_once_and_outside_the_time_limit(db, monkeypatch):
    line_plan(db)
    client, now, compiles = Client(db), time.monotonic, []
    client.solve("p")
    monkeypatch.setattr(precompiled, "cache_root", lambda: Path(__file__) / "no folder")
    monkeypatch.setattr(precompiled, "_compiled_here", set())
    monkeypatch.setattr(solver, "warm_up", lambda: compiles.append(1000))
    monkeypatch.setattr(time, "monotonic", lambda: now() + sum(compiles))
    db.execute("UPDATE lmd.orders SET route_name = NULL, sequence = NULL")
    for _ in range(2):
        client.solve("p", time_limit=500, max_iterations=50)
    assert compiles == [1000]
    spent = db.execute("SELECT iterations, read_seconds FROM lmd.solves ORDER BY id OFFSET 1")
    assert [(count >= 50, seconds < 500) for count, seconds in spent] == [(True, True)] * 2
