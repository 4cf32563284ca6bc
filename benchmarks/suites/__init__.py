"""A suite is a module with `run(bench)` and `report(results)`; its docstring heads its table."""

from benchmarks.suites import (
    belgium,
    everyday,
    insert,
    looks,
    matrix,
    published,
    rate,
    scale,
    streets,
    tenants,
)

SUITES = {
    "everyday": everyday,
    "published": published,
    "streets": streets,
    "matrix": matrix,
    "scale": scale,
    "insert": insert,
    "tenants": tenants,
    "rate": rate,
    "looks": looks,
    "belgium": belgium,
}
