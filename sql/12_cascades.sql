-- What renaming and deleting do beyond the foreign keys.

-- new_names maps old names to new. Rows left behind by a deleted namesake give way.
CREATE OR REPLACE FUNCTION lmd_internal.rename_travel_costs(plan text, new_names jsonb) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    legs lmd.travel_costs[];
BEGIN
    -- Out and in again: an UPDATE could collide with a row that it has yet to rename.
    WITH removed AS (
        DELETE FROM lmd.travel_costs AS t
        WHERE t.plan = $1 AND ($2 ? t.origin OR $2 ? t.destination)
        RETURNING t.*::lmd.travel_costs AS leg
    )
    SELECT array_agg(leg) INTO legs FROM removed;

    INSERT INTO lmd.travel_costs (plan, origin, destination, travel_time, distance)
    SELECT DISTINCT ON (2, 3)
        l.plan,
        coalesce($2 ->> l.origin, l.origin),
        coalesce($2 ->> l.destination, l.destination),
        l.travel_time,
        l.distance
    FROM unnest(legs) AS l
    ORDER BY 2, 3, ($2 ? l.origin AND $2 ? l.destination) DESC
    ON CONFLICT ON CONSTRAINT travel_costs_pkey
    DO UPDATE SET travel_time = excluded.travel_time, distance = excluded.distance;
END
$$;

-- Renames share this lock, and a solve holds it alone while it writes, so that neither misses the
-- other's result rows.
CREATE OR REPLACE FUNCTION lmd_internal.results_lock(plan_id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT hashtextextended('lmd.results', plan_id)
$$;

-- The first argument is the table with a result row for each name. The rest are pairs of a table
-- and a column that mention the name. Like a foreign key's cascade, it has its owner's rights.
CREATE OR REPLACE FUNCTION lmd_internal.carry_renames() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    renaming CONSTANT text :=
        'UPDATE lmd.%1$I SET %2$I = $2 ->> %2$I WHERE plan = $1 AND $2 ? %2$I';
    most_locks CONSTANT integer := 32;  -- the server's lock table is small
    locks integer := 0;
    renamed record;
BEGIN
    IF lmd_internal.is_own_write() THEN
        RETURN NULL;
    END IF;
    -- Grouped, not joined: a join planned for a one-row statement is quadratic for a large one.
    FOR renamed IN
        SELECT plan, jsonb_object_agg(old_name, new_name) AS new_names
        FROM (
            SELECT plan, min(old_name) AS old_name, min(new_name) AS new_name
            FROM (
                SELECT id, plan, name, NULL FROM old_rows
                UNION ALL
                SELECT id, plan, NULL, name FROM new_rows
            ) AS versions (id, plan, old_name, new_name)
            GROUP BY id, plan
        ) AS names
        WHERE old_name <> new_name
        GROUP BY plan
    LOOP
        locks := locks + 1;
        IF locks <= most_locks THEN
            PERFORM pg_advisory_xact_lock_shared(lmd_internal.results_lock(p.id))
            FROM lmd.plans AS p WHERE p.name = renamed.plan;
        END IF;
        EXECUTE format(
            'DELETE FROM lmd.%I WHERE plan = $1 AND NOT $2 ? name '
            'AND $3 ? name', TG_ARGV[0]
        ) USING renamed.plan, renamed.new_names,
            (SELECT jsonb_object_agg(value, key) FROM jsonb_each_text(renamed.new_names));
        EXECUTE format(renaming, TG_ARGV[0], 'name') USING renamed.plan, renamed.new_names;
        FOR i IN 1..TG_NARGS - 1 BY 2 LOOP
            EXECUTE format(renaming, TG_ARGV[i], TG_ARGV[i + 1])
            USING renamed.plan, renamed.new_names;
        END LOOP;
        IF TG_TABLE_NAME <> 'routes' THEN
            PERFORM lmd_internal.rename_travel_costs(renamed.plan, renamed.new_names);
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER carry_renames
AFTER UPDATE ON lmd.orders REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.carry_renames(
    'order_results',
    'direction_points', 'stop_name',
    'route_manifests', 'order_name',
    'route_events', 'order_name'
);

CREATE OR REPLACE TRIGGER carry_renames
AFTER UPDATE ON lmd.depots REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.carry_renames(
    'depot_results', 'depot_visits', 'depot_name', 'direction_points', 'stop_name'
);

CREATE OR REPLACE TRIGGER carry_renames
AFTER UPDATE ON lmd.routes REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION lmd_internal.carry_renames(
    'route_results',
    'order_results', 'route_name',
    'depot_visits', 'route_name',
    'break_results', 'route_name',
    'direction_points', 'route_name',
    'direction_lines', 'route_name'
);

CREATE OR REPLACE FUNCTION lmd_internal.free_orders() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    pinned text;
BEGIN
    IF NOT EXISTS (SELECT FROM lmd.plans WHERE name = OLD.plan) THEN
        RETURN OLD;  -- the whole plan is going
    END IF;
    SELECT min(name) FILTER (WHERE assignment_rule IN (1, 2)) INTO pinned
    FROM lmd.orders WHERE plan = OLD.plan AND route_name = OLD.name;
    IF pinned IS NOT NULL THEN
        RAISE foreign_key_violation USING
            MESSAGE = lmd_internal.printable(format(
                'route "%s" of plan "%s" cannot be deleted: order "%s" is pinned to it',
                OLD.name, OLD.plan, pinned
            )),
            SCHEMA = 'lmd', TABLE = 'routes', CONSTRAINT = 'deleted_route_has_no_pinned_order',
            HINT = 'Set assignment_rule to NULL on its orders, or move them to another route.';
    END IF;
    UPDATE lmd.orders SET route_name = NULL, sequence = NULL, is_loaded = false
    WHERE plan = OLD.plan AND route_name = OLD.name;
    RETURN OLD;
END
$$;

CREATE OR REPLACE TRIGGER free_orders
BEFORE DELETE ON lmd.routes
FOR EACH ROW EXECUTE FUNCTION lmd_internal.free_orders();
