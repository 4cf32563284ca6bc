import os
import subprocess
import sys
from pathlib import Path

from tests.builders import line_plan


def test_only_a_solve_that_has_to_compile_says_so(db, dsn, tmp_path):
    line_plan(db)
    command = [sys.executable, "-m", "lmd_pg", "solve", "p", "--dsn", dsn]
    options = {"cwd": Path(__file__).parents[2], "stderr": subprocess.PIPE, "text": True}
    no_cache = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    subprocess.run(command, check=True, **options)
    assert "Compiling" not in subprocess.run(command, check=True, **options).stderr
    with subprocess.Popen(command, env=no_cache, **options) as first:
        is_told = any("Compiling the solver" in line for line in first.stderr)
        first.kill()
    assert is_told
