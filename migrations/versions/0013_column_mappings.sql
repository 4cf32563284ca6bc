ALTER TABLE lmd.plans
ADD COLUMN import_options JSONB,
ADD CONSTRAINT import_options_is_a_json_object CHECK (jsonb_typeof(import_options) = 'object');
COMMENT ON COLUMN lmd.plans.import_options IS 'What lmd import keeps for the next one: column mappings, and which depot it was given. No solve reads it.';
