-- What route_manifests have aboard at the present, and orders.is_loaded, which shows it.
-- An order that is busy is passed over until the next solve.

-- The manifests' rows that hold at the present. `trips` maps each route to its departures so far.
CREATE OR REPLACE FUNCTION lmd_internal.manifests_at_present(plan text, trips jsonb)
RETURNS TABLE (entry lmd.route_manifests, has_happened boolean, is_aboard boolean)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT
        m.*::lmd.route_manifests, h.has_happened,
        h.has_happened AND m.is_loaded AND (m.unloaded_at IS NULL OR m.unloaded_at > p.until)
    FROM (SELECT coalesce(as_of, 'infinity') FROM lmd.plans WHERE name = $1) AS p (until),
        lmd.route_manifests AS m,
        coalesce(
            m.trip <= coalesce(($2 -> m.route_name)::integer, 0), m.loaded_at <= p.until, true
        ) AS h (has_happened)
    WHERE m.plan = $1
$$;

CREATE OR REPLACE FUNCTION lmd_internal.show_loaded(plan text, names text[], loaded boolean)
RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan
SET exit_on_error = off AS $$
#variable_conflict use_variable
DECLARE
    depth text := current_setting('lmd.own_write_depth', true);
    ids bigint[] := ARRAY(
        SELECT o.id FROM lmd.orders AS o WHERE o.plan = $1 AND o.name = ANY($2) AND o.is_loaded <> $3
    );
BEGIN
    IF ids <> '{}' THEN
        BEGIN
            ids := ARRAY(SELECT id FROM lmd.orders WHERE id = ANY(ids) FOR NO KEY UPDATE SKIP LOCKED);
        EXCEPTION WHEN serialization_failure THEN
            RETURN;
        END;
        PERFORM lmd_internal.begin_write();
        UPDATE lmd.orders SET is_loaded = $3 WHERE id = ANY(ids);
        PERFORM set_config('lmd.own_write_depth', coalesce(depth, ''), true);
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.show_all_loaded(plan text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT SET jit = off AS $$
    SELECT lmd_internal.show_loaded($1, array_agg(name), is_aboard)
    FROM (
        SELECT (m.entry).order_name AS name, bool_or(m.is_aboard) AS is_aboard
        FROM lmd_internal.manifests_at_present($1, (
            SELECT jsonb_object_agg(route_name, trip ORDER BY nth) FROM lmd_internal.plan_history($1)
        )) AS m
        WHERE (m.entry).is_loaded GROUP BY 1
    ) AS orders
    GROUP BY is_aboard
$$;
