"""What GIS tools need of every layer: a typed geometry and an integer key."""

import lzma
import re
import subprocess

import psycopg
import pytest

from lmd_pg.admin.install import install
from tests.admin.save_database import SAVED

STREET = """SELECT 7 AS id, 1 AS source, 2 AS target, 9 AS cost, 9 AS reverse_cost,
    'SRID=4326;LINESTRING(0 0, 0.001 0)'::geometry AS geom"""
STREET_KEYS = {"network_edges": "ogc_fid", "network_restrictions": "ogc_fid"}


def ogrinfo(dsn, *arguments):
    command = ["ogrinfo", f"PG:{dsn}", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, done.stderr


def keys_in(summary):
    layers = summary.split("Layer name: lmd.")[1:]
    keys = {layer.split()[0]: re.search(r"FID Column = (\w+)", layer) for layer in layers}
    return {name: key and key[1] for name, key in keys.items()}


def test_every_geometry_has_a_type(db):
    found = db.execute(
        "SELECT f_table_name, type, srid FROM geometry_columns WHERE f_table_schema = 'lmd'"
    ).fetchall()
    assert {
        ("stops", "POINT", 4326),
        ("zones", "MULTIPOLYGON", 4326),
        ("line_barriers", "MULTILINESTRING", 4326),
        ("polygon_barriers", "MULTIPOLYGON", 4326),
    } < set(found)
    assert [row for row in found if row[1] == "GEOMETRY" or row[2] != 4326] == []


def test_gdal_finds_the_key_of_every_layer(db, dsn):
    relations = db.execute(
        "SELECT relname, relkind FROM geometry_columns JOIN pg_class"
        " ON oid = format('%I.%I', f_table_schema, f_table_name)::regclass"
        " WHERE f_table_schema = 'lmd'"
    ).fetchall()
    tables = {name: "id" for name, kind in relations if kind == "r"} | STREET_KEYS
    views = {name: "id" for name, kind in relations if kind == "v"}
    for expected, options in [(tables, []), (views, ["--config", "PGSQL_OGR_FID", "id"])]:
        summary, complaints = ogrinfo(dsn, "-so", *options, *(f"lmd.{name}" for name in expected))
        assert (keys_in(summary), complaints) == (expected, "")


def test_gdal_tells_apart_edges_that_two_networks_number_alike(db, dsn):
    for name in ("a", "b"):
        db.execute("SELECT lmd.create_network(%s, %s)", [name, STREET])
    feature, _ = ogrinfo(dsn, "-q", "-fid", "2", "lmd.network_edges")
    assert re.findall(r"\b(network_id|id) \(\w+\) = (\d+)", feature) == [
        ("network_id", "2"),
        ("id", "7"),
    ]
    with pytest.raises(psycopg.errors.UniqueViolation, match="network_edges_pkey"):
        db.execute("UPDATE lmd.network_edges SET network_id = 1")


def test_an_upgrade_adds_the_keys_beside_what_rests_on_the_old_ones(server, empty_dsn):
    restore = [server.program("psql"), "-Xq1", "--set=ON_ERROR_STOP=1", empty_dsn]
    dump = lzma.decompress((SAVED / "0.1.0.sql.xz").read_bytes())
    subprocess.run(restore, input=dump, check=True, stdout=subprocess.DEVNULL)
    with psycopg.connect(empty_dsn, autocommit=True) as old:
        old.execute(
            """
            CREATE VIEW mine AS SELECT id, name FROM lmd.network_edges GROUP BY network_id, id;
            CREATE TABLE notes (
                network_id integer, id bigint,
                FOREIGN KEY (network_id, id) REFERENCES lmd.network_restrictions
            )
            """
        )
        before = old.execute("TABLE mine ORDER BY 1, 2").fetchall()

        install(empty_dsn, plpython=False)

        assert old.execute("TABLE mine ORDER BY 1, 2").fetchall() == before != []
        with pytest.raises(psycopg.errors.ForeignKeyViolation):
            old.execute("INSERT INTO notes VALUES (-1, -1)")
    summary, _ = ogrinfo(empty_dsn, "-so", *(f"lmd.{name}" for name in STREET_KEYS))
    assert keys_in(summary) == STREET_KEYS
