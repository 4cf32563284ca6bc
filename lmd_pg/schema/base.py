"""The metadata that every table of the `lmd` and `lmd_internal` schemas belongs to."""

from sqlalchemy import MetaData

# PostgreSQL's own names, so that a revision need not spell them. Checks are named by their rule.
metadata = MetaData(
    schema="lmd",
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
    },
)
