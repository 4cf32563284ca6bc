-- A plan's inputs in bulk, for lmd_pg/inputs/read.py. Everything here is STABLE, so one call of
-- read_plan sees one snapshot.

-- Each table becomes a JSON object with an array a column; date-times become seconds since 1970.
-- An owner may add columns: those of another type, or named like one made here, are left out.
CREATE OR REPLACE FUNCTION lmd_internal.input_columns(plan text, table_name text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET extra_float_digits = 3 AS $$
DECLARE
    aggregates text;
    document text;
BEGIN
    SELECT string_agg(format('array_agg(%s) AS %I', c.value, c.name), ', ') INTO aggregates
    FROM pg_attribute AS a, LATERAL (
        SELECT a.attname::text, CASE
            WHEN a.atttypid = ANY('{timestamp,date,time}'::regtype[])
                THEN format('date_part(''epoch'', %I)', a.attname)
            ELSE quote_ident(a.attname)
        END
        WHERE a.atttypid = ANY('{text,bool,int2,int4,int8,float8,timestamp,date,time}'::regtype[])
        UNION ALL
        SELECT * FROM (VALUES ('longitude', 'ST_X(geom)'), ('latitude', 'ST_Y(geom)')) AS point
        WHERE a.attname = 'geom' AND table_name IN ('orders', 'depots', 'point_barriers')
        UNION ALL
        SELECT 'ewkb', 'encode(ST_AsEWKB(geom), ''hex'')'
        WHERE a.attname = 'geom' AND table_name IN ('line_barriers', 'polygon_barriers')
    ) AS c (name, value)
    WHERE a.attrelid = format('lmd.%I', table_name)::regclass AND a.attnum > 0
        AND NOT a.attisdropped AND a.attname NOT IN ('plan', 'longitude', 'latitude', 'ewkb');

    EXECUTE format(
        'SELECT row_to_json(c.*) FROM (
            SELECT %s FROM (SELECT * FROM lmd.%I WHERE plan = $1 ORDER BY id) AS ordered
        ) AS c', aggregates, table_name
    ) INTO document USING plan;
    RETURN document;
END
$$;

-- A row a stop, the orders by id and then the depots: the hash of its name, and of its legs all
-- the destinations' hashes, all the times and all the distances. Matching 64-bit hashes in Python
-- takes half the time of looking up names here.
CREATE OR REPLACE FUNCTION lmd_internal.packed_travel_costs(plan text) RETURNS SETOF bytea
LANGUAGE sql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
    SELECT int8send(hashtextextended(stop.name, 0)) || coalesce((
        SELECT string_agg(int8send(hashtextextended(t.destination, 0)), '')
            || string_agg(float8send(t.travel_time), '') || string_agg(float8send(t.distance), '')
        FROM lmd.travel_costs AS t WHERE t.plan = $1 AND t.origin = stop.name
    ), '')
    FROM unnest(
        ARRAY(SELECT o.name FROM lmd.orders AS o WHERE o.plan = $1 ORDER BY o.id)
        || ARRAY(SELECT d.name FROM lmd.depots AS d WHERE d.plan = $1 ORDER BY d.id)
    ) AS stop (name)
$$;

-- A row for each zone that a route names, with each order's metres from it. Geodesic distances
-- are slow, so a large plan measures on a plane laid through the zone's middle.
CREATE OR REPLACE FUNCTION lmd_internal.packed_zone_distances(plan text)
RETURNS TABLE (zone_name text, metres bytea)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    most_geodesic_pairs CONSTANT integer := 20000;
    names text[] := ARRAY(
        SELECT DISTINCT r.zone_name FROM lmd.routes AS r
        WHERE r.plan = $1 AND r.zone_name IS NOT NULL
    );
    points geometry[];
    shape geometry;
    outline geography;
    flat_shape geometry;
    middle geometry;
    east float8;
    north float8;
BEGIN
    IF cardinality(names) = 0 THEN
        RETURN;
    END IF;
    points := ARRAY(SELECT o.geom FROM lmd.orders AS o WHERE o.plan = $1 ORDER BY o.id);
    FOR zone_name, shape IN
        SELECT z.name, z.geom FROM lmd.zones AS z WHERE z.plan = $1 AND z.name = ANY(names)
    LOOP
        middle := ST_Centroid(shape);
        east := 1000 * ST_Distance(middle::geography, ST_Translate(middle, 0.001, 0)::geography);
        north := 1000 * ST_Distance(middle::geography, ST_Translate(middle, 0, 0.001)::geography);
        -- In short pieces, since a geography's sides are arcs and none may span half the globe.
        outline := ST_Segmentize(ST_Boundary(shape), 0.5);
        flat_shape := ST_Scale(shape, east, north);
        SELECT coalesce(string_agg(float8send(CASE
            WHEN point IS NULL THEN 'Infinity'
            WHEN ST_Covers(shape, point) THEN 0
            WHEN cardinality(points) * cardinality(names) <= most_geodesic_pairs
                THEN greatest(0.001, ST_Distance(outline, point::geography))
            ELSE greatest(0.001, ST_Distance(flat_shape, ST_Affine(point, east, 0, 0, north, 0, 0)))
        END), ''), '') INTO metres
        FROM unnest(points) AS point;
        RETURN NEXT;
    END LOOP;
END
$$;

-- The present, the events up to it, each route's latest position and the manifests.
CREATE OR REPLACE FUNCTION lmd_internal.read_day(plan text) RETURNS json
LANGUAGE sql STABLE SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off
SET extra_float_digits = 3 AS $$
    WITH history AS MATERIALIZED (SELECT * FROM lmd_internal.plan_history($1))
    SELECT json_build_object(
        'present', date_part('epoch', p.present),
        'history', ARRAY(
            SELECT h FROM (
                SELECT
                    route_name, date_part('epoch', happened_at) AS moment, event, order_name,
                    depot_name, copies, trip, fault
                FROM history ORDER BY route_name COLLATE "C", nth
            ) AS h
        ),
        'positions', ARRAY(
            SELECT to_json(seen.*) FROM lmd.routes AS r, LATERAL (
                SELECT
                    e.route_name, date_part('epoch', e.happened_at) AS moment,
                    ST_X(e.geom) AS longitude, ST_Y(e.geom) AS latitude
                FROM lmd.route_events AS e
                WHERE e.plan = $1 AND e.route_name = r.name AND e.event = 'position'
                    AND e.happened_at <= p.present
                ORDER BY e.happened_at DESC, 3, 4 LIMIT 1
            ) AS seen
            WHERE r.plan = $1 AND p.present IS NOT NULL ORDER BY r.id
        ),
        'manifests', ARRAY(
            SELECT m FROM (
                SELECT
                    (entry).route_name, (entry).trip, (entry).order_name, (entry).depot_name,
                    (entry).is_loaded, has_happened, is_aboard,
                    date_part('epoch', (entry).promised_at) AS promised_at,
                    date_part('epoch', (entry).loaded_at) AS loaded_at,
                    date_part('epoch', (entry).unloaded_at) AS unloaded_at
                FROM lmd_internal.manifests_at_present(
                    $1, (SELECT jsonb_object_agg(route_name, trip ORDER BY nth) FROM history)
                )
                ORDER BY (entry).id
            ) AS m
        )
    )
    FROM lmd_internal.present($1) AS p (present)
$$;

-- No rows for an unknown plan.
CREATE OR REPLACE FUNCTION lmd_internal.read_plan(plan text)
RETURNS TABLE (part text, document text, packed bytea)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 AS $$
    SELECT parts.*
    FROM lmd.plans AS p, LATERAL (
        SELECT 'plans', json_build_object(
            'row', to_json(p.*),
            'network', (SELECT to_json(n.*) FROM lmd.networks AS n WHERE n.name = p.network),
            'route_networks', ARRAY(
                SELECT to_json(n.*) FROM lmd.networks AS n
                WHERE n.name IN (SELECT r.network FROM lmd.routes AS r WHERE r.plan = p.name)
            ),
            'start_date', date_part('epoch', p.earliest_route_start_date),
            'start_time', date_part('epoch', p.earliest_route_start_time),
            'time_limit', date_part('epoch', p.time_limit),
            'unserved', ARRAY(
                SELECT r.name FROM lmd.order_results AS r
                WHERE r.plan = p.name AND r.route_name IS NULL
            ),
            'seen_changes', lmd_internal.seen_changes(p.name),
            'day', lmd_internal.read_day(p.name)
        )::text, NULL::bytea
        UNION ALL
        SELECT t.name, lmd_internal.input_columns(p.name, t.name), NULL
        FROM lmd_internal.input_tables() AS t (name)
        WHERE t.name NOT IN ('zones', 'travel_costs', 'route_events', 'route_manifests')
        UNION ALL
        SELECT 'zones', z.zone_name, z.metres FROM lmd_internal.packed_zone_distances(p.name) AS z
        UNION ALL
        SELECT 'travel_costs', NULL, t.legs FROM lmd_internal.packed_travel_costs(p.name) AS t (legs)
        WHERE p.travel_source = 'table'
    ) AS parts
    WHERE p.name = $1
$$;

-- Counting stops at `most`, so that a plan far beyond the limits is refused just as quickly.
CREATE OR REPLACE FUNCTION lmd_internal.count_inputs(plan text, most integer)
RETURNS TABLE (
    id bigint, travel_source text, orders bigint, depots bigint, routes bigint, zones bigint,
    barriers bigint, windows bigint, breaks bigint, route_renewals bigint
)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT
        p.id,
        p.travel_source,
        (SELECT count(*) FROM (SELECT FROM lmd.orders AS t WHERE t.plan = $1 LIMIT $2) AS s),
        (SELECT count(*) FROM (SELECT FROM lmd.depots AS t WHERE t.plan = $1 LIMIT $2) AS s),
        (SELECT count(*) FROM (SELECT FROM lmd.routes AS t WHERE t.plan = $1 LIMIT $2) AS s),
        (
            SELECT count(DISTINCT s.zone_name)
            FROM (SELECT t.zone_name FROM lmd.routes AS t WHERE t.plan = $1 LIMIT $2) AS s
        ),
        (
            SELECT count(*) FROM (
                SELECT FROM lmd.point_barriers AS t WHERE t.plan = $1
                UNION ALL SELECT FROM lmd.line_barriers AS t WHERE t.plan = $1
                UNION ALL SELECT FROM lmd.polygon_barriers AS t WHERE t.plan = $1
                LIMIT $2
            ) AS s
        ),
        (SELECT count(*) FROM (SELECT FROM lmd.order_windows AS t WHERE t.plan = $1 LIMIT $2) AS s),
        (SELECT count(*) FROM (SELECT FROM lmd.breaks AS t WHERE t.plan = $1 LIMIT $2) AS s),
        (SELECT count(*) FROM (SELECT FROM lmd.route_renewals AS t WHERE t.plan = $1 LIMIT $2) AS s)
    FROM lmd.plans AS p WHERE p.name = $1
$$;

-- The route_name, NULL among them, with the most of a plan's rows in a table.
CREATE OR REPLACE FUNCTION lmd_internal.fullest_route(
    plan text, table_name text, OUT route_name text, OUT row_count bigint
)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    EXECUTE format(
        'SELECT route_name, count(*) FROM lmd.%I WHERE plan = $1
        GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 1', table_name
    ) INTO route_name, row_count USING plan;
END
$$;
