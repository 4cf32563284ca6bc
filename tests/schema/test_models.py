"""The migrations build exactly what the models describe."""

import psycopg
import sqlalchemy

from lmd_pg.core.tables import INPUT_TABLES, RESULT_TABLES
from lmd_pg.schema import metadata

# Both sides are read back from PostgreSQL, which also compares checks, defaults and comments.
DESCRIPTION = """
WITH tables AS (
    SELECT oid FROM pg_class
    WHERE relnamespace::regnamespace::text IN ('lmd', 'lmd_internal')
        AND relkind = 'r' AND relname <> 'alembic_version'
)
SELECT concat_ws(' ', oid::regclass, obj_description(oid, 'pg_class')) FROM tables
UNION ALL
SELECT concat_ws(
    ' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
    pg_get_expr(adbin, adrelid), col_description(attrelid, attnum)
)
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid IN (TABLE tables) AND attnum > 0 AND NOT attisdropped
UNION ALL
SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
FROM pg_constraint WHERE conrelid IN (TABLE tables) AND contype NOT IN ('t', 'n')
UNION ALL
SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid IN (TABLE tables)
    AND indexrelid::regclass::text NOT LIKE '%_by_trigram'  -- only where there is pg_trgm
"""


def test_the_migrations_equal_the_models(db, empty_dsn):
    with psycopg.connect(empty_dsn) as modelled:
        modelled.execute("CREATE EXTENSION postgis; CREATE SCHEMA lmd; CREATE SCHEMA lmd_internal")
        modelled.commit()
        engine = sqlalchemy.create_engine("postgresql+psycopg://", creator=lambda: modelled)
        metadata.create_all(engine)
        expected = set(modelled.execute(DESCRIPTION))
    assert len(expected) > 500
    assert set(db.execute(DESCRIPTION)) == expected


def test_each_table_of_a_plan_is_listed_after_those_it_refers_to_and_follows_its_plan():
    tables = {t.name: t for t in metadata.sorted_tables if t.schema == "lmd" and "plan" in t.c}
    listed = ["plans", *INPUT_TABLES, *RESULT_TABLES, "solves"]
    assert sorted(tables) == sorted(listed[1:])
    for name, table in tables.items():
        keys = {key.referred_table.name: key for key in table.foreign_key_constraints}
        assert (keys["plans"].onupdate, keys["plans"].ondelete) == ("CASCADE", "CASCADE")
        assert not set(keys) & set(listed[listed.index(name) + 1 :])


def test_every_public_relation_column_and_function_has_a_comment(db):
    uncommented = db.execute(
        """
        SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = oid
        WHERE relnamespace = 'lmd'::regnamespace AND relkind IN ('r', 'v') AND attnum > 0
            AND col_description(oid, attnum) || obj_description(oid, 'pg_class') IS NULL
        UNION ALL
        SELECT proname, NULL FROM pg_proc
        WHERE pronamespace = 'lmd'::regnamespace AND obj_description(oid, 'pg_proc') IS NULL
        """
    )
    assert uncommented.fetchall() == []
