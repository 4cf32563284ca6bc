"""A plan, its legs and its answer as typed data, with no SQL and no search."""
