import pytest

from lmd_pg.admin import extensions, postgres


def problem(outcome):
    """The last finding, with its hint."""
    assert (outcome.code, outcome.err) == (1, "")
    return outcome.out.partition("\nproblem" if outcome.out.startswith("ok") else "problem")[2]


def test_a_sound_set_up_passes(dsn, lmd):
    outcome = lmd("--dsn", dsn, "doctor")
    assert outcome.code == 0
    for words in ("postgis", "pgrouting", "Numba", "no streets are loaded"):
        assert words in outcome.out


def test_it_starts_no_server(home, lmd):
    assert "lmd server start" in problem(lmd("doctor"))
    assert not any(home.iterdir())


def test_no_postgresql_on_the_machine(home, lmd, monkeypatch):
    monkeypatch.setattr(postgres, "installed", list)
    assert "install-packages.sh" in problem(lmd("doctor"))


def test_a_database_that_does_not_exist(server, lmd):
    assert '"misspelt" does not exist' in problem(lmd("doctor", "--dsn", server.dsn("misspelt")))


def test_a_malformed_dsn(lmd):
    assert "Check the host" in problem(lmd("doctor", "--dsn", "no equals sign"))


def test_a_server_without_pgrouting(empty_dsn, lmd, monkeypatch):
    monkeypatch.setattr(extensions, "available", lambda connection: {"postgis": None})
    assert "-pgrouting" in problem(lmd("doctor", "--dsn", empty_dsn))


def test_a_database_without_lmd(empty_dsn, lmd):
    assert "Run: lmd install" in problem(lmd("doctor", "--dsn", empty_dsn))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("UPDATE lmd_internal.alembic_version SET version_num = '0001'", "older than this"),
        ("UPDATE lmd_internal.alembic_version SET version_num = '9000'", "newer than this"),
        ("DROP FUNCTION lmd.version", "lmd install"),
    ],
)
def test_a_schema_that_does_not_fit(db, dsn, lmd, damage, words):
    db.execute(damage)
    assert words in problem(lmd("doctor", "--dsn", dsn))


def test_a_role_without_rights(dsn, login, lmd):
    assert "GRANT lmd_planner" in problem(lmd("doctor", "--dsn", login(dsn)))
