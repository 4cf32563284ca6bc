-- Not on from the start: a table with row-level security stops a pg_dump by a read-only role.
CREATE OR REPLACE FUNCTION lmd.secure_by_plan() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET client_min_messages = warning AS $$
DECLARE
    secured record;
BEGIN
    ALTER TABLE lmd.plans ENABLE ROW LEVEL SECURITY;
    FOR secured IN
        SELECT c.oid::regclass AS name, 'plan IN (SELECT name FROM lmd.plans)' AS condition
        FROM pg_class AS c JOIN pg_attribute AS a ON a.attrelid = c.oid
        WHERE c.relnamespace = 'lmd'::regnamespace AND c.relkind = 'r' AND a.attname = 'plan'
        UNION ALL VALUES
            ('lmd_internal.plan_changes'::regclass, 'plan_id IN (SELECT id FROM lmd.plans)'),
            -- A worker must still be able to end a job whose plan was deleted under it.
            (
                'lmd_queue.procrastinate_jobs'::regclass,
                'status <> ''todo'' OR lock IN (SELECT id::text FROM lmd.plans)'
            )
    LOOP
        EXECUTE format(
            'DROP POLICY IF EXISTS of_visible_plans ON %1$s;
            CREATE POLICY of_visible_plans ON %1$s USING (%2$s);
            ALTER TABLE %1$s ENABLE ROW LEVEL SECURITY',
            secured.name, secured.condition
        );
    END LOOP;
END
$$;

COMMENT ON FUNCTION lmd.secure_by_plan() IS
'Turns on row-level security, so that your policies on lmd.plans govern all rows of each plan.';
