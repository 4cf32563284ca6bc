-- A check would accept "UTC+3" too, which PostgreSQL reads as three hours west.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_time_zone() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    -- Listing the zones reads a thousand files, so a name that another plan has is let through.
    IF EXISTS (SELECT FROM lmd.plans WHERE time_zone = NEW.time_zone) THEN
        RETURN NEW;
    ELSIF NOT EXISTS (SELECT FROM pg_timezone_names WHERE name = NEW.time_zone) THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(
                format('plan "%s": "%s" is not a time zone', NEW.name, NEW.time_zone)
            ),
            SCHEMA = 'lmd', TABLE = 'plans', CONSTRAINT = 'time_zone_is_an_iana_name',
            HINT = 'Give a name from pg_timezone_names, such as Europe/Helsinki.';
    END IF;
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER refuse_unknown_time_zone
BEFORE INSERT OR UPDATE OF time_zone ON lmd.plans
FOR EACH ROW WHEN (new.time_zone IS NOT NULL)
EXECUTE FUNCTION lmd_internal.refuse_unknown_time_zone();
