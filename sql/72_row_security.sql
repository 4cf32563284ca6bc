-- Policies that make every row follow its plan: read it if you see the plan, write it if you may
-- update the plan. tests/operations/test_tenant_rights.py holds the same as a table.

-- Each table to secure, with the conditions for reading a row, adding one, and changing one.
--
-- A statement lists the plans once and then finds each row's in a hash table. A subquery for each
-- row would be slower, and priced high enough to set off JIT compilation.
CREATE OR REPLACE FUNCTION lmd_internal.secured_tables()
RETURNS TABLE (name regclass, reading text, adding text, changing text)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    WITH tables AS (
        SELECT c.oid::regclass AS name, c.relnamespace::regnamespace::text AS schema, c.relname
        FROM pg_class AS c
        WHERE c.relkind IN ('r', 'p') AND pg_has_role(c.relowner, 'USAGE')
    )
    SELECT
        t.name,
        -- Every id passes, but the test lets a function that forbids sequential scans use an index.
        format(
            '%I IN (SELECT p.%I FROM lmd.plans AS p WHERE p.id <= 9223372036854775807)',
            link.own, link.key
        ),
        changeable,
        changeable
    FROM tables AS t
    JOIN pg_attribute AS a ON a.attrelid = t.name
    JOIN (VALUES
        ('lmd', 'plan', 'name'), ('lmd_internal', 'plan', 'name'), ('lmd_internal', 'plan_id', 'id')
    ) AS link (schema, own, key) ON (link.schema, link.own) = (t.schema, a.attname::text),
    format('%I IN (SELECT p.%I FROM lmd_internal.changeable_plans() AS p)', link.own, link.key)
        AS changeable
    WHERE t.relname <> 'plans'
        AND a.atttypid IN ('text'::regtype, 'varchar'::regtype, 'int8'::regtype)
    UNION ALL
    -- A worker must still be able to end a job whose plan was deleted under it. Jobs are read
    -- a few at a time, so each looks up its own plan. sql/60_requests.sql explains the cast.
    SELECT
        'lmd_queue.procrastinate_jobs',
        '(SELECT true FROM lmd.plans AS p WHERE p.id = (SELECT procrastinate_jobs.lock::bigint))'
            || ' OR ' || taken,
        'lmd_internal.may_change(lock::bigint)',
        'lock::bigint IN (SELECT p.id FROM lmd_internal.changeable_plans() AS p) OR ' || taken
    FROM (VALUES (
        'worker_id IN (SELECT w.id FROM lmd_queue.procrastinate_workers AS w)'
    )) AS conditions (taken)
    UNION ALL
    -- Of the queue's other tables, lmd uses only the list of workers.
    SELECT t.name, own, own, own
    FROM tables AS t, LATERAL (
        SELECT CASE t.relname
            WHEN 'procrastinate_workers' THEN 'role_name = current_user' ELSE 'false'
        END
    ) AS conditions (own)
    WHERE t.schema = 'lmd_queue' AND t.relname <> 'procrastinate_jobs'
$$;

-- All are permissive, so that a policy which the owner adds to a table can widen or narrow them.
CREATE OR REPLACE FUNCTION lmd_internal.write_policies(
    name regclass, reading text, adding text, changing text
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET client_min_messages = warning AS $$
DECLARE
    policy record;
BEGIN
    FOR policy IN
        SELECT * FROM (VALUES
            ('of_visible_plans', format('SELECT USING (%s)', reading)),
            ('insert_in_changeable_plans', format('INSERT WITH CHECK (%s)', adding)),
            ('update_in_changeable_plans', format('UPDATE USING (%s)', changing)),
            ('delete_in_changeable_plans', format('DELETE USING (%s)', changing))
        ) AS policies (label, definition)
    LOOP
        EXECUTE format(
            'DROP POLICY IF EXISTS %1$I ON %2$s; CREATE POLICY %1$I ON %2$s FOR %3$s',
            policy.label, name, policy.definition
        );
    END LOOP;
END
$$;

-- FORCE ROW LEVEL SECURITY hides plans from their owner, so its rights would lose every edit. The
-- triggers then keep those of the writer, who at least sees the plan that it writes.
CREATE OR REPLACE FUNCTION lmd_internal.allow_for_forced_security() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    signature regprocedure;
BEGIN
    FOR signature IN
        SELECT f.oid FROM pg_proc AS f
        JOIN pg_roles AS r ON r.oid = f.proowner AND NOT (r.rolsuper OR r.rolbypassrls)
        JOIN pg_class AS c ON c.oid = 'lmd.plans'::regclass AND c.relforcerowsecurity
        WHERE f.pronamespace = 'lmd_internal'::regnamespace AND f.prosecdef
    LOOP
        EXECUTE format('ALTER FUNCTION %s SECURITY INVOKER', signature);
    END LOOP;
END
$$;

-- Not on from the start: a table with row-level security stops a pg_dump by a read-only role.
CREATE OR REPLACE FUNCTION lmd.secure_by_plan() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    secured record;
BEGIN
    ALTER TABLE lmd.plans ENABLE ROW LEVEL SECURITY;
    PERFORM lmd_internal.allow_for_forced_security();
    FOR secured IN SELECT * FROM lmd_internal.secured_tables() LOOP
        PERFORM lmd_internal.write_policies(
            secured.name, secured.reading, secured.adding, secured.changing
        );
        EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', secured.name);
    END LOOP;
END
$$;

COMMENT ON FUNCTION lmd.secure_by_plan() IS
'Turns on row-level security, so that your policies on lmd.plans govern all rows of each plan.';

-- An install renews the policies of a secured database, and secures the tables that are new. Where
-- the owner has since turned row-level security off, it stays off.
DO $$
DECLARE
    covered regclass[] := ARRAY(
        SELECT polrelid FROM pg_policy
        WHERE polname = 'of_visible_plans'
            AND polrelid IN (SELECT name FROM lmd_internal.secured_tables())
    );
    is_on boolean := EXISTS (SELECT FROM pg_class WHERE oid = ANY(covered) AND relrowsecurity);
    secured record;
BEGIN
    PERFORM lmd_internal.allow_for_forced_security();
    FOR secured IN
        SELECT * FROM lmd_internal.secured_tables() WHERE is_on OR name = ANY(covered)
    LOOP
        PERFORM lmd_internal.write_policies(
            secured.name, secured.reading, secured.adding, secured.changing
        );
        IF secured.name <> ALL(covered) THEN
            EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', secured.name);
        END IF;
    END LOOP;
END
$$;
