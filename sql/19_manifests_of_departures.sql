-- Records a manifest for each departure, and revises them when events or the present change.
--
-- A manifest goes by its trip's number and not by an event, so it holds whatever the order in which
-- events are written. Recording one only inserts, and so never waits.

-- Records one departure from the plan as it stands, and returns the orders that went aboard. An
-- order that was put on the route since the results were written counts as planned for this trip.
CREATE OR REPLACE FUNCTION lmd_internal.record_manifest(
    plan text, route text, trip integer, departed_at timestamptz
) RETURNS text[]
LANGUAGE sql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
    WITH planned AS MATERIALIZED (
        SELECT
            o.name,
            o.is_loaded AND NOT EXISTS (
                SELECT FROM lmd.route_manifests AS m
                WHERE m.order_name = o.name AND m.plan = $1 AND m.is_loaded OFFSET 0
            ) AS was_loaded_by_hand,
            CASE WHEN r.route_name = $2 THEN r.arrive_time_utc END AS arrival,
            (r.route_name = $2 AND r.trip > $3) IS NOT TRUE AND (
                greatest(
                    o.delivery_quantity_1, o.delivery_quantity_2, o.delivery_quantity_3,
                    o.delivery_quantity_4, o.delivery_quantity_5, o.delivery_quantity_6,
                    o.delivery_quantity_7, o.delivery_quantity_8, o.delivery_quantity_9, 0
                ) > 0 OR greatest(
                    o.pickup_quantity_1, o.pickup_quantity_2, o.pickup_quantity_3,
                    o.pickup_quantity_4, o.pickup_quantity_5, o.pickup_quantity_6,
                    o.pickup_quantity_7, o.pickup_quantity_8, o.pickup_quantity_9, 0
                ) = 0
            ) AND NOT EXISTS (
                SELECT FROM lmd.order_pairs AS p WHERE p.first_order_name = o.name AND p.plan = $1
                UNION ALL
                SELECT FROM lmd.order_pairs AS p WHERE p.second_order_name = o.name AND p.plan = $1
            ) AS goes_aboard
        FROM lmd.orders AS o
        LEFT JOIN LATERAL (
            SELECT * FROM lmd.order_results AS r WHERE r.plan = $1 AND r.name = o.name OFFSET 0
        ) AS r ON true
        WHERE o.plan = $1 AND o.route_name = $2 AND o.assignment_rule IS DISTINCT FROM 3
            -- A pinned order that the results leave unserved still names its route.
            AND (r.id IS NULL OR r.route_name IS NOT NULL
                OR o.sequence IS NOT NULL AND o.assignment_rule IS DISTINCT FROM 1)
            AND NOT EXISTS (
                SELECT FROM lmd.route_events AS e
                WHERE e.order_name = o.name AND e.plan = $1
                    AND strpos('served failed', e.event) > 0 AND e.happened_at < $4
                OFFSET 0
            )
        ORDER BY o.id
    ),
    recorded AS (
        INSERT INTO lmd.route_manifests (
            plan, route_name, trip, order_name, depot_name, promised_at, is_loaded
        )
        SELECT $1, $2, $3, NULL, (
            SELECT d.name FROM lmd.depots AS d WHERE d.plan = $1 AND d.name = (
                SELECT (array_agg(v.depot_name ORDER BY v.arrive_time_utc, v.id))[$3 - 1]
                FROM lmd.depot_visits AS v
                WHERE v.plan = $1 AND v.route_name = $2 AND v.visit_type = 3
            )
        ), NULL, false
        UNION ALL
        SELECT $1, $2, $3, name, NULL, arrival, goes_aboard FROM planned
        UNION ALL
        SELECT $1, $2, NULL, name, NULL, NULL, true FROM planned WHERE was_loaded_by_hand
    )
    SELECT ARRAY(SELECT name FROM planned WHERE goes_aboard)
$$;

-- Records the departures that have no manifest yet, of one route or with NULL of all. Returns the
-- orders that went aboard.
CREATE OR REPLACE FUNCTION lmd_internal.record_departures(plan text, route text) RETURNS text[]
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
DECLARE
    depth text := current_setting('lmd.own_write_depth', true);
    departure record;
    loaded text[] := '{}';
BEGIN
    FOR departure IN
        SELECT r.name, h.trip, min(h.happened_at) AS moment
        FROM lmd.routes AS r, lmd_internal.route_history($1, r.name) AS h
        WHERE r.plan = $1 AND r.name = coalesce($2, r.name) AND h.trip > 0
            AND EXISTS (SELECT FROM lmd.route_events AS e WHERE e.plan = $1)
            AND h.happened_at <= (
                SELECT coalesce(p.as_of, 'infinity') FROM lmd.plans AS p WHERE p.name = $1
            )
        GROUP BY 1, 2 ORDER BY 3, 1, 2
    LOOP
        CONTINUE WHEN EXISTS (
            SELECT FROM lmd.route_manifests AS m
            WHERE m.plan = $1 AND m.route_name = departure.name AND m.trip = departure.trip
        );
        PERFORM lmd_internal.begin_write();
        loaded := loaded
            || lmd_internal.record_manifest($1, departure.name, departure.trip, departure.moment);
        PERFORM set_config('lmd.own_write_depth', coalesce(depth, ''), true);
    END LOOP;
    RETURN loaded;
END
$$;

-- After the present has moved, or events were corrected. A departure that is gone loaded nothing.
CREATE OR REPLACE FUNCTION lmd_internal.revise_manifests() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    changed text[];
    revised text;
    unloaded text[];
BEGIN
    IF TG_TABLE_NAME = 'plans' THEN
        changed := ARRAY[NEW.name];
    ELSIF TG_OP = 'TRUNCATE' THEN
        changed := ARRAY(SELECT DISTINCT plan FROM lmd.route_manifests);
    ELSE
        changed := ARRAY(SELECT DISTINCT plan FROM old_rows WHERE event <> 'position');
    END IF;
    FOR revised IN SELECT name FROM lmd.plans WHERE name = ANY(changed) LOOP
        IF TG_TABLE_NAME = 'route_events' THEN
            WITH gone AS (
                DELETE FROM lmd.route_manifests AS m
                WHERE m.plan = revised AND m.trip > ((
                    SELECT jsonb_object_agg(r.name, (
                        SELECT coalesce(max(h.trip), 0)
                        FROM lmd_internal.route_history(revised, r.name) AS h
                    ))
                    FROM lmd.routes AS r WHERE r.plan = revised
                ) -> m.route_name)::integer
                RETURNING m.order_name, m.is_loaded
            )
            SELECT array_agg(order_name) INTO unloaded FROM gone WHERE is_loaded;
            -- This one waits, since no manifest is left for a solve to go by.
            PERFORM FROM lmd.orders WHERE plan = revised AND name = ANY(unloaded) FOR NO KEY UPDATE;
            PERFORM lmd_internal.show_loaded(revised, unloaded, false);
        END IF;
        PERFORM lmd_internal.record_departures(revised, NULL);
        PERFORM lmd_internal.show_all_loaded(revised);
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER revise_manifests_on_update
AFTER UPDATE ON lmd.route_events REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.revise_manifests();

CREATE OR REPLACE TRIGGER revise_manifests_on_delete
AFTER DELETE ON lmd.route_events REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.revise_manifests();

CREATE OR REPLACE TRIGGER revise_manifests_on_truncate
AFTER TRUNCATE ON lmd.route_events
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.revise_manifests();

CREATE OR REPLACE TRIGGER revise_manifests
AFTER UPDATE ON lmd.plans
FOR EACH ROW WHEN (old.as_of IS DISTINCT FROM new.as_of)
EXECUTE FUNCTION lmd_internal.revise_manifests();
