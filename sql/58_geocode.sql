-- From an address to its candidates. A candidate with a doubt is never used as a position.

CREATE OR REPLACE FUNCTION lmd_internal.candidate(
    network integer, door lmd.addresses, score float8, doubt text, remark text DEFAULT NULL
) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET extra_float_digits = 1 AS $$
BEGIN
    RETURN jsonb_build_object(
        'address', lmd_internal.address_label(network, door),
        'x', st_x(door.geom), 'y', st_y(door.geom), 'score', score, 'doubt', doubt, 'remark', remark,
        'match', CASE WHEN door.house_number IS NULL THEN 'street'
            WHEN door.is_interpolated THEN 'interpolated' ELSE 'exact' END
    );
END
$$;

-- The candidates for one row of read_address.
CREATE OR REPLACE FUNCTION lmd_internal.candidates_on(network lmd.networks, reading record)
RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    streets text[] := reading.streets;
    towns text[] := reading.towns;
    postcodes text[] := reading.postcodes;
    stray text := reading.stray;
    unit text := reading.unit;
    numbers text[] := coalesce(reading.numbers, '{}');
    number text;
    digits integer := substring(numbers[1], '[0-9]{1,9}');
    doors lmd.addresses[] := '{}';
    agreements integer[] := '{}';
    remarks text[] := '{}';
    best integer := -1;
    fit record;
    door lmd.addresses;
    doubt text;
    candidates jsonb := '[]';
BEGIN
    FOREACH number IN ARRAY numbers LOOP
        FOR fit IN
            SELECT * FROM lmd_internal.numbered_doors(
                network.name, streets, number, unit, towns, postcodes, stray)
        LOOP
            doors := doors || fit.door;
            agreements := agreements || fit.agreement;
            remarks := remarks || NULL::text;
            best := greatest(best, fit.agreement);
        END LOOP;
        EXIT WHEN best >= 0;
    END LOOP;
    IF best < 0 AND number = substring(number, '^[0-9]{1,9}') THEN
        FOR fit IN
            SELECT * FROM lmd_internal.interpolated_doors(
                network.name, streets, digits, towns, postcodes, stray)
        LOOP
            door := fit.door;
            door.is_interpolated := true;
            doors := doors || door;
            agreements := agreements || fit.agreement;
            remarks := remarks || ('placed between numbers ' || fit.between_numbers);
            best := greatest(best, fit.agreement);
        END LOOP;
    END IF;

    IF doors = '{}' THEN
        doubt := CASE WHEN numbers = '{}' OR number LIKE 'unit %' THEN 'it has no house number'
            ELSE format('number %s is not on file', numbers[1]) END;
        RETURN (
            SELECT coalesce(jsonb_agg(lmd_internal.candidate(network.id, p, 0.4, doubt)), '[]')
            FROM lmd_internal.street_points(network, streets, digits, towns) AS p
        );
    ELSIF best < 0 THEN
        doubt := CASE WHEN stray IS NOT NULL AND towns = '{}' AND postcodes = '{}'
            THEN format('"%s" may be another town than the one on file', stray)
            ELSE 'its town or postcode is not the one on file' END;
    ELSIF cardinality(array_positions(agreements, best)) > 1 THEN
        doubt := 'it is on file in more than one place';
    ELSIF best = 0 THEN
        door := doors[array_position(agreements, best)];
        FOR door IN SELECT * FROM lmd_internal.namesake(door, streets) AS other
            WHERE lmd_internal.agreement(other, towns, postcodes, stray) >= 0
        LOOP
            doubt := 'there is more than one street of that name';
            door.house_number := NULL;
            candidates := candidates || lmd_internal.candidate(network.id, door, 0.4, doubt);
        END LOOP;
    END IF;
    doubt := coalesce(reading.doubt, doubt);
    FOR i IN 1..cardinality(doors) LOOP
        candidates := candidates || lmd_internal.candidate(
            network.id, doors[i],
            CASE WHEN agreements[i] < greatest(best, 0) THEN 0.45 WHEN doubt IS NOT NULL THEN 0.5
            ELSE 1 - 0.2 * doors[i].is_interpolated::integer - 0.1 * num_nonnulls(reading.slip) END,
            CASE WHEN agreements[i] < best THEN coalesce(doubt, 'another fits better') ELSE doubt END,
            nullif(concat_ws('; ', '"' || reading.slip || '" taken for a slip', remarks[i]), '')
        );
    END LOOP;
    RETURN candidates;
END
$$;

-- Streets whose names are like the words beside the address's first number.
CREATE OR REPLACE FUNCTION lmd_internal.suggestions(network lmd.networks, tokens text[])
RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    doubt CONSTANT text := 'no street of that name is on file';
    shape text := (lmd_internal.mask_units(lmd_internal.address_shape(tokens), tokens)).shape;
    form text := substring(shape, lmd_internal.number_pattern());
    number text := CASE WHEN form IS NOT NULL THEN lmd_internal.number_key(
        tokens[strpos(shape, form):strpos(shape, form) + length(form) - 1]) END;
    part text := coalesce(
        substring(shape, '[wqlo-]+,?[9s]|[945s]l?,?[wqlo-]+'), substring(shape, '[wqlo-]+'));
    words text := array_to_string(
        tokens[strpos(shape, part):strpos(shape, part) + length(part) - 1], ' ');
    core text;
    street record;
    candidates jsonb := '[]';
    found_here jsonb;
BEGIN
    IF words IS NULL THEN
        RETURN candidates;
    END IF;
    core := (lmd_internal.spell_name(regexp_replace(words, '\m[0-9]+[a-z]?\M|,', '', 'g'))).core;
    FOR street IN
        SELECT * FROM lmd_internal.similar_streets(network.id, core) AS s
        ORDER BY s.likeness DESC, s.name LIMIT 5
    LOOP
        -- "12 Mill" may be a door in Mill Road, but "12 Mill Close" is none.
        SELECT jsonb_agg(lmd_internal.candidate(network.id, d.door, 0.5, doubt)) INTO found_here
        FROM lmd_internal.numbered_doors(
            network.name, ARRAY[street.name], number, NULL, '{}', '{}', NULL) AS d
        WHERE street.likeness = 1 AND strpos(words, core) > 0 AND strpos(part, 'q') = 0
            AND core = ANY(string_to_array(words, ' '));
        candidates := candidates || coalesce(found_here, (
            SELECT jsonb_agg(lmd_internal.candidate(network.id, p, 0.35 * street.likeness, doubt))
            FROM lmd_internal.street_points(network, ARRAY[street.name], NULL, '{}') AS p
        ), '[]');
    END LOOP;
    RETURN candidates;
END
$$;

-- Whether these names are of more than one street, and not spellings of the same.
CREATE OR REPLACE FUNCTION lmd_internal.are_several_streets(network integer, names text[])
RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    RETURN EXISTS (
        WITH n AS (
            SELECT keys FROM lmd_internal.place_names
            WHERE network_id = network AND NOT is_town AND name = ANY(names)
        )
        SELECT FROM n AS a, n AS b WHERE a.keys[1] <> ALL(b.keys) AND b.keys[1] <> ALL(a.keys)
    );
END
$$;

-- Those of these streets that may lie in the town and postcode given, as far as the file tells.
CREATE OR REPLACE FUNCTION lmd_internal.streets_there(network text, reading record) RETURNS text[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
#variable_conflict use_variable
BEGIN
    RETURN ARRAY(
        SELECT s.name FROM unnest(reading.streets) AS s (name)
        WHERE (
            SELECT bool_or(lmd_internal.agreement(p.door, reading.towns, reading.postcodes, NULL) >= 0)
            FROM (
                SELECT DISTINCT ON (a.city, a.postcode) a AS door FROM lmd.addresses AS a
                WHERE a.network = network AND a.street = s.name
            ) AS p
        ) IS NOT FALSE
    );
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.candidates(network lmd.networks, given text)
RETURNS TABLE (address text, geom geometry, score float8, match text, doubt text, remark text)
LANGUAGE plpgsql STABLE ROWS 2
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    tokens text[];
    reading record;
    candidates jsonb := '[]';
    readings integer := 0;
    rivalry text;
BEGIN
    IF given IS NULL OR octet_length(given) > @MAX_ADDRESS_BYTES@ THEN
        RETURN;
    END IF;
    tokens := lmd_internal.address_tokens(given);
    FOR reading IN SELECT * FROM lmd_internal.best_readings(network.id, tokens) LOOP
        -- A slip may lead to several streets, of which the town leaves one.
        IF reading.slip IS NOT NULL AND cardinality(reading.streets) > 1 THEN
            reading.streets := coalesce(
                nullif(lmd_internal.streets_there(network.name, reading), '{}'), reading.streets);
        END IF;
        readings := readings + 1;
        IF readings > 1 OR cardinality(reading.streets) > 1
            AND lmd_internal.are_several_streets(network.id, reading.streets) THEN
            rivalry := 'it can be read as more than one street';
            candidates := candidates || (
                SELECT coalesce(jsonb_agg(lmd_internal.candidate(network.id, p, 0.4, rivalry)), '[]')
                FROM unnest(reading.streets) AS street,
                    lmd_internal.street_points(network, ARRAY[street], NULL, reading.towns) AS p
            );
        END IF;
        candidates := candidates || lmd_internal.candidates_on(network, reading);
    END LOOP;
    IF candidates = '[]' THEN
        candidates := lmd_internal.suggestions(network, tokens);
    END IF;
    RETURN QUERY
    SELECT c.address, st_point(c.x, c.y, 4326),
        round(least(c.score, CASE WHEN rivalry IS NOT NULL THEN 0.5 END), 2)::float8,
        c.match, coalesce(rivalry, c.doubt), c.remark
    FROM (
        SELECT DISTINCT ON (c.address, CASE WHEN c.match <> 'street' THEN ARRAY[c.x, c.y] END) *
        FROM jsonb_to_recordset(candidates) AS c (
            address text, x float8, y float8, score numeric, match text, doubt text, remark text)
    ) AS c
    ORDER BY c.score DESC, c.address, c.x, c.y;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.network_named(name text) RETURNS lmd.networks
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    network lmd.networks;
BEGIN
    SELECT * INTO network FROM lmd.networks AS n WHERE n.name = $1;
    IF NOT FOUND THEN
        RAISE undefined_object USING
            MESSAGE = lmd_internal.printable(format('there is no network "%s"', name)),
            HINT = 'See the names with: SELECT name FROM lmd.networks';
    END IF;
    RETURN network;
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.geocode(network text, given text)
RETURNS TABLE (address text, x float8, y float8, score float8, match text, doubt text)
LANGUAGE plpgsql STABLE ROWS 2 SET search_path FROM CURRENT AS $$
DECLARE
    streets lmd.networks := lmd_internal.network_named(network);
BEGIN
    PERFORM lmd_internal.require_geocoding();
    RETURN QUERY SELECT c.address, st_x(c.geom), st_y(c.geom), c.score, c.match, c.doubt
    FROM lmd_internal.candidates(streets, given) AS c;
END
$$;

CREATE OR REPLACE FUNCTION lmd.geocode(network text, address text)
RETURNS TABLE (address text, geom geometry, score double precision, match text)
LANGUAGE sql STABLE ROWS 2 SET search_path FROM CURRENT AS $$
    SELECT c.address, st_point(c.x, c.y, 4326), c.score, c.match
    FROM lmd_internal.geocode($1, $2) AS c
$$;

COMMENT ON FUNCTION lmd.geocode(text, text) IS
'The places that an address may mean, best first. A score of 0.7 or more is the one clear match.';
