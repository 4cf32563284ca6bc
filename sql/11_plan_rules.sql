-- Rules that span a plan's rows: one pair of depots, and deliveries or pickups but not both.
--
-- They are checked once a statement. A statement that breaks one leaves a pending check, so that
-- the rest of the transaction may still mend it.

-- Open transactions cannot see each other's rows, so each announces what it writes with a shared
-- lock. Those that agree never wait; one that disagrees is refused.
CREATE OR REPLACE FUNCTION lmd_internal.claim(plan text, rule text, choice text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    subject integer := hashtext(rule || ' ' || plan);
    this_claim text := format('%s/%s', subject, hashtext(choice));
    claims text[] := string_to_array(current_setting('lmd.claims', true), ' ');
BEGIN
    -- The server's lock table is small, so a write to very many plans announces only the first.
    IF this_claim = ANY(claims) OR cardinality(claims) >= 32 THEN
        RETURN;
    END IF;
    PERFORM set_config('lmd.claims', array_to_string(claims || this_claim, ' '), true);
    PERFORM pg_advisory_xact_lock_shared(subject, hashtext(choice));
    IF EXISTS (
        SELECT FROM pg_locks AS l JOIN pg_database AS d ON d.oid = l.database
        WHERE l.locktype = 'advisory' AND l.objsubid = 2 AND d.datname = current_database()
            AND l.classid = subject::oid AND l.objid <> hashtext(choice)::oid
            AND l.pid IS DISTINCT FROM pg_backend_pid()
    ) THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(format(
                'plan "%s": this write and another open transaction together would break %s',
                plan, rule
            )),
            CONSTRAINT = rule,
            HINT = 'Try again when the other transaction has ended.';
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.check_at_commit(plan text, rule text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    INSERT INTO lmd_internal.pending_checks (plan, rule)
    SELECT $1, $2
    WHERE NOT EXISTS (
        SELECT FROM lmd_internal.pending_checks AS c WHERE c.plan = $1 AND c.rule = $2
    )
$$;

-- The conditions are those of the partial indexes. A plan that was cached while the table was
-- small must not go on scanning it.
CREATE OR REPLACE FUNCTION lmd_internal.an_order_with(plan text, kind text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    IF kind = 'delivery' THEN
        RETURN (
            SELECT o.name FROM lmd.orders AS o WHERE o.plan = $1 AND greatest(
                delivery_quantity_1, delivery_quantity_2, delivery_quantity_3,
                delivery_quantity_4, delivery_quantity_5, delivery_quantity_6,
                delivery_quantity_7, delivery_quantity_8, delivery_quantity_9
            ) > 0 LIMIT 1
        );
    END IF;
    RETURN (
        SELECT o.name FROM lmd.orders AS o WHERE o.plan = $1 AND greatest(
            pickup_quantity_1, pickup_quantity_2, pickup_quantity_3,
            pickup_quantity_4, pickup_quantity_5, pickup_quantity_6,
            pickup_quantity_7, pickup_quantity_8, pickup_quantity_9
        ) > 0 LIMIT 1
    );
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.watch_load_kinds() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    rule CONSTANT text := 'plan_has_deliveries_or_pickups_not_both';
    written record;
BEGIN
    IF lmd_internal.is_own_write() THEN
        RETURN NULL;
    END IF;
    FOR written IN
        SELECT plan, 'delivery' AS kind, 'pickup' AS other FROM new_rows WHERE greatest(
            delivery_quantity_1, delivery_quantity_2, delivery_quantity_3,
            delivery_quantity_4, delivery_quantity_5, delivery_quantity_6,
            delivery_quantity_7, delivery_quantity_8, delivery_quantity_9
        ) > 0
        UNION
        SELECT plan, 'pickup', 'delivery' FROM new_rows WHERE greatest(
            pickup_quantity_1, pickup_quantity_2, pickup_quantity_3,
            pickup_quantity_4, pickup_quantity_5, pickup_quantity_6,
            pickup_quantity_7, pickup_quantity_8, pickup_quantity_9
        ) > 0
    LOOP
        PERFORM lmd_internal.claim(written.plan, rule, written.kind);
        IF lmd_internal.an_order_with(written.plan, written.other) IS NOT NULL THEN
            PERFORM lmd_internal.check_at_commit(written.plan, rule);
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;

-- The depots of a plan's first few routes, found by the index whatever the statistics say.
CREATE OR REPLACE FUNCTION lmd_internal.some_route_depots(plan text, routes bigint) RETURNS text[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_sort = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT format('%L %L', r.start_depot_name, r.end_depot_name)
        FROM lmd.routes AS r WHERE r.plan = $1 ORDER BY r.name LIMIT $2
    );
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.watch_route_depots() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    rule CONSTANT text := 'routes_of_a_plan_share_their_depots';
    written record;
BEGIN
    FOR written IN
        SELECT plan, count(*) AS routes, count(DISTINCT depots) AS pairs, min(depots) AS depots
        FROM (SELECT plan, format('%L %L', start_depot_name, end_depot_name) FROM new_rows)
            AS pairs (plan, depots)
        GROUP BY plan
    LOOP
        PERFORM lmd_internal.claim(written.plan, rule, written.depots);
        -- The untouched routes agree with each other, and this many rows hold one of them.
        IF written.pairs > 1 OR written.depots <> ANY(
            lmd_internal.some_route_depots(written.plan, written.routes + 1)
        ) THEN
            PERFORM lmd_internal.check_at_commit(written.plan, rule);
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.refuse_mixed_loads(plan text, rule text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    delivery text := lmd_internal.an_order_with(plan, 'delivery');
    pickup text := lmd_internal.an_order_with(plan, 'pickup');
BEGIN
    IF delivery IS NOT NULL AND pickup IS NOT NULL THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(format(
                'plan "%s" mixes deliveries and pickups: order "%s" has a delivery quantity and '
                'order "%s" a pickup quantity', plan, delivery, pickup
            )),
            SCHEMA = 'lmd', TABLE = 'orders', CONSTRAINT = rule,
            HINT = 'Put the deliveries and the pickups in separate plans.';
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.refuse_mixed_depots(plan text, rule text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    examples text[] := ARRAY(
        SELECT format(
            'route "%s" runs from %s to %s', min(r.name),
            coalesce('"' || r.start_depot_name || '"', 'no depot'),
            coalesce('"' || r.end_depot_name || '"', 'no depot')
        )
        FROM lmd.routes AS r WHERE r.plan = $1
        GROUP BY r.start_depot_name, r.end_depot_name ORDER BY min(r.id) LIMIT 2
    );
BEGIN
    IF cardinality(examples) > 1 THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(format(
                'the routes of plan "%s" must have the same start depot and the same end depot: '
                '%s, but %s', plan, examples[1], examples[2]
            )),
            SCHEMA = 'lmd', TABLE = 'routes', CONSTRAINT = rule,
            HINT = 'Change all the routes in one transaction, or make a plan for each depot.';
    END IF;
END
$$;

-- With its owner's rights, since by the commit the writer may no longer see the plan.
CREATE OR REPLACE FUNCTION lmd_internal.run_pending_check() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    pending lmd_internal.pending_checks;
BEGIN
    -- The plan may have been renamed or deleted since.
    DELETE FROM lmd_internal.pending_checks WHERE id = NEW.id RETURNING * INTO pending;
    IF pending.rule = 'routes_of_a_plan_share_their_depots' THEN
        PERFORM lmd_internal.refuse_mixed_depots(pending.plan, pending.rule);
    ELSIF pending.rule = 'plan_has_deliveries_or_pickups_not_both' THEN
        PERFORM lmd_internal.refuse_mixed_loads(pending.plan, pending.rule);
    END IF;
    RETURN NULL;
END
$$;

-- A check would accept "UTC+3" too, which PostgreSQL reads as three hours west.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_time_zone() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    -- Listing the zones reads a thousand files, so a name that another plan has is let through.
    IF EXISTS (SELECT FROM lmd.plans WHERE time_zone = NEW.time_zone) THEN
        RETURN NEW;
    ELSIF NOT EXISTS (SELECT FROM pg_timezone_names WHERE name = NEW.time_zone) THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(
                format('plan "%s": "%s" is not a time zone', NEW.name, NEW.time_zone)
            ),
            SCHEMA = 'lmd', TABLE = 'plans', CONSTRAINT = 'time_zone_is_an_iana_name',
            HINT = 'Give a name from pg_timezone_names, such as Europe/Helsinki.';
    END IF;
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER refuse_unknown_time_zone
BEFORE INSERT OR UPDATE OF time_zone ON lmd.plans
FOR EACH ROW WHEN (new.time_zone IS NOT NULL)
EXECUTE FUNCTION lmd_internal.refuse_unknown_time_zone();

CREATE OR REPLACE TRIGGER watch_load_kinds_on_insert
AFTER INSERT ON lmd.orders REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_load_kinds();

CREATE OR REPLACE TRIGGER watch_load_kinds_on_update
AFTER UPDATE ON lmd.orders REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_load_kinds();

CREATE OR REPLACE TRIGGER watch_route_depots_on_insert
AFTER INSERT ON lmd.routes REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_route_depots();

CREATE OR REPLACE TRIGGER watch_route_depots_on_update
AFTER UPDATE ON lmd.routes REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_route_depots();

DROP TRIGGER IF EXISTS run_pending_check ON lmd_internal.pending_checks;
CREATE CONSTRAINT TRIGGER run_pending_check
AFTER INSERT ON lmd_internal.pending_checks DEFERRABLE INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION lmd_internal.run_pending_check();
