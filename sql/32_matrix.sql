-- Numbers pass to NumPy as big-endian bytes, which is many times faster than as rows.

CREATE OR REPLACE FUNCTION lmd_internal.packed_edges(network integer, box double precision[])
RETURNS TABLE (
    id bytea,
    source bytea,
    target bytea,
    cost bytea,
    reverse_cost bytea,
    length_m bytea,
    custom_cost bytea,
    start_bearing bytea,
    end_bearing bytea,
    access bytea,
    reverse_access bytea,
    has_hours bytea
)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    SELECT
        string_agg(int8send(e.id), ''),
        string_agg(int8send(e.source), ''),
        string_agg(int8send(e.target), ''),
        string_agg(float8send(e.cost), ''),
        string_agg(float8send(e.reverse_cost), ''),
        string_agg(float8send(e.length_m), ''),
        string_agg(float8send(coalesce(e.custom_cost, 'NaN')), ''),
        string_agg(float8send(e.start_bearing), ''),
        string_agg(float8send(e.end_bearing), ''),
        string_agg(int2send(CASE e.restricted_access
            WHEN 'destination' THEN 1 WHEN 'private' THEN 2 ELSE 0 END::int2), ''),
        string_agg(int2send(CASE e.reverse_restricted_access
            WHEN 'destination' THEN 1 WHEN 'private' THEN 2 ELSE 0 END::int2), ''),
        string_agg(boolsend(e.access_hours IS NOT NULL), '')
    FROM (
        SELECT * FROM lmd.network_edges WHERE box IS NULL AND network_id = network
        UNION ALL
        SELECT * FROM lmd.network_edges
        WHERE box IS NOT NULL
            AND geom && st_makeenvelope(box[1], box[2], box[3], box[4], 4326)
            -- Written so that the primary key is of no use, whatever the statistics say.
            AND network_id + 0 = network
    ) AS e
$$;

COMMENT ON FUNCTION lmd_internal.packed_edges IS
'A network''s edges, a column a value: all, or those that meet a box of west, south, east, north.';


CREATE OR REPLACE FUNCTION lmd_internal.packed_edge_ends(network integer, junctions bigint[])
RETURNS bytea
LANGUAGE sql STABLE
SET search_path FROM CURRENT
SET jit = off
AS $$
    SELECT string_agg(int8send(junction), '')
    FROM (
        SELECT source FROM lmd.network_edges WHERE source = ANY(junctions) AND network_id = network
        UNION ALL
        SELECT target FROM lmd.network_edges WHERE target = ANY(junctions) AND network_id = network
    ) AS ends (junction)
$$;

COMMENT ON FUNCTION lmd_internal.packed_edge_ends IS
'Each of these junctions, once for every edge that starts or ends there.';


CREATE OR REPLACE FUNCTION lmd_internal.all_pairs(
    node_count integer, sources bigint[], targets bigint[], costs bigint[]
)
RETURNS TABLE (cell bytea, cost bytea)
LANGUAGE sql
SET search_path FROM CURRENT
SET jit = off
AS $$
    SELECT
        string_agg(int4send((start_vid * node_count + end_vid)::integer), ''),
        string_agg(float8send(agg_cost), '')
    FROM pgr_johnson(format(
        'SELECT unnest(%L::bigint[]) AS source, unnest(%L::bigint[]) AS target, '
        'unnest(%L::bigint[])::float8 AS cost',
        sources, targets, costs
    ), directed => true)
$$;

COMMENT ON FUNCTION lmd_internal.all_pairs IS
'The least cost between every two connected nodes of a small directed graph, by pgRouting.';
