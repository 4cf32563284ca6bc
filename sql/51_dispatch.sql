-- A dispatcher's edits. Only move_order runs Python.

CREATE OR REPLACE FUNCTION lmd.move_order(
    plan text, order_name text, route_name text, after text DEFAULT NULL
) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN lmd_internal.answer(lmd_internal.run('move_order', plan, jsonb_build_object(
        'order_name', order_name, 'route_name', route_name, 'after', after
    )));
END
$$;

COMMENT ON FUNCTION lmd.move_order(text, text, text, text) IS
'Puts an order on a route, pins it there and renews the results. Fails if a rule forbids that.';

CREATE OR REPLACE FUNCTION lmd.release_route(plan text, route_name text) RETURNS integer
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    done text[];
    freed integer;
BEGIN
    PERFORM lmd_internal.changeable_plan_id(plan);
    -- The lock waits for a solve that is writing orders onto the route, so they are freed too.
    PERFORM FROM lmd.routes AS r WHERE r.plan = $1 AND r.name = $2 FOR UPDATE;
    IF NOT FOUND THEN
        RAISE undefined_object USING
            MESSAGE = lmd_internal.printable(format('plan "%s" has no route "%s"', $1, $2)),
            HINT = 'Names are case sensitive. See them in lmd.routes.';
    END IF;
    UPDATE lmd.routes AS r SET assignment_rule = 2 WHERE r.plan = $1 AND r.name = $2;
    done := ARRAY(
        SELECT h.order_name FROM lmd_internal.plan_history($1) AS h
        WHERE h.route_name = $2 AND h.order_name IS NOT NULL AND h.fault IS NULL
    );
    -- By the manifest too, since the column may lag behind it.
    PERFORM lmd_internal.unload($1, $2, ARRAY(
        SELECT m.order_name FROM lmd.route_manifests AS m
        WHERE m.plan = $1 AND m.route_name = $2 AND m.order_name <> ALL(done)
    ));
    UPDATE lmd.orders AS o SET
        route_name = NULL,
        sequence = NULL,
        is_loaded = false,
        assignment_rule = CASE o.assignment_rule WHEN 3 THEN 3 END
    WHERE o.plan = $1 AND o.route_name = $2 AND o.name <> ALL(done);
    GET DIAGNOSTICS freed = ROW_COUNT;
    RETURN freed;
END
$$;

COMMENT ON FUNCTION lmd.release_route(text, text) IS
'Excludes a route, and frees its open orders, pinned and loaded too. Returns their number.';

CREATE OR REPLACE FUNCTION lmd_internal.require_results(plan text) RETURNS void
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    status record;
BEGIN
    PERFORM lmd_internal.plan_id(plan);
    SELECT s.solved_at, s.is_stale INTO status FROM lmd.plan_status AS s WHERE s.plan = $1;
    IF status.solved_at IS NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = lmd_internal.printable(format('plan "%s" has no results yet', plan)),
            HINT = 'Solve it, or evaluate its routes as they stand.';
    ELSIF status.is_stale THEN
        RAISE WARNING USING MESSAGE = lmd_internal.printable(
            format('plan "%s" has changed since it was solved', plan)
        );
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd.compare_plans(plan text, other text)
RETURNS TABLE (
    name text, route_name text, other_route_name text,
    arrive_time timestamp, other_arrive_time timestamp
)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM lmd_internal.require_results(plan), lmd_internal.require_results(other);
    RETURN QUERY
    SELECT coalesce(a.name, b.name), a.route_name, b.route_name, a.arrive_time, b.arrive_time
    FROM (SELECT * FROM lmd.order_results AS r WHERE r.plan = $1) AS a
    FULL JOIN (SELECT * FROM lmd.order_results AS r WHERE r.plan = $2) AS b ON a.name = b.name
    WHERE a.name IS NULL OR b.name IS NULL
        OR a.route_name IS DISTINCT FROM b.route_name
        -- Less is rounding.
        OR abs(extract(epoch FROM a.arrive_time_utc - b.arrive_time_utc)) >= 0.01
    ORDER BY 1;
END
$$;

COMMENT ON FUNCTION lmd.compare_plans(text, text) IS
'The orders whose route or arrival differs between two plans'' results, or that only one has.';
