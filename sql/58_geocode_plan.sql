-- The addresses of a plan's orders and depots.

CREATE OR REPLACE FUNCTION lmd.geocode_plan(plan text)
RETURNS TABLE (table_name text, name text, match text, score double precision, message text)
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    between_notices CONSTANT integer := 200;
    listed CONSTANT integer := 5;
    network lmd.networks;
    has_addresses boolean;
    stop record;
    best record;
    tables text[];
    ids bigint[];
    addresses text[];
    points geometry[];
    done integer := 0;
BEGIN
    PERFORM lmd_internal.changeable_plan_id(plan);
    SELECT n.* INTO network FROM lmd.plans AS p JOIN lmd.networks AS n ON n.name = p.network
    WHERE p.name = plan;
    FOR stop IN
        SELECT *, count(*) OVER () AS total FROM (
            SELECT 'depots' AS of_table, d.id, d.name, d.address FROM lmd.depots AS d
            WHERE d.plan = plan AND d.geom IS NULL
            UNION ALL
            SELECT 'orders', o.id, o.name, o.address FROM lmd.orders AS o
            WHERE o.plan = plan AND o.geom IS NULL
        ) AS s
        WHERE btrim(s.address) <> '' ORDER BY s.of_table, s.id
    LOOP
        IF done = 0 THEN
            PERFORM lmd_internal.require_geocoding();
            IF network.id IS NULL THEN
                RAISE object_not_in_prerequisite_state USING
                    MESSAGE = lmd_internal.printable(format(
                        'addresses cannot be looked up: plan "%s" has no network', plan)),
                    HINT = 'Set its network to the one that has the addresses.';
            END IF;
            has_addresses := EXISTS (SELECT FROM lmd.addresses AS a WHERE a.network = network.name);
        END IF;
        IF done % between_notices = 0 AND stop.total > between_notices THEN
            RAISE NOTICE 'lmd: geocoded % of %', done, stop.total;
        END IF;
        done := done + 1;

        SELECT c.*, array_agg(c.address) OVER (ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
            AS labels
        INTO best FROM lmd_internal.candidates(network, stop.address) AS c LIMIT 1;
        table_name := stop.of_table;
        name := stop.name;
        score := coalesce(best.score, 0);
        IF FOUND AND best.doubt IS NULL THEN
            tables := tables || stop.of_table;
            ids := ids || stop.id;
            addresses := addresses || stop.address;
            points := points || best.geom;
            match := best.match;
            message := best.address || coalesce(' (' || best.remark || ')', '');
        ELSE
            match := CASE best.match WHEN 'street' THEN 'street' END;
            message := CASE
                WHEN NOT has_addresses THEN format('network "%s" has no addresses', network.name)
                WHEN octet_length(stop.address) > @MAX_ADDRESS_BYTES@
                    THEN 'it is longer than the limit of @MAX_ADDRESS_BYTES@ bytes'
                ELSE coalesce(best.doubt, 'no street of that name is on file')
            END || coalesce('. Candidates: ' || array_to_string(best.labels[:listed], '; '), '')
                || CASE WHEN cardinality(best.labels) > listed THEN '; and more' ELSE '' END;
        END IF;
        IF message ~ '[^ -~]' THEN
            message := lmd_internal.printable(message);
        END IF;
        RETURN NEXT;
    END LOOP;

    -- A row that was edited meanwhile is left as it is.
    FOR table_name IN SELECT DISTINCT unnest(tables) LOOP
        EXECUTE format(
            'UPDATE lmd.%I AS s SET geom = f.point, geocoded_from = f.address
            FROM unnest($1, $2, $3, $4) AS f (of_table, id, address, point)
            WHERE f.of_table = $5 AND s.id = f.id AND s.address = f.address AND s.geom IS NULL',
            table_name
        ) USING tables, ids, addresses, points, table_name;
    END LOOP;
END
$$;

COMMENT ON FUNCTION lmd.geocode_plan(text) IS
'Fills each NULL geom whose address has one clear match, and returns a row for each address tried.';

-- A position that came from an address goes when the address changes. One given by hand stays.
CREATE OR REPLACE FUNCTION lmd_internal.follow_address() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    is_moved boolean := TG_OP = 'UPDATE' AND NEW.geom::bytea IS DISTINCT FROM OLD.geom::bytea;
    outcome text;
BEGIN
    IF NEW.geom IS NULL OR coalesce(btrim(NEW.address), '') = ''
        OR is_moved AND NEW.geocoded_from = OLD.geocoded_from THEN
        NEW.geocoded_from := NULL;
    ELSIF NEW.address <> NEW.geocoded_from THEN
        NEW.geom := NULL;
        NEW.geocoded_from := NULL;
        NEW.source_id := NULL;
        NEW.source_oid := NULL;
        NEW.pos_along := NULL;
        NEW.side_of_edge := NULL;
        outcome := 'has lost the old one''s position. lmd.geocode_plan finds the new one';
    ELSIF NEW.address <> OLD.address AND NOT is_moved AND NEW.geocoded_from IS NULL THEN
        outcome := 'keeps the position that you gave it. To look the address up, clear its geom';
    END IF;
    IF outcome IS NOT NULL THEN
        RAISE NOTICE '%', lmd_internal.printable(format(
            '%s "%s" has a new address, and %s', left(TG_TABLE_NAME, -1), NEW.name, outcome));
    END IF;
    RETURN NEW;
END
$$;

DO $$
DECLARE
    stops text;
BEGIN
    FOREACH stops IN ARRAY '{orders,depots}'::text[] LOOP
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER follow_address_on_insert BEFORE INSERT ON lmd.%1$I
            FOR EACH ROW WHEN (new.geocoded_from IS NOT NULL) EXECUTE FUNCTION %2$s;
            CREATE OR REPLACE TRIGGER follow_address_on_update
            BEFORE UPDATE OF address, geom, geocoded_from ON lmd.%1$I
            FOR EACH ROW WHEN (coalesce(new.geocoded_from, new.address) IS NOT NULL)
            EXECUTE FUNCTION %2$s',
            stops, 'lmd_internal.follow_address()'
        );
    END LOOP;
END
$$;
