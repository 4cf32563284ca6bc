"""The example's two spreadsheets, and what a newcomer is told after each usual mistake."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.builders import at, change, line_plan

pytestmark = pytest.mark.shared_db

EXAMPLES = Path(__file__).parents[2] / "examples"
ORDERS, VANS = EXAMPLES / "orders.csv", EXAMPLES / "vans.csv"
DAY = ("--start-date", "2026-06-01")
DEPOT = "-2.9785,51.5838"
STREET = (
    "SELECT 1 AS id, 1 AS source, 2 AS target, 600 AS cost, 600 AS reverse_cost, "
    "'LINESTRING(-3.02 51.57, -2.95 51.6)'::geometry AS geom"
)


@pytest.fixture
def run(lmd, dsn, db):
    db.execute("SELECT lmd.create_network('newport', %s)", [STREET])
    return lambda *arguments: lmd("--dsn", dsn, *arguments)


def depots_of_routes(db):
    return db.execute("SELECT DISTINCT start_depot_name, end_depot_name FROM lmd.routes").fetchall()


def test_a_forgotten_depot_is_added_afterwards(run, db):
    assert "lmd import p --depot LONGITUDE,LATITUDE" in run("import", "p", "--routes", VANS).err
    assert "--depots" in run("import", "p", "--depot", "depots.csv").err
    assert run("import", "p", "--depot", f"North yard = {DEPOT}").code == 0
    assert depots_of_routes(db) == [("North yard", "North yard")]


def test_routes_that_name_a_depot_keep_their_open_end(run, db, tmp_path):
    (tmp_path / "vans.csv").write_text("Van,Start Depot\nA,Yard\n")
    routes = ("import", "p", "--routes", tmp_path / "vans.csv")
    assert '--depot "Yard=LONGITUDE,LATITUDE"' in run(*routes).err
    assert run(*routes, "--depot", f"Yard={DEPOT}").code == 0
    assert depots_of_routes(db) == [("Yard", None)]


def test_points_far_from_the_streets_are_noted_at_once(run, tmp_path):
    (tmp_path / "orders.csv").write_text("Name,X,Y\nHere,-3,51.58\nParis,2.35,48.85\n")
    notes = run("import", "p", "--orders", tmp_path / "orders.csv", "--depot", "51.58, -2.98").err
    assert '1 depot, such as "Depot". Longitude and latitude seem to be swapped' in notes
    assert '1 order, such as "Paris". Check the coordinates' in notes
    assert "swapped" not in run("import", "p", "--replace", "--depot", DEPOT).err


def test_a_mistyped_plan_lists_the_plans(run):
    run("import", "monday", *DAY)
    assert '"monday"' in run("solve", "Monday").err
    assert "cannot be blank" in run("import", "", *DAY).err


def test_an_order_off_the_streets_is_reported_once(run, tmp_path):
    (tmp_path / "orders.csv").write_text("Name,X,Y\nHere,-2.98,51.587\nThere,51.58,-3\n")
    files = ("--orders", tmp_path / "orders.csv", "--routes", VANS)
    run("import", "p", *files, "--depot", DEPOT, *DAY, "--start-time", "8:00")
    outcome = run("solve", "p", "--max-iterations", 0, "--threads", 1)
    assert "Served 1 of 2" in outcome.out
    assert (outcome.out + outcome.err).count("swapped") == 1


def test_a_solve_lists_the_late_orders(run, db):
    line_plan(db)
    change(db, "orders", "p", "A", time_window_end=at("08:04"))
    assert '  late, "A": by 6.0 minutes\n' in run("solve", "p", "--max-iterations", 50).out


def test_plans_are_listed_and_dropped(run, db):
    def listed():
        _, *lines = run("plan", "list").out.splitlines()
        return [line.strip().split(maxsplit=4) for line in lines]

    line_plan(db)
    assert listed() == [["p", "3", "1", "none"]]
    run("solve", "p", "--max-iterations", 0)
    change(db, "orders", "p", "A", service_time=1)
    assert listed() == [["p", "3", "1", "3", "out of date"]]
    assert run("plan", "drop", "p").code == 0
    assert "No plans yet" in run("plan", "list").out
    assert "does not exist" in run("plan", "drop", "p").err


def test_a_name_that_the_terminal_cannot_show_is_escaped(dsn, db):
    line_plan(db, "東京")
    command = [sys.executable, "-m", "lmd_pg", "plan", "list", "--dsn", dsn]
    shown = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"\u6771\u4eac" in shown
