-- Shapes at 180 degrees of longitude. Stored shapes jump there from 180 to -180, and are measured
-- unwrapped: with longitudes that run on past 180.

CREATE OR REPLACE FUNCTION lmd_internal.unwrapped(shape geometry)
RETURNS geometry
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
SET search_path FROM CURRENT
AS $$
DECLARE
    shifted geometry;
BEGIN
    IF st_xmax(shape) - st_xmin(shape) > 180 THEN
        shifted := st_shiftlongitude(shape);
        -- A wider shape, or one from -180 to 180, means the whole world.
        IF st_xmax(shifted) - st_xmin(shifted) < 2
            AND (st_dimension(shape) = 1 OR st_xmax(shifted) > st_xmin(shifted)) THEN
            RETURN shifted;
        END IF;
    END IF;
    RETURN shape;
END;
$$;

COMMENT ON FUNCTION lmd_internal.unwrapped IS
'A line or polygon in one piece, if it jumps across 180 degrees and is under 2 degrees wide.';


CREATE OR REPLACE FUNCTION lmd_internal.wrapped(shape geometry)
RETURNS geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
SET search_path FROM CURRENT
AS $$ SELECT CASE WHEN st_xmax(shape) > 180 THEN st_shiftlongitude(shape) ELSE shape END $$;

COMMENT ON FUNCTION lmd_internal.wrapped IS 'An unwrapped shape, with longitudes in range again.';


CREATE OR REPLACE FUNCTION lmd_internal.cut_at_180(area geometry)
RETURNS geometry
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
SET search_path FROM CURRENT
AS $$
    SELECT CASE WHEN st_xmax(area) <= 180 THEN area ELSE st_multi(st_collectionextract(st_collect(
        st_intersection(area, st_makeenvelope(0, -90, 180, 90, 4326)),
        st_translate(st_intersection(area, st_makeenvelope(180, -90, 360, 90, 4326)), -360, 0)
    ), 3)) END
$$;

COMMENT ON FUNCTION lmd_internal.cut_at_180 IS
'An unwrapped area as a valid multipolygon, with a part on each side of 180 degrees.';


CREATE OR REPLACE FUNCTION lmd_internal.edges_meeting(network integer, shape geometry)
RETURNS TABLE (id bigint, geom geometry)
LANGUAGE plpgsql STABLE ROWS 10
SET search_path FROM CURRENT
SET jit = off
AS $$
BEGIN
    IF st_xmin(shape) > -178 AND st_xmax(shape) < 178 THEN
        RETURN QUERY
        SELECT e.id, e.geom FROM lmd.network_edges AS e
        WHERE e.network_id + 0 = network AND st_intersects(shape, e.geom)
            AND st_xmax(e.geom) - st_xmin(e.geom) < 358;
        RETURN;
    END IF;
    RETURN QUERY
    SELECT e.id, moved
    FROM (VALUES (-360), (0), (360)) AS turn (degrees)
    CROSS JOIN LATERAL (
        SELECT n.id, n.geom FROM lmd.network_edges AS n
        WHERE n.network_id + 0 = network AND (
            n.geom && st_translate(shape, -turn.degrees, 0)
            -- The box of an edge that jumps lies round the far side of the globe.
            OR n.geom && st_makeenvelope(0, st_ymin(shape), 0, st_ymax(shape), 4326))
        OFFSET 0
    ) AS e
    CROSS JOIN LATERAL st_translate(lmd_internal.unwrapped(e.geom), turn.degrees, 0) AS moved
    WHERE st_intersects(shape, moved);
END;
$$;

COMMENT ON FUNCTION lmd_internal.edges_meeting IS
'The edges that an unwrapped shape meets, with their lines on its side of 180 degrees.';
