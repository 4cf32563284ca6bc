-- The installer fills these in from lmd_pg/core/tables.py.

CREATE OR REPLACE FUNCTION lmd_internal.input_tables() RETURNS SETOF text
LANGUAGE sql IMMUTABLE ROWS 10 SET search_path FROM CURRENT AS $$
    SELECT unnest('{@INPUT_TABLES@}'::text[])
$$;

CREATE OR REPLACE FUNCTION lmd_internal.result_tables() RETURNS SETOF text
LANGUAGE sql IMMUTABLE ROWS 10 SET search_path FROM CURRENT AS $$
    SELECT unnest('{@RESULT_TABLES@}'::text[])
$$;

-- The columns of a table's primary key, as a list for a statement.
CREATE OR REPLACE FUNCTION lmd_internal.key_columns(table_name text) RETURNS text
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT string_agg(quote_ident(a.attname), ', ' ORDER BY array_position(c.conkey, a.attnum))
    FROM pg_constraint AS c
    JOIN pg_attribute AS a ON a.attrelid = c.conrelid AND a.attnum = ANY(c.conkey)
    WHERE c.conrelid = format('lmd.%I', table_name)::regclass AND c.contype = 'p'
$$;
