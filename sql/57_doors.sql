-- The doors on file that fit one reading of an address.

CREATE OR REPLACE FUNCTION lmd_internal.address_label(network integer, door lmd.addresses)
RETURNS text
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    RETURN concat_ws(
        ', ',
        CASE WHEN (
            SELECT n.is_number_first FROM lmd_internal.place_names AS n
            WHERE (n.network_id, n.is_town, n.name) = (network, false, door.street)
        ) THEN concat_ws(' ', door.house_number, door.street)
        ELSE concat_ws(' ', door.street, door.house_number) END,
        nullif(concat_ws(' ', nullif(door.city, ''), nullif(door.postcode, '')), '')
    );
END
$$;

CREATE OR REPLACE FUNCTION lmd_internal.metres_between(a geometry, b geometry) RETURNS float8
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN st_distance(a::geography, b::geography, false);
END
$$;

-- Whether these words are the town's name without its river or region, or without its "am".
CREATE OR REPLACE FUNCTION lmd_internal.is_short_for(words text, town text) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    tokens text[] := array_remove(lmd_internal.address_tokens(town), '-');
BEGIN
    RETURN lmd_internal.word_links() ? tokens[2]
        AND words IN (tokens[1], tokens[1] || ' ' || tokens[cardinality(tokens)]);
END
$$;

-- -1 if the text's town or postcode contradicts a door's. Otherwise 1 for its town, plus 2 for
-- its postcode. What a door lacks, its neighbours on the street can still contradict.
CREATE OR REPLACE FUNCTION lmd_internal.agreement(
    door lmd.addresses, towns text[], postcodes text[], stray text
) RETURNS integer
LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    city text := nullif(door.city, '');
    postcode text := nullif(door.postcode, '');
    compared integer := 20;  -- characters of a postcode
    typed text;
    points integer := 0;
BEGIN
    IF city <> ALL(towns) AND towns <> '{}' THEN
        RETURN -1;
    END IF;
    IF city IS NULL AND (towns <> '{}' OR stray IS NOT NULL) OR postcode IS NULL AND postcodes <> '{}'
    THEN
        compared := CASE WHEN postcode IS NULL THEN 2 ELSE compared END;
        SELECT
            coalesce(nullif(door.city, ''), min(a.city) FILTER (WHERE a.city = ANY(towns)),
                min(nullif(a.city, ''))),
            coalesce(nullif(door.postcode, ''), min(nullif(a.postcode, '')))
        INTO city, postcode
        FROM (
            SELECT * FROM lmd.addresses AS a
            WHERE a.network = door.network AND a.street = door.street
                AND a.number BETWEEN door.number - 20 AND door.number + 20
                AND a.geom && st_expand(door.geom, 0.005)
            LIMIT 20
        ) AS a;
    END IF;
    postcode := lower(replace(postcode, ' ', '') COLLATE "C");
    FOREACH typed IN ARRAY postcodes LOOP
        IF starts_with(typed, left(postcode, compared)) OR starts_with(postcode, typed)
            AND typed !~ '^[0-9]{4}$' OR typed = ltrim(postcode, '0')
            OR typed = rtrim(split_part(postcode, '-', 1), 'abcdefghijklmnopqrstuvwxyz') THEN
            points := CASE compared WHEN 2 THEN 0 ELSE 2 END;
            EXIT;
        -- Four digits among five-digit postcodes are something else, such as a year.
        ELSIF typed !~ '^[0-9]{4}$' AND postcode IS NOT NULL OR postcode ~ '^[0-9]{4}(?![0-9])' THEN
            points := -1;
        END IF;
    END LOOP;
    RETURN CASE
        WHEN points < 0 OR city <> ALL(towns) AND towns <> '{}' THEN -1
        WHEN city = ANY(towns) THEN points + 1
        WHEN stray IS NOT NULL AND city IS NOT NULL AND points = 0
            THEN CASE WHEN lmd_internal.is_short_for(stray, city) THEN 0 ELSE -1 END
        ELSE points
    END;
END
$$;

-- The rows of some streets with these numbers. A name may be in a thousand towns, so of the rows
-- that plainly lie in another town or postcode it gives only a few.
CREATE OR REPLACE FUNCTION lmd_internal.rows_numbered(
    network text, streets text[], numbers integer[], towns text[], postcodes text[],
    most_elsewhere integer
) RETURNS SETOF lmd.addresses
LANGUAGE plpgsql STABLE ROWS 5
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    allowed text[] := CASE
        WHEN towns <> '{}' THEN towns || ''::text
        WHEN cardinality(postcodes) = 1 AND length(postcodes[1]) > 4
            THEN ARRAY[left(postcodes[1], 4), '']
    END;
BEGIN
    RETURN QUERY
    WITH a AS NOT MATERIALIZED (
        SELECT * FROM lmd.addresses AS a
        WHERE a.network = network AND a.street = ANY(streets) AND a.number = ANY(numbers)
    )
    SELECT * FROM a WHERE allowed IS NULL
    UNION ALL
    SELECT * FROM a WHERE towns <> '{}' AND coalesce(a.city, '') = ANY(allowed)
    UNION ALL
    SELECT * FROM a WHERE towns = '{}' AND allowed IS NOT NULL AND a.district = ANY(allowed)
    UNION ALL (
        SELECT * FROM a
        WHERE allowed IS NOT NULL
            AND CASE towns WHEN '{}' THEN a.district ELSE coalesce(a.city, '') END <> ALL(allowed)
        LIMIT most_elsewhere
    );
END
$$;

-- The doors with this number, best first. Rows that lie together, such as a building's shops,
-- are one door.
CREATE OR REPLACE FUNCTION lmd_internal.numbered_doors(
    network text, streets text[], number text, unit text, towns text[], postcodes text[], stray text
) RETURNS TABLE (door lmd.addresses, agreement integer)
LANGUAGE plpgsql STABLE ROWS 1
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    most CONSTANT integer := 10;
    most_elsewhere CONSTANT integer := 3;
    digits integer := substring(number, '[0-9]{1,9}');
    kept lmd.addresses[] := '{}';
    other lmd.addresses;
    fit record;
BEGIN
    <<fits>>
    FOR fit IN
        SELECT f.door, f.agreement FROM (
            SELECT a AS door, a.geom, a.id, r.rank, a.is_interpolated,
                lmd_internal.agreement(a, towns, postcodes, stray) AS agreement,
                CASE WHEN lower(a.unit) = unit THEN 0 WHEN a.unit IS NULL THEN 1 ELSE 2 END AS unit_rank
            FROM lmd_internal.rows_numbered(
                network, streets, ARRAY[digits, -1], towns, postcodes, most_elsewhere
            ) AS a, LATERAL (
                SELECT CASE
                    WHEN a.house_number = number THEN 1
                    WHEN replace(number, '-', '') = a.house_number || lower(a.unit)
                        AND (a.unit !~ '^[0-9]' OR number = a.house_number || '-' || a.unit) THEN 2
                    WHEN a.house_number <> a.number::text
                        THEN array_position(lmd_internal.house_numbers(a.house_number), number)
                END AS rank
                OFFSET 0
            ) AS r
            WHERE r.rank IS NOT NULL
            OFFSET 0
        ) AS f
        ORDER BY f.agreement DESC, f.is_interpolated, least(f.rank, 3), f.unit_rank,
            point(st_x(f.geom), st_y(f.geom))
                <-> point(avg(st_x(f.geom)) OVER (), avg(st_y(f.geom)) OVER ()),
            f.id
    LOOP
        door := fit.door;
        FOREACH other IN ARRAY kept LOOP
            CONTINUE fits WHEN lmd_internal.metres_between(door.geom, other.geom) <= CASE
                WHEN lower(door.city) <> lower(other.city) THEN 25
                WHEN door.postcode <> other.postcode THEN 60
                ELSE 150
            END;
        END LOOP;
        agreement := fit.agreement;
        RETURN NEXT;
        kept := kept || door;
        EXIT WHEN cardinality(kept) = most;
    END LOOP;
END
$$;

-- Points between near neighbours on the same side. None where the number is on file there, even
-- with a letter or under another postcode.
CREATE OR REPLACE FUNCTION lmd_internal.interpolated_doors(
    network text, streets text[], number integer, towns text[], postcodes text[], stray text
) RETURNS TABLE (door lmd.addresses, agreement integer, between_numbers text)
LANGUAGE plpgsql STABLE ROWS 1
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    widest_gap CONSTANT integer := 10;
    farthest_m CONSTANT float8 := 250;
    same_street_m CONSTANT float8 := 500;
    reach CONSTANT float8 := 0.02;  -- degrees: more than either, wherever there are streets
    most_neighbours CONSTANT integer := 20;  -- with ten times as many, it could be anywhere
    same_side integer[] := ARRAY(
        SELECT n FROM generate_series(number - widest_gap + 2, number + widest_gap - 2, 2) AS n
        WHERE n >= 0 AND n <> number
    );
    taken geometry[];
    pair record;
BEGIN
    SELECT array_agg(a.geom) INTO taken FROM lmd.addresses AS a
    WHERE a.network = network AND a.street = ANY(streets) AND a.number = number;
    FOR pair IN
        WITH near AS MATERIALIZED (
            SELECT DISTINCT ON (a.number, st_x(a.geom), st_y(a.geom)) a AS door, a.number, a.geom, a.id
            FROM lmd_internal.rows_numbered(
                network, streets, same_side, towns, postcodes, most_neighbours) AS a
            WHERE a.house_number ~ '^[0-9]'
                AND (towns = '{}' OR (a.city <> ALL(towns) AND a.city <> '') IS NOT TRUE)
            ORDER BY a.number, st_x(a.geom), st_y(a.geom), a.id
        )
        SELECT low.door AS low, high.door AS high, greatest(
            lmd_internal.agreement(low.door, towns, postcodes, stray),
            lmd_internal.agreement(high.door, towns, postcodes, stray)
        ) AS agreement
        FROM near AS low, near AS high
        WHERE (SELECT count(*) FROM near) <= 10 * most_neighbours
            AND low.number < number AND high.number > number AND high.number - low.number <= widest_gap
            AND CASE WHEN low.geom && st_expand(high.geom, reach)
                THEN lmd_internal.metres_between(low.geom, high.geom) <= farthest_m END
        ORDER BY high.number - low.number, low.geom <-> high.geom, low.id, high.id
    LOOP
        door := pair.low;
        door.geom := st_lineinterpolatepoint(
            st_makeline(door.geom, (pair.high).geom),
            (number - door.number)::float8 / ((pair.high).number - door.number)
        );
        CONTINUE WHEN EXISTS (
            SELECT FROM unnest(taken) AS t (geom)
            WHERE t.geom && st_expand(door.geom, reach)
                AND lmd_internal.metres_between(t.geom, door.geom) < same_street_m
        );
        taken := taken || door.geom;
        between_numbers := format('%s and %s', door.house_number, (pair.high).house_number);
        door.house_number := number;
        door.number := number;
        door.postcode := CASE WHEN door.postcode = (pair.high).postcode THEN door.postcode END;
        agreement := pair.agreement;
        RETURN NEXT;
    END LOOP;
END
$$;

-- An address on another street of the door's name, which may have its number without being on
-- file. It is told from the door's own street by lying too far off for its number.
CREATE OR REPLACE FUNCTION lmd_internal.namesake(door lmd.addresses, streets text[])
RETURNS SETOF lmd.addresses
LANGUAGE plpgsql STABLE ROWS 1
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    slack_m CONSTANT float8 := 400;
    metres_per_number CONSTANT float8 := 25;
    numbers CONSTANT integer := 200;
BEGIN
    RETURN QUERY
    SELECT * FROM lmd.addresses AS a
    WHERE a.network = door.network AND a.street = ANY(streets) AND door.number >= 0
        AND a.number BETWEEN greatest(door.number - numbers, 0) AND door.number + numbers
        AND CASE WHEN a.city <> door.city OR coalesce(a.city, door.city) IS NULL
            AND (a.postcode = door.postcode) IS NOT TRUE
            THEN lmd_internal.metres_between(a.geom, door.geom)
                > slack_m + metres_per_number * abs(a.number - door.number)
        END
    LIMIT 1;
END
$$;

-- A point on a street in each of a few towns: the nearest number's, or else its edges'.
CREATE OR REPLACE FUNCTION lmd_internal.street_points(
    network lmd.networks, streets text[], number integer, towns text[]
) RETURNS SETOF lmd.addresses
LANGUAGE plpgsql STABLE ROWS 1
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    place lmd.addresses;
    is_first boolean := true;
BEGIN
    FOR place IN
        SELECT * FROM (
            SELECT DISTINCT ON (a.city) * FROM (
                SELECT * FROM lmd.addresses AS a
                WHERE a.network = network.name AND a.street = ANY(streets) LIMIT 500
            ) AS a
            ORDER BY a.city, abs(a.number - number), a.id
        ) AS a
        ORDER BY a.city = ANY(towns) DESC NULLS LAST, a.city LIMIT 3
    LOOP
        CONTINUE WHEN place.city IS NULL AND NOT is_first;
        place.house_number := NULL;
        place.postcode := NULL;
        is_first := false;
        RETURN NEXT place;
    END LOOP;
    IF NOT FOUND THEN
        SELECT n.name, n.geom INTO place.street, place.geom FROM lmd_internal.place_names AS n
        WHERE n.network_id = network.id AND NOT n.is_town AND n.name = ANY(streets)
            AND n.geom IS NOT NULL
        ORDER BY n.name LIMIT 1;
        IF FOUND THEN
            RETURN NEXT place;
        END IF;
    END IF;
END
$$;
