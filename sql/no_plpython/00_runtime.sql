DROP FUNCTION IF EXISTS lmd_internal.load_runtime();

CREATE OR REPLACE FUNCTION lmd_internal.runtime_version() RETURNS jsonb
LANGUAGE sql
SET search_path FROM CURRENT
AS $$
    SELECT '{"runtime": null, "python": null, "numpy": null, "numba": null}'::jsonb
$$;
