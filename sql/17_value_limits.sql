-- Limits on names and attributes. The installer fills them in from lmd_pg/core/limits.py.
--
-- Triggers and not checks: they look only at a value that is written anew, so a row that was stored
-- before there were limits can still be edited and solved.

CREATE OR REPLACE FUNCTION lmd_internal.refuse_row(table_name text, new_row jsonb, fault text)
RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    label text := coalesce(
        new_row ->> 'name', new_row ->> 'order_name', new_row ->> 'route_name',
        new_row ->> 'first_order_name', new_row ->> 'depot_name',
        new_row ->> 'origin', new_row ->> 'id'
    );
BEGIN
    IF length(label) > 60 THEN
        label := left(label, 57);
        IF getdatabaseencoding() = 'SQL_ASCII' THEN  -- the cut may fall within a letter
            label := regexp_replace(label, '[^ -~]+$', '');
        END IF;
        label := label || '...';
    END IF;
    RAISE program_limit_exceeded USING
        MESSAGE = lmd_internal.printable(
            format('row "%s" of lmd.%s: %s', label, table_name, fault)
        ),
        SCHEMA = 'lmd', TABLE = table_name,
        HINT = 'Shorten it, or keep the long text as one value of attributes.';
END
$$;

-- The arguments are the columns whose names together tell a row from the others.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_oversized_value() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    new_row jsonb := to_jsonb(NEW);
    old_row jsonb := to_jsonb(OLD);
    attributes jsonb := nullif(new_row -> 'attributes', old_row -> 'attributes');
    field text;
    fault text;
    new_bytes integer := 0;
    old_bytes integer := 0;
BEGIN
    IF attributes @? 'strict $.**{@MAX_ATTRIBUTE_DEPTH@}.**{1}' THEN
        fault := 'attributes is nested deeper than the limit of @MAX_ATTRIBUTE_DEPTH@ levels';
    ELSIF jsonb_array_length(jsonb_path_query_array(attributes, '$.*')) > @MAX_ATTRIBUTES@ THEN
        fault := 'attributes has more than the limit of @MAX_ATTRIBUTES@ keys';
    END IF;
    FOREACH field IN ARRAY coalesce(TG_ARGV, '{}') LOOP
        new_bytes := new_bytes + coalesce(octet_length(new_row ->> field), 0);
        old_bytes := old_bytes + coalesce(octet_length(old_row ->> field), 0);
    END LOOP;
    IF new_bytes > @MAX_NAME_BYTES@ AND old_bytes <= @MAX_NAME_BYTES@ THEN
        fault := array_to_string(TG_ARGV, ' with ')
            || ' is longer than the limit of @MAX_NAME_BYTES@ bytes';
    END IF;
    IF fault IS NOT NULL THEN
        PERFORM lmd_internal.refuse_row(TG_TABLE_NAME, new_row, fault);
    END IF;
    RETURN NEW;
END
$$;

DO $$
DECLARE
    limited record;
BEGIN
    FOR limited IN
        SELECT
            t.name,
            string_agg(a.attname, ', ' ORDER BY a.attnum) AS columns,
            string_agg(a.attname, ', ' ORDER BY a.attnum DESC) FILTER (WHERE is_name) AS names,
            -- The condition only spares ordinary rows the call. Anything past a limit is larger.
            concat_ws(
                ' OR ',
                string_agg(
                    format('coalesce(octet_length(new.%I), 0)', a.attname), ' + ' ORDER BY a.attnum
                ) FILTER (WHERE is_name) || ' > @MAX_NAME_BYTES@',
                min('pg_column_size(new.attributes #> ''{}'') > 8 * @MAX_ATTRIBUTE_DEPTH@')
                    FILTER (WHERE NOT is_name)
            ) AS condition
        FROM (SELECT lmd_internal.input_tables() UNION VALUES ('plans'), ('networks')) AS t (name)
        JOIN pg_attribute AS a ON a.attrelid = format('lmd.%I', t.name)::regclass,
            LATERAL (SELECT a.atttypid = 'text'::regtype) AS kind (is_name)
        WHERE a.attname = 'attributes' AND a.atttypid = 'jsonb'::regtype
            OR is_name AND a.attname = ANY('{@NAME_COLUMNS@}'::name[]) AND EXISTS (
                SELECT FROM pg_constraint AS c
                WHERE c.conrelid = a.attrelid AND a.attnum = ANY(c.conkey)
                    AND c.contype IN ('p', 'u') AND NOT c.condeferrable
            )
        GROUP BY t.name
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER refuse_oversized_value
            BEFORE INSERT OR UPDATE OF %s ON lmd.%I FOR EACH ROW WHEN (%s)
            EXECUTE FUNCTION lmd_internal.refuse_oversized_value(%s)',
            limited.columns, limited.name, limited.condition, limited.names
        );
    END LOOP;
END
$$;

-- The arguments are columns that name a row of another table. Their indexes would refuse a long
-- name, in words of their own, before the foreign key found that no such row exists.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_long_name() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    new_row jsonb := to_jsonb(NEW);
    field text;
    is_known boolean;
BEGIN
    FOREACH field IN ARRAY TG_ARGV LOOP
        CONTINUE WHEN new_row ->> field IS NULL OR new_row -> field = to_jsonb(OLD) -> field
            OR octet_length(concat(NEW.plan, new_row ->> nullif(field, 'plan'))) <= @MAX_NAME_BYTES@;
        EXECUTE format(
            'SELECT EXISTS (SELECT FROM lmd.%I WHERE name = $1 %s)',
            substring(field, '([a-z]+)(?:_name)?$') || 's',
            CASE WHEN field <> 'plan' THEN 'AND plan = $2' END
        ) INTO is_known USING new_row ->> field, NEW.plan;
        IF NOT is_known THEN
            PERFORM lmd_internal.refuse_row(
                TG_TABLE_NAME, new_row, concat_ws(' with ', nullif(field, 'plan'), 'plan')
                    || ' is longer than the limit of @MAX_NAME_BYTES@ bytes'
            );
        END IF;
    END LOOP;
    RETURN NEW;
END
$$;

DO $$
DECLARE
    limited record;
BEGIN
    FOR limited IN
        SELECT
            t.name,
            string_agg(a.attname, ', ' ORDER BY a.attnum) AS columns,
            string_agg('new.' || a.attname, ', ' ORDER BY a.attnum) AS fields
        FROM lmd_internal.input_tables() AS t (name)
        JOIN pg_attribute AS a ON a.attrelid = format('lmd.%I', t.name)::regclass
        WHERE a.attname ~ '^(plan|((start_|end_)?depot|(first_|second_)?order|route|zone)_name)$'
            AND a.atttypid = 'text'::regtype
            AND EXISTS (SELECT FROM pg_index WHERE indrelid = a.attrelid AND a.attnum = ANY(indkey))
        GROUP BY t.name
        -- Where a key holds them all, the trigger above has seen to them.
        HAVING NOT EXISTS (
            SELECT FROM pg_constraint AS c
            WHERE c.conrelid = format('lmd.%I', t.name)::regclass AND c.contype IN ('p', 'u')
                AND NOT c.condeferrable AND c.conkey @> array_agg(a.attnum)
        )
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER refuse_unknown_long_name
            BEFORE INSERT OR UPDATE OF %1$s ON lmd.%2$I
            FOR EACH ROW WHEN (octet_length(concat(%3$s)) > @MAX_NAME_BYTES@)
            EXECUTE FUNCTION lmd_internal.refuse_unknown_long_name(%1$s)',
            limited.columns, limited.name, limited.fields
        );
    END LOOP;
END
$$;
