-- Which plans have changed since a solve read them.
--
-- Each edit appends a row to plan_changes in its own transaction. A solve notes the rows visible
-- in the snapshot that it reads the inputs under, and deletes those when it writes. What is left is
-- exactly what it missed. Writers only ever insert, so they wait neither for each other nor for it.

CREATE OR REPLACE FUNCTION lmd_internal.seen_changes(plan text) RETURNS bigint[]
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT ARRAY(SELECT c.id FROM lmd_internal.plan_changes AS c WHERE c.plan = seen_changes.plan)
$$;

-- Until end_write, updates of orders are the solve's own. What a user's trigger does in answer
-- runs at a greater depth, and still counts as an edit.
CREATE OR REPLACE FUNCTION lmd_internal.begin_write() RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT set_config('lmd.own_write_depth', (pg_trigger_depth() + 1)::text, true)
$$;

CREATE OR REPLACE FUNCTION lmd_internal.end_write(seen bigint[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    DELETE FROM lmd_internal.plan_changes WHERE id = ANY(seen);
    SELECT set_config('lmd.own_write_depth', '', true);
$$;

CREATE OR REPLACE FUNCTION lmd_internal.is_own_write() RETURNS boolean
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT current_setting('lmd.own_write_depth', true) IS NOT DISTINCT FROM pg_trigger_depth()::text
$$;
