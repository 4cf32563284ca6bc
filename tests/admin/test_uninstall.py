from tests.builders import line_plan


def schemas(db):
    return db.execute("SELECT nspname FROM pg_namespace WHERE nspname LIKE 'lmd%'").fetchall()


def test_it_says_what_would_be_lost_and_asks(db, dsn, lmd):
    line_plan(db)
    db.execute("CREATE VIEW my_orders AS SELECT name FROM lmd.orders")
    for typed in ("n\n", "\n", ""):
        outcome = lmd("uninstall", "--dsn", dsn, typed=typed)
        assert outcome.code == 1
        assert "Plans: 1." in outcome.out
        assert "view my_orders" in outcome.out
    assert db.execute("SELECT count(*) FROM my_orders").fetchone() == (3,)


def test_it_drops_only_what_is_ours_and_lmd_installs_again(db, dsn, lmd):
    line_plan(db)
    db.execute("CREATE TABLE shop (plan text REFERENCES lmd.plans, geom geometry)")
    db.execute("INSERT INTO shop VALUES ('p', 'POINT(1 2)')")
    outcome = lmd("uninstall", "--dsn", dsn, typed="y\n")
    assert outcome.code == 0
    assert "constraint shop_plan_fkey on table shop" in outcome.out
    assert schemas(db) == []
    assert db.execute("SELECT plan, ST_X(geom) FROM shop").fetchall() == [("p", 1)]
    assert "not installed" in lmd("uninstall", "--dsn", dsn).out

    assert "Installed lmd" in lmd("install", "--no-precompile", "--dsn", dsn).out
    assert db.execute("TABLE lmd.plans").fetchall() == []


def test_yes_removes_even_a_damaged_install(db, dsn, lmd):
    db.execute("DROP TABLE lmd.plans, lmd_internal.alembic_version CASCADE")
    assert lmd("uninstall", "--yes", "--dsn", dsn).code == 0
    assert schemas(db) == []
