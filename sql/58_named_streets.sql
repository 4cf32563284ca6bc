-- For lmd_pg/travel/locating/named_streets.py: the street that each stop's address names.

-- The names on file of the street that an address means, whether or not it has that number.
CREATE OR REPLACE FUNCTION lmd_internal.streets_meant(network integer, address text) RETURNS text[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT unnest(r.streets)
        FROM lmd_internal.best_readings(network, lmd_internal.address_tokens(address)) AS r
        WHERE r.doubt IS NULL AND NOT (r.is_other_name AND r.numbers IS NULL) ORDER BY 1
    );
END
$$;

-- A row for each street that the addresses of stops on other streets name: those stops, as indexes
-- into the arguments, and its edges.
CREATE OR REPLACE FUNCTION lmd_internal.other_named_streets(
    network integer, addresses text[], present_edges bigint[]
) RETURNS TABLE (items integer[], edges bigint[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    WITH stops AS MATERIALIZED (
        SELECT s.item::integer, s.address, e.name
        FROM unnest(addresses, present_edges) WITH ORDINALITY AS s (address, edge, item),
            LATERAL (
                SELECT name FROM lmd.network_edges WHERE network_id = network AND id = s.edge OFFSET 0
            ) AS e
        WHERE octet_length(s.address) <= @MAX_ADDRESS_BYTES@
            -- Reading is slow, and most addresses are plainly a number and the present street.
            AND lower(e.name) IS DISTINCT FROM lower(regexp_replace(
                split_part(s.address, ',', 1), '^[0-9]+[a-zA-Z]? | [0-9]+[a-zA-Z]?$', ''))
    ),

    meanings AS MATERIALIZED (
        SELECT address, lmd_internal.streets_meant(network, address) AS names
        FROM (SELECT DISTINCT address FROM stops) AS s
    ),

    elsewhere AS MATERIALIZED (
        SELECT m.names, array_agg(s.item) AS items FROM stops AS s JOIN meanings AS m USING (address)
        WHERE (s.name = ANY(m.names)) IS NOT TRUE GROUP BY m.names
    ),

    streets AS MATERIALIZED (
        SELECT w.names, array_agg(e.id) AS edges
        FROM elsewhere AS w, unnest(w.names) AS n (name)
        JOIN lmd.network_edges AS e ON e.network_id = network AND e.name = n.name
        GROUP BY w.names
    )

    SELECT w.items, s.edges FROM elsewhere AS w JOIN streets AS s USING (names)
$$;
