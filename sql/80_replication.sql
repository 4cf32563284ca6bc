-- What lets an installed database subscribe to another's tables.

CREATE OR REPLACE FUNCTION lmd_internal.skip_row() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN NULL;
END
$$;

-- Each database's own install fills these tables, so they ignore rows that replication brings.
DO $$
DECLARE
    filled regclass;
BEGIN
    FOR filled IN
        SELECT oid FROM pg_class
        WHERE relkind = 'r' AND relnamespace = 'lmd'::regnamespace AND relname LIKE '%\_codes'
        UNION ALL SELECT 'lmd_internal.alembic_version'::regclass
    LOOP
        CONTINUE WHEN EXISTS (
            SELECT FROM pg_trigger
            WHERE tgrelid = filled AND tgname = 'skip_replicated_rows' AND tgenabled = 'R'
        );
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER skip_replicated_rows BEFORE INSERT OR UPDATE OR DELETE ON %1$s
            FOR EACH ROW EXECUTE FUNCTION lmd_internal.skip_row();
            ALTER TABLE %1$s ENABLE REPLICA TRIGGER skip_replicated_rows',
            filled
        );
    END LOOP;
END
$$;

-- Replication brings rows but not sequences. Move on each that would hand out a key in use.
DO $$
DECLARE
    counter record;
BEGIN
    FOR counter IN
        SELECT s.seqrelid::regclass AS name, s.seqmax, c.oid::regclass AS of_table, a.attname
        FROM pg_sequence AS s
        JOIN pg_depend AS d ON (d.classid, d.objid) = ('pg_class'::regclass, s.seqrelid)
        JOIN pg_class AS c ON (d.refclassid, d.refobjid) = ('pg_class'::regclass, c.oid)
        JOIN pg_attribute AS a ON (a.attrelid, a.attnum) = (c.oid, d.refobjsubid)
        WHERE c.relnamespace::regnamespace::text IN ('lmd', 'lmd_internal', 'lmd_queue')
            AND a.attname IN ('id', 'ogc_fid')
    LOOP
        -- A huge key that someone chose by hand must not use the sequence up.
        EXECUTE format(
            'SELECT setval($1, used.highest)
            FROM (SELECT max(%1$I) AS highest FROM %2$s WHERE %1$I < $2 / 2) AS used, %3$s AS s
            WHERE used.highest >= s.last_value + s.is_called::integer',
            counter.attname, counter.of_table, counter.name
        ) USING counter.name, counter.seqmax;
    END LOOP;
END
$$;
