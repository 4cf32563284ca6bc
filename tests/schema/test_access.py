"""Who may do what."""

import psycopg

from lmd_pg.core.tables import INPUT_TABLES, RESULT_TABLES
from tests.builders import add, line_plan

NOBODY, READER, PLANNER = "pg_monitor", "lmd_reader", "lmd_planner"  # the first has only PUBLIC's
READERS, PLANNERS, OWNER_ONLY = {READER, PLANNER}, {PLANNER}, set()

NETWORKS = ["networks", "network_edges", "network_restrictions", "addresses"]
VIEWS = ["stops", "plan_status", "plan_figures", "route_progress"]
CODES = ["status_codes", "violated_constraint_codes", "maneuver_codes"]

# Who may read it, and who may insert, update and delete.
RELATIONS = {
    **dict.fromkeys(["plans", *RESULT_TABLES, *NETWORKS], (READERS, PLANNERS, PLANNERS, PLANNERS)),
    **dict.fromkeys(INPUT_TABLES, (PLANNERS, PLANNERS, PLANNERS, PLANNERS)),
    **dict.fromkeys([*VIEWS, *CODES], (READERS, OWNER_ONLY, OWNER_ONLY, OWNER_ONLY)),
    "solves": (READERS, PLANNERS, OWNER_ONLY, OWNER_ONLY),
}
STREET = """SELECT 1 AS id, 1 AS source, 2 AS target, 9 AS cost, 9 AS reverse_cost,
    'SRID=4326;LINESTRING(0 0, 0.001 0)'::geometry AS geom"""
STATEMENTS = {
    **{f"SELECT * FROM lmd.{view}": READERS for view in VIEWS},
    "SELECT lmd.version()": READERS,
    "SELECT lmd.solve('p')": PLANNERS,
    "SELECT lmd.evaluate('p')": PLANNERS,
    "SELECT lmd.insert_orders('p')": PLANNERS,
    "SELECT lmd.move_order('p', 'A', 'van')": PLANNERS,
    "SELECT lmd.release_route('p', 'van')": PLANNERS,
    "SELECT lmd.compare_plans('p', 'p')": READERS,
    "SELECT lmd.geocode_plan('p')": PLANNERS,
    "SELECT lmd.validate('p')": PLANNERS,
    "SELECT lmd.travel_matrix('p')": PLANNERS,
    "SELECT lmd.copy_plan('p', 'q')": PLANNERS,
    "SELECT lmd.request_solve('p')": PLANNERS,
    f"SELECT lmd.create_network('n', $${STREET}$$)": PLANNERS,
    "UPDATE lmd.orders SET name = name || '!'": PLANNERS,
    "UPDATE lmd.plans SET name = 'q', auto_solve = true": PLANNERS,
    "DELETE FROM lmd.plans": PLANNERS,
    "SELECT lmd.secure_by_plan()": OWNER_ONLY,
    "TRUNCATE lmd.travel_costs": OWNER_ONLY,
    "CREATE TABLE lmd.mine ()": OWNER_ONLY,
    "UPDATE lmd_internal.alembic_version SET version_num = '0'": OWNER_ONLY,
    "ALTER FUNCTION lmd_internal.load_runtime() RESET ALL": OWNER_ONLY,
    "DO 'pass' LANGUAGE plpython3u": OWNER_ONLY,
}
OUR_FUNCTIONS = """
FROM pg_proc WHERE pronamespace::regnamespace::text IN ('lmd', 'lmd_internal', 'lmd_queue')
"""


def may(db, role, statement):
    try:
        with db.transaction(force_rollback=True):
            db.execute(f"SET LOCAL ROLE {role}")
            db.execute(statement)
    except psycopg.errors.InsufficientPrivilege:
        return False
    return True


def test_rights_on_every_relation(db):
    def holders(relation, privilege):
        query = "SELECT has_table_privilege(%s, %s, %s)"
        return {
            role
            for role in (NOBODY, READER, PLANNER)
            if db.execute(query, [role, f"lmd.{relation}", privilege]).fetchone()[0]
        }

    names = db.execute("SELECT table_name FROM information_schema.tables WHERE table_schema='lmd'")
    assert {
        name: tuple(holders(name, right) for right in ("SELECT", "INSERT", "UPDATE", "DELETE"))
        for (name,) in names.fetchall()
    } == RELATIONS


def test_what_each_role_can_run(db):
    line_plan(db)
    add(db, "solves", "p", kind="solve")
    assert {
        statement: {role for role in (NOBODY, READER, PLANNER) if may(db, role, statement)}
        for statement in STATEMENTS
    } == STATEMENTS


def test_no_function_is_public_or_lends_its_owners_rights_or_has_its_callers_path(db):
    for fault in [
        "has_function_privilege('public', oid, 'EXECUTE')",
        "prosecdef AND prorettype <> 'trigger'::regtype",
        "prosecdef AND has_function_privilege('lmd_planner', oid, 'EXECUTE')",
        "(array_to_string(proconfig, ';') ~ 'search_path=[^;]*pg_temp(;|$)') IS NOT TRUE",
    ]:
        assert db.execute(f"SELECT proname {OUR_FUNCTIONS} AND {fault}").fetchall() == [], fault
