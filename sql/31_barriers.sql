-- The stretches of street that barriers affect. For a point, the two fractions are equal.

CREATE OR REPLACE FUNCTION lmd_internal.point_barrier_spans(
    network integer,
    tolerance_m double precision,
    longitudes double precision[],
    latitudes double precision[],
    bearings double precision[],
    bearing_tols double precision[],
    latencies_s double precision[],
    source_oids bigint[],
    positions double precision[],
    sides integer[],
    curb_approaches integer[],
    blocks boolean[],
    full_edges boolean[]
)
RETURNS TABLE (
    item integer,
    edge bigint,
    from_fraction double precision,
    to_fraction double precision,
    forward boolean,
    backward boolean
)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    WITH located AS MATERIALIZED (
        SELECT
            s.item, s.edge, s.fraction, s.side,
            coalesce(curb_approaches[s.item], 0) AS curb,
            blocks[s.item] AND full_edges[s.item] AS is_whole,
            -- One that names an edge to close in full means that edge, even at its very end.
            CASE WHEN s.fraction IN (0, 1)
                AND NOT (blocks[s.item] AND full_edges[s.item] AND source_oids[s.item] IS NOT NULL)
            THEN (
                SELECT CASE s.fraction WHEN 0 THEN e.source ELSE e.target END
                FROM lmd.network_edges AS e
                WHERE e.network_id = network AND e.id = s.edge
            ) END AS junction
        FROM lmd_internal.locate_points(
            network, false, tolerance_m, longitudes, latitudes, bearings, bearing_tols,
            latencies_s, source_oids, positions, sides) AS s
    ),

    arms AS MATERIALIZED (
        SELECT e.id, tip.junction, tip.fraction
        FROM lmd.network_edges AS e
        CROSS JOIN LATERAL (VALUES (e.source, 0), (e.target, 1)) AS tip (junction, fraction)
        WHERE e.network_id = network
            AND EXISTS (SELECT FROM located WHERE junction IS NOT NULL)
            AND (e.source IN (SELECT junction FROM located)
                OR e.target IN (SELECT junction FROM located))
    ),

    sides_affected AS (
        SELECT
            item, edge, fraction, is_whole,
            curb = 0 OR side IN (0, curb) AS forward,
            curb = 0 OR side <> curb AS backward
        FROM located
        WHERE junction IS NULL
        UNION ALL
        -- A junction's charge is paid on the way in, and so once for each passage.
        SELECT
            p.item, a.id, a.fraction, p.is_whole,
            blocks[p.item] OR a.fraction = 1,
            blocks[p.item] OR a.fraction = 0
        FROM located AS p
        INNER JOIN arms AS a ON p.junction = a.junction
    )

    SELECT DISTINCT
        item,
        edge,
        CASE WHEN is_whole THEN 0 ELSE fraction END,
        CASE WHEN is_whole THEN 1 ELSE fraction END,
        forward,
        backward
    FROM sides_affected
$$;

COMMENT ON FUNCTION lmd_internal.point_barrier_spans IS
'Where point barriers lie, and whether they affect driving as the edge is drawn and against it.';


CREATE OR REPLACE FUNCTION lmd_internal.spans_within(
    line geometry, shape geometry, heading double precision
)
RETURNS SETOF numrange
LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 2
SET search_path FROM CURRENT
AS $$
    -- Segment by segment, because a point does not tell where it lies on a line that loops.
    WITH plane AS (
        SELECT cos(radians(st_y(st_startpoint(line)))) AS cos_lat
    ),

    segments AS (
        SELECT
            d.geom, cos_lat, length,
            sum(length) OVER (ORDER BY d.path) - length AS before,
            sum(length) OVER () AS total
        FROM plane
        CROSS JOIN st_dumpsegments(line) AS d
        CROSS JOIN LATERAL st_length(st_scale(d.geom, cos_lat, 1)) AS length
        WHERE length > 0
    )

    SELECT numrange(min(share), max(share), '[]')
    FROM segments AS s
    CROSS JOIN LATERAL st_dumppoints(st_intersection(s.geom, shape)) AS tip
    CROSS JOIN LATERAL round(
        ((before + length * st_linelocatepoint(s.geom, tip.geom)) / total)::numeric, 9) AS share
    WHERE s.geom && shape
        AND (heading IS NULL OR cosd(30) <= abs(cos(heading - st_azimuth(
            st_scale(st_startpoint(s.geom), cos_lat, 1), st_scale(st_endpoint(s.geom), cos_lat, 1)
        ))))
    -- The path of a point in a collection starts with the number of its part.
    GROUP BY before, tip.path[:cardinality(tip.path) - 1]
$$;

COMMENT ON FUNCTION lmd_internal.spans_within IS
'The fractions of a line that lie in a shape; given a heading, only those within 30 degrees of it.';


CREATE OR REPLACE FUNCTION lmd_internal.polygon_barrier_spans(network integer, shapes geometry[])
RETURNS TABLE (
    item integer, edge bigint, from_fraction double precision, to_fraction double precision
)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    WITH covered AS (
        SELECT b.item, e.id, unnest(range_agg(part.span)) AS span
        FROM unnest(shapes) WITH ORDINALITY AS b (shape, item)
        CROSS JOIN LATERAL st_dump(b.shape) AS piece
        CROSS JOIN LATERAL st_subdivide(lmd_internal.unwrapped(piece.geom), 64) AS tile
        CROSS JOIN LATERAL (
            SELECT id, geom, st_covers(tile, geom) AS is_inside
            FROM lmd_internal.edges_meeting(network, tile)
            OFFSET 0
        ) AS e
        CROSS JOIN LATERAL (
            SELECT numrange(0, 1, '[]') WHERE e.is_inside
            UNION ALL
            SELECT * FROM lmd_internal.spans_within(e.geom, tile, NULL) WHERE NOT e.is_inside
        ) AS part (span)
        GROUP BY b.item, e.id
    )

    SELECT item::integer, id, lower(span)::float8, upper(span)::float8
    FROM covered
    WHERE lower(span) < upper(span)
$$;

COMMENT ON FUNCTION lmd_internal.polygon_barrier_spans IS 'The parts of edges inside polygons.';


CREATE OR REPLACE FUNCTION lmd_internal.line_barrier_spans(
    network integer, shapes geometry[], blocks boolean[]
)
RETURNS TABLE (
    item integer, edge bigint, from_fraction double precision, to_fraction double precision
)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    WITH segments AS MATERIALIZED (
        SELECT
            b.item, d.geom, cos_lat, st_scale(d.geom, cos_lat, 1) AS flat,
            5 / 111200.0 AS five_metres,
            d.path[1] > 1 AS follows_another
        FROM unnest(shapes) WITH ORDINALITY AS b (shape, item)
        CROSS JOIN LATERAL st_dump(b.shape) AS part
        CROSS JOIN LATERAL st_dumpsegments(
            st_removerepeatedpoints(lmd_internal.unwrapped(part.geom))) AS d
        CROSS JOIN LATERAL cos(radians(st_y(st_centroid(d.geom)))) AS cos_lat
    ),

    zones AS MATERIALIZED (
        -- A strip beside each segment: square at the line's ends, round at its bends.
        SELECT
            item,
            st_scale(st_convexhull(st_collect(
                st_buffer(flat, five_metres, 'endcap=flat'),
                CASE WHEN follows_another THEN st_buffer(st_startpoint(flat), five_metres, 4) END
            )), 1 / cos_lat, 1) AS zone,
            st_azimuth(st_startpoint(flat), st_endpoint(flat)) AS heading
        FROM segments
        UNION ALL
        SELECT item, geom, NULL FROM segments WHERE blocks[item]
    ),

    covered AS (
        SELECT z.item, e.id, unnest(range_agg(span)) AS span
        FROM zones AS z
        CROSS JOIN LATERAL lmd_internal.edges_meeting(network, z.zone) AS e
        CROSS JOIN LATERAL lmd_internal.spans_within(e.geom, z.zone, z.heading) AS span
        WHERE z.heading IS NULL OR upper(span) - lower(span) > 1e-6
        GROUP BY z.item, e.id
    )

    SELECT item::integer, id, lower(span)::float8, upper(span)::float8 FROM covered
$$;

COMMENT ON FUNCTION lmd_internal.line_barrier_spans IS
'The parts of edges that run along lines within 5 m, and the points that blocking lines cross.';


CREATE OR REPLACE FUNCTION lmd.barrier_locations(plan text)
RETURNS TABLE (
    table_name text,
    barrier_id bigint,
    barrier text,
    edge bigint,
    from_fraction double precision,
    to_fraction double precision,
    forward boolean,
    backward boolean,
    geom geometry
)
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
DECLARE
    settings record;
BEGIN
    SELECT
        p.name, p.search_tolerance, p.travel_source, n.id AS network,
        extract(EPOCH FROM ('1 ' || p.time_units)::interval)::float8 AS seconds_per_unit
    INTO settings
    FROM lmd.plans AS p
    LEFT JOIN lmd.networks AS n ON p.network = n.name
    WHERE p.name = barrier_locations.plan;
    IF NOT FOUND THEN
        RAISE undefined_object USING
            MESSAGE = lmd_internal.printable(format('plan "%s" does not exist', plan)),
            HINT = 'SELECT name FROM lmd.plans lists them.';
    ELSIF settings.travel_source <> 'network' THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format('plan "%s" does not travel by network', plan)),
            HINT = 'Barriers lie on streets: set its travel_source to ''network''.';
    END IF;

    RETURN QUERY
    WITH points AS (
        SELECT
            array_agg(b.id) AS ids, array_agg(b.name::text) AS names,
            array_agg(st_x(b.geom)) AS xs, array_agg(st_y(b.geom)) AS ys,
            array_agg(b.bearing) AS bearings, array_agg(b.bearing_tol) AS tols,
            array_agg(b.nav_latency * settings.seconds_per_unit) AS latencies,
            array_agg(CASE
                WHEN coalesce(b.source_id, settings.network) = settings.network
                    AND b.pos_along IS NOT NULL THEN b.source_oid
            END) AS oids,
            array_agg(b.pos_along) AS positions, array_agg(b.side_of_edge::integer) AS sides,
            array_agg(b.curb_approach::integer) AS curbs, array_agg(b.barrier_type = 0) AS blocks,
            array_agg(coalesce(b.full_edge, false)) AS full_edges
        FROM lmd.point_barriers AS b
        WHERE b.plan = settings.name
    ),

    spans AS (
        SELECT
            'point_barriers' AS kind, ids[s.item] AS id, names[s.item] AS name,
            s.edge, s.from_fraction, s.to_fraction, s.forward, s.backward
        FROM points
        CROSS JOIN LATERAL lmd_internal.point_barrier_spans(
            settings.network, settings.search_tolerance, xs, ys, bearings, tols, latencies,
            oids, positions, sides, curbs, blocks, full_edges) AS s
        UNION ALL
        SELECT 'line_barriers', b.id, b.name, s.edge, s.from_fraction, s.to_fraction, true, true
        FROM lmd.line_barriers AS b
        CROSS JOIN LATERAL lmd_internal.line_barrier_spans(
            settings.network, ARRAY[b.geom], ARRAY[b.barrier_type = 0]) AS s
        WHERE b.plan = settings.name
        UNION ALL
        SELECT 'polygon_barriers', b.id, b.name, s.edge, s.from_fraction, s.to_fraction, true, true
        FROM lmd.polygon_barriers AS b
        CROSS JOIN LATERAL lmd_internal.polygon_barrier_spans(settings.network, ARRAY[b.geom]) AS s
        WHERE b.plan = settings.name
    )

    SELECT
        s.*,
        lmd_internal.wrapped(st_scale(
            st_linesubstring(
                st_scale(lmd_internal.unwrapped(e.geom), cos_lat, 1), s.from_fraction, s.to_fraction),
            1 / cos_lat, 1))
    FROM spans AS s
    INNER JOIN lmd.network_edges AS e ON e.network_id = settings.network AND s.edge = e.id
    CROSS JOIN LATERAL cos(radians(st_y(st_startpoint(e.geom)))) AS cos_lat
    ORDER BY s.kind, s.id, s.edge, s.from_fraction;
END;
$$;

COMMENT ON FUNCTION lmd.barrier_locations IS
'The stretches of street that a plan''s barriers affect: the edge, the fractions along it as it is
drawn (equal for a point), the directions affected, and the stretch as a line or point.';
