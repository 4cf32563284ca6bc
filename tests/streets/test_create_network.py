"""lmd.create_network, on a user's own table in pgRouting's convention."""

import psycopg
import pytest

from lmd_pg.travel.network import MAX_EDGES
from tests.builders import rows
from tests.streets.sketch import edges

ALL = "SELECT * FROM roads"


@pytest.fixture(autouse=True)
def _roads(db):
    db.execute(
        """
        CREATE SCHEMA gis;
        SET search_path = gis, public;
        CREATE TABLE roads (
            id int, source int, target int, cost float8, reverse_cost float8, name text,
            length_m float8, custom_cost float8, time_zone text, geom geometry);
        INSERT INTO roads (id, source, target, cost, reverse_cost, name, geom) VALUES
            (1, 1, 2, 60, 70, 'High Street', 'SRID=4326;LINESTRING(0 0, 0.01 0)'),
            (2, 2, 3, 30, -1, ' ', 'SRID=4326;LINESTRING(0.01 0, 0.01 0.01)'),
            (3, 3, 4, 30, 30, NULL, 'SRID=4326;LINESTRING(0.01 0.01, 0.02 0.01)');
        """
    )


def create(db, edges_sql=ALL, restrictions_sql=None, side="right", zone="UTC", name="own"):
    arguments = [name, edges_sql, restrictions_sql, side, zone]
    return db.execute("SELECT lmd.create_network(%s, %s, %s, %s, %s)", arguments).fetchone()[0]


def refusal(db, **arguments):
    with pytest.raises(psycopg.Error) as caught:
        create(db, **arguments)
    assert caught.value.diag.message_hint
    return caught.value.sqlstate, caught.value.diag.message_primary


def test_edges_and_restrictions_are_loaded_as_given(db):
    db.execute(
        "UPDATE roads SET length_m = 5, custom_cost = 2, time_zone = 'Asia/Tokyo' WHERE id = 2"
    )
    network = create(db, ALL, "SELECT ARRAY[1, 2, 3] AS path", "left", "Europe/London")
    columns = "id", "cost", "reverse_cost", "name", "length_m", "custom_cost", "time_zone"
    assert [tuple(edge[column] for column in columns) for edge in edges(db)[:2]] == [
        (1, 60, 70, "High Street", pytest.approx(1113.19, abs=0.01), None, None),
        (2, 30, -1, None, 5, 2, "Asia/Tokyo"),
    ]
    assert rows(db, "SELECT path FROM lmd.network_restrictions") == [{"path": [1, 2, 3]}]
    query = "SELECT id, driving_side, time_zone, edge_count, has_turn_costs FROM lmd.networks"
    assert db.execute(query).fetchall() == [(network, "left", "Europe/London", 3, False)]
    assert db.execute("SHOW search_path").fetchone() == ("gis, public",)


def test_without_reverse_cost_every_edge_is_one_way(db):
    create(db, "SELECT id, source, target, cost, geom FROM roads -- only these")
    assert [edge["reverse_cost"] for edge in edges(db)] == [-1, -1, -1]


def test_lines_may_be_projected_multi_three_dimensional_or_without_srid(db):
    query = "SELECT ST_AsEWKT(geom, 9) FROM lmd.network_edges ORDER BY id"
    create(db)
    plain = db.execute(query).fetchall()
    for geom in "ST_Transform(geom, 3857)", "ST_Multi(ST_Force3D(geom))", "ST_SetSRID(geom, 0)":
        create(db, f"SELECT id, source, target, cost, {geom} AS geom FROM roads;")
        assert db.execute(query).fetchall() == plain


def test_one_transaction_can_replace_a_network_and_add_another(db):
    with db.transaction():
        first = create(db, ALL, "SELECT ARRAY[1, 2] AS path")
        other = create(db, name="other")
        assert create(db, f"{ALL} WHERE id = 3") == first
    assert [(edge["network_id"], edge["id"]) for edge in edges(db)] == [
        (first, 3),
        *((other, edge) for edge in (1, 2, 3)),
    ]
    assert rows(db, "SELECT * FROM lmd.network_restrictions") == []


def test_a_faulty_edge_is_named(db):
    faults = {
        "id = NULL": "an edge has no id",
        "id = 3": "edge 3 appears more than once",
        "target = NULL": "edge 2 has no source or no target",
        "cost = NULL": "edge 2 has a cost or reverse_cost that is not a finite number",
        "reverse_cost = 'NaN'": "edge 2 has a cost or reverse_cost that is not a finite number",
        "geom = NULL": "edge 2 has no geom",
        "geom = 'POINT(0 0)'": "edge 2 has a geom that is not a single line",
        "geom = 'LINESTRING(330000 180000, 330100 180000)'": "edge 2 lies off the globe",
        "length_m = -1": "edge 2 has a length_m that is negative or not finite",
        "custom_cost = 'inf'": "edge 2 has a custom_cost that is negative or not finite",
        "time_zone = 'Mars'": "edge 2 has the unknown time_zone 'Mars'",
    }
    for change, message in faults.items():
        with db.transaction(force_rollback=True):
            db.execute(f"UPDATE roads SET {change} WHERE id = 2")
            assert refusal(db) == ("22023", message)


def test_a_faulty_call_is_explained_and_the_old_streets_stay(db):
    create(db)
    before = edges(db)
    faults = [
        ({"edges_sql": f"{ALL} WHERE false"}, "22023", "returns no edges"),
        ({"edges_sql": None}, "22023", "returns no edges"),
        ({"edges_sql": "SELECT id, source, target, cost FROM roads"}, "42703", 'no column "geom"'),
        ({"restrictions_sql": "SELECT 1 AS id"}, "42703", 'no column "path"'),
        ({"restrictions_sql": "SELECT ARRAY[1] AS path"}, "22023", "{1} is not a list of two"),
        ({"restrictions_sql": "SELECT ARRAY[1, 9] AS path"}, "22023", "unknown edge 9"),
        ({"restrictions_sql": "SELECT ARRAY[1, 3] AS path"}, "22023", "from edge 1 to edge 3"),
        ({"side": "middle"}, "22023", "'middle' is not a driving side"),
        ({"zone": "Mars"}, "22023", "'Mars' is not a time zone"),
        ({"name": " "}, "22023", "needs a name"),
    ]
    for arguments, sqlstate, words in faults:
        state, message = refusal(db, **arguments)
        assert words in message
        assert state == sqlstate
    assert edges(db) == before


def test_too_many_edges_are_refused(db):
    db.execute(
        "CREATE OR REPLACE FUNCTION lmd_internal.max_network_edges() RETURNS integer RETURN 2"
    )
    assert refusal(db) == ("54000", "the query returns more than 2 rows")


def test_a_line_drawn_backwards_gets_a_warning(db):
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    db.execute("UPDATE roads SET geom = ST_Reverse(geom) WHERE id = 1")
    create(db)
    assert warnings == ["the lines at junction 2 (edges 1 and 2, among others) do not meet"]


def test_no_network_can_be_loaded_that_is_too_large_to_solve_on(db):
    assert db.execute("SELECT lmd_internal.max_network_edges()").fetchone() == (MAX_EDGES,)


def test_edits_of_loaded_streets_are_checked_too(db):
    create(db, restrictions_sql="SELECT ARRAY[1, 2] AS path")
    for table, edit, rule in [
        ("edges", "cost = 'NaN'", "costs_are_finite"),
        ("edges", "reverse_cost = '-Infinity'", "costs_are_finite"),
        ("edges", "length_m = -1", "length_m_is_finite_and_not_negative"),
        ("edges", "custom_cost = 'NaN'", "custom_cost_is_finite_and_not_negative"),
        ("edges", "end_bearing = 'NaN'", "bearings_are_from_0_to_360"),
        ("edges", "geom = 'LINESTRING EMPTY'", "geom_is_not_empty"),
        ("edges", "geom = 'LINESTRING(0 0, 0 91)'", "geom_is_longitude_and_latitude"),
        ("restrictions", "path = '{1, NULL}'", "path_is_a_flat_list_without_nulls"),
        ("restrictions", "path = '{{1, 2}, {2, 3}}'", "path_is_a_flat_list_without_nulls"),
    ]:
        with pytest.raises(psycopg.errors.CheckViolation, match=rule):
            db.execute(f"UPDATE lmd.network_{table} SET {edit}")


def test_costs_in_minutes_get_a_warning(db):
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    create(db, "SELECT id, source, target, cost / 60 AS cost, geom FROM roads")
    assert warnings == ["these costs make vehicles drive at about 5998 km/h"]
