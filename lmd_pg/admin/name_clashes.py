"""Stops a migration whose new names the database's owner has already used."""

from collections.abc import Mapping, Sequence

import sqlalchemy

from lmd_pg.core.errors import NOT_READY, LmdError

_TAKEN = sqlalchemy.text("""
SELECT
    format('%s lmd.%I', kind, c.relname),
    format('ALTER %s lmd.%I RENAME TO %I;', upper(kind), c.relname, 'my_' || c.relname)
FROM pg_class AS c, LATERAL (
    SELECT CASE c.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' ELSE 'table' END
) AS kinds (kind)
WHERE c.relnamespace = 'lmd'::regnamespace AND c.relname = ANY(:tables)
UNION ALL
SELECT
    format('column lmd.%I.%I', c.relname, a.attname),
    format('ALTER TABLE lmd.%I RENAME %I TO %I;', c.relname, a.attname, 'my_' || a.attname)
FROM pg_class AS c JOIN pg_attribute AS a ON a.attrelid = c.oid
WHERE c.relnamespace = 'lmd'::regnamespace AND c.relname || '.' || a.attname = ANY(:columns)
ORDER BY 1
""")


def refuse_taken_names(
    connection: sqlalchemy.Connection, tables: Sequence[str], columns: Mapping[str, Sequence[str]]
) -> None:
    """Taking such a column over would give its values a meaning that they may not have."""
    qualified = [f"{table}.{name}" for table, names in columns.items() for name in names]
    taken = connection.execute(_TAKEN, {"tables": list(tables), "columns": qualified}).all()
    if taken:
        raise LmdError(
            "nothing was changed, because this release needs the name of your own "
            + ", ".join(thing for thing, _ in taken),
            hint="Rename, then install again: " + " ".join(renaming for _, renaming in taken),
            sqlstate=NOT_READY,
        )
