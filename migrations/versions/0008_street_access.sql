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
