COMMENT ON VIEW lmd.stops IS 'Depot visits, served orders and breaks, in driving order.';
COMMENT ON COLUMN lmd.stops.id IS 'Row key.';
COMMENT ON COLUMN lmd.stops.plan IS 'The plan.';
COMMENT ON COLUMN lmd.stops.route_name IS 'The route.';
COMMENT ON COLUMN lmd.stops.sequence IS
'Its place on the route; 0 is the start depot. A break or reload has that of the stop before.';
COMMENT ON COLUMN lmd.stops.stop_type IS 'start_depot, order, break, reload or end_depot.';
COMMENT ON COLUMN lmd.stops.name IS 'The order''s, depot''s or break''s name.';
COMMENT ON COLUMN lmd.stops.status IS 'See status_codes; 0 for a depot or a break.';
COMMENT ON COLUMN lmd.stops.arrive_time IS 'Arrival before any wait, in local time.';
COMMENT ON COLUMN lmd.stops.depart_time IS 'Departure, in local time.';
COMMENT ON COLUMN lmd.stops.arrive_time_utc IS 'Arrival, as an absolute moment.';
COMMENT ON COLUMN lmd.stops.depart_time_utc IS 'Departure, as an absolute moment.';
COMMENT ON COLUMN lmd.stops.wait_time IS 'Time spent waiting, in the plan''s units.';
COMMENT ON COLUMN lmd.stops.violation_time IS 'Time late, in the plan''s units.';
COMMENT ON COLUMN lmd.stops.from_prev_travel_time IS
'Driving time from the previous order or depot; 0 for a break.';
COMMENT ON COLUMN lmd.stops.from_prev_distance IS
'Distance from the previous order or depot; 0 for a break.';
COMMENT ON COLUMN lmd.stops.geom IS 'Where the order, depot or break is.';
COMMENT ON COLUMN lmd.stops.attributes IS 'The order''s, depot''s or break''s own fields.';
COMMENT ON COLUMN lmd.stops.stop_index IS 'Its number on the route in driving order, from 0.';

COMMENT ON VIEW lmd.plan_status IS
'A row a plan: its latest solve, and whether the results are current.';
COMMENT ON COLUMN lmd.plan_status.id IS 'The plan''s integer key.';
COMMENT ON COLUMN lmd.plan_status.plan IS 'The plan.';
COMMENT ON COLUMN lmd.plan_status.order_count IS 'Orders that the plan has now.';
COMMENT ON COLUMN lmd.plan_status.route_count IS 'Routes that the plan has now.';
COMMENT ON COLUMN lmd.plan_status.solve_id IS 'The latest row of solves; NULL before the first.';
COMMENT ON COLUMN lmd.plan_status.kind IS
'The latest call: solve, evaluate, insert_orders or move_order.';
COMMENT ON COLUMN lmd.plan_status.status IS 'How the latest solve ended: succeeded or failed.';
COMMENT ON COLUMN lmd.plan_status.error IS 'Why the latest solve failed, if it did.';
COMMENT ON COLUMN lmd.plan_status.solved_by IS 'The role that the latest solve ran as.';
COMMENT ON COLUMN lmd.plan_status.solved_at IS 'When the present results were written.';
COMMENT ON COLUMN lmd.plan_status.orders_served IS 'Orders that the present results serve.';
COMMENT ON COLUMN lmd.plan_status.orders_unserved IS 'Orders that the present results leave.';
COMMENT ON COLUMN lmd.plan_status.routes_used IS 'Routes that the present results use.';
COMMENT ON COLUMN lmd.plan_status.total_cost IS 'What the present results cost.';
COMMENT ON COLUMN lmd.plan_status.is_stale IS
'True if an input or a result has been edited since the solve, or if there are no results.';
COMMENT ON COLUMN lmd.plan_status.changed_at IS 'The latest edit that the results do not reflect.';
COMMENT ON COLUMN lmd.plan_status.auto_solve IS 'Whether each change queues a solve.';
COMMENT ON COLUMN lmd.plan_status.queue_state IS
'running if a worker has the plan, waiting if a solve is queued, else NULL.';
COMMENT ON COLUMN lmd.plan_status.orders_on_excluded_routes IS
'Orders that the solve left on excluded routes, and counted as neither served nor unserved.';

COMMENT ON VIEW lmd.plan_figures IS 'A row a plan: key figures of its present results.';
COMMENT ON COLUMN lmd.plan_figures.id IS 'The plan''s integer key.';
COMMENT ON COLUMN lmd.plan_figures.plan IS 'The plan.';
COMMENT ON COLUMN lmd.plan_figures.orders_served IS 'Orders on a route.';
COMMENT ON COLUMN lmd.plan_figures.orders_unserved IS 'Orders on none.';
COMMENT ON COLUMN lmd.plan_figures.orders_late IS 'Orders served after their window''s end.';
COMMENT ON COLUMN lmd.plan_figures.served_share IS 'Served over all orders, from 0 to 1.';
COMMENT ON COLUMN lmd.plan_figures.on_time_share IS
'The share of served orders that are not late.';
COMMENT ON COLUMN lmd.plan_figures.routes_used IS 'Routes with at least one order.';
COMMENT ON COLUMN lmd.plan_figures.load_share IS 'Mean load over capacity of the used routes.';
COMMENT ON COLUMN lmd.plan_figures.time_share IS
'Mean duration over allowed time of the used routes.';
COMMENT ON COLUMN lmd.plan_figures.total_cost IS 'Money, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.total_time IS 'Duration, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.total_travel_time IS 'Driving time, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.total_wait_time IS 'Waiting, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.total_distance IS 'Distance, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.cost_per_order IS 'total_cost for each served order.';
COMMENT ON COLUMN lmd.plan_figures.time_per_order IS 'total_time for each served order.';
COMMENT ON COLUMN lmd.plan_figures.distance_per_order IS 'total_distance for each served order.';
COMMENT ON COLUMN lmd.plan_figures.time_units IS 'The unit of these times.';
COMMENT ON COLUMN lmd.plan_figures.distance_units IS 'The unit of these distances.';
COMMENT ON COLUMN lmd.plan_figures.total_break_time IS 'Breaks, summed over the routes.';
COMMENT ON COLUMN lmd.plan_figures.total_revenue IS 'Revenue of the served orders.';
COMMENT ON COLUMN lmd.plan_figures.orders_on_excluded_routes IS
'Orders that the solve left on excluded routes. The other figures include their earlier results.';

COMMENT ON VIEW lmd.route_progress IS
'A row a route: how far it has come, as of the last solve, evaluate or insert_orders.';
COMMENT ON COLUMN lmd.route_progress.id IS 'Row key.';
COMMENT ON COLUMN lmd.route_progress.plan IS 'The plan.';
COMMENT ON COLUMN lmd.route_progress.route_name IS 'The route.';
COMMENT ON COLUMN lmd.route_progress.progress IS 'planned, under_way or finished.';
COMMENT ON COLUMN lmd.route_progress.orders_done IS 'Orders served or failed.';
COMMENT ON COLUMN lmd.route_progress.orders_failed IS 'Those of them that failed.';
COMMENT ON COLUMN lmd.route_progress.orders_left IS 'Orders that it has yet to serve.';
COMMENT ON COLUMN lmd.route_progress.next_stop IS 'The next of those; NULL if there is none.';
COMMENT ON COLUMN lmd.route_progress.next_arrival IS 'When it arrives there, in local time.';
COMMENT ON COLUMN lmd.route_progress.minutes_behind IS
'Arrival minus promised_time at the next order that has one, or else the last. Negative is ahead.';
COMMENT ON COLUMN lmd.route_progress.expected_end IS 'When it ends, in local time.';
COMMENT ON COLUMN lmd.route_progress.expected_end_utc IS 'When it ends, as an absolute moment.';
