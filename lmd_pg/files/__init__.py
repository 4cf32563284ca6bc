"""Rows into a plan and out of it.

In: `read` turns a file into sheets of raw cells, `parse` turns a sheet into typed columns, and
`store` checks and writes them; `importer` runs the three. Out: `exporter` and `write`.
"""
