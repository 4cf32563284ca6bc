-- The checks of lmd.create_network, on the temporary tables that it fills.

CREATE OR REPLACE FUNCTION lmd_internal.given_column(
    given regclass, name text, fallback text DEFAULT NULL
)
RETURNS text
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT
AS $$
DECLARE
    present constant text[] := array(
        SELECT attname FROM pg_attribute WHERE attrelid = given AND attnum > 0 ORDER BY attnum);
BEGIN
    IF name = ANY (present) THEN
        RETURN quote_ident(name);
    ELSIF fallback IS NOT NULL THEN
        RETURN fallback;
    END IF;
    RAISE undefined_column USING
        MESSAGE = format('the query returns no column "%s"', name),
        DETAIL = lmd_internal.printable(
            format('It returns: %s.', array_to_string(present, ', '))
        ),
        HINT = 'Edges need id, source, target, cost and geom; restrictions need path. '
            'Rename a column with AS.';
END;
$$;

COMMENT ON FUNCTION lmd_internal.given_column IS
'SQL for a column of a user''s query: its name, else the fallback, else an error.';


CREATE OR REPLACE FUNCTION lmd_internal.check_given_edges(network_zone text)
RETURNS void
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    zones constant text[] := array(SELECT name FROM pg_timezone_names);
    zone_hint constant text := 'Use an IANA name such as ''Europe/London''.';
    fault record;
    kmh numeric;
BEGIN
    IF network_zone <> ALL (zones) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format('%L is not a time zone', network_zone)),
            HINT = zone_hint;
    END IF;

    -- NaN sorts above infinity, so "< 'infinity'" refuses both.
    SELECT e.id, rule.problem, rule.hint, count(*) OVER () AS total INTO fault
    FROM (
        SELECT *, count(*) OVER (PARTITION BY id) AS uses FROM pg_temp.lmd_edges
    ) AS e
    CROSS JOIN LATERAL (VALUES
        (1, e.id IS NULL, 'has no id', 'Give each edge an id of its own.'),
        (2, e.uses > 1, 'appears more than once', 'Give each edge an id of its own.'),
        (3, e.source IS NULL OR e.target IS NULL, 'has no source or no target',
            'Number the junctions first, for example with pgr_extractVertices.'),
        (4, (abs(e.cost) < 'infinity' AND abs(e.reverse_cost) < 'infinity') IS NOT TRUE,
            'has a cost or reverse_cost that is not a finite number',
            'Costs are seconds; -1 closes a direction.'),
        (5, e.geom IS NULL OR st_isempty(e.geom), 'has no geom', 'Each edge needs its line.'),
        (6, geometrytype(e.geom) <> 'LINESTRING', 'has a geom that is not a single line',
            'Join its parts with ST_LineMerge, or make each an edge.'),
        (7, NOT (st_xmin(e.geom) >= -180 AND st_xmax(e.geom) <= 180
                AND st_ymin(e.geom) >= -90 AND st_ymax(e.geom) <= 90),
            'lies off the globe',
            'A geom without an SRID is read as longitude and latitude: use ST_SetSRID.'),
        (8, NOT (e.length_m >= 0 AND e.length_m < 'infinity'),
            'has a length_m that is negative or not finite', 'NULL means the line''s own length.'),
        (9, NOT (e.custom_cost >= 0 AND e.custom_cost < 'infinity'),
            'has a custom_cost that is negative or not finite',
            'NULL means its minutes; cost and reverse_cost close a direction.'),
        (10, e.time_zone IS NOT NULL AND e.time_zone <> ALL (zones),
            'has the unknown time_zone ' || quote_literal(e.time_zone), zone_hint),
        (11, e.restricted_access NOT IN ('destination', 'private')
                OR e.reverse_restricted_access NOT IN ('destination', 'private'),
            'has an unknown restricted_access or reverse_restricted_access',
            'Use ''destination'' or ''private''; NULL is a public street.')
    ) AS rule (rank, is_broken, problem, hint)
    WHERE rule.is_broken
    ORDER BY rule.rank, e.id
    LIMIT 1;
    IF FOUND THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(
                format('%s %s', coalesce('edge ' || fault.id, 'an edge'), fault.problem)
            ),
            DETAIL = format('Faults in all edges: %s.', fault.total), HINT = fault.hint;
    END IF;

    SELECT junction, min(id) AS one, max(id) AS other INTO fault
    FROM pg_temp.lmd_edges
    CROSS JOIN LATERAL (
        VALUES (source, st_startpoint(geom)), (target, st_endpoint(geom))
    ) AS ends (junction, place)
    GROUP BY junction
    HAVING max(st_y(place)) - min(st_y(place)) + least(
        max(st_x(place)) - min(st_x(place)), 360 - 2 * min(abs(st_x(place)))) > 0.0002
    ORDER BY junction
    LIMIT 1;
    IF FOUND THEN
        RAISE WARNING 'the lines at junction % (edges % and %, among others) do not meet',
            fault.junction, fault.one, fault.other
            USING HINT = 'Each geom must run from its source to its target.';
    END IF;

    -- pgRouting tables often hold degrees, kilometres or minutes as their cost.
    SELECT 3.6 * sum(metres::numeric) / sum(seconds::numeric) INTO kmh
    FROM (
        SELECT coalesce(length_m, st_length(geom::geography)), greatest(cost, reverse_cost)
        FROM pg_temp.lmd_edges WHERE greatest(cost, reverse_cost) > 0 LIMIT 1000
    ) AS sample (metres, seconds);
    IF kmh > 200 THEN
        RAISE WARNING 'these costs make vehicles drive at about % km/h', round(kmh)
            USING HINT = 'cost and reverse_cost are seconds, such as osm2pgrouting''s cost_s.';
    END IF;
END;
$$;

COMMENT ON FUNCTION lmd_internal.check_given_edges IS 'Raises for the first faulty edge.';


CREATE OR REPLACE FUNCTION lmd_internal.check_given_restrictions()
RETURNS void
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    fault record;
BEGIN
    SELECT path, problem INTO fault
    FROM (
        SELECT r.id, r.path, step.n, CASE
            WHEN coalesce(cardinality(r.path), 0) < 2 OR array_ndims(r.path) > 1
                THEN 'is not a list of two or more edges'
            WHEN e.id IS NULL THEN format('names the unknown edge %s', step.edge)
            WHEN NOT ARRAY[e.source, e.target] && lag(ARRAY[e.source, e.target]) OVER along
                THEN format('jumps from edge %s to edge %s', lag(e.id) OVER along, e.id)
        END AS problem
        FROM pg_temp.lmd_restrictions AS r
        LEFT JOIN LATERAL unnest(r.path) WITH ORDINALITY AS step (edge, n) ON true
        LEFT JOIN pg_temp.lmd_edges AS e ON e.id = step.edge
        WINDOW along AS (PARTITION BY r.id ORDER BY step.n)
    ) AS steps
    WHERE problem IS NOT NULL
    ORDER BY id, n
    LIMIT 1;
    IF FOUND THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format(
                'restriction %s %s', coalesce(fault.path::text, 'NULL'), fault.problem),
            HINT = 'A path lists ids from edges_sql in driving order, each meeting the next.';
    END IF;
END;
$$;

COMMENT ON FUNCTION lmd_internal.check_given_restrictions IS
'Raises for the first faulty restriction.';
