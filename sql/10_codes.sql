-- The meaning of the codes in results. The numbers are ArcGIS's, but for rules 17 to 19.

INSERT INTO lmd.status_codes (code, name, description) VALUES
(0, 'fine', 'Nothing to report.'),
(1, 'not located', 'It has no position, or no street lies within the search tolerance.'),
(3, 'street blocked', 'A barrier closes its street.'),
(5, 'not reached', 'No route serves it.'),
(6, 'served late', 'The vehicle arrives after the window''s end.'),
(7, 'not on the closest street', 'Its closest street is blocked or cut off, so it was moved.')
ON CONFLICT (code) DO UPDATE SET name = excluded.name, description = excluded.description;

INSERT INTO lmd.violated_constraint_codes (code, name, description) VALUES
(0, 'order count', 'The route would have more than max_order_count orders.'),
(1, 'capacity', 'The load would exceed one of the route''s capacities.'),
(2, 'total time', 'The route would last longer than max_total_time.'),
(3, 'travel time', 'The route would drive for longer than max_total_travel_time.'),
(4, 'distance', 'The route would be longer than max_total_distance.'),
(5, 'hard window', 'A vehicle would arrive later than max_violation_time allows.'),
(6, 'specialty', 'The route lacks a specialty that the order needs.'),
(7, 'hard zone', 'The order lies outside the route''s hard zone.'),
(8, 'transit time', 'The pair''s goods would be aboard for longer than max_transit_time.'),
(9, 'paired order', 'The other order of its pair is not served, or not in turn on the same trip.'),
(10, 'unreachable', 'No way leads to the order and on from it.'),
(11, 'break', 'A break would begin later than its window allows.'),
(12, 'renewal', 'The route would need a reload that it may not make.'),
(13, 'break driving', 'The route would drive for longer than max_travel_time_between_breaks.'),
(14, 'break work', 'The route would work for longer than max_cumul_work_time before a break.'),
(15, 'inbound or outbound time', 'The trip would start too early or end too late for the goods.'),
(16, 'anchor', 'The first or last place on the route is taken.'),
(17, 'depot', 'The trip would not call at the order''s depot, or a depot would be closed.'),
(18, 'group', 'The order''s group would be split between routes.'),
(19, 'not worth it', 'The order is optional, and would cost more than its revenue.')
ON CONFLICT (code) DO UPDATE SET name = excluded.name, description = excluded.description;

INSERT INTO lmd.maneuver_codes (code, name, description) VALUES
(1, 'header', 'The title of a route''s directions.'),
(50, 'arrive', 'Arrive at a stop.'),
(51, 'depart', 'Leave a stop.'),
(52, 'straight', 'Go straight on.'),
(60, 'reload', 'Unload and load at a depot, between two trips.'),
(61, 'break', 'Take a break.'),
(103, 'roundabout', 'Take a roundabout.'),
(104, 'U-turn', 'Turn round.'),
(200, 'fork left', 'Keep left at a fork.'),
(201, 'ramp left', 'Take a ramp on the left.'),
(204, 'bear left', 'Turn slightly left.'),
(205, 'turn left', 'Turn left.'),
(206, 'sharp left', 'Turn sharply left.'),
(300, 'fork right', 'Keep right at a fork.'),
(301, 'ramp right', 'Take a ramp on the right.'),
(304, 'bear right', 'Turn slightly right.'),
(305, 'turn right', 'Turn right.'),
(306, 'sharp right', 'Turn sharply right.')
ON CONFLICT (code) DO UPDATE SET name = excluded.name, description = excluded.description;
