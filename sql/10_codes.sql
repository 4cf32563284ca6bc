-- The meaning of the codes in results. The numbers are ArcGIS's.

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
(10, 'unreachable', 'No way leads to the order and on from it.'),
(15, 'inbound or outbound time', 'The route would start too early or end too late for the goods.'),
(16, 'anchor', 'The first or last place on the route is taken.')
ON CONFLICT (code) DO UPDATE SET name = excluded.name, description = excluded.description;

INSERT INTO lmd.maneuver_codes (code, name, description) VALUES
(1, 'header', 'The title of a route''s directions.'),
(50, 'arrive', 'Arrive at a stop.'),
(51, 'depart', 'Leave a stop.'),
(52, 'straight', 'Go straight on.'),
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
