-- A database in SQL_ASCII matches patterns byte by byte, and the last byte of a letter such as
-- a-grave is the code of a no-break space. So there the check spells that space in UTF-8's bytes.
DO $$
DECLARE
    checked record;
BEGIN
    FOR checked IN
        SELECT conrelid::regclass AS of_table, conname FROM pg_constraint
        WHERE getdatabaseencoding() = 'SQL_ASCII' AND connamespace = 'lmd'::regnamespace
            AND conname = 'specialty_name_is_one_word_without_spaces'
            AND pg_get_constraintdef(oid) LIKE '%u00a0%'
    LOOP
        EXECUTE format(
            'ALTER TABLE %1$s DROP CONSTRAINT %2$I, ADD CONSTRAINT %2$I CHECK (specialty_name !~ %3$L)',
            checked.of_table, checked.conname, '^$|\s|\xc2\xa0'
        );
    END LOOP;
END
$$;
