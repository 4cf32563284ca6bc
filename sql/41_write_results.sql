-- The steps of writing results, for lmd_pg/results/write.py and assignments.py.
--
-- Rows are found by key, or by one pass over a plan. The statistics rarely know a new plan, and
-- a join that was planned for one row is quadratic for thousands.

CREATE OR REPLACE FUNCTION lmd_internal.lock_results(plan_id bigint) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock(lmd_internal.results_lock(plan_id)) THEN
        RAISE lock_not_available USING MESSAGE = 'an open transaction has renamed rows of the plan';
    END IF;
    PERFORM set_config('lmd.has_solved', 'on', true);
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.present_names(table_name text, ids bigint[]) RETURNS text[]
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
DECLARE
    names text[];
BEGIN
    EXECUTE format(
        'SELECT ARRAY(SELECT (SELECT name FROM lmd.%I WHERE id = k.id) FROM unnest($1) AS k (id))',
        table_name
    ) INTO names USING ids;
    RETURN names;
END
$$;

-- An excluded order loses its result only if that puts it on a route that is solved anew. An
-- excluded route loses its own once all the orders in them have been taken off it.
CREATE OR REPLACE FUNCTION lmd_internal.clear_results(
    plan text, excluded_routes text[], excluded_orders text[], other_orders text[]
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    excluded_routes := ARRAY(
        SELECT unnest(excluded_routes)
        EXCEPT
        SELECT r.name FROM lmd.route_results AS r
        WHERE r.plan = $1 AND r.name = ANY(excluded_routes) AND r.order_count > 0 AND NOT EXISTS (
            SELECT FROM lmd.orders AS o WHERE o.plan = $1 AND o.route_name = r.name
        )
    );
    DELETE FROM lmd.order_results AS r
    WHERE r.plan = $1 AND CASE
        WHEN r.route_name IS NULL THEN NOT r.name = ANY(excluded_orders)
        WHEN r.route_name = ANY(excluded_routes) THEN r.name = ANY(other_orders)
        ELSE true
    END;
    DELETE FROM lmd.route_results AS r WHERE r.plan = $1 AND r.name <> ALL(excluded_routes);
    DELETE FROM lmd.depot_results AS r WHERE r.plan = $1;
    DELETE FROM lmd.depot_visits AS r WHERE r.plan = $1 AND r.route_name <> ALL(excluded_routes);
    DELETE FROM lmd.break_results AS r WHERE r.plan = $1 AND r.route_name <> ALL(excluded_routes);
    DELETE FROM lmd.direction_points AS r
    WHERE r.plan = $1 AND r.route_name <> ALL(excluded_routes);
    DELETE FROM lmd.direction_lines AS r
    WHERE r.plan = $1 AND r.route_name <> ALL(excluded_routes);
END
$$;

-- `cells` has an array literal for each of `columns`, and `geoms` has EWKB. With a `source`, the
-- column id names the row there whose attributes a result takes.
CREATE OR REPLACE FUNCTION lmd_internal.insert_results(
    plan text, table_name text, source text, columns text[], cells text[], geoms bytea[]
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
DECLARE
    target regclass := format('lmd.%I', table_name);
    arrays text;
    targets text;
    sources text;
BEGIN
    SELECT
        string_agg(format(
            'unnest(cells[%s]::%s[]) AS %I', c.nth, format_type(a.atttypid, NULL), c.name
        ), ', '),
        string_agg(quote_ident(c.name), ', ') FILTER (WHERE c.name <> 'id')
    INTO arrays, targets
    FROM unnest(columns) WITH ORDINALITY AS c (name, nth)
    LEFT JOIN pg_attribute AS a ON a.attrelid = target AND a.attname = c.name::name;
    sources := targets;
    IF source IS NOT NULL THEN
        targets := targets || ', attributes';
        sources := sources
            || format(', (SELECT s.attributes FROM lmd.%I AS s WHERE s.id = r.id)', source);
    END IF;
    -- OFFSET keeps the planner from copying all the cells for each column.
    EXECUTE format(
        'INSERT INTO %s (plan, geom, %s)
        SELECT $1, geom, %s
        FROM (SELECT unnest($3) AS geom, %s FROM (SELECT $2 OFFSET 0) AS given (cells)) AS r',
        target, targets, sources, arrays
    ) USING plan, cells, geoms;
END
$$;

-- Each order's route id, sequence, rule and is_loaded as they now are. NULL numbers come as 0.
CREATE OR REPLACE FUNCTION lmd_internal.order_assignments(
    plan text, OUT ids bigint[], OUT routes bigint[], OUT sequences integer[], OUT rules integer[],
    OUT loaded boolean[]
)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
DECLARE
    route_ids jsonb := (SELECT jsonb_object_agg(name, id) FROM lmd.routes AS r WHERE r.plan = $1);
BEGIN
    SELECT
        array_agg(o.id),
        array_agg((route_ids -> o.route_name)::bigint),
        array_agg(coalesce(o.sequence, 0)),
        array_agg(coalesce(o.assignment_rule, 0)),
        array_agg(o.is_loaded)
    INTO ids, routes, sequences, rules, loaded
    FROM lmd.orders AS o WHERE o.plan = $1;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.hold_routes(ids bigint[])
RETURNS TABLE (id bigint, name text, rule integer)
LANGUAGE sql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
    SELECT r.id, r.name, coalesce(r.assignment_rule, 0) FROM lmd.routes AS r
    WHERE r.id = ANY($1) FOR KEY SHARE SKIP LOCKED
$$;

CREATE OR REPLACE FUNCTION lmd_internal.lock_orders(ids bigint[]) RETURNS bigint[]
LANGUAGE sql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
    SELECT ARRAY(SELECT o.id FROM lmd.orders AS o WHERE o.id = ANY($1) FOR UPDATE SKIP LOCKED)
$$;

-- Now, since at the commit the check would wait for an open edit that took the same number.
CREATE OR REPLACE FUNCTION lmd_internal.check_sequences() RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT SET lock_timeout = '1ms' AS $$
BEGIN
    SET CONSTRAINTS lmd.sequence_is_unique_on_its_route IMMEDIATE;
    SET CONSTRAINTS lmd.sequence_is_unique_on_its_route DEFERRED;
    RETURN true;
EXCEPTION WHEN unique_violation THEN
    RETURN false;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.assign_orders(
    ids bigint[], route_names text[], sequences integer[]
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    -- The caller may be half way through swapping two orders of another plan.
    were_unique boolean := lmd_internal.check_sequences();
BEGIN
    UPDATE lmd.orders AS o SET
        route_name = given.route_name,
        sequence = nullif(given.sequence, 0),
        is_loaded = o.is_loaded AND (o.route_name = given.route_name) IS TRUE
    FROM unnest($1, $2, $3) AS given (id, route_name, sequence)
    WHERE o.id = given.id;
    IF were_unique AND NOT lmd_internal.check_sequences() THEN
        -- Only under READ COMMITTED would another attempt see the edit.
        RAISE USING MESSAGE = 'an edit has just taken a sequence number', ERRCODE = CASE
            WHEN current_setting('transaction_isolation') = 'read committed'
                THEN 'lock_not_available'
            ELSE 'serialization_failure'
        END;
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.pin_orders(ids bigint[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT SET enable_seqscan = off AS $$
    UPDATE lmd.orders AS o SET assignment_rule = 2 WHERE o.id = ANY($1)
$$;

CREATE OR REPLACE FUNCTION lmd_internal.record_solve(fields jsonb, seconds float8) RETURNS bigint
LANGUAGE sql SET search_path FROM CURRENT AS $$
    INSERT INTO lmd.solves (
        started_at, plan, kind, settings, warnings, orders_served, orders_unserved, routes_used,
        total_cost, total_time, total_distance, lateness_penalty, soft_zone_penalty,
        compactness_penalty, balance_penalty, area_change_penalty, total_revenue, iterations,
        orders_moved, orders_on_excluded_routes, reassignment_penalty,
        read_seconds, locate_seconds, matrix_seconds, search_seconds, write_seconds
    )
    SELECT
        clock_timestamp() - make_interval(secs => seconds),
        plan, kind, settings, warnings, orders_served, orders_unserved, routes_used,
        total_cost, total_time, total_distance, lateness_penalty, soft_zone_penalty,
        compactness_penalty, balance_penalty, area_change_penalty, total_revenue, iterations,
        orders_moved, orders_on_excluded_routes, reassignment_penalty,
        read_seconds, locate_seconds, matrix_seconds, search_seconds, write_seconds
    FROM jsonb_populate_record(NULL::lmd.solves, fields)
    RETURNING id
$$;
