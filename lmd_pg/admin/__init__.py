"""Putting lmd into a database and keeping it there: install, runtime, embedded server."""
