-- Rules that span rows: an order's windows do not overlap, and a pair's loads match.
--
-- A write notes the orders that it concerns, and they are checked at commit, so that the rest of
-- the transaction may still mend them. Rows are found by key: a join that was planned for one row
-- is quadratic for thousands. The triggers have their owner's rights, since by the commit the
-- writer may no longer see the plan.

CREATE OR REPLACE FUNCTION lmd_internal.check_at_commit(plan text, rule text, order_names text[])
RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    INSERT INTO lmd_internal.pending_checks (plan, rule, order_ids)
    SELECT $1, $2, ARRAY(
        SELECT (SELECT o.id FROM lmd.orders AS o WHERE o.plan = $1 AND o.name = given.name)
        FROM unnest($3) AS given (name)
    )
    WHERE EXISTS (SELECT FROM lmd.plans AS p WHERE p.name = $1);
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.watch_windows() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM lmd_internal.check_at_commit(w.plan, 'windows', array_agg(w.order_name))
    FROM new_rows AS w GROUP BY w.plan;
    RETURN NULL;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.watch_pairs() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM lmd_internal.check_at_commit(
        p.plan, 'pairs', array_agg(p.first_order_name) || array_agg(p.second_order_name)
    )
    FROM new_rows AS p GROUP BY p.plan;
    RETURN NULL;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.watch_own_window() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    IF EXISTS (
        SELECT FROM lmd.order_windows AS w WHERE w.plan = NEW.plan AND w.order_name = NEW.name
    ) THEN
        PERFORM lmd_internal.check_at_commit(NEW.plan, 'windows', ARRAY[NEW.name]);
    END IF;
    RETURN NULL;
END
$$;

-- A plan that was cached while there were few pairs could go on using the other order's index.
CREATE OR REPLACE FUNCTION lmd_internal.watch_quantities() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER
SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    PERFORM lmd_internal.check_at_commit(
        NEW.plan, 'pairs', ARRAY[pair.first_order_name, pair.second_order_name]
    )
    FROM (
        SELECT p.first_order_name, p.second_order_name FROM lmd.order_pairs AS p
        WHERE p.plan = NEW.plan AND p.first_order_name = NEW.name
        UNION ALL
        SELECT p.first_order_name, p.second_order_name FROM lmd.order_pairs AS p
        WHERE p.plan = NEW.plan AND p.second_order_name = NEW.name
    ) AS pair;
    RETURN NULL;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.refuse_overlapping_windows(checked lmd.orders) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    clock CONSTANT text := 'YYYY-MM-DD HH24:MI:SS';
    present record;
    previous_end timestamp := '-infinity';
    previous_words text;
BEGIN
    FOR present IN
        SELECT
            coalesce(w.opens, '-infinity') AS opens,
            coalesce(w.closes, 'infinity') AS closes,
            concat_ws(
                ' ', w.kind, 'from ' || to_char(w.opens, clock), 'until ' || to_char(w.closes, clock)
            ) AS words
        FROM (
            SELECT 'its own window', checked.time_window_start, checked.time_window_end
            UNION ALL
            SELECT 'the window', x.time_window_start, x.time_window_end FROM lmd.order_windows AS x
            WHERE x.plan = checked.plan AND x.order_name = checked.name
        ) AS w (kind, opens, closes)
        WHERE coalesce(w.opens, w.closes) IS NOT NULL
        ORDER BY 1, 2
    LOOP
        IF present.opens < previous_end THEN
            RAISE check_violation USING
                MESSAGE = lmd_internal.printable(format(
                    'order "%s" of plan "%s": %s overlaps %s',
                    checked.name, checked.plan, previous_words, present.words
                )),
                SCHEMA = 'lmd', TABLE = 'order_windows',
                CONSTRAINT = 'windows_of_an_order_do_not_overlap',
                HINT = 'Join them into one window, or shorten one.';
        END IF;
        previous_end := present.closes;
        previous_words := present.words;
    END LOOP;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.quantities(
    of_order lmd.orders, OUT deliveries float8[], OUT pickups float8[]
)
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT
        array_replace(ARRAY[
            $1.delivery_quantity_1, $1.delivery_quantity_2, $1.delivery_quantity_3,
            $1.delivery_quantity_4, $1.delivery_quantity_5, $1.delivery_quantity_6,
            $1.delivery_quantity_7, $1.delivery_quantity_8, $1.delivery_quantity_9
        ], NULL, 0::float8),
        array_replace(ARRAY[
            $1.pickup_quantity_1, $1.pickup_quantity_2, $1.pickup_quantity_3,
            $1.pickup_quantity_4, $1.pickup_quantity_5, $1.pickup_quantity_6,
            $1.pickup_quantity_7, $1.pickup_quantity_8, $1.pickup_quantity_9
        ], NULL, 0::float8)
$$;

-- Checks the pair that begins with this order, if there is one.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_contradictory_pair(first lmd.orders) RETURNS void
LANGUAGE plpgsql
SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan SET extra_float_digits = 1
AS $$
#variable_conflict use_variable
DECLARE
    second lmd.orders;
    taken record;
    given record;
    fault text;
    rule text := 'pair_delivers_just_what_it_picks_up';
    hint text := 'The first order only picks up, and the second delivers just that. '
        'Change both in one transaction.';
BEGIN
    SELECT o.* INTO second FROM lmd.orders AS o WHERE o.plan = first.plan AND o.name = (
        SELECT p.second_order_name FROM lmd.order_pairs AS p
        WHERE p.plan = first.plan AND p.first_order_name = first.name LIMIT 1
    );
    IF NOT FOUND THEN
        RETURN;
    END IF;
    SELECT format('"%s" is paired with "%s" too', first.name, p.first_order_name) INTO fault
    FROM lmd.order_pairs AS p WHERE p.plan = first.plan AND p.second_order_name = first.name;
    IF FOUND THEN
        rule := 'order_is_in_one_pair_at_most';
        hint := 'Give each pair orders of its own. Two orders may lie at one place.';
    END IF;
    taken := lmd_internal.quantities(first);
    given := lmd_internal.quantities(second);
    FOR n IN 1..9 LOOP
        fault := coalesce(fault, CASE
            WHEN taken.deliveries[n] > 0
                THEN format('the first has a delivery_quantity_%s of %s', n, taken.deliveries[n])
            WHEN given.pickups[n] > 0
                THEN format('the second has a pickup_quantity_%s of %s', n, given.pickups[n])
            WHEN taken.pickups[n] <> given.deliveries[n] THEN format(
                'the first has a pickup_quantity_%1$s of %2$s, '
                'but the second a delivery_quantity_%1$s of %3$s',
                n, taken.pickups[n], given.deliveries[n]
            )
        END);
    END LOOP;
    IF fault IS NOT NULL THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(format(
                'the pair of "%s" and "%s" in plan "%s": %s',
                first.name, second.name, first.plan, fault
            )),
            SCHEMA = 'lmd', TABLE = 'order_pairs', CONSTRAINT = rule, HINT = hint;
    END IF;
END
$$;

-- The first call at a commit runs all the transaction's checks, so each order is checked once.
CREATE OR REPLACE FUNCTION lmd_internal.run_pending_check() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET enable_seqscan = off AS $$
DECLARE
    noted lmd_internal.pending_checks[];
    pending record;
    checked lmd.orders;
BEGIN
    IF NOT EXISTS (SELECT FROM lmd_internal.pending_checks AS c WHERE c.id = NEW.id) THEN
        RETURN NULL;
    END IF;
    WITH removed AS (DELETE FROM lmd_internal.pending_checks AS c WHERE c.id >= NEW.id RETURNING c)
    SELECT array_agg(removed.c) INTO noted FROM removed;

    -- Open transactions cannot see each other's rows. Of two that concern one order, the later
    -- waits here, and under READ COMMITTED then sees what the earlier wrote.
    FOR pending IN
        SELECT DISTINCT k.id, c.plan FROM unnest(noted) AS c, unnest(c.order_ids) AS k (id) ORDER BY 1
    LOOP
        PERFORM FROM lmd.orders AS o
        WHERE o.id = pending.id AND (o.plan = pending.plan) IS TRUE FOR NO KEY UPDATE;
    END LOOP;
    FOR pending IN
        SELECT DISTINCT k.id, c.plan, c.rule
        FROM unnest(noted) AS c, unnest(c.order_ids) AS k (id) ORDER BY 1
    LOOP
        SELECT o.* INTO checked FROM lmd.orders AS o WHERE o.id = pending.id;
        CONTINUE WHEN checked.plan IS DISTINCT FROM pending.plan;
        IF pending.rule = 'windows' THEN
            PERFORM lmd_internal.refuse_overlapping_windows(checked);
        ELSE
            PERFORM lmd_internal.refuse_contradictory_pair(checked);
        END IF;
    END LOOP;
    FOR pending IN
        SELECT DISTINCT c.plan FROM unnest(noted) AS c WHERE c.rule = 'traffic' ORDER BY 1
    LOOP
        PERFORM lmd_internal.refuse_overlapping_traffic(pending.plan);
    END LOOP;
    RETURN NULL;
END
$$;

DO $$
DECLARE
    event text;
    watched text;
    quantities text := (
        SELECT string_agg(format('%%1$s.%s_quantity_%s', kind, n), ', ')
        FROM unnest('{delivery,pickup}'::text[]) AS kind, generate_series(1, 9) AS n
    );
BEGIN
    FOREACH watched IN ARRAY '{windows,pairs}'::text[] LOOP
        FOREACH event IN ARRAY '{insert,update}'::text[] LOOP
            EXECUTE format(
                'CREATE OR REPLACE TRIGGER watch_on_%1$s
                AFTER %1$s ON lmd.order_%2$s REFERENCING NEW TABLE AS new_rows
                FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_%2$s()',
                event, watched
            );
        END LOOP;
    END LOOP;
    EXECUTE format(
        'CREATE OR REPLACE TRIGGER watch_quantities AFTER UPDATE ON lmd.orders
        FOR EACH ROW WHEN ((%s) IS DISTINCT FROM (%s))
        EXECUTE FUNCTION lmd_internal.watch_quantities()',
        format(quantities, 'old'), format(quantities, 'new')
    );
END
$$;

CREATE OR REPLACE TRIGGER watch_own_window
AFTER UPDATE ON lmd.orders
FOR EACH ROW WHEN (
    old.time_window_start IS DISTINCT FROM new.time_window_start
    OR old.time_window_end IS DISTINCT FROM new.time_window_end
)
EXECUTE FUNCTION lmd_internal.watch_own_window();

DROP TRIGGER IF EXISTS run_pending_check ON lmd_internal.pending_checks;
CREATE CONSTRAINT TRIGGER run_pending_check
AFTER INSERT ON lmd_internal.pending_checks DEFERRABLE INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION lmd_internal.run_pending_check();
