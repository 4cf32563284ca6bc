-- Functions that earlier releases installed, and that have since been renamed or removed.

DROP FUNCTION IF EXISTS lmd_internal.order_places;
DROP FUNCTION IF EXISTS lmd_internal.place_orders;
