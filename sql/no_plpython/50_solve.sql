DROP FUNCTION IF EXISTS lmd_internal.call_python(text, text, jsonb);
DROP FUNCTION IF EXISTS lmd_internal.departures(text);

CREATE OR REPLACE FUNCTION lmd_internal.require_python(action text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RAISE feature_not_supported USING
        MESSAGE = format('lmd.%s needs PL/Python, and lmd is installed here without it', action),
        HINT = CASE action
            WHEN 'solve' THEN
                'Run `lmd solve PLAN` on any machine, or call lmd.request_solve(plan) and have '
                '`lmd worker` running.'
            WHEN 'move_order' THEN 'Run `lmd move-order PLAN ORDER ROUTE` on any machine.'
            WHEN 'travel_matrix' THEN
                'Call it from Python on any machine: lmd_pg.connect(dsn).travel_matrix(plan)'
            ELSE format('Run `lmd %s PLAN` on any machine.', replace(action, '_', '-'))
        END;
END
$$;
