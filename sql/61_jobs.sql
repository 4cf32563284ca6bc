-- The workers' end of the queue. A worker holds a row lock on its job for as long as it solves.

-- Absorbs the plan's other requests into a job that a worker has just taken, and says whether to
-- solve now. While edits keep coming, the job is put off for a few seconds at most.
CREATE OR REPLACE FUNCTION lmd_internal.start_job(job_id bigint) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    lull CONSTANT interval := '0.5 s';
    most_postponements CONSTANT integer := 10;
    job record;
    plan record;
    automatic boolean;
BEGIN
    SELECT j.lock::bigint AS plan_id, a.* INTO job
    FROM lmd_queue.procrastinate_jobs AS j,
        jsonb_to_record(j.args) AS a (automatic boolean, postponed integer)
    WHERE j.id = job_id AND j.status = 'doing';
    IF NOT FOUND THEN
        RETURN true;  -- given up for lost meanwhile; to solve twice does less harm than never
    ELSIF NOT lmd_internal.may_change(job.plan_id) THEN
        RETURN true;  -- the worker will find no plan to solve, and say so
    END IF;
    automatic := NOT lmd_internal.absorb_requests(job.plan_id) AND job.automatic;
    -- Should this worker die, the job must still stand for what it has absorbed.
    UPDATE lmd_queue.procrastinate_jobs SET args = args || jsonb_build_object('automatic', automatic)
    WHERE id = job_id;

    SELECT s.auto_solve, s.is_stale, s.kind, s.changed_at INTO plan
    FROM lmd.plan_status AS s WHERE s.id = job.plan_id;
    IF automatic AND NOT (plan.auto_solve AND (plan.is_stale OR plan.kind <> 'solve')) THEN
        RETURN false;
    END IF;
    IF plan.changed_at > clock_timestamp() - lull AND job.postponed < most_postponements THEN
        PERFORM lmd_internal.defer_solve(
            job.plan_id, automatic, delay => lull, postponed => job.postponed + 1
        );
        RETURN false;
    END IF;
    RETURN true;
END
$$;

-- Queues the job's request anew, which does not count as a failed attempt.
CREATE OR REPLACE FUNCTION lmd_internal.put_back_job(job_id bigint, delay interval) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT lmd_internal.defer_solve(lock::bigint, (args -> 'automatic')::boolean, delay => delay)
    FROM lmd_queue.procrastinate_jobs WHERE id = job_id AND lmd_internal.may_change(lock::bigint)
$$;

-- Whether a job is waiting or running that the caller's workers could take.
CREATE OR REPLACE FUNCTION lmd_internal.has_jobs() RETURNS boolean
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT EXISTS (
        SELECT FROM lmd_queue.procrastinate_jobs
        WHERE status IN ('todo', 'doing') AND (
            NOT row_security_active('lmd_queue.procrastinate_jobs'::regclass)
            OR lock::bigint IN (SELECT p.id FROM lmd_internal.changeable_plans() AS p)
        )
    )
$$;

-- Returns the running jobs that no worker holds. A live worker lets go of its job only for a
-- moment, so only `suspects`, which the last few calls all returned, are queued again.
CREATE OR REPLACE FUNCTION lmd_internal.recover_jobs(suspects bigint[]) RETURNS bigint[]
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    unheld bigint[] := ARRAY(
        SELECT id FROM lmd_queue.procrastinate_jobs WHERE status = 'doing' FOR UPDATE SKIP LOCKED
    );
BEGIN
    PERFORM lmd_queue.procrastinate_retry_job_v2(id, now(), NULL, NULL, NULL)
    FROM unnest(unheld) AS id WHERE id = ANY(suspects);
    RETURN ARRAY(SELECT id FROM unnest(unheld) AS id WHERE id <> ALL(suspects));
END
$$;
