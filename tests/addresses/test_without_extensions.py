"""A database in which pg_trgm and unaccent cannot be created."""

import psycopg
import pytest

from lmd_pg import connect
from lmd_pg.admin.install import install
from tests.addresses.doors import add_doors, add_network

FORBID = """
DROP EXTENSION pg_trgm, unaccent CASCADE;
CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_query() ~ 'pg_trgm|unaccent' THEN
        RAISE feature_not_supported USING MESSAGE = 'not on the allowed list';
    END IF;
END $$;
CREATE EVENT TRIGGER refuse ON ddl_command_start WHEN TAG IN ('CREATE EXTENSION')
EXECUTE FUNCTION refuse();
"""


def test_all_else_works_and_geocoding_says_why_it_does_not(db, dsn, tmp_path):
    db.execute(FORBID)
    reports = []
    install(dsn, precompile=False, report=reports.append)
    assert "Installing without address look-up: not on the allowed list." in reports

    add_network(db, "town", ["Müllerweg"])
    add_doors(db, "town", [("Müllerweg", "3", 0, 0)])
    with pytest.raises(psycopg.Error, match="installed without pg_trgm and unaccent"):
        db.execute("SELECT lmd.geocode('town', 'Müllerweg 3')")
    (orders := tmp_path / "orders.csv").write_text(
        "Name,Address,Lon,Lat\nA,Mullerweg 3,,\nB,Müllerweg 5,0.001,0", "utf-8"
    )
    with connect(dsn) as client:
        notes = client.import_files("p", orders=orders, depot="0.002,0", vans=1).notes
        assert any("CREATE EXTENSION pg_trgm; CREATE EXTENSION unaccent;" in n for n in notes)
        assert client.solve("p", max_iterations=5, threads=1).orders_served == 1

        db.execute("DROP EVENT TRIGGER refuse")
        install(dsn, precompile=False)
        assert [(row.name, row.match) for row in client.geocode_plan("p")] == [("A", "exact")]
