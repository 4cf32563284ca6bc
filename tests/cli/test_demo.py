import os
import re
import sysconfig

import psycopg
import pytest

import lmd_pg
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.cli import demo_plan as demo
from lmd_pg.core.errors import LmdError
from lmd_pg.streets import import_osm
from lmd_pg.streets.town import write_town
from tests.builders import by_name, line_plan, served


@pytest.fixture
def town(tmp_path):
    write_town(tmp_path / "town.osm")
    return tmp_path / "town.osm"


def test_the_demo_goes_from_an_empty_home_to_a_map(home, lmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # as if activated
    outcome = lmd("demo")
    assert outcome.code == 0, outcome.err
    assert "Served 300 of 300" in outcome.out
    assert "lmd server psql" in outcome.out
    assert "Van 1" in (tmp_path / "plan_42.html").read_text()
    with psycopg.connect(EmbeddedServer().dsn()) as db:
        for van, orders in served(db, "plan_42").items():
            assert re.search(rf"{van} +{len(orders)} ", outcome.out)
        assert db.execute(outcome.out.partition("Try:")[2]).rowcount > 300
        lunches = "SELECT count(*) FROM lmd.break_results WHERE name = 'Lunch'"
        assert db.execute(lunches).fetchone()[0] >= 4
        returns = "SELECT sum(unloaded_quantity_1) FROM lmd.depot_visits"
        assert db.execute(returns).fetchone()[0] >= 15


def test_a_file_without_addresses_gets_orders_along_its_streets(db, dsn, town):
    town.write_text(town.read_text().replace("addr:", "note:"))
    with lmd_pg.connect(dsn) as client:
        demo.create_demo(client, town, order_count=30)
        demo.create_demo(client, town, order_count=20)
    assert len(by_name(db, "orders", "plan_42")) == 20
    assert db.execute("SELECT * FROM lmd.validate('plan_42')").fetchall() == []


def test_the_users_own_plan_and_network_are_not_replaced(db, dsn, town):
    line_plan(db, "plan_42")
    with lmd_pg.connect(dsn) as client:
        with pytest.raises(LmdError, match="which the demo did not make"):
            demo.create_demo(client, town)
        assert set(by_name(db, "orders", "plan_42")) == set("ABC")

        client.delete_plan("plan_42")
        write_town(town.with_name("mine.osm"))
        import_osm(db, "town", town.with_name("mine.osm"))
        with pytest.raises(LmdError, match=r"does not come from town\.osm"):
            demo.create_demo(client, town)
