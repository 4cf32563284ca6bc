-- Queueing solves on Procrastinate.
--
-- Procrastinate's own way to collapse requests is a unique index, on which a second writer would
-- wait for the first to commit. Here the first request queues a job, and later ones share a
-- follower of lower priority. Each holds a share lock on the follower, which keeps workers off it
-- until the request's own edits are visible. Nobody locks the first job, so no open transaction
-- holds up a solve. The worker that takes it absorbs the rest.
--
-- Casts stand in subqueries: under row-level security a bare one keeps its index from being used.

-- An automatic job is dropped if the plan is up to date by the time that a worker takes it.
CREATE OR REPLACE FUNCTION lmd_internal.defer_solve(
    plan_id bigint,
    automatic boolean,
    priority integer DEFAULT 0,
    delay interval DEFAULT NULL,
    postponed integer DEFAULT 0
) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT lmd_queue.procrastinate_defer_jobs_v1(ARRAY[
        ROW(
            'lmd', 'lmd.solve', priority, plan_id::text, NULL,
            jsonb_build_object('automatic', automatic, 'postponed', postponed),
            clock_timestamp() + delay
        )::lmd_queue.procrastinate_job_to_defer_v1
    ])
$$;

CREATE OR REPLACE FUNCTION lmd_internal.enqueue(plan_id bigint, automatic boolean) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    follower CONSTANT integer := -1;
    request text := format('%s %s', plan_id, automatic);
BEGIN
    IF current_setting('lmd.last_request', true) = request THEN
        RETURN;
    END IF;
    PERFORM set_config('lmd.last_request', request, true);
    -- At a stricter level, reading or locking a job that a worker takes could fail the caller.
    IF current_setting('transaction_isolation') <> 'read committed' THEN
        PERFORM lmd_internal.defer_solve(plan_id, automatic);
        RETURN;
    END IF;
    PERFORM FROM lmd_queue.procrastinate_jobs
    WHERE lock = (SELECT plan_id::text) AND status = 'todo' AND priority > follower LIMIT 1;
    IF NOT FOUND THEN
        PERFORM lmd_internal.defer_solve(plan_id, automatic);
        RETURN;
    END IF;
    PERFORM FROM lmd_queue.procrastinate_jobs
    WHERE lock = (SELECT plan_id::text) AND status = 'todo' AND priority = follower
        AND (automatic OR args @> '{"automatic": false}')
    LIMIT 1 FOR SHARE SKIP LOCKED;
    IF NOT FOUND THEN
        PERFORM lmd_internal.defer_solve(plan_id, automatic, follower);
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd.request_solve(plan text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    -- A trigger may fire because the plan is being deleted, and must not fail its statement.
    IF pg_trigger_depth() > 0 AND NOT EXISTS (SELECT FROM lmd.plans WHERE name = $1) THEN
        RAISE WARNING 'plan "%" does not exist, so no solve was queued',
            lmd_internal.printable(plan);
    ELSIF pg_trigger_depth() > 0 AND NOT lmd_internal.may_change(lmd_internal.plan_id(plan)) THEN
        RAISE WARNING 'this role may not change plan "%", so no solve was queued',
            lmd_internal.printable(plan);
    ELSE
        PERFORM lmd_internal.enqueue(lmd_internal.changeable_plan_id(plan), automatic => false);
    END IF;
END
$$;

COMMENT ON FUNCTION lmd.request_solve(text) IS
'Queues a solve for `lmd worker` and returns at once. Safe in a trigger.';

-- Both states in one query: asked for waiting jobs alone, PostgreSQL 18 reads all of them.
CREATE OR REPLACE FUNCTION lmd_internal.queue_state(plan_id bigint) RETURNS text
LANGUAGE sql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
    SELECT CASE
        WHEN bool_or(status = 'doing') THEN 'running'
        WHEN bool_or(status = 'todo') THEN 'waiting'
    END
    FROM lmd_queue.procrastinate_jobs
    WHERE lock = (SELECT plan_id::text) AND status IN ('todo', 'doing')
$$;

-- Removes a plan's waiting jobs, short of those that open transactions share. True if one of them
-- was not automatic.
CREATE OR REPLACE FUNCTION lmd_internal.absorb_requests(plan_id bigint) RETURNS boolean
LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH absorbed AS (
        DELETE FROM lmd_queue.procrastinate_jobs
        WHERE id = ANY(ARRAY(
            SELECT id FROM lmd_queue.procrastinate_jobs
            WHERE lock = (SELECT plan_id::text) AND status = 'todo'
            FOR UPDATE SKIP LOCKED
        ))
        RETURNING args
    )
    SELECT EXISTS (SELECT FROM absorbed WHERE args @> '{"automatic": false}')
$$;

-- With its owner's rights, since a role may be allowed to delete a plan that it cannot change.
CREATE OR REPLACE FUNCTION lmd_internal.drop_requests() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    IF current_setting('transaction_isolation') = 'read committed' THEN
        PERFORM lmd_internal.absorb_requests(OLD.id);
    END IF;
    RETURN OLD;
END
$$;

CREATE OR REPLACE TRIGGER drop_requests
BEFORE DELETE ON lmd.plans
FOR EACH ROW EXECUTE FUNCTION lmd_internal.drop_requests();

-- Anyone may listen, so the name is left out where row-level security may be hiding it.
CREATE OR REPLACE FUNCTION lmd_internal.announce_solve() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM pg_notify('lmd_solves', jsonb_build_object(
        'solve_id', NEW.id,
        'plan', CASE WHEN NOT relrowsecurity THEN left(NEW.plan, 1000) END,
        'kind', NEW.kind,
        'status', NEW.status
    )::text)
    FROM pg_class WHERE oid = 'lmd.plans'::regclass;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER announce_solve
AFTER INSERT ON lmd.solves
FOR EACH ROW EXECUTE FUNCTION lmd_internal.announce_solve();
