ALTER TABLE lmd.networks
    ADD COLUMN profile text,
    ADD COLUMN vehicle_height_m double precision,
    ADD COLUMN vehicle_width_m double precision,
    ADD COLUMN vehicle_length_m double precision,
    ADD COLUMN vehicle_weight_t double precision;

COMMENT ON COLUMN lmd.networks.profile IS
'The vehicle that it was imported for; NULL if from a query or 0.1.0.';
COMMENT ON COLUMN lmd.networks.vehicle_height_m IS
'That vehicle''s height in metres.';
COMMENT ON COLUMN lmd.networks.vehicle_width_m IS
'Its width in metres.';
COMMENT ON COLUMN lmd.networks.vehicle_length_m IS
'Its length in metres.';
COMMENT ON COLUMN lmd.networks.vehicle_weight_t IS
'Its laden weight in tonnes.';
