"""Addresses and streets, in metres east and north of where the equator meets Greenwich."""

DEGREE = 111_320


def metres(place):
    return tuple(degrees * DEGREE for degrees in place)


def add_network(db, name, streets):
    """Streets that run east for 1 km, the first at the origin and each next one 100 m south."""
    edges = f"""
        SELECT n AS id, 2 * n AS source, 2 * n + 1 AS target, 60 AS cost, 60 AS reverse_cost, name,
            st_makeline(st_point(0, y, 4326), st_point(1000.0 / {DEGREE}, y, 4326)) AS geom
        FROM unnest(string_to_array('{"|".join(streets)}', '|')) WITH ORDINALITY AS s (name, n),
            CAST((1 - n) * 100.0 / {DEGREE} AS float8) AS y
    """
    db.execute("SELECT lmd.create_network(%s, %s)", [name, edges])


def add_doors(db, network, doors):
    db.cursor().executemany(
        "INSERT INTO lmd.addresses (network, street, house_number, geom, city, postcode)"
        " VALUES (%s, %s, %s, st_point(%s, %s, 4326), %s, %s)",
        [
            (network, street, number, x / DEGREE, y / DEGREE, *(*place, None, None)[:2])
            for street, number, x, y, *place in doors
        ],
    )
