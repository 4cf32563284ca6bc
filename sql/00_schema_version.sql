-- The installer fills in the release, so this function tells which SQL files were applied last.
CREATE OR REPLACE FUNCTION lmd_internal.schema_version(OUT release text, OUT revision text)
LANGUAGE sql STABLE
SET search_path FROM CURRENT
AS $$
    SELECT '@VERSION@', coalesce(max(version_num), '') FROM lmd_internal.alembic_version
$$;

CREATE OR REPLACE FUNCTION lmd.version() RETURNS jsonb
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object('schema', release, 'revision', revision)
        FROM lmd_internal.schema_version()
    ) || lmd_internal.runtime_version();
END
$$;

COMMENT ON FUNCTION lmd.version() IS
'Versions of the schema and of the server''s Python runtime (null without PL/Python).';
