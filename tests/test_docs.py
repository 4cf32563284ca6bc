"""Run the SQL of the README and the manual, each page in a fresh copy of the demo's database.

HTML comments steer it. Before a block: `<!-- not run: why -->` or `<!-- fails: message -->`.
Anywhere: `<!-- setup: SQL -->` runs unseen, and `<!-- check: SQL -->` must give true.
"""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import psycopg
import pytest
from markdown_it import MarkdownIt
from psycopg import sql

import lmd_pg
from lmd_pg.cli.demo_plan import PLAN, create_demo
from lmd_pg.streets.town import write_town
from tests.builders import solve

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
DIRECTIVE = re.compile(r"<!--\s*(not run|fails|setup|check):\s*(.*?)\s*-->", re.DOTALL)


class Step(NamedTuple):
    line: int
    sql: str
    fails_with: str | None = None
    must_be_true: bool = False


def steps(text):
    found, pending = [], {}
    for token in MarkdownIt().parse(text):
        if token.type in ("html_block", "inline"):
            for kind, words in DIRECTIVE.findall(token.content):
                if kind in ("setup", "check"):
                    found.append(Step(token.map[0] + 1, words, must_be_true=kind == "check"))
                else:
                    pending[kind] = words
        elif token.type == "fence":
            if token.info.strip() == "sql" and "not run" not in pending:
                found.append(Step(token.map[0] + 1, token.content, pending.get("fails")))
            pending = {}
    return found


def python_blocks(page):
    tokens = MarkdownIt().parse(page.read_text())
    return [token.content for token in tokens if token.info.strip() == "python"]


def run(db, step):
    if step.fails_with:
        with pytest.raises(psycopg.Error, match=re.escape(step.fails_with)):
            db.execute(step.sql)
        db.execute("ROLLBACK")
    elif step.must_be_true:
        assert db.execute(step.sql).fetchall() == [(True,)], step.sql
    else:
        db.execute(step.sql)


def each_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(scope="module")
def demo_template(server, new_database, template, tmp_path_factory):
    town = tmp_path_factory.mktemp("docs") / "town.osm"
    write_town(town)
    with new_database(template) as name:
        with lmd_pg.connect(server.dsn(name)) as client:
            create_demo(client, town, order_count=40)
            solve(client.connection, PLAN, max_iterations=2000, threads=1)
        yield name


@pytest.fixture
def demo_db(server, new_database, demo_template):
    roles = "SELECT rolname FROM pg_roles"
    with psycopg.connect(server.dsn(), autocommit=True) as admin:
        before = set(admin.execute(roles))
        with (
            new_database(demo_template) as name,
            psycopg.connect(server.dsn(name), autocommit=True) as connection,
        ):
            yield connection
        for (role,) in set(admin.execute(roles)) - before:
            admin.execute(sql.SQL("DROP ROLE {}").format(sql.Identifier(role)))


@each_page([page for page in PAGES if steps(page.read_text())])
def test_the_sql_runs(page, demo_db):
    for step in steps(page.read_text()):
        try:
            run(demo_db, step)
        except BaseException as error:
            error.add_note(f"in {page.relative_to(ROOT)}, line {step.line}")
            raise


@each_page([page for page in PAGES if python_blocks(page)])
def test_the_python_runs(page, demo_db, monkeypatch, tmp_path):
    monkeypatch.setenv("LMD_DSN", demo_db.info.dsn)
    monkeypatch.chdir(tmp_path)
    for block in python_blocks(page):
        exec(block, {})


@each_page(PAGES)
def test_links_lead_to_files(page):
    parts = [
        part for token in MarkdownIt().parse(page.read_text()) for part in token.children or []
    ]
    links = [urlsplit(part.attrs.get("href") or part.attrs.get("src") or "") for part in parts]
    paths = [unquote(link.path) for link in links if link.path and not link.scheme]
    assert [path for path in paths if not (page.parent / path).exists()] == []


def test_comments_steer_the_blocks():
    page = (
        "<!-- setup: A\nB -->\n\n<!-- not run: slow -->\n```sql\nC\n```\n"
        "<!-- fails: no -->\n```sql\nD\n```\n```text\nE\n```\n"
        "- item\n  ```sql\n  F\n  ```\n\nText <!-- check: G -->\n"
    )
    assert [step[1:] for step in steps(page)] == [
        ("A\nB", None, False),
        ("D\n", "no", False),
        ("F\n", None, False),
        ("G", None, True),
    ]
