-- Closing a street by its name.

-- A polygon a hand wide along a line, with a gap wherever another street meets or crosses it.
-- A line barrier would also block those, and any street that runs within 5 m.
CREATE OR REPLACE FUNCTION lmd_internal.strip_along(
    networks integer[], edge_networks integer[], edges bigint[], line geometry
) RETURNS geometry
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT st_multi(st_union(st_difference(
        st_buffer(part.geom, half_width, 2),
        coalesce((
            SELECT st_union(st_buffer(e.geom, 2 * half_width, 2))
            FROM unnest(networks) AS n (id),
                lmd_internal.edges_meeting(n.id, st_expand(part.geom, 3 * half_width)) AS e
            WHERE (n.id, e.id) NOT IN (SELECT * FROM unnest(edge_networks, edges))
                AND st_dwithin(e.geom, part.geom, 3 * half_width)
        ), 'SRID=4326;POLYGON EMPTY')
    )))
    FROM st_dump(line) AS part, (VALUES (1e-6)) AS degrees (half_width)
$$;

CREATE OR REPLACE FUNCTION lmd_internal.refuse_unknown_street(
    networks integer[], street_name text, near geometry, radius double precision
) RETURNS void
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    wanted text := lower(btrim(street_name));
    metres double precision := (
        SELECT min(st_distance(e.geom::geography, near::geography)) FROM lmd.network_edges AS e
        WHERE e.network_id = ANY(networks) AND lower(e.name) = wanted
    );
    alike text;
BEGIN
    IF metres IS NOT NULL THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format(
                'street "%s" is %s m from that place, beyond the radius of %s m',
                street_name, ceil(metres), radius
            )),
            HINT = 'Give a larger radius. A point has its longitude first.';
    END IF;
    SELECT string_agg(format('"%s"', names.name), ', ') INTO alike
    FROM (
        SELECT e.name FROM lmd.network_edges AS e
        WHERE e.network_id = ANY(networks) AND strpos(lower(e.name), split_part(wanted, ' ', 1)) > 0
        GROUP BY e.name ORDER BY strpos(lower(e.name), wanted) = 0, e.name LIMIT 5
    ) AS names;
    RAISE undefined_object USING
        MESSAGE = lmd_internal.printable(format('the network has no street "%s"', street_name)),
        HINT = lmd_internal.printable(
            coalesce('It has ' || alike || '.', 'Its streets'' names are in lmd.network_edges.')
        );
END
$$;

CREATE OR REPLACE FUNCTION lmd.close_street(
    plan text, street_name text, near geometry DEFAULT NULL, radius double precision DEFAULT NULL
) RETURNS jsonb
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    usual_radius CONSTANT double precision := 100;
    far_apart CONSTANT double precision := 0.005;  -- degrees: some 500 m
    networks integer[];
    area geometry;
    street record;
    strip geometry;
    barrier_id bigint;
    places integer;
BEGIN
    PERFORM lmd_internal.changeable_plan_id(plan);
    SELECT array_agg(n.id) INTO networks FROM lmd.plans AS p JOIN lmd.networks AS n
        ON n.name = p.network OR n.name IN (SELECT r.network FROM lmd.routes AS r WHERE r.plan = $1)
    WHERE p.name = plan AND p.travel_source = 'network';
    IF networks IS NULL THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format('plan "%s" does not travel by network', plan)),
            HINT = 'Barriers lie on streets: set its travel_source to ''network''.';
    ELSIF radius IS NOT NULL AND (near IS NULL OR NOT (radius > 0 AND radius <= 1e6)) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = 'radius must be above 0 and at most 1,000,000 metres, and needs near',
            HINT = 'Give both, or neither to close the whole street.';
    END IF;
    IF near IS NOT NULL THEN
        near := st_transform(st_setsrid(near, coalesce(nullif(st_srid(near), 0), 4326)), 4326);
        IF st_isempty(near) OR NOT near @ st_makeenvelope(-180, -90, 180, 90, 4326) THEN
            RAISE invalid_parameter_value USING
                MESSAGE = 'near is empty, or off the globe',
                HINT = 'Give longitude and latitude, or a geometry with its SRID.';
        END IF;
        radius := coalesce(radius, usual_radius);
        area := st_buffer(near::geography, radius, 32)::geometry;
        IF st_xmin(area) < -178 THEN
            area := st_shiftlongitude(area);
        END IF;
    END IF;

    SELECT
        min(e.name) AS name,
        array_agg(e.network_id) AS edge_networks,
        array_agg(e.id) AS edges,
        st_collectionextract(st_collect(coalesce(st_intersection(m.geom, area), m.geom)), 2) AS line
    INTO street
    FROM lmd.network_edges AS e
    -- A street at 180 degrees is taken in one piece, with longitudes that run on past it.
    CROSS JOIN LATERAL (
        SELECT CASE WHEN st_xmin(e.geom) < -178 OR st_xmax(area) > 180
            THEN st_shiftlongitude(e.geom) ELSE e.geom END AS geom
    ) AS m
    WHERE e.network_id = ANY(networks) AND lower(e.name) = lower(btrim(street_name))
        AND (area IS NULL OR st_intersects(m.geom, area));
    IF street.line IS NULL OR st_isempty(street.line) THEN
        PERFORM lmd_internal.refuse_unknown_street(networks, street_name, near, radius);
    ELSIF cardinality(networks) > 1 THEN
        street.line := st_unaryunion(street.line, 1e-9);  -- a stretch that several have counts once
    END IF;
    strip := lmd_internal.strip_along(networks, street.edge_networks, street.edges, street.line);
    IF st_isempty(strip) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = lmd_internal.printable(format(
                'street "%s" cannot be closed there without closing another', street.name
            )),
            HINT = 'Give a larger radius, or close its edges with lmd.point_barriers.';
    END IF;

    INSERT INTO lmd.polygon_barriers AS b (plan, name, geom)
    VALUES (plan, street.name, lmd_internal.cut_at_180(strip))
    RETURNING b.id INTO barrier_id;
    places := (
        SELECT cardinality(st_clusterwithin(part.geom, far_apart)) FROM st_dump(street.line) AS part
    );
    RETURN jsonb_build_object(
        'barrier_id', barrier_id,
        'name', street.name,
        'length_m', round(st_length(lmd_internal.wrapped(street.line)::geography)),
        'warnings', ARRAY(
            SELECT lmd_internal.printable(format(
                '"%s" was closed in %s separate places. To close only one, give near.',
                street.name, places
            ))
            WHERE places > 1
        )
    );
END
$$;

COMMENT ON FUNCTION lmd.close_street(text, text, geometry, double precision) IS
'Adds a polygon barrier along a street, or its part within radius metres of near.';
