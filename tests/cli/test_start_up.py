import subprocess
import sys
from pathlib import Path

SLOW_TO_IMPORT = {"alembic", "bokeh", "numba", "numpy", "osmium", "procrastinate", "sqlalchemy"}


def test_a_library_is_left_to_the_commands_that_need_it():
    command = [sys.executable, "-c", "import sys, lmd_pg.cli; print(*sys.modules)"]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert SLOW_TO_IMPORT.intersection(loaded.split()) == set()
