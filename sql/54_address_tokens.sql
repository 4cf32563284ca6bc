-- An address as tokens, their shape, and the house numbers in them.

-- Letters that unaccent would blur, spelled out. For umlauts, as they are typed without the keys.
CREATE OR REPLACE FUNCTION lmd_internal.spelled_out(words text, umlauts boolean) RETURNS text
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    pair text[];  -- a letter in UTF-8, and its replacement
BEGIN
    IF getdatabaseencoding() NOT IN ('UTF8', 'SQL_ASCII') THEN
        RETURN words;
    END IF;
    FOREACH pair SLICE 1 IN ARRAY CASE WHEN umlauts
        THEN '{{c3a4,ae},{c384,ae},{c3b6,oe},{c396,oe},{c3bc,ue},{c39c,ue},{c3a5,aa},{c385,aa}}'
        ELSE '{{c2bd," 1/2"},{c2ba,^},{c2aa,^},{c2b0,^},{c2a0," "},{c2b4,''}}'
    END::text[] LOOP
        words := replace(words, convert_from(decode(pair[1], 'hex'), 'UTF8'), pair[2]);
    END LOOP;
    RETURN words;
END
$$;

-- Words and numbers in lower case, and the marks , - / # and a number's full stop.
CREATE OR REPLACE FUNCTION lmd_internal.address_tokens(address text) RETURNS text[]
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
    t text := address;
BEGIN
    IF t ~ '[^\x01-\x7f]' THEN
        t := lower(lower(
            lmd_internal.without_accents(lmd_internal.spelled_out(t, false)) COLLATE "C"
        ) COLLATE "default");
    END IF;
    t := lower(t COLLATE "C");
    IF t ~ '[^a-z0-9 ,]' THEN
        t := regexp_replace(t, '[''`](?=s\M)|(?<=\m[cr])/(?=[oc]\M)', '', 'g');  -- King's, c/o
        t := regexp_replace(t, '\m(?:(t)\.(a)\.(v)|(z)\. ?(hd))\M', '\1\2\3\4\5', 'g');  -- attn.
        t := regexp_replace(t, '\m[a-z]{1,2}-(?=[0-9]{4,5} +[a-z])', ' ', 'g');  -- D-10115 Berlin
        t := regexp_replace(t, '(?<=[0-9])\.?\^', 'th ', 'g');
        t := replace(replace(t, '.^', 'o '), '^', 'o ');
        t := regexp_replace(t, '[\n\r;|()]| -+ ', ',', 'g');
        t := regexp_replace(t, '[^a-z0-9,/#.\x80-\U0010ffff-]|(?<![0-9])\.', ' ', 'g');
        t := replace(replace(replace(replace(t, '-', ' - '), '/', ' / '), '#', ' # '), '.', ' . ');
    END IF;
    IF t ~ '[a-z][0-9]|[0-9][a-z]' THEN
        -- French ordinals, but not the end of the postcode NP19 1ER.
        t := regexp_replace(
            t, '(?<=[0-9])i?eme\M|(?<=\m1)(?<!\m[a-z]{1,2}[0-9][a-z0-9]? +1)ere?\M', 'th', 'g');
        t := regexp_replace(
            t, '(?<=[a-z]{3}|\mn[or])(?=[0-9]+[a-z]?\M)|(?<=[0-9])(?=[a-z]{3})', ' ', 'g');
    END IF;
    RETURN array_remove(string_to_array(replace(t, ',', ' , '), ' '), '');
END
$$;

-- A character for each token, so that patterns can speak of tokens. Marks stand for themselves.
--   9 4 5  a number of up to three digits, of four, of more     s  one with a letter: 12a
--   o  an ordinal     l  a letter     w  any other word
--   x  letters and digits, or digits that are no house's number: 00100
-- The other letters are the kinds of sql/53_address_words.sql.
CREATE OR REPLACE FUNCTION lmd_internal.address_shape(tokens text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
    token text;
    shape text := '';
BEGIN
    FOREACH token IN ARRAY tokens LOOP
        shape := shape || CASE
            WHEN token IN (',', '-', '/', '#', '.') THEN token
            WHEN ltrim(token, '0123456789') = '' THEN CASE
                WHEN length(token) < 4 THEN '9' WHEN length(token) = 4 THEN '4'
                WHEN length(token) < 10 AND token NOT LIKE '0%' THEN '5' ELSE 'x'
            END
            WHEN length(token) = 1 THEN 'l'
            WHEN token !~ '[0-9]' THEN coalesce(lmd_internal.word_kinds() ->> token, 'w')
            WHEN ltrim(token, '0123456789') IN ('st', 'nd', 'rd', 'th') THEN 'o'
            WHEN token ~ '^[0-9]{1,9}[a-z][0-9]*$' THEN 's'
            ELSE 'x'
        END;
    END LOOP;
    RETURN shape;
END
$$;

-- The shape with m for each token of a flat or a floor. S is a street's token, and T a town's.
CREATE OR REPLACE FUNCTION lmd_internal.mask_units(
    INOUT shape text, tokens text[], OUT unit text
)
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    pattern CONSTANT text := '(?:o|9\.)f|(?<![Sn])9f(?![94s])|#[94slx](?!l?S)'
        '|(?:[uf]|(?<![wcqT])v)[#n-]?(?:[94sx](?:[-/][94s])?|l)';
    part text;
    start integer;
BEGIN
    WHILE shape ~ '[ufv#]' LOOP
        start := regexp_instr(shape, pattern);
        EXIT WHEN start = 0;
        part := substr(shape, start, regexp_instr(shape, pattern, 1, 1, 1) - start);
        IF strpos(part, 'f') = 0 THEN
            unit := tokens[start + length(part) - 1];
        END IF;
        shape := overlay(shape PLACING repeat('m', length(part)) FROM start);
    END LOOP;
END
$$;

-- The shapes of 12, 12a, 12 A, 12-A, 12 bis, 12 1/2, 12-14 and 12/3.
CREATE OR REPLACE FUNCTION lmd_internal.number_pattern() RETURNS text
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT '(?:[945](?:[-/]?[lb]|9/9)?|[945s][-/][945s]|s)'
$$;

-- One spelling for a house number, from its tokens.
CREATE OR REPLACE FUNCTION lmd_internal.number_key(tokens text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    tokens[1] := coalesce(nullif(ltrim(tokens[1], '0'), ''), '0');
    RETURN CASE
        WHEN cardinality(tokens) = 4 THEN tokens[1] || ' ' || array_to_string(tokens[2:], '')
        WHEN tokens[3] COLLATE "C" >= 'a' THEN tokens[1] || tokens[3]
        ELSE array_to_string(tokens, '')
    END;
END
$$;

-- The numbers that a house_number on file answers to: as a whole, then each of a list or a range.
CREATE OR REPLACE FUNCTION lmd_internal.house_numbers(house_number text) RETURNS text[]
LANGUAGE plpgsql STABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
    widest_range CONSTANT integer := 20;
    tokens text[] := lmd_internal.address_tokens(replace(house_number, ' - ', '-'));
    masked record := lmd_internal.mask_units(lmd_internal.address_shape(tokens), tokens);
    numbers text[] := '{}';
    start integer := 1;
    part text;
    form text;
    low integer;
    high integer;
BEGIN
    FOREACH part IN ARRAY string_to_array(masked.shape, ',') LOOP
        form := substring(part, '^' || lmd_internal.number_pattern());
        IF form IS NOT NULL THEN
            numbers := numbers || lmd_internal.number_key(tokens[start:start + length(form) - 1]);
        END IF;
        IF translate(form, '45/', '99-') = '9-9' THEN
            low := tokens[start];
            high := tokens[start + 2];
            IF abs(high - low) <= 2 OR strpos(form, '-') > 0 AND high - low BETWEEN 0 AND widest_range
            THEN
                numbers := numbers || ARRAY(
                    SELECT generate_series(
                        least(low, high), greatest(low, high), 2 - abs(high - low) % 2)::text
                );
            END IF;
        END IF;
        start := start + length(part) + 1;
    END LOOP;
    RETURN CASE WHEN numbers = '{}' THEN ARRAY['unit ' || masked.unit] ELSE numbers END;
END
$$;
