-- Functions that earlier releases installed, and that have since been renamed or removed.

DROP FUNCTION IF EXISTS lmd_internal.order_places;
DROP FUNCTION IF EXISTS lmd_internal.place_orders;
DROP FUNCTION IF EXISTS lmd_internal.place_points;
DROP FUNCTION IF EXISTS lmd_internal.spots_on_edges;
DROP FUNCTION IF EXISTS lmd_internal.packed_edges(integer);
DROP FUNCTION IF EXISTS lmd_internal.an_order_with;
DROP FUNCTION IF EXISTS lmd_internal.check_at_commit(text, text);
DROP FUNCTION IF EXISTS lmd_internal.claim;
DROP FUNCTION IF EXISTS lmd_internal.refuse_mixed_depots;
DROP FUNCTION IF EXISTS lmd_internal.refuse_mixed_loads;
DROP FUNCTION IF EXISTS lmd_internal.some_route_depots;
DROP FUNCTION IF EXISTS lmd_internal.watch_load_kinds CASCADE;
DROP FUNCTION IF EXISTS lmd_internal.watch_route_depots CASCADE;
DROP FUNCTION IF EXISTS lmd_internal.plan_size;
DROP FUNCTION IF EXISTS lmd_internal.insert_results(text, text, text, text[], text);
DROP FUNCTION IF EXISTS lmd_internal.load_on_departure CASCADE;
DROP TRIGGER IF EXISTS note_insert ON lmd.route_events;
DROP TRIGGER IF EXISTS require_order_on_insert ON lmd.route_events;
