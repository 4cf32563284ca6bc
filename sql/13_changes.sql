-- Which plans have changed since a solve read them.
--
-- Each edit appends a row to plan_changes in its own transaction. A solve notes the rows visible
-- in the snapshot that it reads the inputs under, and deletes those when it writes. What is left is
-- exactly what it missed. Writers only ever insert, so they wait neither for each other nor for it.
--
-- The triggers have their owner's rights: an edit of streets concerns plans that its author cannot
-- see, and an edit of a plan may hand it to someone else.

CREATE OR REPLACE FUNCTION lmd_internal.seen_changes(plan text) RETURNS bigint[]
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT ARRAY(
        SELECT c.id FROM lmd_internal.plan_changes AS c
        WHERE c.plan_id = (SELECT p.id FROM lmd.plans AS p WHERE p.name = $1)
    )
$$;

-- Until end_write, writes to results and updates of orders are the solve's own. What a user's
-- trigger does to orders in answer runs at a greater depth, and still counts as an edit.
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

CREATE OR REPLACE FUNCTION lmd_internal.note_change(plans text[]) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    changed text;
    changed_id bigint;
    is_automatic boolean;
    are_all_hidden boolean := cardinality(plans) > 0;
BEGIN
    -- One by one: a query for an array of names would be planned anew at every call.
    FOREACH changed IN ARRAY coalesce(plans, '{}') LOOP
        SELECT p.id, p.auto_solve INTO changed_id, is_automatic
        FROM lmd.plans AS p WHERE p.name = changed;
        CONTINUE WHEN NOT FOUND;
        are_all_hidden := false;
        INSERT INTO lmd_internal.plan_changes (plan_id) VALUES (changed_id);
        IF is_automatic THEN
            PERFORM lmd_internal.enqueue(changed_id, automatic => true);
        END IF;
    END LOOP;
    IF are_all_hidden IS NOT TRUE THEN
        RETURN;
    ELSIF row_security_active('lmd.plans'::regclass) AND pg_trigger_depth() > 0 AND (
        SELECT prosecdef FROM pg_proc WHERE oid = 'lmd_internal.note_input_change'::regproc
    ) THEN
        RAISE WARNING 'row-level security is forced on lmd.plans, so edits may not make plans stale'
        USING HINT = 'Have the owner run lmd install again.';
    END IF;
END
$$;

-- The argument is the table's key. An edit of results makes a plan stale too, but queues no solve:
-- a program that marks each new result would set off solves without end.
CREATE OR REPLACE FUNCTION lmd_internal.note_input_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    is_result boolean := TG_TABLE_NAME = ANY('{@RESULT_TABLES@}'::name[]);
    plans text[];
BEGIN
    IF is_result AND current_setting('lmd.own_write_depth', true) <> '' THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'route_manifests' AND lmd_internal.is_own_write() THEN
        RETURN NULL;
    -- Positions come every few seconds, and do not count.
    ELSIF TG_TABLE_NAME = 'route_events' AND TG_OP = 'DELETE' THEN
        plans := ARRAY(SELECT DISTINCT plan FROM old_rows WHERE event <> 'position');
    ELSIF TG_OP = 'INSERT' THEN
        plans := ARRAY(SELECT DISTINCT plan FROM new_rows);
    ELSIF TG_OP = 'DELETE' THEN
        plans := ARRAY(SELECT DISTINCT plan FROM old_rows);
    ELSIF TG_OP = 'TRUNCATE' THEN
        EXECUTE format('SELECT ARRAY(SELECT DISTINCT plan FROM lmd.%I)', TG_TABLE_NAME) INTO plans;
    ELSIF TG_TABLE_NAME = 'orders' AND lmd_internal.is_own_write() THEN
        RETURN NULL;
    -- Rows whose plan no longer exists are only following its new name.
    ELSIF EXISTS (SELECT FROM lmd.plans WHERE name = (SELECT plan FROM old_rows LIMIT 1)) THEN
        EXECUTE format(
            'SELECT ARRAY(
                SELECT DISTINCT unnest(ARRAY[o.plan, n.plan])
                FROM old_rows AS o FULL JOIN new_rows AS n USING (%s)
                WHERE record_image_eq(o.*, n.*) IS NOT TRUE %s
            )', TG_ARGV[0], CASE TG_TABLE_NAME
                WHEN 'route_events' THEN 'AND ''position'' <> ANY(ARRAY[o.event, n.event])'
            END
        ) INTO plans;
    END IF;
    IF plans = '{}' THEN
        RETURN NULL;
    ELSIF is_result THEN
        INSERT INTO lmd_internal.plan_changes (plan_id)
        SELECT p.id FROM lmd.plans AS p WHERE p.name = ANY(plans);
    ELSE
        PERFORM lmd_internal.note_change(plans);
    END IF;
    RETURN NULL;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.note_settings_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    unread CONSTANT text[] := '{name,auto_solve,import_options}';
BEGIN
    IF to_jsonb(NEW) - unread <> to_jsonb(OLD) - unread THEN
        PERFORM lmd_internal.note_change(ARRAY[NEW.name]);
    ELSIF NEW.auto_solve AND NOT OLD.auto_solve THEN
        PERFORM lmd_internal.enqueue(NEW.id, automatic => true);
    END IF;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER note_settings_change
AFTER UPDATE ON lmd.plans
FOR EACH ROW EXECUTE FUNCTION lmd_internal.note_settings_change();

-- The argument is the column that holds the network's id.
CREATE OR REPLACE FUNCTION lmd_internal.note_street_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    networks integer[];
BEGIN
    EXECUTE format(
        'SELECT ARRAY(SELECT DISTINCT %I FROM %s)', TG_ARGV[0],
        CASE TG_OP
            WHEN 'TRUNCATE' THEN TG_RELID::regclass::text
            WHEN 'DELETE' THEN 'old_rows'
            WHEN 'INSERT' THEN 'new_rows'
            ELSE '(TABLE old_rows UNION ALL TABLE new_rows) AS versions'
        END
    ) INTO networks;
    PERFORM lmd_internal.note_change(ARRAY(
        SELECT p.name FROM lmd.plans AS p JOIN lmd.networks AS n ON n.name = p.network
        WHERE n.id = ANY(networks) AND p.travel_source = 'network'
        UNION
        SELECT r.plan FROM lmd.routes AS r JOIN lmd.networks AS n ON n.name = r.network
        WHERE n.id = ANY(networks)
    ));
    RETURN NULL;
END
$$;

DO $$
DECLARE
    watched record;
    event record;
BEGIN
    FOR watched IN
        SELECT name, 'note_input_change' AS handler, lmd_internal.key_columns(name) AS argument
        FROM (SELECT lmd_internal.input_tables() UNION ALL SELECT lmd_internal.result_tables())
            AS tables (name)
        UNION ALL VALUES
            ('networks', 'note_street_change', 'id'),
            ('network_edges', 'note_street_change', 'network_id'),
            ('network_restrictions', 'note_street_change', 'network_id')
    LOOP
        FOR event IN
            SELECT * FROM (VALUES
                ('insert', 'AFTER', 'REFERENCING NEW TABLE AS new_rows'),
                ('update', 'AFTER', 'REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows'),
                ('delete', 'AFTER', 'REFERENCING OLD TABLE AS old_rows'),
                ('truncate', 'BEFORE', '')
            ) AS events (name, timing, transition)
            -- take_in_events notes these, which spares each event the call of a second trigger.
            WHERE (watched.name, name) <> ('route_events', 'insert')
        LOOP
            EXECUTE format(
                'CREATE OR REPLACE TRIGGER note_%1$s %2$s %1$s ON lmd.%3$I %4$s '
                'FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.%5$I(%6$L)',
                event.name, event.timing, watched.name, event.transition,
                watched.handler, watched.argument
            );
        END LOOP;
    END LOOP;
END
$$;
