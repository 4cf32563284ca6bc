-- Which of a plan's events count.

CREATE OR REPLACE FUNCTION lmd_internal.present(plan text) RETURNS timestamptz
LANGUAGE sql STABLE SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
    SELECT coalesce(p.as_of, (
        SELECT max((
            SELECT max(e.happened_at) FROM lmd.route_events AS e
            WHERE e.plan = $1 AND e.route_name = r.name AND e.event = k.kind
        ))
        FROM lmd.routes AS r,
            unnest('{departed, served, failed, break, finished, position}'::text[]) AS k (kind)
        WHERE r.plan = $1 AND EXISTS (SELECT FROM lmd.route_events AS e WHERE e.plan = $1)
    ))
    FROM lmd.plans AS p WHERE p.name = $1
$$;

-- A route's events but positions, in the order of happening, with equal ones as one. `trip` is the
-- number of departures so far; an order's event implies the first. One with a `fault` is set aside.
-- That depends only on earlier events, so a day reads the same however much of it is read.
CREATE OR REPLACE FUNCTION lmd_internal.route_history(plan text, route text)
RETURNS TABLE (
    happened_at timestamptz, event text, order_name text, depot_name text, copies bigint,
    trip integer, fault text
)
LANGUAGE plpgsql STABLE ROWS 50
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    kinds CONSTANT text[] := '{departed, served, failed, break, finished}';
    double_tap CONSTANT interval := '5 minutes';
    may_reload boolean := EXISTS (
        SELECT FROM lmd.route_renewals AS r WHERE r.plan = $1 AND coalesce(r.route_name, $2) = $2
    );
    departed_at timestamptz;
    has_served boolean := false;  -- since the last departure
    is_finished boolean := false;
BEGIN
    trip := 0;
    FOR happened_at, event, order_name, depot_name, copies, fault IN
        SELECT g.*, CASE
            WHEN g.order_name IS NULL THEN NULL
            WHEN (SELECT true FROM lmd.orders AS o WHERE o.plan = $1 AND o.name = g.order_name) IS NULL
                THEN 'unknown_order'
            WHEN (
                SELECT true FROM lmd.route_events AS e
                WHERE e.order_name = g.order_name AND e.plan = $1
                    AND strpos('served failed', e.event) > 0
                    AND (e.happened_at, e.event = 'failed', e.route_name COLLATE "C")
                        < (g.happened_at, g.event = 'failed', $2)
                LIMIT 1
            ) THEN 'order_is_finished'
        END
        FROM (
            SELECT
                e.happened_at, e.event,
                CASE WHEN e.event IN ('served', 'failed') THEN e.order_name END AS order_name,
                min(e.depot_name), count(*)
            FROM lmd.route_events AS e
            WHERE e.plan = $1 AND e.route_name = $2 AND e.event = ANY(kinds)
            GROUP BY 1, 2, 3
        ) AS g
        ORDER BY g.happened_at, array_position(kinds, g.event), g.order_name COLLATE "C"
    LOOP
        IF order_name IS NOT NULL THEN
            IF fault IS NULL THEN
                trip := greatest(trip, 1);
                has_served := true;
            END IF;
        ELSIF is_finished THEN
            fault := 'route_is_finished';
        ELSIF event = 'finished' THEN
            is_finished := true;
        ELSIF event = 'break' THEN
            fault := CASE trip WHEN 0 THEN 'has_not_left' END;
        ELSIF NOT has_served AND happened_at < departed_at + double_tap THEN
            fault := 'too_soon';
        -- Without a renewal, only a whole trip between two departures shows a reload.
        ELSIF trip > 0 AND NOT may_reload AND (departed_at IS NULL OR NOT has_served) THEN
            fault := 'has_left';
        ELSE
            trip := trip + 1;
            departed_at := happened_at;
            has_served := false;
        END IF;
        RETURN NEXT;
    END LOOP;
END
$$;

-- The history of every route up to the present. `nth` numbers each route's events.
CREATE OR REPLACE FUNCTION lmd_internal.plan_history(plan text)
RETURNS TABLE (
    route_name text, happened_at timestamptz, event text, order_name text, depot_name text,
    copies bigint, trip integer, fault text, nth bigint
)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT r.name, h.*
    FROM lmd.routes AS r, lmd_internal.route_history($1, r.name) WITH ORDINALITY AS h
    WHERE r.plan = $1 AND EXISTS (SELECT FROM lmd.route_events AS e WHERE e.plan = $1)
        AND h.happened_at <= (SELECT coalesce(p.as_of, 'infinity') FROM lmd.plans AS p WHERE p.name = $1)
$$;
