-- What a new event sets off, and the link of events to their orders.
--
-- The triggers stand in for a foreign key to orders, and like one have their owner's rights.

CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_order(plan text, route text, name text)
RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RAISE foreign_key_violation USING
        MESSAGE = lmd_internal.printable(format(
            'order "%s" is not in plan "%s", so route "%s" cannot report on it', name, plan, route
        )),
        SCHEMA = 'lmd', TABLE = 'route_events', CONSTRAINT = 'order_name_is_in_the_plan',
        HINT = 'Names are case sensitive. Add the order first.';
END
$$;

-- Checks new events' orders, loads the routes that have left, and makes the plans stale. Events
-- come one at a time and many a second, so one trigger and one query serve all three.
CREATE OR REPLACE FUNCTION lmd_internal.take_in_events() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET enable_seqscan = off
SET jit = off AS $$
DECLARE
    report record;
    plans text[] := '{}';
    has_departures boolean := false;
BEGIN
    FOR report IN
        SELECT
            plan, route_name, event, order_name,
            order_name IS NOT NULL AND (
                SELECT true FROM lmd.orders AS o WHERE o.plan = e.plan AND o.name = e.order_name
            ) IS NULL AS lacks_order,
            event = 'departed' OR event IN ('served', 'failed') AND (
                SELECT true FROM lmd.route_manifests AS m
                WHERE m.plan = e.plan AND m.route_name = e.route_name AND m.trip = 1 LIMIT 1
            ) IS NULL AS may_have_departed
        FROM new_rows AS e
    LOOP
        IF report.lacks_order THEN
            PERFORM lmd_internal.refuse_unknown_order(report.plan, report.route_name, report.order_name);
        END IF;
        IF report.event <> 'position' AND report.plan <> ALL(plans) THEN
            plans := plans || report.plan;
        END IF;
        has_departures := has_departures OR report.may_have_departed;
    END LOOP;
    IF has_departures THEN
        PERFORM lmd_internal.show_loaded(plan, lmd_internal.record_departures(plan, route_name), true)
        FROM (
            SELECT DISTINCT plan, route_name FROM new_rows
            WHERE event IN ('departed', 'served', 'failed') ORDER BY 1, 2
        ) AS routes;
    END IF;
    IF plans <> '{}' THEN
        PERFORM lmd_internal.note_change(plans);
    END IF;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER take_in_events
AFTER INSERT ON lmd.route_events REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.take_in_events();

CREATE OR REPLACE FUNCTION lmd_internal.require_order() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM lmd.orders WHERE plan = NEW.plan AND name = NEW.order_name) THEN
        PERFORM lmd_internal.refuse_unknown_order(NEW.plan, NEW.route_name, NEW.order_name);
    END IF;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER require_order_on_update
AFTER UPDATE ON lmd.route_events
FOR EACH ROW WHEN (new.order_name IS NOT NULL AND new.order_name IS DISTINCT FROM old.order_name)
EXECUTE FUNCTION lmd_internal.require_order();

CREATE OR REPLACE FUNCTION lmd_internal.delete_events_of_orders() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT
SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    deleted record;
BEGIN
    FOR deleted IN SELECT plan, array_agg(name) AS names FROM old_rows GROUP BY plan LOOP
        DELETE FROM lmd.route_manifests
        WHERE plan = deleted.plan AND order_name = ANY(deleted.names);
        DELETE FROM lmd.route_events WHERE plan = deleted.plan AND order_name = ANY(deleted.names);
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER delete_events
AFTER DELETE ON lmd.orders REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.delete_events_of_orders();
