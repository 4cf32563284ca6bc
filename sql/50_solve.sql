-- The functions that run lmd_pg/pipeline.py. What they call is in plpython/50_solve.sql.

CREATE OR REPLACE FUNCTION lmd_internal.own_search_path() RETURNS text
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT current_setting('search_path')
$$;

-- Python replies with an answer, or with the fields of an error.
CREATE OR REPLACE FUNCTION lmd_internal.answer(reply jsonb) RETURNS jsonb
LANGUAGE plpgsql STRICT SET search_path FROM CURRENT AS $$
DECLARE
    code text := reply ->> 'sqlstate';
    message text := reply ->> 'message';
    hint text := reply ->> 'hint';
    detail text := reply ->> 'detail';
BEGIN
    IF code IS NULL THEN
        RETURN reply -> 'answer';
    END IF;
    -- RAISE takes no NULL option.
    IF hint IS NULL AND detail IS NULL THEN
        RAISE USING ERRCODE = code, MESSAGE = message;
    ELSIF hint IS NULL THEN
        RAISE USING ERRCODE = code, MESSAGE = message, DETAIL = detail;
    ELSIF detail IS NULL THEN
        RAISE USING ERRCODE = code, MESSAGE = message, HINT = hint;
    END IF;
    RAISE USING ERRCODE = code, MESSAGE = message, HINT = hint, DETAIL = detail;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.run(action text, plan text, arguments jsonb) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    PERFORM lmd_internal.plan_id(plan);
    -- Loading Python counts against the time limit.
    IF action <> 'validate' THEN
        arguments := arguments || jsonb_build_object('began', extract(epoch FROM clock_timestamp()));
    END IF;
    PERFORM lmd_internal.require_python(action);
    RETURN lmd_internal.call_python(action, plan, arguments);
END
$$;

CREATE OR REPLACE FUNCTION lmd.solve(
    plan text,
    time_limit interval DEFAULT NULL,
    seed integer DEFAULT NULL,
    max_iterations bigint DEFAULT NULL,
    threads integer DEFAULT NULL
) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN lmd_internal.answer(lmd_internal.run('solve', plan, jsonb_build_object(
        'time_limit', extract(epoch FROM time_limit), 'seed', seed,
        'max_iterations', max_iterations, 'threads', threads
    )));
END
$$;

COMMENT ON FUNCTION lmd.solve(text, interval, integer, bigint, integer) IS
'Routes the plan''s orders, writes route_name, sequence and the results, and returns a summary.';

CREATE OR REPLACE FUNCTION lmd.evaluate(plan text) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN lmd_internal.answer(lmd_internal.run('evaluate', plan, '{}'));
END
$$;

COMMENT ON FUNCTION lmd.evaluate(text) IS
'Times and prices the routes as they stand, and lists the rules that they break. Moves nothing.';

CREATE OR REPLACE FUNCTION lmd.insert_orders(plan text) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN lmd_internal.answer(lmd_internal.run('insert_orders', plan, '{}'));
END
$$;

COMMENT ON FUNCTION lmd.insert_orders(text) IS
'Adds the unrouted orders to the routes. The others keep their route and relative order.';

CREATE OR REPLACE FUNCTION lmd.validate(plan text)
RETURNS TABLE (severity text, table_name text, name text, message text)
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM jsonb_to_recordset(lmd_internal.answer(lmd_internal.run('validate', plan, '{}')))
        AS finding (severity text, table_name text, name text, message text);
END
$$;

COMMENT ON FUNCTION lmd.validate(text) IS
'Lists the errors that would stop a solve, then the warnings. Writes nothing.';

CREATE OR REPLACE FUNCTION lmd.travel_matrix(plan text)
RETURNS TABLE (
    origin text, destination text, travel_time double precision, distance double precision
)
LANGUAGE plpgsql ROWS 100000 SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    legs record;
BEGIN
    PERFORM lmd_internal.plan_id(plan);
    PERFORM lmd_internal.require_python('travel_matrix');
    FOR legs IN SELECT * FROM lmd_internal.departures(plan) LOOP
        PERFORM lmd_internal.answer(legs.failure);
        RETURN QUERY
        SELECT legs.origin, unnest(legs.destinations), unnest(legs.times), unnest(legs.distances);
    END LOOP;
END
$$;

COMMENT ON FUNCTION lmd.travel_matrix(text) IS
'Each leg that can be driven between the plan''s orders and depots, in its units.';
