-- Limits on names and attributes. The installer fills them in from lmd_pg/core/limits.py.
--
-- Triggers and not checks: they look only at a value that is written anew, so a row that was stored
-- before there were limits can still be edited and solved.

-- The arguments are the table's columns that hold a name.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_oversized_value() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    new_row jsonb := to_jsonb(NEW);
    old_row jsonb := to_jsonb(OLD);
    attributes jsonb := nullif(new_row -> 'attributes', old_row -> 'attributes');
    label text := coalesce(
        new_row ->> 'name', new_row ->> 'order_name', new_row ->> 'route_name',
        new_row ->> 'origin', new_row ->> 'id'
    );
    field text;
    fault text;
BEGIN
    IF attributes @? 'strict $.**{@MAX_ATTRIBUTE_DEPTH@}.**{1}' THEN
        fault := 'attributes is nested deeper than the limit of @MAX_ATTRIBUTE_DEPTH@ levels';
    ELSIF jsonb_array_length(jsonb_path_query_array(attributes, '$.*')) > @MAX_ATTRIBUTES@ THEN
        fault := 'attributes has more than the limit of @MAX_ATTRIBUTES@ keys';
    END IF;
    FOREACH field IN ARRAY coalesce(TG_ARGV, '{}') LOOP
        IF octet_length(nullif(new_row ->> field, old_row ->> field)) > @MAX_NAME_BYTES@ THEN
            fault := field || ' is longer than the limit of @MAX_NAME_BYTES@ bytes';
        END IF;
    END LOOP;
    IF fault IS NOT NULL THEN
        RAISE program_limit_exceeded USING
            MESSAGE = lmd_internal.printable(format(
                'row "%s" of lmd.%s: %s',
                CASE WHEN length(label) > 60 THEN left(label, 57) || '...' ELSE label END,
                TG_TABLE_NAME, fault
            )),
            SCHEMA = 'lmd', TABLE = TG_TABLE_NAME,
            HINT = 'Shorten it, or keep the long text as one value of attributes.';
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
            string_agg(a.attname, ', ') AS columns,
            string_agg(a.attname, ', ') FILTER (WHERE a.attname <> 'attributes') AS names,
            -- The condition only spares ordinary rows the call. Anything past a limit is larger.
            string_agg(format(CASE a.attname
                WHEN 'attributes'
                    THEN 'pg_column_size(new.%1$I #> ''{}'') > 8 * @MAX_ATTRIBUTE_DEPTH@'
                ELSE 'octet_length(new.%I) > @MAX_NAME_BYTES@'
            END, a.attname), ' OR ') AS condition
        FROM (SELECT lmd_internal.input_tables() UNION VALUES ('plans'), ('networks')) AS t (name)
        JOIN pg_attribute AS a ON a.attrelid = format('lmd.%I', t.name)::regclass
        WHERE a.attname = 'attributes' AND a.atttypid = 'jsonb'::regtype
            OR a.attname = ANY('{@NAME_COLUMNS@}'::name[]) AND a.atttypid = 'text'::regtype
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
