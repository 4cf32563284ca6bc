from tests.builders import by_name, line_plan, rows, served, solve
from tests.checker import solve_and_check


def test_a_solve_fills_the_orders_the_results_and_the_log(db):
    line_plan(db, routes={"van": {"end_depot_name": None}})
    summary = solve_and_check(db, "p", seed=7).summary
    assert served(db, "p") == {"van": ["A", "B", "C"]}
    assert (summary["total_cost"], summary["total_distance"], summary["warnings"]) == (45, 30, [])
    assert set(summary["seconds"]) == {"read", "locate", "matrix", "search", "write"}
    [logged] = rows(db, "SELECT * FROM lmd.solves")
    assert (logged["id"], logged["kind"], logged["total_cost"]) == (
        summary["solve_id"],
        "solve",
        45,
    )
    assert logged["settings"]["arguments"]["seed"] == 7
    assert logged["started_at"] < logged["finished_at"]
    assert not by_name(db, "route_results", "p")["van"]["load_share"]
    assert solve(db, "p")["total_cost"] == 45
