-- The names of streets and towns, under a key for each way to write them. A key has no spaces, so
-- "Haupt Str" is "Hauptstr". Triggers keep them, so that any row of lmd.addresses is found.

-- A token's part of a key. The mark keeps "S Park" from "Spark", and "1 25th" from "125th".
CREATE OR REPLACE FUNCTION lmd_internal.key_part(token text) RETURNS text
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN CASE
        WHEN token IN ('', ',', '-', '/', '#', '.') THEN ''
        WHEN token IN ('n', 's', 'e', 'w') THEN token || '.'
        WHEN ltrim(token, '0123456789') IN ('', 'st', 'nd', 'rd', 'th') AND ascii(token) < 58
            THEN rtrim(token, 'stndrh') || '.'
        ELSE token
    END;
END
$$;

-- What stands between a street's names, as in "Rue de la Loi - Wetstraat" or "Rua Nova (EN 13)".
CREATE OR REPLACE FUNCTION lmd_internal.name_separator() RETURNS text
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT ' [-/] |[;()]'
$$;

-- keys begins with the name as it stands, and ends with + and each of its words.
-- core is what remains without words such as Road and North.
CREATE OR REPLACE FUNCTION lmd_internal.spell_name(
    name text, OUT keys text[], OUT core text, OUT is_number_first boolean,
    OUT words text[], OUT short_endings text[]
)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    most_keys CONSTANT integer := 1000;
    -- What stands before a comma is a building.
    street text := coalesce(substring(name, ',([^,0-9]+)$'), name);
    tokens text[] := ARRAY(
        SELECT t FROM unnest(lmd_internal.address_tokens(street)) AS t
        WHERE t NOT IN (',', '-', '/', '#', '.')
    );
    others text[] := CASE WHEN street ~ '[^\x01-\x7f]' THEN ARRAY(
        SELECT t FROM unnest(lmd_internal.address_tokens(lmd_internal.spelled_out(street, true))) AS t
        WHERE t NOT IN (',', '-', '/', '#', '.')
    ) END;
    size integer := cardinality(tokens);
    token text;
    spelling text;
    ending text;
    stem text;
    forms text[];
    languages jsonb;
    part record;
BEGIN
    keys := '{""}';
    words := '{}';
    short_endings := '{}';
    FOR i IN 1..size LOOP
        IF i NOT IN (1, size) AND (
            lmd_internal.word_particles() ? tokens[i] OR tokens[i] = 'd' AND street ~* '\md[^ .a-z]'
        ) THEN
            -- It is left out, or cut short: An d. Kirche, v.d. Helststraat, Rue d'Alsace.
            IF tokens[i] LIKE 'd%' THEN
                keys := (keys || ARRAY(SELECT key || 'd' FROM unnest(keys) AS key))[:most_keys];
            END IF;
            CONTINUE;
        END IF;
        forms := '{}';
        FOREACH token IN ARRAY array_remove(ARRAY[tokens[i], nullif(others[i], tokens[i])], NULL)
        LOOP
            forms := forms || token || ARRAY(SELECT jsonb_array_elements_text(
                coalesce(lmd_internal.word_spellings() -> rtrim(lmd_internal.key_part(token), '.'), '[]')
                || coalesce(CASE WHEN i < size THEN lmd_internal.word_titles() -> token END, '[]')
            ));
            CONTINUE WHEN cardinality(forms) > 2 OR lmd_internal.word_kinds() ->> token = 'q';
            stem := token;
            FOR letters IN REVERSE least(7, length(token) - 2)..3 LOOP
                ending := right(token, letters);
                CONTINUE WHEN NOT lmd_internal.word_endings() ? ending;
                stem := left(token, -letters);
                FOR spelling IN SELECT jsonb_array_elements_text(lmd_internal.word_endings() -> ending)
                LOOP
                    forms := forms || (stem || spelling);
                    words := words || (stem || spelling);
                    short_endings := short_endings
                        || CASE WHEN length(spelling) < 3 THEN spelling ELSE '' END;
                END LOOP;
                is_number_first := coalesce(is_number_first, false);
                EXIT;
            END LOOP;
            words := words || stem;
            short_endings := short_endings || ''::text;
            IF token = tokens[i] THEN
                core := concat_ws(' ', core, stem);
            END IF;
        END LOOP;
        -- As O'Donnell is typed without its apostrophe.
        IF length(tokens[i]) > 3 AND tokens[i - 1] IN ('o', 'd') THEN
            words := words || (tokens[i - 1] || tokens[i]);
            short_endings := short_endings || ''::text;
        END IF;
        words := words || forms;
        languages := lmd_internal.word_street_languages() -> tokens[i];
        is_number_first := CASE
            WHEN languages ? 'fr' OR languages ? 'en' AND i = size THEN true
            WHEN languages ?| '{de,es,ca,it,pt,nl,fi,sv}' THEN coalesce(is_number_first, false)
            ELSE is_number_first
        END;
        short_endings := short_endings || array_fill(''::text, ARRAY[cardinality(forms)]);
        IF i = 1 AND lmd_internal.word_optionals() ? tokens[1] AND tokens[size] ~ '^[^0-9]{3}'
            AND size > 1 THEN
            forms := forms || ''::text;
        END IF;
        keys := ARRAY(
            SELECT k.key || f.part FROM unnest(keys) WITH ORDINALITY AS k (key, n), (
                SELECT lmd_internal.key_part(form), min(n)
                FROM unnest(forms) WITH ORDINALITY AS f (form, n) GROUP BY 1
            ) AS f (part, n)
            ORDER BY k.n, f.n LIMIT most_keys
        );
    END LOOP;
    IF street ~ lmd_internal.name_separator() THEN
        FOR part IN
            SELECT s.keys FROM regexp_split_to_table(street, lmd_internal.name_separator()) AS p (name),
                lmd_internal.spell_name(p.name) AS s
            WHERE p.name ~ '[^ -@]{3}.*[^ -@]' LIMIT 4
        LOOP
            keys := keys || part.keys;
        END LOOP;
    END IF;
    keys := keys || ARRAY(
        SELECT DISTINCT '+' || word FROM unnest(words) AS word
        WHERE NOT lmd_internal.word_kinds() ? word
    );
    core := coalesce(core, array_to_string(tokens, ' '));
    is_number_first := coalesce(is_number_first, true);
END
$$;

-- Two words that are one slip apart have one of these in common.
CREATE OR REPLACE FUNCTION lmd_internal.slip_keys(word text) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    head text := left(word, 7);
    keys text[] := ARRAY[head];
BEGIN
    FOR i IN 1..length(head) LOOP
        keys := keys || overlay(head PLACING '' FROM i FOR 1);
    END LOOP;
    RETURN keys;
END
$$;

-- A point is on the street's edges, and NULL for a name from an address.
CREATE OR REPLACE FUNCTION lmd_internal.add_place_names(
    network integer, are_towns boolean, names text[], points geometry[]
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    UPDATE lmd_internal.place_names AS n SET geom = given.point
    FROM unnest(names, points) AS given (name, point)
    WHERE (n.network_id, n.is_town, n.name) = (network, are_towns, given.name)
        AND n.geom IS NULL AND given.point IS NOT NULL;

    WITH unknown AS MATERIALIZED (
        SELECT * FROM unnest(names, points) AS given (name, point)
        WHERE octet_length(given.name) <= @MAX_ADDRESS_BYTES@ AND given.name ~ '[^ -@].*[^ -@]'
            AND (SELECT true FROM lmd_internal.place_names AS n
                 WHERE (n.network_id, n.is_town, n.name) = (network, are_towns, given.name)) IS NULL
    ),

    spelled AS MATERIALIZED (SELECT * FROM unknown, lmd_internal.spell_name(unknown.name)),

    added AS (
        INSERT INTO lmd_internal.place_names
        SELECT network, are_towns, name, keys, core, is_number_first, point FROM spelled
        ON CONFLICT DO NOTHING
    )

    INSERT INTO lmd_internal.place_words
    SELECT network, w.word, max(w.short_ending), lmd_internal.slip_keys(w.word)
    FROM spelled, unnest(words, short_endings) AS w (word, short_ending)
    WHERE length(w.word) > 2 AND w.word !~ '[0-9]'
    GROUP BY w.word ORDER BY w.word
    ON CONFLICT DO NOTHING;
END
$$;

-- The statement that adds the names in some rows of lmd.addresses or of lmd.network_edges.
CREATE OR REPLACE FUNCTION lmd_internal.naming_statement(table_name text, rows text) RETURNS text
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT format(CASE table_name WHEN 'addresses' THEN
        'SELECT lmd_internal.add_place_names(n.id, is_town, array_agg(DISTINCT p.name), NULL)
        FROM (SELECT DISTINCT network, street, city FROM %s) AS a
        JOIN lmd.networks AS n ON n.name = a.network,
            LATERAL (VALUES (false, a.street), (true, a.city)) AS p (is_town, name)
        GROUP BY n.id, is_town'
    ELSE
        'SELECT lmd_internal.add_place_names(
            network_id, false, array_agg(name), array_agg(st_lineinterpolatepoint(geom, 0.5)))
        FROM (
            SELECT DISTINCT ON (network_id, name) network_id, name, geom FROM %s
            WHERE name IS NOT NULL ORDER BY network_id, name, length_m DESC, id
        ) AS e
        GROUP BY network_id'
    END, rows)
$$;

-- Drops those of these names that neither an address nor an edge has any longer.
CREATE OR REPLACE FUNCTION lmd_internal.drop_place_names(
    network lmd.networks, streets text[], towns text[]
) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    words text[];
BEGIN
    IF cardinality(towns) > 0 THEN
        towns := ARRAY(
            SELECT unnest(towns) EXCEPT SELECT city FROM lmd.addresses AS a WHERE a.network = network.name
        );
    END IF;
    WITH dropped AS (
        DELETE FROM lmd_internal.place_names AS n
        WHERE n.network_id = network.id AND n.geom IS NULL AND CASE
            WHEN n.is_town THEN n.name = ANY(towns)
            WHEN n.name IN (SELECT unnest(streets)) THEN NOT EXISTS (
                SELECT FROM lmd.addresses AS a WHERE a.network = network.name AND a.street = n.name
            )
        END
        RETURNING n.keys
    )
    SELECT array_agg(DISTINCT substr(key, 2)) INTO words
    FROM dropped, unnest(dropped.keys) AS key WHERE key LIKE '+%';

    DELETE FROM lmd_internal.place_words AS w
    WHERE w.network_id = network.id AND w.word IN (
        SELECT unnest(words) COLLATE "C"
        EXCEPT SELECT substr(key, 2) FROM lmd_internal.place_names AS n, unnest(n.keys) AS key
        WHERE n.network_id = network.id AND key LIKE '+%' AND words IS NOT NULL
    );
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.keep_place_names() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    gone record;
BEGIN
    IF TG_OP <> 'DELETE' THEN
        EXECUTE lmd_internal.naming_statement(TG_TABLE_NAME, 'new_rows');
    END IF;
    IF TG_OP <> 'INSERT' AND TG_TABLE_NAME = 'addresses' THEN
        PERFORM lmd_internal.drop_place_names(n, a.streets, a.towns)
        FROM lmd.networks AS n JOIN (
            SELECT network, array_agg(DISTINCT street), array_remove(array_agg(DISTINCT city), NULL)
            FROM old_rows GROUP BY network
        ) AS a (network, streets, towns) ON a.network = n.name;
    ELSIF TG_OP = 'DELETE' THEN
        FOR gone IN
            SELECT n AS network, ARRAY(
                SELECT name FROM old_rows WHERE network_id = n.id
                EXCEPT SELECT name FROM lmd.network_edges WHERE network_id = n.id
            ) AS streets
            FROM lmd.networks AS n
            WHERE n.id IN (SELECT network_id FROM old_rows WHERE name IS NOT NULL)
        LOOP
            UPDATE lmd_internal.place_names SET geom = NULL
            WHERE network_id = (gone.network).id AND NOT is_town AND name = ANY(gone.streets);
            PERFORM lmd_internal.drop_place_names(gone.network, gone.streets, '{}');
        END LOOP;
    END IF;
    RETURN NULL;
END
$$;

DO $$
DECLARE
    watched text;
    spelling text := (
        SELECT md5(string_agg(pg_get_functiondef(oid), '' ORDER BY proname)) FROM pg_proc
        WHERE pronamespace = 'lmd_internal'::regnamespace AND (proname LIKE 'word\_%' OR proname IN (
            'without_accents', 'spelled_out', 'address_tokens', 'key_part', 'spell_name', 'slip_keys',
            'name_separator'
        ))
    );
BEGIN
    -- Keys that other rules have made are made again.
    IF spelling IS DISTINCT FROM obj_description('lmd_internal.spell_name'::regproc, 'pg_proc') THEN
        DELETE FROM lmd_internal.place_names;
        DELETE FROM lmd_internal.place_words;
        EXECUTE format('COMMENT ON FUNCTION lmd_internal.spell_name IS %L', spelling);
    END IF;
    FOREACH watched IN ARRAY '{addresses,network_edges}'::text[] LOOP
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER name_on_insert AFTER INSERT ON lmd.%1$I
            REFERENCING NEW TABLE AS new_rows %2$s;
            CREATE OR REPLACE TRIGGER name_on_update AFTER UPDATE ON lmd.%1$I
            REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows %2$s;
            CREATE OR REPLACE TRIGGER name_on_delete AFTER DELETE ON lmd.%1$I
            REFERENCING OLD TABLE AS old_rows %2$s',
            watched, 'FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.keep_place_names()'
        );
        EXECUTE lmd_internal.naming_statement(watched, 'lmd.' || watched);
    END LOOP;
END
$$;

-- Not COPY, which is refused under row-level security.
CREATE OR REPLACE FUNCTION lmd_internal.insert_addresses(
    network text, source text, streets text[], house_numbers text[], units text[], postcodes text[],
    cities text[], longitudes float8[], latitudes float8[], are_interpolated boolean[]
) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    INSERT INTO lmd.addresses (
        network, source, street, house_number, unit, postcode, city, geom, is_interpolated)
    SELECT $1, $2, street, house_number, unit, postcode, city, st_point(x, y, 4326), is_interpolated
    FROM unnest($3, $4, $5, $6, $7, $8, $9, $10)
        AS a (street, house_number, unit, postcode, city, x, y, is_interpolated)
$$;
