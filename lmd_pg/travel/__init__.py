"""Streets, barriers and locations in; leg times, distances and paths out."""
