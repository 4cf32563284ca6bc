-- Functions that earlier releases installed, and that have since been renamed or removed.

DROP FUNCTION IF EXISTS lmd_internal.order_places;
DROP FUNCTION IF EXISTS lmd_internal.place_orders;
DROP FUNCTION IF EXISTS lmd_internal.place_points;
DROP FUNCTION IF EXISTS lmd_internal.spots_on_edges;
