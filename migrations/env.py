"""Alembic's entry point. `lmd install` hands it a connection whose transaction is already open."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table_schema="lmd_internal"
)
context.run_migrations()
