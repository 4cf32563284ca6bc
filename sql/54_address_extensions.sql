-- All that geocoding takes from unaccent and pg_trgm. Either may be missing, or in a schema that
-- the caller may not use: these bodies are bound when they are created.

DO $$
DECLARE
    accents regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'unaccent');
    trigrams regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_trgm');
    missing text[];
BEGIN
    accents := CASE WHEN has_schema_privilege(accents, 'USAGE') THEN accents END;
    trigrams := CASE WHEN has_schema_privilege(trigrams, 'USAGE') THEN trigrams END;
    missing := array_remove(ARRAY[
        CASE WHEN trigrams IS NULL THEN 'pg_trgm' END, CASE WHEN accents IS NULL THEN 'unaccent' END
    ], NULL);
    EXECUTE format(
        'CREATE OR REPLACE FUNCTION lmd_internal.missing_for_geocoding() RETURNS text[]
        LANGUAGE sql STABLE SET search_path FROM CURRENT RETURN %L::text[]', missing
    );
    EXECUTE format(
        'CREATE OR REPLACE FUNCTION lmd_internal.without_accents(text) RETURNS text
        LANGUAGE sql STABLE SET search_path FROM CURRENT RETURN %s',
        CASE WHEN accents IS NULL THEN '$1'
        ELSE format('%s.unaccent(%L::regdictionary, $1)', accents, accents || '.unaccent') END
    );
    EXECUTE format(
        'CREATE OR REPLACE FUNCTION lmd_internal.similar_streets(network integer, typed text)
        RETURNS TABLE (name text, likeness real)
        LANGUAGE sql STABLE SET search_path FROM CURRENT BEGIN ATOMIC %s; END',
        CASE WHEN trigrams IS NULL THEN 'SELECT NULL::text, NULL::real WHERE false' ELSE format(
            'SELECT n.name, %1$s.similarity(n.core, $2) FROM lmd_internal.place_names AS n
            WHERE n.core OPERATOR(%1$s.%%) $2 AND n.network_id + 0 = $1 AND NOT n.is_town', trigrams
        ) END
    );
    IF trigrams IS NOT NULL AND to_regclass('lmd_internal.place_names_by_trigram') IS NULL THEN
        EXECUTE format(
            'CREATE INDEX place_names_by_trigram ON lmd_internal.place_names
            USING gin (core %s.gin_trgm_ops) WITH (fastupdate = off)', trigrams
        );
    END IF;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.require_geocoding() RETURNS void
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    missing text[] := lmd_internal.missing_for_geocoding();
BEGIN
    IF missing <> '{}' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format(
                'addresses cannot be looked up: lmd was installed without %s',
                array_to_string(missing, ' and ')
            ),
            HINT = format(
                'Have an administrator run %s (from PostgreSQL''s contrib package), '
                'in a schema that lmd''s owner may use. Then run: lmd install',
                (SELECT string_agg(format('CREATE EXTENSION %s;', name), ' ')
                 FROM unnest(missing) AS name)
            );
    END IF;
END
$$;
