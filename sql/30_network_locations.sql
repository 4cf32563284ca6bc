-- Locating points on edges. Each function takes many points as parallel arrays, and `item` is an
-- index into them. NaN counts as NULL. Lines are measured with their longitudes scaled by the
-- cosine of the latitude, so that a fraction is a share of the true length.

CREATE OR REPLACE FUNCTION lmd_internal.edges_near(
    network integer,
    for_stops boolean,
    longitudes double precision[],
    latitudes double precision[],
    radii_m double precision[],
    nearest_only boolean[]
)
RETURNS TABLE (item integer, edge bigint)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    SELECT p.item::integer, near.id
    FROM unnest(longitudes, latitudes, radii_m, nearest_only)
        WITH ORDINALITY AS p (x, y, radius_m, is_single, item)
    CROSS JOIN LATERAL (
        -- No degree of latitude is shorter than 110 km.
        SELECT cos(radians(p.y)) AS cos_lat, least((p.radius_m + 0.001) / 110000, 360) AS reach
    ) AS plane
    CROSS JOIN LATERAL (
        SELECT boxed.id
        FROM (
            SELECT e.id, st_scale(e.geom, cos_lat, 1) <-> st_point(p.x * cos_lat, p.y, 4326) AS gap
            FROM lmd.network_edges AS e
            WHERE e.geom && st_expand(st_point(p.x, p.y, 4326), reach / cos_lat, reach)
                -- Written so that the primary key is of no use, whatever the statistics say.
                AND e.network_id + 0 = network
                AND (e.cost >= 0 OR e.reverse_cost >= 0)
                AND (e.allows_stops OR NOT for_stops)
                AND abs(p.x) < 178
            UNION ALL
            SELECT e.id, st_scale(m.geom, cos_lat, 1) <-> st_point(p.x * cos_lat, p.y, 4326)
            FROM lmd_internal.edges_meeting(
                network, st_expand(st_point(p.x, p.y, 4326), reach / cos_lat, reach)) AS m
            INNER JOIN lmd.network_edges AS e ON e.network_id = network AND m.id = e.id
            WHERE (e.cost >= 0 OR e.reverse_cost >= 0)
                AND (e.allows_stops OR NOT for_stops)
                AND abs(p.x) BETWEEN 178 AND 180
            OFFSET 0
        ) AS boxed
        WHERE boxed.gap <= reach
        ORDER BY boxed.gap, boxed.id
        LIMIT CASE WHEN p.is_single THEN 1 END
    ) AS near
    WHERE p.x <> 'NaN'
$$;

COMMENT ON FUNCTION lmd_internal.edges_near IS
'The open edges within each point''s radius, and perhaps some that are up to 2% further.';


CREATE OR REPLACE FUNCTION lmd_internal.locate_on_edges(
    network integer,
    edges bigint[],
    from_fractions double precision[],
    to_fractions double precision[],
    longitudes double precision[],
    latitudes double precision[],
    bearings double precision[],
    bearing_tols double precision[],
    latencies_s double precision[]
)
RETURNS TABLE (
    item integer,
    edge bigint,
    fraction double precision,
    side integer,
    bearing_sign integer,
    distance_m double precision,
    longitude double precision,
    latitude double precision,
    time_zone text
)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    WITH given AS MATERIALIZED (
        SELECT
            p.item, p.edge, p.low, p.high, e.cost, e.reverse_cost, e.time_zone, e.cos_lat,
            nullif(p.bearing, 'NaN') AS bearing,
            coalesce(nullif(p.bearing_tol, 'NaN'), 30) / 2 AS leeway,
            coalesce(nullif(p.latency_s, 'NaN'), 0) AS latency_s,
            st_scale(e.geom, e.cos_lat, 1) AS line,
            st_point(
                (nullif(p.x, 'NaN') + 360 * round((st_xmin(e.geom) - p.x) / 360)) * e.cos_lat,
                p.y, 4326) AS point
        FROM unnest(
            edges, from_fractions, to_fractions, longitudes, latitudes,
            bearings, bearing_tols, latencies_s
        ) WITH ORDINALITY AS p (edge, low, high, x, y, bearing, bearing_tol, latency_s, item)
        CROSS JOIN LATERAL (
            SELECT
                cost, reverse_cost, time_zone, cos(radians(st_y(st_startpoint(geom)))) AS cos_lat,
                -- Only to save the call.
                CASE WHEN st_xmin(geom) < -178 THEN lmd_internal.unwrapped(geom) ELSE geom END
                    AS geom
            FROM lmd.network_edges
            WHERE network_id = network AND id = p.edge
            OFFSET 0
        ) AS e
    ),

    projected AS MATERIALIZED (
        SELECT
            *,
            1e-7 / greatest(st_length(line), 1e-6) AS centimetre,
            -- PostGIS can overshoot 1 by a rounding error where a line repeats its last point.
            least(1, CASE
                WHEN low = high THEN low
                WHEN high - low = 1 THEN st_linelocatepoint(line, point)
                ELSE low + (high - low)
                    * st_linelocatepoint(st_linesubstring(line, low, high), point)
            END) AS share
        FROM given
    ),

    headed AS MATERIALIZED (
        SELECT
            *,
            st_lineinterpolatepoint(line, share) AS foot,
            atan2(st_x(ahead) - st_x(behind), st_y(ahead) - st_y(behind)) AS heading
        FROM projected
        CROSS JOIN LATERAL (
            SELECT
                st_lineinterpolatepoint(line, greatest(share - centimetre, 0)) AS behind,
                st_lineinterpolatepoint(line, least(share + centimetre, 1)) AS ahead
            OFFSET 0
        ) AS tangent
    ),

    moved AS MATERIALIZED (
        SELECT
            item, edge, time_zone, cos_lat, line, point, foot, bearing_sign,
            (st_x(point) - st_x(foot)) * cos(heading)
                - (st_y(point) - st_y(foot)) * sin(heading) AS rightward,
            CASE
                WHEN low = high AND driven = share THEN share
                WHEN driven < centimetre THEN 0
                WHEN driven > 1 - centimetre THEN 1
                -- Rounded, so that doors that face each other share one location.
                ELSE round(driven * 1e9) / 1e9
            END AS fraction
        FROM headed
        CROSS JOIN LATERAL (
            SELECT CASE
                WHEN cost >= 0 AND cos(heading - radians(bearing)) >= cosd(leeway) - 1e-9 THEN 1
                WHEN reverse_cost >= 0
                    AND -cos(heading - radians(bearing)) >= cosd(leeway) - 1e-9 THEN -1
                ELSE 0
            END AS bearing_sign
        ) AS fit
        CROSS JOIN LATERAL (
            SELECT share + bearing_sign * least(latency_s, 1e9)
                / greatest(CASE bearing_sign WHEN 1 THEN cost ELSE reverse_cost END, 1e-9) AS driven
        ) AS latency
    )

    SELECT
        item::integer,
        edge,
        fraction,
        CASE WHEN rightward > 1e-7 THEN 1 WHEN rightward < -1e-7 THEN 2 ELSE 0 END,
        bearing_sign,
        coalesce(st_distance(
            st_point(0, st_y(point))::geography,
            st_point((st_x(foot) - st_x(point)) / cos_lat, st_y(foot))::geography
        ), 0),
        greatest(-180, x - CASE WHEN x > 180 THEN 360 ELSE 0 END),
        st_y(located),
        time_zone
    FROM moved
    CROSS JOIN LATERAL st_lineinterpolatepoint(line, fraction) AS located
    CROSS JOIN LATERAL (SELECT st_x(located) / cos_lat AS x) AS unscaled
$$;

COMMENT ON FUNCTION lmd_internal.locate_on_edges IS
'The location nearest to each point on a stretch of an edge. side is 1 right, 2 left, 0 on the line.
bearing_sign is the open direction that fits the bearing: 1 as drawn, -1 against, 0 neither.';


CREATE OR REPLACE FUNCTION lmd_internal.locate_points(
    network integer,
    for_stops boolean,
    tolerance_m double precision,
    longitudes double precision[],
    latitudes double precision[],
    bearings double precision[],
    bearing_tols double precision[],
    latencies_s double precision[],
    source_oids bigint[],
    positions double precision[],
    sides integer[]
)
RETURNS TABLE (
    item integer,
    edge bigint,
    fraction double precision,
    side integer,
    bearing_sign integer,
    distance_m double precision,
    longitude double precision,
    latitude double precision,
    time_zone text
)
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
DECLARE
    radius_m double precision := least(40, tolerance_m);
    -- A point's longitude while it is still looked for, then NULL.
    sought double precision[] := ARRAY(
        SELECT CASE WHEN oid IS NULL THEN nullif(x, 'NaN') END
        FROM unnest(longitudes, source_oids) AS p (x, oid));
    lacks_bearing constant boolean[] := ARRAY(
        SELECT nullif(b, 'NaN') IS NULL FROM unnest(bearings) AS b);
BEGIN
    RETURN QUERY
    SELECT s.item, s.edge, s.fraction, coalesce(nullif(p.side, 0), s.side), s.bearing_sign,
        s.distance_m, s.longitude, s.latitude, s.time_zone
    FROM lmd_internal.locate_on_edges(
        network, source_oids, positions, positions, longitudes, latitudes,
        bearings, bearing_tols, latencies_s) AS s
    INNER JOIN unnest(sides) WITH ORDINALITY AS p (side, item) ON s.item = p.item;

    -- Most points are near a street, so the search widens only for those that are not.
    WHILE EXISTS (SELECT FROM unnest(sought) AS x WHERE x IS NOT NULL) LOOP
        FOR item, edge, fraction, side, bearing_sign, distance_m, longitude, latitude, time_zone IN
            WITH near AS (
                SELECT
                    array_agg(n.item) AS items, array_agg(n.edge) AS edges,
                    array_agg(0::float8) AS lows, array_agg(1::float8) AS highs,
                    array_agg(longitudes[n.item]) AS xs, array_agg(latitudes[n.item]) AS ys,
                    array_agg(p.bearing) AS headings, array_agg(p.tol) AS tols,
                    array_agg(p.latency_s) AS latencies
                FROM lmd_internal.edges_near(
                    network, for_stops, sought, latitudes,
                    array_fill(radius_m, ARRAY[cardinality(sought)]), lacks_bearing) AS n
                INNER JOIN unnest(bearings, bearing_tols, latencies_s)
                    WITH ORDINALITY AS p (bearing, tol, latency_s, item) ON n.item = p.item
            )

            SELECT DISTINCT ON (1)
                near.items[s.item], s.edge, s.fraction, s.side, s.bearing_sign,
                s.distance_m, s.longitude, s.latitude, s.time_zone
            FROM near
            CROSS JOIN LATERAL lmd_internal.locate_on_edges(
                network, edges, lows, highs, xs, ys, headings, tols, latencies) AS s
            WHERE s.bearing_sign <> 0 OR lacks_bearing[near.items[s.item]]
            ORDER BY 1, s.distance_m, s.edge
        LOOP
            sought[item] := NULL;
            IF distance_m <= tolerance_m + 0.001 THEN
                RETURN NEXT;
            END IF;
        END LOOP;
        EXIT WHEN radius_m >= least(tolerance_m, 4e7);
        radius_m := least(radius_m * 3, tolerance_m);
    END LOOP;
END;
$$;

COMMENT ON FUNCTION lmd_internal.locate_points IS
'Each point''s location: on the edge it names, else on the nearest street that fits its bearing.
A point that finds none has no row.';
