-- Records in route_manifests what is loaded and unloaded by hand.

-- Takes orders off a route, or with NULL off whichever has them aboard, at the present.
CREATE OR REPLACE FUNCTION lmd_internal.unload(plan text, route text, names text[]) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
DECLARE
    ids bigint[] := ARRAY(
        SELECT (m.entry).id
        FROM lmd_internal.manifests_at_present($1, (
            SELECT jsonb_object_agg(route_name, trip ORDER BY nth) FROM lmd_internal.plan_history($1)
        )) AS m
        WHERE m.is_aboard AND (m.entry).order_name = ANY($3)
            AND (m.entry).route_name = coalesce($2, (m.entry).route_name)
    );
BEGIN
    UPDATE lmd.route_manifests SET unloaded_at = (SELECT coalesce(lmd_internal.present($1), now()))
    WHERE id = ANY(ids);
END
$$;

-- An edit that sets or clears is_loaded, or gives a loaded order another route, happens at the
-- present. Before there is one, the column alone tells what is aboard.
CREATE OR REPLACE FUNCTION lmd_internal.load_by_hand() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    edit record;
    moment timestamptz;
BEGIN
    IF lmd_internal.is_own_write() THEN
        RETURN NULL;
    END IF;
    -- Grouped and not joined, as in carry_renames.
    FOR edit IN
        SELECT plan, array_agg(name) AS names, array_agg(CASE WHEN is_now THEN route END) AS routes
        FROM (
            SELECT plan, min(name), min(old_route), min(route), bool_or(was), bool_or(is_now)
            FROM (
                SELECT id, plan, NULL, route_name, NULL, true, false FROM old_rows WHERE is_loaded
                UNION ALL
                SELECT id, plan, name, NULL, route_name, false, is_loaded FROM new_rows
            ) AS versions (id, plan, name, old_route, route, was, is_now)
            GROUP BY id, plan HAVING count(*) = 2 OR bool_or(is_now)
        ) AS o (plan, name, old_route, route, was, is_now)
        -- The orders of a renamed route have not moved.
        WHERE was <> is_now OR route <> coalesce(old_route, '') AND (old_route IS NULL OR (
            SELECT true FROM lmd.routes AS r WHERE r.plan = o.plan AND r.name = o.old_route
        ))
        GROUP BY plan
    LOOP
        -- Nor have those of a renamed plan.
        CONTINUE WHEN NOT EXISTS (SELECT FROM old_rows WHERE plan = edit.plan);
        PERFORM lmd_internal.unload(edit.plan, NULL, edit.names);
        moment := lmd_internal.present(edit.plan);
        INSERT INTO lmd.route_manifests (plan, route_name, order_name, is_loaded, loaded_at)
        SELECT edit.plan, o.route, o.name, true, moment
        FROM unnest(edit.names, edit.routes) AS o (name, route)
        WHERE o.route IS NOT NULL
            AND (moment IS NOT NULL OR EXISTS (SELECT FROM lmd.route_manifests WHERE plan = edit.plan));
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER load_by_hand
AFTER UPDATE ON lmd.orders REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.load_by_hand();
