"""The manual's SQL works for an owner who may create roles but is no superuser."""

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from tests.test_docs import ROOT, steps


def shown_sql(name):
    """The page's blocks that are meant to succeed, without what its comments add."""
    text = (ROOT / "docs" / name).read_text()
    lines = text.splitlines()
    return [s.sql for s in steps(text) if "```" in lines[s.line - 1] and not s.fails_with]


def administrators_sql():
    text = (ROOT / "docs/install.md").read_text()
    return text.split("### Without PL/Python")[1].split("```sql")[1].split("```")[0]


@pytest.mark.parametrize("roles_by", ["installer", "administrator"])
def test_the_manual_works_for_an_owner_with_createrole(home, roles_by):
    server = EmbeddedServer(home)  # of its own, since roles belong to the whole cluster
    server.start({"fsync": "off"})
    with psycopg.connect(server.dsn(), autocommit=True) as admin:
        admin.execute("CREATE ROLE app LOGIN CREATEROLE; GRANT CREATE ON DATABASE lmd TO app")
        extension_only = roles_by == "installer"
        admin.execute(
            administrators_sql().split(";")[0] if extension_only else administrators_sql()
        )
    own = make_conninfo(server.dsn(), user="app")
    install(own)

    roles = {}
    for page in ("install.md", "operations.md"):
        with psycopg.connect(own) as db, db.transaction(force_rollback=True):
            for statement in shown_sql(page):
                db.execute(statement)
            roles[page] = db.execute(
                "SELECT current_user, pg_has_role('dispatcher', 'lmd_planner', 'USAGE')"
            ).fetchone()
    assert roles == {"install.md": ("dispatcher", True), "operations.md": ("app", True)}
