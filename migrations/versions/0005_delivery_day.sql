DROP INDEX IF EXISTS lmd.orders_with_a_delivery, lmd.orders_with_a_pickup;

ALTER TABLE lmd.plans
ADD COLUMN area_change_cost DOUBLE PRECISION,
ADD CONSTRAINT area_change_cost_is_finite_and_not_negative CHECK (area_change_cost >= 0 AND area_change_cost < 'Infinity');
COMMENT ON COLUMN lmd.plans.area_change_cost IS 'Penalty for each step between orders of different area_name. NULL is five of the fleet''s dearest minutes, and at least 1.';

ALTER TABLE lmd.depot_visits
ADD COLUMN wait_time DOUBLE PRECISION;
COMMENT ON TABLE lmd.depot_visits IS 'Each route''s start, reloads and end at a depot. Figures are in the plan''s units.';
COMMENT ON COLUMN lmd.depot_visits.visit_type IS '1: the route''s start. 2: its end. 3: a reload.';
COMMENT ON COLUMN lmd.depot_visits.sequence IS '0 at the start; at the end, after the last order''s; at a reload, the previous stop''s.';
COMMENT ON COLUMN lmd.depot_visits.wait_time IS 'Time spent waiting for the depot to open, or for goods to reach it.';

ALTER TABLE lmd.depots
ADD COLUMN time_window_start TIMESTAMP,
ADD COLUMN time_window_end TIMESTAMP,
ADD CONSTRAINT time_window_start_is_in_years_1000_to_9000 CHECK (time_window_start >= '1000-01-01' AND time_window_start < '9001-01-01'),
ADD CONSTRAINT time_window_end_is_in_years_1000_to_9000 CHECK (time_window_end >= '1000-01-01' AND time_window_end < '9001-01-01'),
ADD CONSTRAINT time_window_does_not_end_before_it_starts CHECK (time_window_start <= time_window_end);
COMMENT ON TABLE lmd.depots IS 'Where routes start, reload and end.';
COMMENT ON COLUMN lmd.depots.time_window_start IS 'When it opens. No route starts sooner, and one that arrives sooner waits. NULL is always.';
COMMENT ON COLUMN lmd.depots.time_window_end IS 'When it closes. No route starts or arrives later. NULL is never.';

ALTER TABLE lmd.order_results
ADD COLUMN trip INTEGER,
ADD COLUMN load_1 DOUBLE PRECISION,
ADD COLUMN load_2 DOUBLE PRECISION,
ADD COLUMN load_3 DOUBLE PRECISION,
ADD COLUMN load_4 DOUBLE PRECISION,
ADD COLUMN load_5 DOUBLE PRECISION,
ADD COLUMN load_6 DOUBLE PRECISION,
ADD COLUMN load_7 DOUBLE PRECISION,
ADD COLUMN load_8 DOUBLE PRECISION,
ADD COLUMN load_9 DOUBLE PRECISION;
COMMENT ON COLUMN lmd.order_results.trip IS 'The trip of its route that serves it, from 1.';
COMMENT ON COLUMN lmd.order_results.load_1 IS 'Load aboard on leaving, in the unit of capacity_1.';
COMMENT ON COLUMN lmd.order_results.load_2 IS 'Load aboard on leaving, in the unit of capacity_2.';
COMMENT ON COLUMN lmd.order_results.load_3 IS 'Load aboard on leaving, in the unit of capacity_3.';
COMMENT ON COLUMN lmd.order_results.load_4 IS 'Load aboard on leaving, in the unit of capacity_4.';
COMMENT ON COLUMN lmd.order_results.load_5 IS 'Load aboard on leaving, in the unit of capacity_5.';
COMMENT ON COLUMN lmd.order_results.load_6 IS 'Load aboard on leaving, in the unit of capacity_6.';
COMMENT ON COLUMN lmd.order_results.load_7 IS 'Load aboard on leaving, in the unit of capacity_7.';
COMMENT ON COLUMN lmd.order_results.load_8 IS 'Load aboard on leaving, in the unit of capacity_8.';
COMMENT ON COLUMN lmd.order_results.load_9 IS 'Load aboard on leaving, in the unit of capacity_9.';

ALTER TABLE lmd.route_results
ADD COLUMN trip_count INTEGER,
ADD COLUMN total_break_time DOUBLE PRECISION,
ADD COLUMN total_revenue DOUBLE PRECISION;
COMMENT ON COLUMN lmd.route_results.trip_count IS 'Trips made: one more than its reloads.';
COMMENT ON COLUMN lmd.route_results.total_break_time IS 'Time spent on breaks, paid or not.';
COMMENT ON COLUMN lmd.route_results.total_revenue IS 'Revenue of its orders.';

ALTER TABLE lmd.solves
ADD COLUMN area_change_penalty DOUBLE PRECISION,
ADD COLUMN total_revenue DOUBLE PRECISION;
COMMENT ON COLUMN lmd.solves.area_change_penalty IS 'What steps between areas added to the objective; not money.';
COMMENT ON COLUMN lmd.solves.total_revenue IS 'Revenue of the served orders; never part of total_cost.';

ALTER TABLE lmd_internal.pending_checks
ADD COLUMN order_ids BIGINT[] NOT NULL;
COMMENT ON TABLE lmd_internal.pending_checks IS 'Orders whose windows or pairs this transaction has touched. Empty after every commit.';
COMMENT ON COLUMN lmd_internal.pending_checks.order_ids IS 'The orders to check.';

ALTER TABLE lmd.routes
ADD COLUMN max_trip_count INTEGER,
ADD CONSTRAINT max_trip_count_is_at_least_1 CHECK (max_trip_count >= 1);
COMMENT ON COLUMN lmd.routes.start_depot_name IS 'Where it starts. NULL starts at the first order.';
COMMENT ON COLUMN lmd.routes.end_depot_name IS 'Where it ends. NULL ends at the last order.';
COMMENT ON COLUMN lmd.routes.max_trip_count IS 'The most trips it makes, by reloading. NULL is no limit.';

ALTER TABLE lmd.orders
ADD COLUMN depot_name TEXT,
ADD COLUMN priority INTEGER DEFAULT '0' NOT NULL,
ADD COLUMN revenue DOUBLE PRECISION,
ADD COLUMN is_optional BOOLEAN DEFAULT 'false' NOT NULL,
ADD COLUMN group_name TEXT,
ADD COLUMN area_name TEXT,
ADD CONSTRAINT depot_name_is_in_the_plan FOREIGN KEY(plan, depot_name) REFERENCES lmd.depots (plan, name) ON UPDATE CASCADE,
ADD CONSTRAINT revenue_is_finite_and_not_negative CHECK (revenue >= 0 AND revenue < 'Infinity'),
ADD CONSTRAINT group_name_is_not_blank CHECK (group_name ~ '[^\s\u00a0\u3000]'),
ADD CONSTRAINT area_name_is_not_blank CHECK (area_name ~ '[^\s\u00a0\u3000]');
CREATE INDEX orders_depot_name_plan_idx ON lmd.orders (depot_name, plan) WHERE depot_name IS NOT NULL;
COMMENT ON TABLE lmd.orders IS 'A delivery, a pickup or both. A solve writes route_name and sequence. Durations are in the plan''s units.';
COMMENT ON COLUMN lmd.orders.inbound_arrive_time IS 'When the goods reach the depot; its trip loads no sooner.';
COMMENT ON COLUMN lmd.orders.outbound_depart_time IS 'When the goods leave the depot; its trip ends no later.';
COMMENT ON COLUMN lmd.orders.depot_name IS 'The depot where its trip begins, or ends if it only picks up. NULL is any.';
COMMENT ON COLUMN lmd.orders.priority IS 'When not all can be served, one order outweighs any number of a lower priority.';
COMMENT ON COLUMN lmd.orders.revenue IS 'What serving it earns; never part of total_cost. NULL is 0.';
COMMENT ON COLUMN lmd.orders.is_optional IS 'True serves it only if its revenue pays for that.';
COMMENT ON COLUMN lmd.orders.group_name IS 'The served orders of one group ride one route.';
COMMENT ON COLUMN lmd.orders.area_name IS 'A step to an order of another area costs the plan''s area_change_cost. NULL never does.';

CREATE TABLE lmd.break_results (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    plan TEXT NOT NULL,
    route_name TEXT NOT NULL,
    name TEXT NOT NULL,
    precedence INTEGER NOT NULL,
    sequence INTEGER,
    arrive_time TIMESTAMP,
    depart_time TIMESTAMP,
    arrive_time_utc TIMESTAMP WITH TIME ZONE,
    depart_time_utc TIMESTAMP WITH TIME ZONE,
    wait_time DOUBLE PRECISION,
    violation_time DOUBLE PRECISION,
    geom geometry(POINT,4326),
    attributes JSONB,
    CONSTRAINT break_results_pkey PRIMARY KEY (id),
    CONSTRAINT break_results_plan_fkey FOREIGN KEY(plan) REFERENCES lmd.plans (name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX break_results_plan_route_name_idx ON lmd.break_results (plan, route_name);
COMMENT ON TABLE lmd.break_results IS 'The breaks that each route takes; a skipped one has no row. Figures are in the plan''s units.';
COMMENT ON COLUMN lmd.break_results.id IS 'Row key.';
COMMENT ON COLUMN lmd.break_results.plan IS 'The plan that the row belongs to.';
COMMENT ON COLUMN lmd.break_results.route_name IS 'The route''s name.';
COMMENT ON COLUMN lmd.break_results.name IS 'The break''s name.';
COMMENT ON COLUMN lmd.break_results.precedence IS 'The break''s precedence.';
COMMENT ON COLUMN lmd.break_results.sequence IS 'That of the stop before it.';
COMMENT ON COLUMN lmd.break_results.arrive_time IS 'When the vehicle stops, before any wait, in local time.';
COMMENT ON COLUMN lmd.break_results.depart_time IS 'When it ends, in local time.';
COMMENT ON COLUMN lmd.break_results.arrive_time_utc IS 'When the vehicle stops, before any wait, as an absolute moment.';
COMMENT ON COLUMN lmd.break_results.depart_time_utc IS 'When it ends, as an absolute moment.';
COMMENT ON COLUMN lmd.break_results.wait_time IS 'Time spent waiting for its window to open.';
COMMENT ON COLUMN lmd.break_results.violation_time IS 'How long after its window''s end it begins.';
COMMENT ON COLUMN lmd.break_results.geom IS 'Where it is taken.';
COMMENT ON COLUMN lmd.break_results.attributes IS 'The break''s own fields.';

CREATE TABLE lmd.breaks (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    plan TEXT NOT NULL,
    route_name TEXT,
    name TEXT DEFAULT 'Break' NOT NULL,
    precedence INTEGER DEFAULT '1' NOT NULL,
    service_time DOUBLE PRECISION,
    time_window_start TIMESTAMP,
    time_window_end TIMESTAMP,
    max_violation_time DOUBLE PRECISION,
    max_travel_time_between_breaks DOUBLE PRECISION,
    max_cumul_work_time DOUBLE PRECISION,
    is_paid BOOLEAN DEFAULT 'true' NOT NULL,
    attributes JSONB DEFAULT '{}',
    CONSTRAINT breaks_pkey PRIMARY KEY (id),
    CONSTRAINT route_name_is_in_the_plan FOREIGN KEY(plan, route_name) REFERENCES lmd.routes (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT name_is_not_blank CHECK (name ~ '[^\s\u00a0\u3000]'),
    CONSTRAINT break_precedence_is_unique_on_its_route UNIQUE NULLS NOT DISTINCT (plan, route_name, precedence) DEFERRABLE INITIALLY DEFERRED,
    CONSTRAINT service_time_is_finite_and_not_negative CHECK (service_time >= 0 AND service_time < 'Infinity'),
    CONSTRAINT time_window_start_is_in_years_1000_to_9000 CHECK (time_window_start >= '1000-01-01' AND time_window_start < '9001-01-01'),
    CONSTRAINT time_window_end_is_in_years_1000_to_9000 CHECK (time_window_end >= '1000-01-01' AND time_window_end < '9001-01-01'),
    CONSTRAINT time_window_does_not_end_before_it_starts CHECK (time_window_start <= time_window_end),
    CONSTRAINT break_window_has_both_ends CHECK ((time_window_start IS NULL) = (time_window_end IS NULL)),
    CONSTRAINT max_violation_time_is_finite_and_not_negative CHECK (max_violation_time >= 0 AND max_violation_time < 'Infinity'),
    CONSTRAINT max_violation_time_needs_a_window CHECK (max_violation_time = 0 OR time_window_end IS NOT NULL),
    CONSTRAINT max_travel_time_between_breaks_is_finite_and_not_negative CHECK (max_travel_time_between_breaks >= 0 AND max_travel_time_between_breaks < 'Infinity'),
    CONSTRAINT max_cumul_work_time_is_finite_and_not_negative CHECK (max_cumul_work_time >= 0 AND max_cumul_work_time < 'Infinity'),
    CONSTRAINT break_has_exactly_one_kind_of_limit CHECK (num_nonnulls(coalesce(time_window_start, time_window_end), max_travel_time_between_breaks, max_cumul_work_time) = 1),
    CONSTRAINT attributes_is_a_json_object CHECK (jsonb_typeof(attributes) = 'object'),
    CONSTRAINT breaks_plan_fkey FOREIGN KEY(plan) REFERENCES lmd.plans (name) ON DELETE CASCADE ON UPDATE CASCADE
);
COMMENT ON TABLE lmd.breaks IS 'A driver''s rests. Each has one kind of limit: a window, driving time or working time.';
COMMENT ON COLUMN lmd.breaks.id IS 'Row key.';
COMMENT ON COLUMN lmd.breaks.plan IS 'The plan that the row belongs to.';
COMMENT ON COLUMN lmd.breaks.route_name IS 'The route''s name. NULL is every route that has no break of its own.';
COMMENT ON COLUMN lmd.breaks.name IS 'What results call it. May repeat.';
COMMENT ON COLUMN lmd.breaks.precedence IS 'A route takes its breaks from the lowest to the highest. Unique on the route.';
COMMENT ON COLUMN lmd.breaks.service_time IS 'How long it lasts. NULL is 0.';
COMMENT ON COLUMN lmd.breaks.time_window_start IS 'Earliest that it begins; the vehicle waits for that.';
COMMENT ON COLUMN lmd.breaks.time_window_end IS 'Latest that it begins on time. A route that ends by then, or starts no sooner, skips it.';
COMMENT ON COLUMN lmd.breaks.max_violation_time IS 'How late after the window''s end it may begin. 0 is a hard window; NULL is no limit.';
COMMENT ON COLUMN lmd.breaks.max_travel_time_between_breaks IS 'Most driving before it, since the previous break or the start. The last such limit also holds from that break to the route''s end.';
COMMENT ON COLUMN lmd.breaks.max_cumul_work_time IS 'Most driving, service and earlier breaks before it, since the start. Waiting is left out.';
COMMENT ON COLUMN lmd.breaks.is_paid IS 'False leaves it out of the time that is priced, overtime included.';
COMMENT ON COLUMN lmd.breaks.attributes IS 'Your own fields, passed on to results and exports.';

CREATE TABLE lmd.route_renewals (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    plan TEXT NOT NULL,
    route_name TEXT,
    depot_name TEXT NOT NULL,
    service_time DOUBLE PRECISION,
    attributes JSONB DEFAULT '{}',
    CONSTRAINT route_renewals_pkey PRIMARY KEY (id),
    CONSTRAINT route_name_is_in_the_plan FOREIGN KEY(plan, route_name) REFERENCES lmd.routes (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT depot_name_is_in_the_plan FOREIGN KEY(plan, depot_name) REFERENCES lmd.depots (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT route_lists_a_renewal_depot_once UNIQUE NULLS NOT DISTINCT (plan, route_name, depot_name),
    CONSTRAINT service_time_is_finite_and_not_negative CHECK (service_time >= 0 AND service_time < 'Infinity'),
    CONSTRAINT attributes_is_a_json_object CHECK (jsonb_typeof(attributes) = 'object'),
    CONSTRAINT route_renewals_plan_fkey FOREIGN KEY(plan) REFERENCES lmd.plans (name) ON DELETE CASCADE ON UPDATE CASCADE
);
COMMENT ON TABLE lmd.route_renewals IS 'The depots where a route may reload, which ends one trip and begins the next.';
COMMENT ON COLUMN lmd.route_renewals.id IS 'Row key.';
COMMENT ON COLUMN lmd.route_renewals.plan IS 'The plan that the row belongs to.';
COMMENT ON COLUMN lmd.route_renewals.route_name IS 'The route''s name. NULL is every route that has no renewal of its own.';
COMMENT ON COLUMN lmd.route_renewals.depot_name IS 'Where it may reload.';
COMMENT ON COLUMN lmd.route_renewals.service_time IS 'Time spent unloading and loading. NULL is 0.';
COMMENT ON COLUMN lmd.route_renewals.attributes IS 'Your own fields, passed on to results and exports.';

CREATE TABLE lmd.order_pairs (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    plan TEXT NOT NULL,
    first_order_name TEXT NOT NULL,
    second_order_name TEXT NOT NULL,
    max_transit_time DOUBLE PRECISION,
    attributes JSONB DEFAULT '{}',
    CONSTRAINT order_pairs_pkey PRIMARY KEY (id),
    CONSTRAINT first_order_name_is_in_the_plan FOREIGN KEY(plan, first_order_name) REFERENCES lmd.orders (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT second_order_name_is_in_the_plan FOREIGN KEY(plan, second_order_name) REFERENCES lmd.orders (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT order_is_not_paired_with_itself CHECK (first_order_name <> second_order_name),
    CONSTRAINT first_order_is_in_one_pair_at_most UNIQUE (first_order_name, plan) DEFERRABLE INITIALLY DEFERRED,
    CONSTRAINT second_order_is_in_one_pair_at_most UNIQUE (second_order_name, plan) DEFERRABLE INITIALLY DEFERRED,
    CONSTRAINT max_transit_time_is_finite_and_not_negative CHECK (max_transit_time >= 0 AND max_transit_time < 'Infinity'),
    CONSTRAINT attributes_is_a_json_object CHECK (jsonb_typeof(attributes) = 'object'),
    CONSTRAINT order_pairs_plan_fkey FOREIGN KEY(plan) REFERENCES lmd.plans (name) ON DELETE CASCADE ON UPDATE CASCADE
);
COMMENT ON TABLE lmd.order_pairs IS 'Goods that one trip takes from one order to another. Both are served, or neither.';
COMMENT ON COLUMN lmd.order_pairs.id IS 'Row key.';
COMMENT ON COLUMN lmd.order_pairs.plan IS 'The plan that the row belongs to.';
COMMENT ON COLUMN lmd.order_pairs.first_order_name IS 'The order that picks up, and delivers nothing.';
COMMENT ON COLUMN lmd.order_pairs.second_order_name IS 'The order that delivers just that, and picks up nothing.';
COMMENT ON COLUMN lmd.order_pairs.max_transit_time IS 'Longest time from leaving the first order to arriving at the second. NULL is no limit.';
COMMENT ON COLUMN lmd.order_pairs.attributes IS 'Your own fields, passed on to results and exports.';

CREATE TABLE lmd.order_windows (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    plan TEXT NOT NULL,
    order_name TEXT NOT NULL,
    time_window_start TIMESTAMP,
    time_window_end TIMESTAMP,
    attributes JSONB DEFAULT '{}',
    CONSTRAINT order_windows_pkey PRIMARY KEY (id),
    CONSTRAINT order_name_is_in_the_plan FOREIGN KEY(plan, order_name) REFERENCES lmd.orders (plan, name) ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT time_window_start_is_in_years_1000_to_9000 CHECK (time_window_start >= '1000-01-01' AND time_window_start < '9001-01-01'),
    CONSTRAINT time_window_end_is_in_years_1000_to_9000 CHECK (time_window_end >= '1000-01-01' AND time_window_end < '9001-01-01'),
    CONSTRAINT time_window_does_not_end_before_it_starts CHECK (time_window_start <= time_window_end),
    CONSTRAINT window_has_a_start_or_an_end CHECK (num_nonnulls(time_window_start, time_window_end) > 0),
    CONSTRAINT attributes_is_a_json_object CHECK (jsonb_typeof(attributes) = 'object'),
    CONSTRAINT order_windows_plan_fkey FOREIGN KEY(plan) REFERENCES lmd.plans (name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX order_windows_plan_order_name_idx ON lmd.order_windows (plan, order_name);
COMMENT ON TABLE lmd.order_windows IS 'Further time windows of an order, one a row. They overlap neither each other nor its own.';
COMMENT ON COLUMN lmd.order_windows.id IS 'Row key.';
COMMENT ON COLUMN lmd.order_windows.plan IS 'The plan that the row belongs to.';
COMMENT ON COLUMN lmd.order_windows.order_name IS 'The order''s name.';
COMMENT ON COLUMN lmd.order_windows.time_window_start IS 'Earliest arrival; a vehicle that comes between two windows waits. NULL is any time.';
COMMENT ON COLUMN lmd.order_windows.time_window_end IS 'Latest arrival. A vehicle can be late only after the last window. NULL is any time.';
COMMENT ON COLUMN lmd.order_windows.attributes IS 'Your own fields, passed on to results and exports.';

-- lmd.stops and a solve read the new tables with their caller's rights, so each starts with the
-- grants of an older table of its kind. It is closed too, if that one is under row-level security.
DO $$
DECLARE
    made record;
    given record;
BEGIN
    FOR made IN
        SELECT t.name::regclass, c.relowner, c.relacl, c.relrowsecurity
        FROM (VALUES
            ('lmd.order_windows', 'lmd.order_specialties'),
            ('lmd.order_pairs', 'lmd.order_specialties'),
            ('lmd.route_renewals', 'lmd.route_specialties'),
            ('lmd.breaks', 'lmd.route_specialties'),
            ('lmd.break_results', 'lmd.depot_visits')
        ) AS t (name, older)
        JOIN pg_class AS c ON c.oid = t.older::regclass
    LOOP
        FOR given IN SELECT * FROM aclexplode(made.relacl) WHERE grantee <> 0 LOOP
            EXECUTE format(
                'GRANT %s ON %s TO %s', given.privilege_type, made.name, given.grantee::regrole
            );
        END LOOP;
        -- Even if a superuser upgrades: the triggers read it with the first owner's rights.
        EXECUTE format('ALTER TABLE %s OWNER TO %s', made.name, made.relowner::regrole);
        IF made.relrowsecurity THEN
            EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', made.name);
        END IF;
    END LOOP;
END
$$;
