-- The handler drops the traceback that PL/Python adds to an error.
CREATE OR REPLACE FUNCTION lmd_internal.require_python(action text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    hint text;
BEGIN
    PERFORM lmd_internal.load_runtime();
EXCEPTION WHEN object_not_in_prerequisite_state THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RAISE object_not_in_prerequisite_state USING MESSAGE = SQLERRM, HINT = hint;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.call_python(action text, plan text, arguments jsonb)
RETURNS jsonb
LANGUAGE plpython3u SET search_path FROM CURRENT AS $$
plpy.execute("SELECT lmd_internal.load_runtime()")
from lmd_pg.adapters import sql_calls

return sql_calls.call(plpy, action, plan, arguments)
$$;

CREATE OR REPLACE FUNCTION lmd_internal.departures(plan text)
RETURNS TABLE (origin text, destinations text[], times float8[], distances float8[], failure jsonb)
LANGUAGE plpython3u SET search_path FROM CURRENT AS $$
plpy.execute("SELECT lmd_internal.load_runtime()")
from lmd_pg.adapters import sql_calls

return sql_calls.departures(plpy, plan)
$$;
