"""A suite is a module with `run(bench)` and `report(results)`; its docstring heads its table."""

from benchmarks.suites import (
    areas,
    belgium,
    day,
    everyday,
    grids,
    insert,
    looks,
    lunch,
    matrix,
    published,
    rate,
    scale,
    streets,
    tenants,
    under_way,
    variants,
)

SUITES = {
    "everyday": everyday,
    "published": published,
    "variants": variants,
    "streets": streets,
    "lunch": lunch,
    "day": day,
    "matrix": matrix,
    "grids": grids,
    "scale": scale,
    "insert": insert,
    "under_way": under_way,
    "tenants": tenants,
    "rate": rate,
    "looks": looks,
    "areas": areas,
    "belgium": belgium,
}
