-- Streets from a query in pgRouting's convention.

CREATE OR REPLACE FUNCTION lmd_internal.max_network_edges()
RETURNS integer
LANGUAGE sql IMMUTABLE
SET search_path FROM CURRENT
AS $$ SELECT 2000000 $$;

COMMENT ON FUNCTION lmd_internal.max_network_edges IS 'The most edges that a network may have.';


CREATE OR REPLACE FUNCTION lmd_internal.run_given_query(query text, callers_path text)
RETURNS bigint
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    own_path constant text := current_setting('search_path');
    statement constant text := format(
        E'CREATE TEMPORARY TABLE lmd_given AS SELECT * FROM (%s\n) AS given LIMIT %s',
        rtrim(query, E'; \t\r\n'), lmd_internal.max_network_edges() + 1);
    given bigint;
BEGIN
    PERFORM set_config('search_path', callers_path, true);
    EXECUTE statement;
    GET DIAGNOSTICS given = ROW_COUNT;
    PERFORM pg_catalog.set_config('search_path', own_path, true);

    IF given > lmd_internal.max_network_edges() THEN
        RAISE program_limit_exceeded USING
            MESSAGE = format(
                'the query returns more than %s rows', lmd_internal.max_network_edges()),
            HINT = 'Load only the region that you deliver in.';
    END IF;
    RETURN given;
END;
$$;

COMMENT ON FUNCTION lmd_internal.run_given_query IS
'Runs a user''s query, with their rights and path, into pg_temp.lmd_given. Returns its row count.';


CREATE OR REPLACE FUNCTION lmd_internal.read_given_edges(edges_sql text, callers_path text)
RETURNS void
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    given regclass;
BEGIN
    IF coalesce(btrim(edges_sql), '') = ''
        OR lmd_internal.run_given_query(edges_sql, callers_path) = 0 THEN
        RAISE invalid_parameter_value USING
            MESSAGE = 'edges_sql returns no edges, so the network would be empty',
            HINT = 'Give a query of id, source, target, cost, reverse_cost and geom.';
    END IF;

    given := to_regclass('pg_temp.lmd_given');
    EXECUTE format(
        $sql$
        CREATE TEMPORARY TABLE lmd_edges AS
        SELECT %s::bigint AS id, %s::bigint AS source, %s::bigint AS target, %s::float8 AS cost,
            coalesce(%s::float8, -1) AS reverse_cost, %s::float8 AS length_m,
            %s::float8 AS custom_cost, nullif(btrim(%s::text), '') AS name,
            %s::text AS time_zone, st_force2d(%s::geometry) AS geom,
            nullif(btrim(%s::text), '') AS restricted_access,
            nullif(btrim(%s::text), '') AS reverse_restricted_access,
            nullif(btrim(%s::text), '') AS access_hours
        FROM pg_temp.lmd_given
        $sql$,
        lmd_internal.given_column(given, 'id'),
        lmd_internal.given_column(given, 'source'),
        lmd_internal.given_column(given, 'target'),
        lmd_internal.given_column(given, 'cost'),
        lmd_internal.given_column(given, 'reverse_cost', 'NULL'),
        lmd_internal.given_column(given, 'length_m', 'NULL'),
        lmd_internal.given_column(given, 'custom_cost', 'NULL'),
        lmd_internal.given_column(given, 'name', 'NULL'),
        lmd_internal.given_column(given, 'time_zone', 'NULL'),
        lmd_internal.given_column(given, 'geom'),
        lmd_internal.given_column(given, 'restricted_access', 'NULL'),
        lmd_internal.given_column(given, 'reverse_restricted_access',
            lmd_internal.given_column(given, 'restricted_access', 'NULL')),
        lmd_internal.given_column(given, 'access_hours', 'NULL'));
    DROP TABLE pg_temp.lmd_given;

    UPDATE pg_temp.lmd_edges SET geom = st_geometryn(geom, 1)
    WHERE geometrytype(geom) = 'MULTILINESTRING' AND st_numgeometries(geom) = 1;
    UPDATE pg_temp.lmd_edges SET geom = st_setsrid(geom, 4326) WHERE st_srid(geom) = 0;
    UPDATE pg_temp.lmd_edges SET geom = st_transform(geom, 4326) WHERE st_srid(geom) <> 4326;
END;
$$;

COMMENT ON FUNCTION lmd_internal.read_given_edges IS
'Fills pg_temp.lmd_edges with every column, typed, and lines in SRID 4326.';


-- A default is evaluated before the function pins its path, so `search_path` gets the caller's.
CREATE OR REPLACE FUNCTION lmd.create_network(
    name text,
    edges_sql text,
    restrictions_sql text DEFAULT NULL,
    driving_side text DEFAULT 'right',
    time_zone text DEFAULT 'UTC',
    search_path text DEFAULT current_setting('search_path')
)
RETURNS integer
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    network integer;
BEGIN
    PERFORM lmd_internal.read_given_edges(edges_sql, search_path);
    PERFORM lmd_internal.check_given_edges(time_zone);

    CREATE TEMPORARY TABLE lmd_restrictions (id bigint, path bigint[]);
    IF restrictions_sql IS NOT NULL THEN
        PERFORM lmd_internal.run_given_query(restrictions_sql, search_path);
        PERFORM lmd_internal.given_column(to_regclass('pg_temp.lmd_given'), 'path');
        INSERT INTO pg_temp.lmd_restrictions
        SELECT row_number() OVER (), path::bigint[] FROM pg_temp.lmd_given;
        DROP TABLE pg_temp.lmd_given;
        PERFORM lmd_internal.check_given_restrictions();
    END IF;

    network := lmd_internal.begin_network(name, driving_side, time_zone, false, NULL);
    INSERT INTO lmd.network_edges (
        network_id, id, source, target, cost, reverse_cost, length_m, custom_cost,
        name, time_zone, start_bearing, end_bearing, geom,
        restricted_access, reverse_restricted_access, access_hours)
    SELECT network, e.id, e.source, e.target, e.cost, e.reverse_cost,
        coalesce(e.length_m, st_length(e.geom::geography)), e.custom_cost,
        e.name, e.time_zone, b.start_bearing, b.end_bearing, e.geom,
        e.restricted_access, e.reverse_restricted_access, e.access_hours
    FROM pg_temp.lmd_edges AS e
    CROSS JOIN LATERAL lmd_internal.end_bearings(e.geom) AS b
    ORDER BY e.id;
    INSERT INTO lmd.network_restrictions (network_id, id, path)
    SELECT network, id, path FROM pg_temp.lmd_restrictions;
    PERFORM lmd_internal.finish_network(network);

    DROP TABLE pg_temp.lmd_edges, pg_temp.lmd_restrictions;
    RETURN network;
END;
$$;

COMMENT ON FUNCTION lmd.create_network IS
'Loads streets from a query of id, source, target, cost, reverse_cost (seconds; negative is closed)
and geom, and optionally name, length_m, time_zone, custom_cost, restricted_access,
reverse_restricted_access and access_hours. Each path that restrictions_sql returns is forbidden.
A network of that name is replaced. Returns the network''s id.';
