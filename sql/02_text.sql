-- For a message that repeats a user's text, which psql and the log would pass to a terminal as it
-- is. Control characters are spelled out, as by without_controls in lmd_pg/core/words.py.
CREATE OR REPLACE FUNCTION lmd_internal.printable(message text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
    SELECT coalesce(string_agg(CASE
        WHEN ascii(letter) < 32
            OR ascii(letter) BETWEEN 127 AND 159 AND getdatabaseencoding() = 'UTF8'
            THEN chr(92) || 'x' || lpad(to_hex(ascii(letter)), 2, '0')
        ELSE letter
    END, '' ORDER BY n), '')
    FROM unnest(string_to_array(message, NULL)) WITH ORDINALITY AS letters (letter, n)
$$;
