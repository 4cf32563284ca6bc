from lmd_pg import __version__


def test_version_names_schema_and_runtime(db):
    (version,) = db.execute("SELECT lmd.version()").fetchone()
    assert version["schema"] == version["runtime"] == __version__
