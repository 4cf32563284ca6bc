-- Turning off a kind of plan only adds a huge cost to it. Where a policy leaves no other way, that
-- cost sets off JIT compilation, which takes a hundred times as long as the query.
DO $$
DECLARE
    signature regprocedure;
BEGIN
    FOR signature IN
        SELECT oid FROM pg_proc
        WHERE pronamespace IN ('lmd'::regnamespace, 'lmd_internal'::regnamespace)
            AND array_to_string(proconfig, ' ') ~ '\menable_\w+=off'
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET jit = off', signature);
    END LOOP;
END
$$;
