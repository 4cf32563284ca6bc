"""Shortest paths between many nodes: contraction, the core by pgRouting, and look-ups."""
