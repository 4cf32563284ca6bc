-- Reading an address: first the names on file that stand in it, then what stands around them.

-- Whether one letter is missing, added or wrong, or two are swapped. Short words are too often
-- one letter from another word: Elm and Elk, Hill and Mill.
CREATE OR REPLACE FUNCTION lmd_internal.is_slip(typed text, word text) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    at integer := 1;
BEGIN
    WHILE at <= length(word) AND substr(typed, at, 1) = substr(word, at, 1) LOOP
        at := at + 1;
    END LOOP;
    RETURN CASE length(typed) - length(word)
        WHEN 1 THEN substr(typed, at + 1) = substr(word, at)
        WHEN -1 THEN substr(typed, at) = substr(word, at + 1)
        WHEN 0 THEN overlay(typed PLACING reverse(substr(typed, at, 2)) FROM at) = word
            OR substr(typed, at + 1) = substr(word, at + 1)
                AND length(word) > CASE at WHEN 1 THEN 4 ELSE 3 END
        ELSE false
    END;
END
$$;

-- The names that runs of tokens spell. With `through`, only runs that include that token.
CREATE OR REPLACE FUNCTION lmd_internal.spelled_names(
    network integer, tokens text[], through integer
) RETURNS jsonb
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    longest CONSTANT integer := 12;
    parts text[] := '{}';
    sought text[] := '{}';
    firsts integer[];
    lasts integer[];
    head text;
    token text;
BEGIN
    FOREACH token IN ARRAY tokens LOOP
        parts := parts || lmd_internal.key_part(token);
    END LOOP;
    FOR a IN 1..coalesce(through, cardinality(tokens)) LOOP
        CONTINUE WHEN parts[a] = '';
        head := '';
        FOR b IN a..least(a + longest, cardinality(tokens)) LOOP
            EXIT WHEN tokens[b] = ',';
            IF parts[b] <> '' AND b >= coalesce(through, b) THEN
                sought := sought || (head || parts[b]);
                firsts := firsts || a;
                lasts := lasts || b;
            END IF;
            IF b = a OR NOT lmd_internal.word_particles() ? tokens[b] THEN
                head := head || parts[b];
            END IF;
        END LOOP;
    END LOOP;
    RETURN (
        SELECT coalesce(jsonb_agg(jsonb_build_object(
            'a', firsts[at], 'b', lasts[at], 'is_town', n.is_town, 'name', n.name, 'slip', through
        )), '[]')
        FROM lmd_internal.place_names AS n, generate_subscripts(sought, 1) AS at
        WHERE n.keys && sought AND n.network_id + 0 = network AND sought[at] = ANY(n.keys)
    );
END
$$;

-- The streets and towns in an address, each from token a to token b, and none inside a longer one.
-- slip is the token that had to be corrected. A word of any name on file is never corrected, unless
-- it is a kind of street that lacks a letter of another: Rod, short for Rodovia, or Garden.
CREATE OR REPLACE FUNCTION lmd_internal.names_in(network integer, tokens text[], shape text)
RETURNS TABLE (a integer, b integer, is_town boolean, names text[], slip integer)
LANGUAGE plpgsql STABLE ROWS 2
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_column
DECLARE
    hits jsonb := lmd_internal.spelled_names(network, tokens, NULL);
    correction record;
BEGIN
    FOR correction IN
        SELECT t.at::integer, w.word
        FROM (
            SELECT token, at, kind, lmd_internal.slip_keys(token) AS keys
            FROM unnest(tokens) WITH ORDINALITY AS t (token, at), substr(shape, at::integer, 1) AS kind
            WHERE CASE kind
                WHEN 'w' THEN ltrim(token, 'ivx') <> '' AND NOT lmd_internal.word_usuals() ? token
                    AND NOT lmd_internal.word_particles() ? token AND (
                    SELECT true FROM lmd_internal.place_words AS w
                    WHERE w.word = token AND w.network_id = network
                ) IS NULL
                WHEN 'q' THEN length(token) > 2
                    AND NOT hits @> jsonb_build_array(jsonb_build_object('b', at))
            END
            OFFSET 0
        ) AS t, LATERAL (
            SELECT * FROM lmd_internal.place_words AS w WHERE w.slip_keys && t.keys OFFSET 0
        ) AS w
        WHERE w.network_id = network AND CASE
            WHEN abs(length(w.word) - length(t.token)) > 1 THEN false
            WHEN t.kind = 'q' THEN length(w.word) > length(t.token)
                AND lmd_internal.word_street_languages() ? w.word
                AND lmd_internal.is_slip(t.token, w.word)
            WHEN substr(t.token, 2) = substr(w.word, 2) AND lmd_internal.word_commons() ? w.word
                THEN substr(shape, t.at::integer - 1, 2) ~ '^[wq]w' AND t.at > 1
                    AND substr(shape, t.at::integer + 1, 1) <> 'q'
            -- The k of Annank. is all that tells it from Annantie.
            ELSE lmd_internal.is_slip(t.token, w.word) AND (
                strpos(right(t.token, length(w.short_ending) + 1), w.short_ending) > 0
                OR length(t.token) = length(w.word) AND length(w.short_ending) = 1
                    AND NOT lmd_internal.word_ending_initials() ? right(t.token, 1)
            )
        END
        UNION ALL
        -- Annan is Annank. without its last letter, if no other name on file has that stem.
        SELECT t.at::integer, w.word
        FROM unnest(tokens) WITH ORDINALITY AS t (token, at), LATERAL (
            SELECT * FROM lmd_internal.place_words AS w
            WHERE substr(shape, t.at::integer, 1) = 'w' AND NOT lmd_internal.word_usuals() ? t.token
                AND substr(shape, t.at::integer + 1, 1) NOT IN ('w', 'q')
                AND w.word > t.token AND w.word <= t.token || 'z'
            OFFSET 0
        ) AS w
        WHERE CASE WHEN w.network_id = network
            AND w.word = t.token || w.short_ending AND length(w.short_ending) = 1
        THEN NOT EXISTS (
            SELECT FROM lmd_internal.place_names AS n
            WHERE n.keys && ARRAY['+' || t.token] AND n.network_id + 0 = network
                AND '+' || w.word <> ALL(n.keys)
        ) END
    LOOP
        hits := hits || lmd_internal.spelled_names(
            network,
            tokens[:correction.at - 1] || (correction.word COLLATE "default")
                || tokens[correction.at + 1:],
            correction.at
        );
    END LOOP;
    RETURN QUERY
    WITH h AS (
        SELECT * FROM jsonb_to_recordset(hits)
            AS h (a integer, b integer, is_town boolean, name text, slip integer)
    )
    SELECT h.a, h.b, h.is_town, coalesce(
        -- A name of its own outranks a part of a double one.
        array_agg(DISTINCT h.name) FILTER (WHERE h.name !~ lmd_internal.name_separator()),
        array_agg(DISTINCT h.name)
    ), min(h.slip) FROM h
    WHERE NOT EXISTS (
        SELECT FROM h AS o
        WHERE o.is_town = h.is_town AND o.a <= h.a AND o.b >= h.b
            AND (o.b - o.a > h.b - h.a OR o.slip IS NULL AND h.slip IS NOT NULL)
            -- Some files have a street's name with a house number in it.
            AND NOT (o.a = h.a AND o.b = h.b + 1 AND substr(shape, h.b, 2) = 'w9'
                AND shape !~ '9.*9|[4s]')
    )
    GROUP BY 1, 2, 3;
END
$$;

-- Which tokens are the house number of the street from a to b. It stands right before or after.
CREATE OR REPLACE FUNCTION lmd_internal.number_beside(
    shape text, a integer, b integer, OUT start integer, OUT size integer, OUT is_unclear boolean
)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    comma_before boolean := substr(shape, a - 1, 1) = ',';
    comma_after boolean := substr(shape, b + 1, 1) = ',';
    head text := left(shape, a - 1 - comma_before::integer);
    after_at integer := b + 1 + comma_after::integer;
    before text := substring(head, lmd_internal.number_pattern() || '$');
    after text;
BEGIN
    after_at := after_at + (substr(shape, after_at, 1) = 'n')::integer;
    after := substring(substr(shape, after_at), '^' || lmd_internal.number_pattern());
    -- Beyond a comma, a number among words belongs to them: Studio 54, Mill Road.
    IF comma_before AND right(left(head, -length(before)), 1) NOT IN ('', ',', 'm', 'n') THEN
        before := NULL;
    END IF;
    IF comma_after AND substr(shape, after_at + length(after)) ~ '^w*[qcR]' THEN
        after := NULL;
    END IF;
    -- A floor may stand between them: 26, 3rd floor, Mill Road.
    IF coalesce(before, after) IS NULL AND head ~ '(?:^|,)[9s]l?,[md][md/]*$' THEN
        head := regexp_replace(head, ',[^,]*$', '');
        before := substring(head, '[^,]*$');
    END IF;
    -- Of two numbers, a long one is the postcode.
    IF left(after, 1) IN ('4', '5') AND before IS NOT NULL OR comma_after AND NOT comma_before
        AND before IS NOT NULL THEN
        after := NULL;
    ELSIF left(before, 1) IN ('4', '5') AND after IS NOT NULL AND (comma_before OR a = b) THEN
        before := NULL;
    END IF;
    is_unclear := before IS NOT NULL AND (after IS NOT NULL OR head ~ '(?:^|[,m])9l9$');
    size := length(coalesce(before, after));
    start := CASE WHEN before IS NOT NULL THEN length(head) - size + 1 ELSE after_at END;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.has_postcode(network integer, streets text[], postcode text)
RETURNS boolean
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM lmd.addresses AS a
        WHERE a.network = (SELECT n.name FROM lmd.networks AS n WHERE n.id = $1)
            AND a.street = ANY(streets) AND split_part(a.postcode, '-', 1) = $3
    );
END
$$;

-- A row for each street that the address may mean, with the rest of the address as it then reads.
--   numbers  the house number, then what may stand in for it
--   stray    words after the street that may be a town which is not on file
--   is_other_name  whether its words are also a town's name, or begin a firm's
--   doubt    why this reading cannot be trusted
CREATE OR REPLACE FUNCTION lmd_internal.read_address(network integer, tokens text[])
RETURNS TABLE (
    streets text[], numbers text[], unit text, towns text[], postcodes text[], stray text,
    slip text, is_other_name boolean, doubt text
)
LANGUAGE plpgsql STABLE ROWS 1
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    plain text := lmd_internal.address_shape(tokens);
    hits jsonb;
    street record;
    other record;
    number record;
    shape text;
    is_kind_first boolean;
    rest text;
    part text;
    at integer;
BEGIN
    SELECT jsonb_agg(n) INTO hits FROM lmd_internal.names_in(network, tokens, plain) AS n;
    FOR street IN
        SELECT * FROM jsonb_to_recordset(hits)
            AS h (a integer, b integer, is_town boolean, names text[], slip integer)
        WHERE NOT h.is_town
    LOOP
        shape := plain;
        towns := '{}';
        is_other_name := substr(plain, street.b + 1, 1) = 'c';
        FOR other IN
            SELECT * FROM jsonb_to_recordset(hits)
                AS h (a integer, b integer, is_town boolean, names text[])
            ORDER BY h.is_town
        LOOP
            IF other.a <= street.b AND other.b >= street.a THEN
                is_other_name := is_other_name
                    OR other.is_town AND other.b - other.a >= street.b - street.a;
            ELSIF NOT other.is_town THEN
                shape := overlay(shape PLACING 'R' FROM other.b);  -- another street
            -- Not as the start of a firm's name.
            ELSIF other.a > street.b OR substr(plain, other.b + 1, 1) NOT IN ('w', 'c', 'v')
                OR other.b + 1 = street.a THEN
                shape := overlay(shape PLACING repeat('T', other.b - other.a + 1) FROM other.a);
                towns := towns || other.names;
            END IF;
        END LOOP;
        shape := overlay(shape PLACING repeat('S', street.b - street.a + 1) FROM street.a);
        IF lmd_internal.word_persons() ?| tokens THEN
            FOR i IN 1..cardinality(tokens) LOOP
                CONTINUE WHEN NOT lmd_internal.word_persons() ? tokens[i];
                -- The title, any initials and the surname.
                part := substring(substr(',' || shape, i), '^(?:[,9s][qw]l*w|[^T][qw]l+w)');
                shape := coalesce(overlay(shape PLACING repeat('c', length(part) - 1) FROM i), shape);
            END LOOP;
        END IF;
        other := lmd_internal.mask_units(shape, tokens);
        shape := other.shape;
        unit := other.unit;
        -- Of a long number on each side, one that is the street's postcode is not the house's.
        IF shape ~ '[45],?S+,?n?[945s]' AND shape !~ '4,?S+,?5' THEN
            at := regexp_instr(shape, '[45],?S');
            IF lmd_internal.has_postcode(network, street.names, tokens[at]) THEN
                shape := overlay(shape PLACING 'x' FROM at);
            END IF;
        END IF;
        number := lmd_internal.number_beside(shape, street.a, street.b);
        numbers := CASE WHEN unit IS NOT NULL THEN ARRAY['unit ' || unit] END;
        IF number.size IS NOT NULL THEN
            at := number.start + number.size;
            numbers := ARRAY[lmd_internal.number_key(tokens[number.start:at - 1])];
            -- In the Finnish "5 A 12", A is a staircase of house 5.
            IF substr(shape, number.start - 1, 3) = 'S9l'
                AND (tokens[at] = 'as' OR substr(shape, at, 1) = '9' AND substr(shape, at + 1, 1) <> '9')
            THEN
                numbers := numbers || tokens[number.start];
            -- So is 2 in the Austrian "8/2/14".
            ELSIF substr(shape, number.start - 1, 6) = 'S9/9/9' THEN
                numbers := numbers || tokens[number.start];
            -- The French 4 B is 4 bis.
            ELSIF numbers[1] ~ '^[0-9]+(?:b|bis|t|ter)$'
                AND lmd_internal.word_street_languages() -> tokens[street.a] ? 'fr' THEN
                numbers := numbers || CASE right(numbers[1], 1)
                    WHEN 'b' THEN numbers[1] || 'is' WHEN 't' THEN numbers[1] || 'er'
                    ELSE left(numbers[1], -2)
                END;
            END IF;
            shape := overlay(shape PLACING repeat('N', number.size) FROM number.start);
        END IF;

        is_kind_first := CASE WHEN shape ~ 'Sw|[wR]SS' THEN lmd_internal.word_street_languages()
            -> (lmd_internal.address_tokens(street.names[1]))[1] ?| '{fr,es,ca,it,pt}' END IS TRUE;
        doubt := CASE
            WHEN number.is_unclear THEN 'it has more than one number beside the street'
            -- Words that may belong to the name of a street which is not on file.
            WHEN shape ~ '[ql]S|[wq]-S|S[qlR]|S-[wq]|S,[ql](?:,|$)|[woR]SS'
                -- Not before Rue or Calle, which begin a name; Park may be its middle.
                AND NOT (shape ~ '[wR]SS' AND is_kind_first AND substr(plain, street.a, 1) <> 'w')
                -- Such a name has no word that marks its end: Rue Victor, Rue Victor Hugo.
                OR is_kind_first AND shape ~ 'S(?!w?c)w'
                    AND (street.a = street.b OR NOT lmd_internal.word_street_languages() ? tokens[street.b])
                THEN 'the street''s name on file is only part of the one given'
        END;
        rest := '';
        FOR i IN 1..cardinality(tokens) LOOP
            rest := rest || CASE WHEN substr(shape, i, 1) IN ('S', 'N', 'm', 'T') THEN ', '
                ELSE tokens[i] || ' ' END;
        END LOOP;
        postcodes := CASE WHEN rest ~ '[0-9]' THEN ARRAY(
            SELECT replace(m[1], ' ', '')
            FROM regexp_matches(rest, lmd_internal.postcode_pattern(), 'g') AS m
        ) ELSE '{}' END;
        stray := NULL;
        at := street.b;
        FOREACH part IN ARRAY string_to_array(substr(shape, street.b + 1), ',') LOOP
            FOR i IN 1..CASE WHEN part ~ '[cdv]' THEN 0 ELSE length(part) END LOOP
                IF substr(part, i, 1) IN ('w', 'R') AND length(tokens[at + i]) > 2 THEN
                    stray := concat_ws(' ', stray, tokens[at + i]);
                END IF;
            END LOOP;
            at := at + length(part) + 1;
        END LOOP;
        streets := street.names;
        slip := tokens[street.slip];
        RETURN NEXT;
    END LOOP;
END
$$;

-- A street with a number outranks one without, and one that is spelled right outranks a slip.
CREATE OR REPLACE FUNCTION lmd_internal.best_readings(network integer, tokens text[])
RETURNS TABLE (
    streets text[], numbers text[], unit text, towns text[], postcodes text[], stray text,
    slip text, is_other_name boolean, doubt text
)
LANGUAGE plpgsql STABLE ROWS 1 SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM lmd_internal.read_address(network, tokens) AS r
    ORDER BY r.numbers IS NULL, r.numbers[1] LIKE 'unit %', r.is_other_name, r.slip IS NOT NULL
    FETCH FIRST 1 ROW WITH TIES;
END
$$;
