-- What lmd changes in Procrastinate's tables. A job's lock is its plan's id: the one key that
-- policies and workers go by.

CREATE INDEX IF NOT EXISTS waiting_jobs_by_lock
ON lmd_queue.procrastinate_jobs (lock, priority) WHERE status = 'todo';

ALTER TABLE lmd_queue.procrastinate_workers
ADD COLUMN IF NOT EXISTS role_name name NOT NULL DEFAULT current_user;

-- Its triggers log events, notify workers and keep periodic tasks, none of which lmd uses. To log
-- an event is to read the jobs' index, which makes two serializable writers fail each other.
DO $$
DECLARE
    unused name;
BEGIN
    FOR unused IN
        SELECT tgname FROM pg_trigger
        WHERE tgrelid = 'lmd_queue.procrastinate_jobs'::regclass AND tgname ^@ 'procrastinate_'
    LOOP
        EXECUTE format('ALTER TABLE lmd_queue.procrastinate_jobs DISABLE TRIGGER %I', unused);
    END LOOP;
END
$$;

-- Rows written by hand before there was a trigger against it. They are the job of no plan.
DELETE FROM lmd_queue.procrastinate_jobs AS j
WHERE
    coalesce(j.lock, '') !~ '^-?[0-9]{1,18}$'
    AND NOT EXISTS (
        SELECT FROM lmd.plans AS p
        WHERE p.id::text = j.lock
    );

-- Planners can write jobs, and a worker may serve many of them. So a job stays with its plan, goes
-- ahead of no other, and holds nothing that a worker could fail to read.
CREATE OR REPLACE FUNCTION lmd_internal.normalise_job() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    most_counted CONSTANT integer := 1000;
BEGIN
    IF TG_OP = 'UPDATE' AND (NEW.id, NEW.lock) IS DISTINCT FROM (OLD.id, OLD.lock) THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'a job keeps its id and its plan', HINT = 'Call lmd.request_solve.';
    END IF;
    IF (NEW.lock = NEW.lock::bigint::text) IS NOT TRUE THEN
        RAISE check_violation USING
            MESSAGE = 'a job''s lock must be its plan''s id', HINT = 'Call lmd.request_solve.';
    END IF;
    NEW.queue_name := 'lmd';
    NEW.task_name := 'lmd.solve';
    NEW.queueing_lock := NULL;
    NEW.priority := least(NEW.priority, 0);
    NEW.attempts := least(greatest(NEW.attempts, 0), most_counted);
    IF NEW.scheduled_at NOT BETWEEN 'epoch' AND now() + interval '1 year' THEN
        NEW.scheduled_at := NULL;
    END IF;
    -- A worker of 0.1.0 needs plan_id to get as far as seeing that it is out of date.
    NEW.args := jsonb_build_object(
        'plan_id', NEW.lock::bigint,
        'automatic', NEW.args @> '{"automatic": true}',
        'postponed', coalesce(substring(NEW.args ->> 'postponed' FROM '^[0-9]{1,3}$')::integer, 0)
    );
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER normalise_job
BEFORE INSERT OR UPDATE ON lmd_queue.procrastinate_jobs
FOR EACH ROW EXECUTE FUNCTION lmd_internal.normalise_job();
