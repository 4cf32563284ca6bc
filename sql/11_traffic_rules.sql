-- Rules for a route's network and for traffic. Overlaps are checked at commit, as an order's
-- windows are in 11_order_rules.sql, so that one transaction may move a boundary of two periods.

-- The foreign key would not name the route.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_network() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM lmd.networks AS n WHERE n.name = NEW.network) THEN
        RAISE foreign_key_violation USING
            MESSAGE = lmd_internal.printable(format(
                'route "%s" of plan "%s": network "%s" does not exist',
                NEW.name, NEW.plan, NEW.network
            )),
            SCHEMA = 'lmd', TABLE = 'routes', CONSTRAINT = 'routes_network_fkey',
            HINT = 'Load it with lmd network import, or pick one of: SELECT name FROM lmd.networks';
    END IF;
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER refuse_unknown_network
BEFORE INSERT OR UPDATE OF network ON lmd.routes
FOR EACH ROW WHEN (new.network IS NOT NULL)
EXECUTE FUNCTION lmd_internal.refuse_unknown_network();

-- Most clients have no time of day 24:00, and could not read the row.
CREATE OR REPLACE FUNCTION lmd_internal.store_midnight_as_zero() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    NEW.from_time := NEW.from_time + interval '0';
    NEW.to_time := NEW.to_time + interval '0';
    RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER store_midnight_as_zero
BEFORE INSERT OR UPDATE ON lmd.traffic
FOR EACH ROW WHEN ('24:00' IN (new.from_time, new.to_time))
EXECUTE FUNCTION lmd_internal.store_midnight_as_zero();

CREATE OR REPLACE FUNCTION lmd_internal.watch_traffic() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM lmd_internal.check_at_commit(t.plan, 'traffic', '{}') FROM new_rows AS t GROUP BY t.plan;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER watch_on_insert
AFTER INSERT ON lmd.traffic REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_traffic();

CREATE OR REPLACE TRIGGER watch_on_update
AFTER UPDATE ON lmd.traffic REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.watch_traffic();

-- Of two transactions that write one plan's traffic, the later waits for the plan's row.
CREATE OR REPLACE FUNCTION lmd_internal.refuse_overlapping_traffic(plan text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_variable
DECLARE
    fault text;
BEGIN
    PERFORM FROM lmd.plans AS p WHERE p.name = $1 FOR NO KEY UPDATE;
    -- Each period is compared with the next on the clock's face, and the last with the first.
    SELECT format('%s overlaps %s', s.words, coalesce(s.next_words, s.first_words)) INTO fault
    FROM (
        SELECT
            p.words, p.begins, p.ends,
            lead(p.words) OVER by_time AS next_words,
            first_value(p.words) OVER by_time AS first_words,
            coalesce(
                lead(p.begins) OVER by_time, first_value(p.begins) OVER by_time + '24 hours'
            ) AS next_begins
        FROM (
            SELECT
                format('the period from %s to %s', t.from_time, t.to_time),
                t.from_time::interval,
                t.to_time::interval + (t.to_time <= t.from_time)::integer * interval '24 hours'
            FROM lmd.traffic AS t WHERE t.plan = $1
        ) AS p (words, begins, ends)
        WINDOW by_time AS (ORDER BY p.begins, p.ends)
    ) AS s
    WHERE s.ends > s.next_begins ORDER BY s.begins LIMIT 1;
    IF FOUND THEN
        RAISE check_violation USING
            MESSAGE = lmd_internal.printable(format('traffic of plan "%s": %s', plan, fault)),
            SCHEMA = 'lmd', TABLE = 'traffic', CONSTRAINT = 'periods_of_traffic_do_not_overlap',
            HINT = 'Shorten one. A period may begin just when another ends.';
    END IF;
END
$$;
