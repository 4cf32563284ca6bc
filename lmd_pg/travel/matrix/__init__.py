"""Many-to-many shortest paths: a contraction hierarchy, a core matrix by pgRouting, and labels."""
