-- A shop's own table feeds one plan for each delivery day.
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

CREATE FUNCTION shop.plan_for(day date) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    plan text := 'shop_' || to_char(day, 'YYYY-MM-DD');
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
        DELETE FROM lmd.orders
        WHERE plan = 'shop_' || to_char(OLD.deliver_on, 'YYYY-MM-DD') AND name = OLD.id::text;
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

REVOKE ALL ON FUNCTION shop.plan_for, shop.feed_plan FROM public;

CREATE TRIGGER feed_plan AFTER INSERT OR UPDATE OR DELETE ON shop.orders
FOR EACH ROW EXECUTE FUNCTION shop.feed_plan();

-- What to tell each customer.
CREATE VIEW shop.deliveries AS
SELECT
    o.id,
    o.customer,
    r.route_name,
    r.arrive_time,
    r.reason
FROM shop.orders AS o
LEFT JOIN lmd.order_results AS r
    ON r.plan = 'shop_' || to_char(o.deliver_on, 'YYYY-MM-DD') AND r.name = o.id::text
WHERE NOT o.is_cancelled;
