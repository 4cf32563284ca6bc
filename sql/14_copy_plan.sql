CREATE OR REPLACE FUNCTION lmd_internal.plan_id(plan text) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    found_id bigint := (SELECT p.id FROM lmd.plans AS p WHERE p.name = $1);
BEGIN
    IF found_id IS NULL THEN
        RAISE undefined_object USING
            MESSAGE = lmd_internal.printable(format('plan "%s" does not exist', plan)),
            HINT = 'Names are case sensitive. See them with: SELECT name FROM lmd.plans';
    END IF;
    RETURN found_id;
END
$$;

-- A date and a time of day move together, and either may be missing.
CREATE OR REPLACE FUNCTION lmd_internal.shifted_date(day date, clock time, shift interval)
RETURNS date
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT (day + coalesce(clock, '00:00') + shift)::date
$$;

-- The statement that copies one table's rows of plan $1 to plan $2, shifted by $3. It goes by the
-- catalogue, so that no column is forgotten, an owner's own included.
CREATE OR REPLACE FUNCTION lmd_internal.copying_statement(table_name text) RETURNS text
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT format(
        'INSERT INTO lmd.%1$I (%2$s) SELECT %3$s FROM lmd.%1$I AS t '
        'JOIN lmd.plans AS p ON p.name = t.%4$I WHERE p.name = $1 %5$s',
        table_name,
        string_agg(quote_ident(attname), ', ' ORDER BY attnum),
        string_agg(
            CASE
                WHEN attname = plan_column THEN '$2'
                WHEN (table_name, attname::text) = ('plans', 'as_of')
                    THEN 'CASE WHEN $3 = ''0'' THEN t.as_of END'
                WHEN (table_name, attname::text) = ('orders', 'is_loaded')
                    THEN 't.is_loaded AND $3 = ''0'''
                WHEN atttypid = 'timestamp'::regtype THEN format('t.%I + $3', attname)
                WHEN attname IN ('earliest_route_start_time', 'earliest_start_time')
                    THEN format('t.%I + $3', attname)
                WHEN attname = 'earliest_route_start_date' THEN plan_date
                -- A route that took the plan's date gets its own if they cross midnight apart.
                WHEN attname = 'earliest_start_date' THEN format(
                    'nullif(
                        lmd_internal.shifted_date(
                            coalesce(t.earliest_start_date, p.earliest_route_start_date),
                            coalesce(t.earliest_start_time, p.earliest_route_start_time), $3
                        ),
                        CASE WHEN t.earliest_start_date IS NULL THEN %s END
                    )', plan_date
                )
                ELSE format('t.%I', attname)
            END,
            ', ' ORDER BY attnum
        ),
        min(plan_column),
        -- The same order of ids, so that the same seed gives the same answer.
        CASE WHEN lmd_internal.key_columns(table_name) = 'id' THEN 'ORDER BY t.id' END
    )
    FROM pg_attribute, (
        SELECT
            CASE table_name WHEN 'plans' THEN 'name' ELSE 'plan' END,
            'lmd_internal.shifted_date(p.earliest_route_start_date, p.earliest_route_start_time, $3)'
    ) AS terms (plan_column, plan_date)
    WHERE attrelid = format('lmd.%I', table_name)::regclass
        AND attnum > 0 AND NOT attisdropped AND attidentity = '' AND attgenerated = ''
$$;

CREATE OR REPLACE FUNCTION lmd.copy_plan(plan text, new_name text, shift interval DEFAULT NULL)
RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM lmd_internal.plan_id(plan);
    IF EXISTS (SELECT FROM lmd.plans AS p WHERE p.name = $2) THEN
        RAISE unique_violation USING
            MESSAGE = lmd_internal.printable(format('plan "%s" already exists', new_name)),
            HINT = 'Choose another name, or delete that plan first.';
    END IF;
    -- The plan comes first, where row-level security policies on the other tables can see it.
    EXECUTE lmd_internal.copying_statement('plans') USING plan, new_name, coalesce(shift, '0');
    -- One statement, so that the inputs are of one moment.
    EXECUTE (
        SELECT 'WITH '
            || string_agg(format('%I AS (%s)', name, lmd_internal.copying_statement(name)), ', ')
            || ' SELECT'
        FROM lmd_internal.input_tables() AS name
        WHERE coalesce(shift, '0') = '0' OR name NOT IN ('route_events', 'route_manifests')
    ) USING plan, new_name, coalesce(shift, '0');
    IF shift <> '0' AND EXISTS (SELECT FROM lmd.route_events AS e WHERE e.plan = $1) THEN
        RAISE NOTICE 'the shifted copy has not begun: it has no route_events, as_of or is_loaded';
    END IF;
    RETURN new_name;
END
$$;

COMMENT ON FUNCTION lmd.copy_plan(text, text, interval) IS
'Copies a plan and its inputs, and returns the new name. A shift moves all times and drops events.';
