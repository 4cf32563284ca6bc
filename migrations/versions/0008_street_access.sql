ALTER TABLE lmd.network_edges
ADD COLUMN restricted_access text,
ADD COLUMN reverse_restricted_access text,
ADD COLUMN access_hours text,
ADD CONSTRAINT restricted_access_is_destination_or_private CHECK (
    restricted_access IN ('destination', 'private')
    AND reverse_restricted_access IN ('destination', 'private')
);

COMMENT ON COLUMN lmd.network_edges.restricted_access IS
'As drawn, it leads only to its own stops: destination or private. NULL is public.';
COMMENT ON COLUMN lmd.network_edges.reverse_restricted_access IS 'The same, for the way back.';
COMMENT ON COLUMN lmd.network_edges.access_hours IS
'When it is open, in words, if not always. Its stops get a warning.';

ALTER TABLE lmd.order_results ADD COLUMN location_warning text;
ALTER TABLE lmd.depot_results ADD COLUMN location_warning text;

COMMENT ON COLUMN lmd.order_results.location_warning IS
'Says if it is far from its street, or if that street is not always open.';
COMMENT ON COLUMN lmd.depot_results.location_warning IS
'Says if it is far from its street, or if that street is not always open.';
