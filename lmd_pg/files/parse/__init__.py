"""From a sheet's raw cells to typed columns. A parser raises ValueError with a user's message."""
