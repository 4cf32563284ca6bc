-- What both ways of loading a network share.

CREATE OR REPLACE FUNCTION lmd_internal.hold_network(name text)
RETURNS boolean
LANGUAGE sql
SET search_path FROM CURRENT
AS $$
    SELECT pg_advisory_xact_lock_shared(hashtextextended('lmd network ' || name, 0));
    SELECT true;
$$;

COMMENT ON FUNCTION lmd_internal.hold_network IS
'Keeps a network from being reloaded until this transaction ends.';


CREATE OR REPLACE FUNCTION lmd_internal.begin_network(
    name text, driving_side text, time_zone text, has_turn_costs boolean, source_file text
)
RETURNS integer
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
DECLARE
    network integer;
BEGIN
    IF coalesce(btrim(name), '') = '' THEN
        RAISE invalid_parameter_value USING
            MESSAGE = 'a network needs a name', HINT = 'Plans refer to it by that name.';
    END IF;
    IF driving_side IS NULL OR driving_side NOT IN ('left', 'right') THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format('%L is not a driving side', driving_side)),
            HINT = 'Use ''left'' or ''right''.';
    END IF;

    PERFORM pg_advisory_xact_lock(hashtextextended('lmd network ' || name, 0));
    INSERT INTO lmd.networks AS n (name, driving_side, time_zone, has_turn_costs, source_file)
    VALUES (name, driving_side, time_zone, has_turn_costs, source_file)
    ON CONFLICT ON CONSTRAINT network_name_is_unique DO UPDATE SET
        driving_side = excluded.driving_side,
        time_zone = excluded.time_zone,
        has_turn_costs = excluded.has_turn_costs,
        source_file = excluded.source_file,
        profile = NULL, vehicle_height_m = NULL, vehicle_width_m = NULL,
        vehicle_length_m = NULL, vehicle_weight_t = NULL
    RETURNING n.id INTO network;

    DELETE FROM lmd.addresses AS a WHERE a.network = $1 AND a.source = 'OpenStreetMap';
    DELETE FROM lmd.network_restrictions WHERE network_id = network;
    DELETE FROM lmd.network_edges WHERE network_id = network;
    RETURN network;
END;
$$;

COMMENT ON FUNCTION lmd_internal.begin_network IS
'Creates a network, or empties the one of that name once no solve is using it. Returns its id.';


CREATE OR REPLACE FUNCTION lmd_internal.finish_network(network integer)
RETURNS void
LANGUAGE plpgsql
SET search_path FROM CURRENT
AS $$
BEGIN
    UPDATE lmd.networks SET
        edge_count = (SELECT count(*) FROM lmd.network_edges WHERE network_id = network),
        loaded_at = clock_timestamp()
    WHERE id = network;

    -- A solve often follows at once, before autovacuum has seen the new edges.
    IF (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class
        WHERE oid = 'lmd.network_edges'::regclass) THEN
        ANALYZE (SKIP_LOCKED) lmd.network_edges;
    END IF;
END;
$$;

COMMENT ON FUNCTION lmd_internal.finish_network IS 'Records that a network''s edges are loaded.';


CREATE OR REPLACE FUNCTION lmd_internal.end_bearings(
    line geometry, OUT start_bearing double precision, OUT end_bearing double precision
)
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
SET search_path FROM CURRENT
AS $$
DECLARE
    -- About 12 m, in degrees: far enough to look past the flare at a street's mouth.
    reach constant double precision := 0.00011;
    flat constant geometry := st_scale(
        lmd_internal.unwrapped(line), cos(radians(st_y(st_startpoint(line)))), 1);
    share constant double precision := reach / greatest(st_length(flat), reach);
BEGIN
    start_bearing := coalesce(
        degrees(st_azimuth(st_startpoint(flat), st_lineinterpolatepoint(flat, share))), 0);
    end_bearing := coalesce(
        degrees(st_azimuth(st_lineinterpolatepoint(flat, 1 - share), st_endpoint(flat))), 0);
END;
$$;

COMMENT ON FUNCTION lmd_internal.end_bearings IS 'The headings of a line''s first and last metres.';
