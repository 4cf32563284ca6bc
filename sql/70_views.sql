-- Flat views for BI and GIS tools. They run with the reader's rights, so row-level security holds.
-- Users build views on these: add columns only at the end.

CREATE OR REPLACE VIEW lmd.stops WITH (security_invoker = TRUE) AS
WITH visits AS (
    SELECT
        o.id * 2 AS id,
        o.plan,
        o.route_name,
        o.sequence,
        'order' AS stop_type,
        o.name,
        o.status,
        o.arrive_time,
        o.depart_time,
        o.arrive_time_utc,
        o.depart_time_utc,
        o.wait_time,
        o.violation_time,
        o.from_prev_travel_time,
        o.from_prev_distance,
        o.geom,
        o.attributes,
        NULL::integer AS precedence
    FROM lmd.order_results AS o
    WHERE o.route_name IS NOT NULL
    UNION ALL
    SELECT
        v.id * 2 + 1 AS id,
        v.plan,
        v.route_name,
        v.sequence,
        (ARRAY['start_depot', 'end_depot', 'reload'])[v.visit_type] AS stop_type,
        v.depot_name AS name,
        0::smallint AS status,
        v.arrive_time,
        v.depart_time,
        v.arrive_time_utc,
        v.depart_time_utc,
        coalesce(v.wait_time, 0) AS wait_time,
        0 AS violation_time,
        v.from_prev_travel_time,
        v.from_prev_distance,
        v.geom,
        v.attributes,
        NULL AS precedence
    FROM lmd.depot_visits AS v
    UNION ALL
    SELECT
        -- Beyond the others' keys, yet exact as a JSON number. GDAL takes -1 for no key.
        b.id + 1000000000000000 AS id,
        b.plan,
        b.route_name,
        b.sequence,
        'break' AS stop_type,
        b.name,
        0::smallint AS status,
        b.arrive_time,
        b.depart_time,
        b.arrive_time_utc,
        b.depart_time_utc,
        b.wait_time,
        b.violation_time,
        0 AS from_prev_travel_time,
        0 AS from_prev_distance,
        b.geom,
        b.attributes,
        b.precedence
    FROM lmd.break_results AS b
)

SELECT
    id,
    plan,
    route_name,
    sequence,
    stop_type,
    name,
    status,
    arrive_time,
    depart_time,
    arrive_time_utc,
    depart_time_utc,
    wait_time,
    violation_time,
    from_prev_travel_time,
    from_prev_distance,
    geom,
    attributes,
    row_number() OVER (
        PARTITION BY plan, route_name
        ORDER BY
            sequence, stop_type IN ('break', 'reload'), arrive_time_utc, depart_time_utc,
            precedence, id
    )::integer - 1 AS stop_index
FROM visits
ORDER BY plan, route_name, stop_index;

CREATE OR REPLACE VIEW lmd.plan_status WITH (security_invoker = TRUE) AS
SELECT
    p.id,
    p.name AS plan,
    (
        SELECT count(*)::integer FROM lmd.orders AS o
        WHERE o.plan = p.name
    ) AS order_count,
    (
        SELECT count(*)::integer FROM lmd.routes AS r
        WHERE r.plan = p.name
    ) AS route_count,
    latest.id AS solve_id,
    latest.kind,
    latest.status,
    latest.error,
    latest.solved_by,
    good.finished_at AS solved_at,
    good.orders_served,
    good.orders_unserved,
    good.routes_used,
    good.total_cost,
    good.id IS NULL OR change.latest IS NOT NULL AS is_stale,
    change.latest AS changed_at,
    p.auto_solve,
    lmd_internal.queue_state(p.id) AS queue_state,
    good.orders_on_excluded_routes
FROM lmd.plans AS p
LEFT JOIN LATERAL (
    SELECT s.* FROM lmd.solves AS s
    WHERE s.plan = p.name
    ORDER BY s.id DESC LIMIT 1
) AS latest ON TRUE
LEFT JOIN LATERAL (
    SELECT s.* FROM lmd.solves AS s
    WHERE s.plan = p.name AND s.status = 'succeeded'
    ORDER BY s.id DESC LIMIT 1
) AS good ON TRUE
LEFT JOIN LATERAL (
    SELECT max(c.changed_at) AS latest FROM lmd_internal.plan_changes AS c
    WHERE c.plan_id = p.id
) AS change ON TRUE;

CREATE OR REPLACE VIEW lmd.plan_figures WITH (security_invoker = TRUE) AS
SELECT
    p.id,
    p.name AS plan,
    orders.served AS orders_served,
    orders.total - orders.served AS orders_unserved,
    orders.late AS orders_late,
    orders.served::float8 / nullif(orders.total, 0) AS served_share,
    1 - orders.late::float8 / nullif(orders.served, 0) AS on_time_share,
    routes.used AS routes_used,
    routes.load_share,
    routes.time_share,
    routes.total_cost,
    routes.total_time,
    routes.total_travel_time,
    routes.total_wait_time,
    routes.total_distance,
    routes.total_cost / nullif(routes.order_count, 0) AS cost_per_order,
    routes.total_time / nullif(routes.order_count, 0) AS time_per_order,
    routes.total_distance / nullif(routes.order_count, 0) AS distance_per_order,
    p.time_units,
    p.distance_units,
    routes.total_break_time,
    routes.total_revenue,
    (
        SELECT s.orders_on_excluded_routes FROM lmd.solves AS s
        WHERE s.plan = p.name AND s.status = 'succeeded'
        ORDER BY s.id DESC LIMIT 1
    ) AS orders_on_excluded_routes
FROM lmd.plans AS p
CROSS JOIN
    LATERAL (
        SELECT
            count(*)::integer AS total,
            count(o.route_name)::integer AS served,
            (count(o.route_name) FILTER (WHERE o.violation_time > 0))::integer AS late
        FROM lmd.order_results AS o
        WHERE o.plan = p.name
    ) AS orders
CROSS JOIN LATERAL (
    SELECT
        count(*)::integer AS used,
        sum(r.order_count) AS order_count,
        avg(r.load_share) AS load_share,
        avg(r.time_share) AS time_share,
        coalesce(sum(r.total_cost), 0) AS total_cost,
        coalesce(sum(r.total_time), 0) AS total_time,
        coalesce(sum(r.total_travel_time), 0) AS total_travel_time,
        coalesce(sum(r.total_wait_time), 0) AS total_wait_time,
        coalesce(sum(r.total_distance), 0) AS total_distance,
        coalesce(sum(r.total_break_time), 0) AS total_break_time,
        coalesce(sum(r.total_revenue), 0) AS total_revenue
    FROM lmd.route_results AS r
    WHERE r.plan = p.name AND (r.order_count > 0 OR r.start_time IS NOT NULL)
) AS routes;

CREATE OR REPLACE VIEW lmd.route_progress WITH (security_invoker = TRUE) AS
SELECT
    r.id,
    r.plan,
    r.name AS route_name,
    r.progress,
    orders.done AS orders_done,
    orders.failed AS orders_failed,
    orders.total - orders.done AS orders_left,
    upcoming.name AS next_stop,
    upcoming.arrive_time AS next_arrival,
    round(extract(EPOCH FROM coalesce(orders.delay_ahead, orders.delay_so_far)) / 60, 4)::float8
        AS minutes_behind,
    r.end_time AS expected_end,
    r.end_time_utc AS expected_end_utc
FROM lmd.route_results AS r
CROSS JOIN
    LATERAL (
        SELECT
            count(*)::integer AS total,
            (count(*) FILTER (WHERE o.progress <> 'planned'))::integer AS done,
            (count(*) FILTER (WHERE o.progress = 'failed'))::integer AS failed,
            (
                array_agg(o.arrive_time_utc - o.promised_time_utc ORDER BY o.sequence)
                FILTER (WHERE o.promised_time_utc IS NOT NULL AND o.progress = 'planned')
            )[1] AS delay_ahead,
            (
                array_agg(o.arrive_time_utc - o.promised_time_utc ORDER BY o.sequence DESC)
                FILTER (WHERE o.promised_time_utc IS NOT NULL)
            )[1] AS delay_so_far
        FROM lmd.order_results AS o
        WHERE o.plan = r.plan AND o.route_name = r.name
    ) AS orders
LEFT JOIN LATERAL (
    SELECT
        o.name,
        o.arrive_time
    FROM lmd.order_results AS o
    WHERE o.plan = r.plan AND o.route_name = r.name AND o.progress = 'planned'
    ORDER BY o.sequence LIMIT 1
) AS upcoming ON TRUE;
