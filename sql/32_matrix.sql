-- Numbers pass to NumPy as big-endian bytes, which is many times faster than as rows.

-- An earlier release returned fewer columns.
DROP FUNCTION IF EXISTS lmd_internal.packed_edges(integer);

CREATE OR REPLACE FUNCTION lmd_internal.packed_edges(network integer)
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
    FROM lmd.network_edges AS e
    WHERE e.network_id = network
$$;

COMMENT ON FUNCTION lmd_internal.packed_edges IS 'A network''s edges, a column a value.';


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
