-- An edit and a solve that overlap in time may take the same sequence number. The edit keeps it.
--
-- If the edit comes first, the solve meets it in assign_orders. If the solve comes first, the
-- edit would fail at its commit, so the solve's orders are renumbered here.

-- Whether a solve is writing the plan's results. If it has taken a number that this transaction
-- wrote too, waits for it to end. Each block ends in an error: only a block's own rollback defers
-- the constraint again, or frees the lock.
CREATE OR REPLACE FUNCTION lmd_internal.meets_writing_solve(plan_id bigint) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT SET exit_on_error = off AS $$
DECLARE
    is_writing boolean;
BEGIN
    is_writing := NOT pg_try_advisory_xact_lock_shared(lmd_internal.results_lock(plan_id));
    IF is_writing THEN
        BEGIN
            SET CONSTRAINTS lmd.sequence_is_unique_on_its_route IMMEDIATE;
            RAISE SQLSTATE 'LMD00';
        EXCEPTION WHEN unique_violation THEN
            PERFORM pg_advisory_xact_lock_shared(lmd_internal.results_lock(plan_id));
        END;
    END IF;
    RAISE SQLSTATE 'LMD00';
EXCEPTION WHEN SQLSTATE 'LMD00' THEN
    RETURN is_writing;
END
$$;

-- Raises the numbers that a solve gave on a route, in their order, past those that edits hold.
-- `raised` maps each order raised so far, by id, to its number. The answer adds the new ones.
CREATE OR REPLACE FUNCTION lmd_internal.renumber_around_edits(
    plan text, route text, raised jsonb
) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    solved jsonb := (
        SELECT jsonb_object_agg(r.name, r.sequence) FROM lmd.order_results AS r
        WHERE r.plan = plan AND r.route_name = route
    );
    ids bigint[];
    numbers integer[];
    edited integer[];
    last integer := 0;
    changes jsonb := '{}';
BEGIN
    SELECT
        array_agg(s.id ORDER BY s.sequence) FILTER (WHERE s.is_solved),
        array_agg(s.sequence ORDER BY s.sequence) FILTER (WHERE s.is_solved),
        array_agg(s.sequence) FILTER (WHERE s.is_solved IS NOT TRUE)
    INTO ids, numbers, edited
    FROM (
        SELECT o.id, o.sequence,
            o.sequence = coalesce(raised -> o.id::text, solved -> o.name)::integer AS is_solved
        FROM lmd.orders AS o
        WHERE o.plan = plan AND o.route_name = route AND o.sequence IS NOT NULL
    ) AS s;
    FOR i IN 1..coalesce(cardinality(ids), 0) LOOP
        last := greatest(numbers[i], last + 1);
        WHILE last = ANY(edited) LOOP
            last := last + 1;
        END LOOP;
        IF last <> numbers[i] THEN
            changes := changes || jsonb_build_object(ids[i], last);
        END IF;
    END LOOP;
    IF changes <> '{}' THEN
        PERFORM set_config('lmd.is_renumbering', 'on', true);
        UPDATE lmd.orders AS o SET sequence = (changes -> o.id::text)::integer
        WHERE o.id = ANY(ARRAY(SELECT jsonb_object_keys(changes)::bigint));
        PERFORM set_config('lmd.is_renumbering', '', true);
        RAISE WARNING USING
            MESSAGE = lmd_internal.printable(format(
                'route "%s" of plan "%s" was solved during this transaction, '
                'so its other orders were renumbered around this edit', route, plan
            )),
            HINT = 'Call lmd.evaluate to time the route as it now stands.';
    END IF;
    RETURN raised || changes;
END
$$;

-- `seen_solve` is the plan's latest solve as the statement began. The setting lmd.overlapped has a
-- key for each plan that this transaction has overlapped a solve of, and there what was raised.
CREATE OR REPLACE FUNCTION lmd_internal.settle_sequences(
    plan text, plan_id bigint, routes text[], seen_solve bigint
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    overlapped jsonb := coalesce(nullif(current_setting('lmd.overlapped', true), ''), '{}');
    raised jsonb := coalesce(overlapped -> plan_id::text, '{}');
    is_overlapped boolean := lmd_internal.meets_writing_solve(plan_id);
    route text;
BEGIN
    is_overlapped := is_overlapped OR overlapped ? plan_id::text OR (
        SELECT s.id IS DISTINCT FROM seen_solve OR s.finished_at > transaction_timestamp()
        FROM lmd.solves AS s WHERE s.plan = plan AND s.status = 'succeeded'
        ORDER BY s.id DESC LIMIT 1
    );
    IF is_overlapped THEN
        FOREACH route IN ARRAY routes LOOP
            raised := lmd_internal.renumber_around_edits(plan, route, raised);
        END LOOP;
        overlapped := overlapped || jsonb_build_object(plan_id, raised);
        PERFORM set_config('lmd.overlapped', overlapped::text, true);
    END IF;
END
$$;

-- STABLE, so that it reads under the snapshot of the statement that fired it.
CREATE OR REPLACE FUNCTION lmd_internal.watch_sequences() RETURNS trigger
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    written record;
BEGIN
    -- A transaction that has solved saw those numbers. At a stricter level it cannot see a solve's.
    IF current_setting('lmd.has_solved', true) = 'on'
        OR current_setting('lmd.is_renumbering', true) = 'on' OR lmd_internal.is_own_write()
        OR current_setting('transaction_isolation') <> 'read committed'
    THEN
        RETURN NULL;
    END IF;
    FOR written IN
        SELECT plan, array_agg(DISTINCT route_name) AS routes FROM new_rows
        WHERE sequence IS NOT NULL GROUP BY plan
    LOOP
        PERFORM lmd_internal.settle_sequences(p.name, p.id, written.routes, (
            SELECT s.id FROM lmd.solves AS s WHERE s.plan = p.name AND s.status = 'succeeded'
            ORDER BY s.id DESC LIMIT 1
        ))
        FROM lmd.plans AS p WHERE p.name = written.plan;
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER watch_sequences_on_insert
AFTER INSERT ON lmd.orders REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_sequences();

CREATE OR REPLACE TRIGGER watch_sequences_on_update
AFTER UPDATE ON lmd.orders REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_sequences();

-- An order whose route_name alone is changed brings its number along. If the new route has that
-- number at the commit, the order gives it up. Until then, a swap may be half done.
CREATE OR REPLACE FUNCTION lmd_internal.give_up_taken_sequence() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
DECLARE
    moved record;
    clash text;
BEGIN
    SELECT o.name, o.assignment_rule, holder.name AS holder INTO moved
    FROM lmd.orders AS o, lmd.orders AS holder
    WHERE o.id = NEW.id AND (o.route_name, o.sequence) = (NEW.route_name, NEW.sequence)
        AND (holder.route_name, holder.plan, holder.sequence) = (NEW.route_name, o.plan, NEW.sequence)
        AND holder.id <> NEW.id;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;
    clash := lmd_internal.printable(format(
        'order "%s" was moved to route "%s", where order "%s" has its sequence %s',
        moved.name, NEW.route_name, moved.holder, NEW.sequence
    ));
    IF moved.assignment_rule = 1 THEN
        RAISE unique_violation USING
            MESSAGE = clash,
            SCHEMA = 'lmd', TABLE = 'orders', CONSTRAINT = 'sequence_is_unique_on_its_route',
            HINT = 'Its assignment_rule 1 needs a number: give it a free one, or use lmd.move_order.';
    END IF;
    UPDATE lmd.orders SET sequence = NULL WHERE id = NEW.id;
    RAISE WARNING USING
        MESSAGE = clash || ', so it now has none',
        HINT = 'Call lmd.insert_orders to give it a place on that route.';
    RETURN NULL;
END
$$;

-- A row's triggers fire in the order of their names. The capital puts this one before PostgreSQL's
-- own check of the key, Unique_ConstraintTrigger.
DO $$
BEGIN
    IF NOT EXISTS (
        SELECT FROM pg_trigger
        WHERE tgrelid = 'lmd.orders'::regclass AND tgname = 'Give_up_taken_sequence'
    ) THEN
        CREATE CONSTRAINT TRIGGER "Give_up_taken_sequence"
        AFTER UPDATE OF route_name ON lmd.orders DEFERRABLE INITIALLY DEFERRED
        FOR EACH ROW WHEN (
            old.route_name <> new.route_name AND old.sequence = new.sequence
            AND coalesce(current_setting('lmd.own_write_depth', true), '') = ''
        )
        EXECUTE FUNCTION lmd_internal.give_up_taken_sequence();
    END IF;
END
$$;
