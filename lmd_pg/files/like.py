"""`--like`: a new plan with all of another's that outlasts a day."""

from datetime import timedelta

from lmd_pg.core.errors import LmdError
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import counted, listed, quoted
from lmd_pg.files.catalog import Connection, columns_of, plan_exists, query, require_plan
from lmd_pg.files.import_log import ImportLog

# Left behind with a note, since they may or may not hold for another day.
_PERHAPS_LASTING = ("point_barriers", "line_barriers", "polygon_barriers", "travel_costs")


def create_like(connection: Connection, plan: str, model: str, log: ImportLog) -> None:
    """Copy the settings, and each table that does not tell of orders. Times stay as they are."""
    require_plan(connection, model)
    if not plan.strip() or plan_exists(connection, plan):
        raise LmdError(
            f"--like makes a new plan, so it cannot be called {quoted(plan)}",
            hint="Choose another name. To change a plan, leave --like out and pass --update or "
            "--replace; to begin again, drop it first with lmd plan drop.",
            sqlstate="23505",
        )
    _copy(connection, "plans", model, plan)
    query(connection, "UPDATE lmd.plans SET as_of = NULL WHERE name = $1", plan)
    copied, left = [], []
    for table in INPUT_TABLES:
        if table == "orders" or any("order_name" in c for c in columns_of(connection, table)):
            continue
        [(count,)] = query(connection, f"SELECT count(*) FROM lmd.{table} WHERE plan = $1", model)
        if count and table in _PERHAPS_LASTING:
            left.append(table.replace("_", " "))
        elif count:
            _copy(connection, table, model, plan)
            copied.append(table.replace("_", " "))
    note = f"copied from {quoted(model)}: {', '.join(['settings', *copied])}"
    log.note("--like", note + (f"; not its {', '.join(left)}" if left else ""))
    reopen = "UPDATE lmd.routes SET assignment_rule = NULL"
    reopen += " WHERE plan = $1 AND assignment_rule IS NOT NULL RETURNING name"
    if names := [name for (name,) in query(connection, reopen, plan)]:
        routes = f"{counted(len(names), 'route')} that had been closed or excluded"
        log.note("--like", f"reopened {routes}: {listed(names[:10])}")


def _copy(connection: Connection, table: str, model: str, plan: str) -> None:
    [(statement,)] = query(connection, "SELECT lmd_internal.copying_statement($1)", table)
    query(connection, statement, model, plan, timedelta())
