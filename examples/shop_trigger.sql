-- A shop's own orders and scans feed one plan for each delivery day.
--
-- It needs a plan named shop_template that holds the settings, the depot and the vans, but no
-- orders. Run it as a member of lmd_planner, and keep `lmd worker` running.

CREATE SCHEMA shop;

CREATE TABLE shop.orders (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    customer text NOT NULL,
    longitude double precision NOT NULL,
    latitude double precision NOT NULL,
    parcels integer NOT NULL DEFAULT 1,
    deliver_on date NOT NULL,
    is_cancelled boolean NOT NULL DEFAULT FALSE
);

-- What the drivers' scanners send. A scan without an order is of the van itself.
CREATE TABLE shop.scans (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    van text NOT NULL,
    shift_on date NOT NULL DEFAULT current_date,
    scanned_at timestamptz NOT NULL DEFAULT now(),
    kind text NOT NULL CHECK (kind IN ('out', 'delivered', 'not home', 'back')),
    order_id bigint REFERENCES shop.orders
);

CREATE FUNCTION shop.plan_name(day date) RETURNS text
LANGUAGE sql STABLE RETURN 'shop_' || to_char(day, 'YYYY-MM-DD');

CREATE FUNCTION shop.plan_for(day date) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    plan text := shop.plan_name(day);
BEGIN
    IF NOT EXISTS (SELECT FROM lmd.plans WHERE name = plan) THEN
        BEGIN
            PERFORM lmd.copy_plan('shop_template', plan);
            UPDATE lmd.plans SET earliest_route_start_date = day, auto_solve = true
            WHERE name = plan;
        EXCEPTION WHEN unique_violation THEN
            NULL;  -- another checkout made it first
        END;
    END IF;
    RETURN plan;
END
$$;

-- SECURITY DEFINER, so that the shop's own role needs no rights in lmd.
CREATE FUNCTION shop.feed_plan() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp AS $$
BEGIN
    IF TG_OP = 'DELETE' OR NEW.is_cancelled OR NEW.deliver_on <> OLD.deliver_on THEN
        DELETE FROM lmd.orders WHERE plan = shop.plan_name(OLD.deliver_on) AND name = OLD.id::text;
    END IF;
    IF TG_OP <> 'DELETE' AND NOT NEW.is_cancelled THEN
        INSERT INTO lmd.orders (plan, name, geom, service_time, delivery_quantity_1, attributes)
        VALUES (
            shop.plan_for(NEW.deliver_on), NEW.id, ST_Point(NEW.longitude, NEW.latitude, 4326),
            3, NEW.parcels, jsonb_build_object('customer', NEW.customer)
        )
        ON CONFLICT (plan, name) DO UPDATE SET
            geom = excluded.geom,
            delivery_quantity_1 = excluded.delivery_quantity_1,
            attributes = excluded.attributes;
    END IF;
    RETURN NULL;
END
$$;

CREATE FUNCTION shop.feed_events() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp AS $$
BEGIN
    INSERT INTO lmd.route_events (plan, route_name, happened_at, order_name, event)
    VALUES (
        shop.plan_name(NEW.shift_on), NEW.van, NEW.scanned_at, NEW.order_id,
        CASE NEW.kind
            WHEN 'out' THEN 'departed'
            WHEN 'delivered' THEN 'served'
            WHEN 'not home' THEN 'failed'
            WHEN 'back' THEN 'finished'
        END
    );
    RETURN NULL;
END
$$;

REVOKE ALL ON FUNCTION shop.plan_for, shop.feed_plan, shop.feed_events FROM public;

CREATE TRIGGER feed_plan AFTER INSERT OR UPDATE OR DELETE ON shop.orders
FOR EACH ROW EXECUTE FUNCTION shop.feed_plan();

CREATE TRIGGER feed_events AFTER INSERT ON shop.scans
FOR EACH ROW EXECUTE FUNCTION shop.feed_events();

-- What to tell each customer.
CREATE VIEW shop.deliveries AS
SELECT
    o.id,
    o.customer,
    r.route_name,
    r.arrive_time,
    r.reason,
    CASE
        WHEN r.progress = 'served' THEN 'Delivered at ' || to_char(r.depart_time, 'HH24:MI')
        WHEN r.progress = 'failed' THEN 'We missed you at ' || to_char(r.depart_time, 'HH24:MI')
        WHEN r.route_name IS NULL THEN 'We will tell you when to expect us'
        WHEN van.progress = 'planned' THEN 'Planned for ' || to_char(r.arrive_time, 'HH24:MI')
        ELSE 'On its way: expect us at ' || to_char(r.arrive_time, 'HH24:MI')
    END AS message,
    round(extract(EPOCH FROM r.arrive_time - r.promised_time) / 60) AS minutes_behind
FROM shop.orders AS o
LEFT JOIN lmd.order_results AS r ON r.plan = shop.plan_name(o.deliver_on) AND r.name = o.id::text
LEFT JOIN lmd.route_progress AS van ON r.plan = van.plan AND r.route_name = van.route_name
WHERE NOT o.is_cancelled;
