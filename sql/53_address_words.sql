-- The words of addresses, in lower case and without accents. They become constant functions.
--
-- A comma ends a group, whose members are spellings of one word. A kind's letter is what
-- lmd_internal.address_shape writes for such a word; of several kinds, the first listed counts.

DO $$
DECLARE
    lists jsonb := (SELECT jsonb_agg(jsonb_build_array(kind, language, words)) FROM (VALUES
        -- After a house number, as part of it.
        ('b', 'fr', 'bis, ter, quater'),
        -- Before a house number.
        ('n', '', 'no, nr, nro, num, number, numero, nummer, hausnummer, huisnummer'),
        -- Before the number of a flat.
        ('u', 'en', 'flat, flats, apartment, apt, unit, units, suite, ste, room, rm, building, bldg,
            block, blk, box, pobox, dept, lot, plot'),
        ('u', 'de', 'wohnung, whg, zimmer, raum, stiege, aufgang, gebaude, geb, postfach'),
        ('u', 'fr', 'appartement, appt, app, batiment, bat, escalier, esc, porte, bp, boite, bte'),
        ('u', 'es', 'apartamento, apto, puerta, pta, escalera, bloque, departamento, dpto, depto'),
        ('u', 'pt', 'ap, sala, bloco, fracao, lote, conjunto'),
        ('u', 'nl', 'kamer, bus, postbus'),
        ('u', 'fi', 'as, asunto, huoneisto, rappu, porras'),
        ('u', 'sv', 'lagenhet, lgh, uppgang'),
        -- The same, unless they end a firm's name.
        ('v', '', 'shop, office, studio, store, stall, kiosk, bay, dock, door, gate, buro, bureau,
            local, oficina, loja, top'),
        -- Before or after the number of a floor.
        ('f', '', 'floor, floors, fl, flr, level, lvl, etage, stock, stockwerk, og, obergeschoss,
            piso, planta, andar, verdieping, hoog, kerros, krs, vaning, van, tr, trappor'),
        -- Ordinals: the first spelling is their number.
        ('o', 'en', '1 first, 2 second, 3 third, 4 fourth, 5 fifth, 6 sixth, 7 seventh, 8 eighth,
            9 ninth, 10 tenth, 11 eleventh, 12 twelfth, 13 thirteenth, 14 fourteenth, 15 fifteenth,
            16 sixteenth, 17 seventeenth, 18 eighteenth, 19 nineteenth, 20 twentieth, ground'),
        ('o', 'nl', 'eerste 1e, tweede 2e, derde 3e'),
        -- Kinds of street.
        ('q', 'en', 'street st str, road rd, avenue ave av, lane ln la, drive dr drv, close cl,
            court ct crt, crescent cres cresc cr, place pl, square sq, terrace terr ter tce,
            boulevard blvd, highway hwy, parkway pkwy, gardens gdns, garden gdn, grove gr gro grv,
            circle cir cr, way wy, walk wlk, park pk, parade pde, green grn, heights hts, alley aly,
            trail trl, plaza plz, expressway expy, freeway fwy, turnpike tpke, route rte, view vw,
            estate est, industrial ind, centre center ctr, point pt, crossing xing, wharf whf,
            buildings bldgs, cottages cotts, villas, hill hl, yard yd, approach, circus, mews, row,
            rise, vale, quay, loop, pike, path, lake, extension ext, drove, dale'),
        ('q', 'fr', 'rue r, avenue av ave, boulevard bd boul bld blvd bvd, place pl, chemin ch chem,
            impasse imp, allee all, route rte, quai, cours crs, faubourg fbg fg, passage pass,
            square sq, residence res, chaussee chee'),
        ('q', 'es', 'calle c cl cll, avenida av avda avd ave, plaza pl pza plza, paseo po pso p,
            carretera ctra, camino cno, ronda rda, travesia trav, pasaje pje, glorieta gta,
            carrera cra kr, urbanizacion urb'),
        ('q', 'ca', 'carrer c, avinguda av avda avgda, placa pl, passeig pg, rambla rbla'),
        ('q', 'it', 'via v, viale vle, piazza pza pzza, corso cso, vicolo vic'),
        ('q', 'pt', 'rua r, avenida av avda, praca pc pca pr, travessa tv trav, largo lg lgo,
            estrada estr est, alameda al, calcada cc, rodovia rod, praceta pct, beco'),
        -- Kinds of street that may also end a word: Hauptstrasse.
        ('ending', 'de', 'strasse str, platz pl, gasse g, weg w wg, allee al, damm, ufer, ring'),
        ('ending', 'nl', 'straat str, laan ln, plein pl pln, gracht gr, kade kd, singel sngl,
            dijk dk, steeg stg'),
        ('ending', 'fi', 'katu k, tie t, kuja kj, polku p, aukio auk, ranta, tori, kaari'),
        ('ending', 'sv', 'gatan gata g, vagen vag v, grand gr, torget torg'),
        -- Words that tell a street from its neighbour.
        ('side', 'en', 'north n nth, south s sth, east e, west w, northeast ne n.e.,
            northwest nw n.w., southeast se s.e., southwest sw s.w., upper upr, lower lwr, great gt,
            little, old, new, back'),
        ('side', 'de', 'nord, sud, ost, alte, alter, neue, neuer, obere, untere, grosse gr,
            kleine kl, hintere, vordere'),
        ('side', 'fr', 'nord n, sud s, est e, ouest o, grande gde, petite, vieille, vieux'),
        ('side', 'es', 'norte n nte, sur s, este e, oeste o, nueva, vieja, alta, baja'),
        ('side', 'pt', 'sul s, leste, nova, velha'),
        ('side', 'nl', 'noord, zuid, oost, oude, nieuwe nw, korte, lange, grote'),
        ('side', 'fi', 'pohjoinen pohj, etelainen etel et, itainen it, lantinen lant, iso, pieni,
            vanha'),
        ('side', 'sv', 'norra n, sodra s, ostra o, vastra v, stora, lilla, gamla, nya'),
        -- Titles, which never end a name.
        ('title', 'en', 'saint st, mount mt, fort ft, doctor dr, general gen, junior jr'),
        ('title', 'de', 'sankt st, doktor dr, professor prof, burgermeister bgm'),
        ('title', 'fr', 'sainte ste, docteur dr, general gal, marechal mal, president pdt pres,
            prince pce, princesse psse'),
        ('title', 'es', 'san s, santa sta, santo sto, general gral, don d, dona dna'),
        ('title', 'pt', 'sao s, doutor dr, dom d, dona d, engenheiro eng, padre pe, senhora sra,
            presidente pres, almirante alm, coronel cel'),
        ('title', 'nl', 'sint st, burgemeester burg, koningin kon, koning kon, prins pr,
            prinses pr, van v'),
        -- Left out inside a name: Rue de la Paix.
        ('particle', '', 'de, del, la, las, los, el, le, les, du, des, l, da, do, das, dos, of, the,
            der, den'),
        -- Before the part of a town's name that is often left out: Frankfurt am Main.
        ('link', '', 'am, an, im, bei, ob, upon, on, under, sur, sous, en, de, del, aan'),
        -- May be left out at the start of a name.
        ('optional', 'es', 'calle'),
        -- Ends a name so often that it is known even with another first letter.
        ('common', 'en', 'road, lane, walk, park, way, cres, blvd, gdns'),
        -- So usual in streets' names that they are meant as typed, whatever the network has.
        ('usual', 'en', 'abbey, ash, ball, bank, barn, bath, bay, beach, beech, berry, birch, bond,
            bower, brick, bridge, broad, brock, brook, brown, bush, castle, cedar, chapel, cherry,
            church, clark, clarke, clay, cliff, coal, cold, cook, corn, crook, cross, crown, dean,
            dover, duke, earl, elk, elm, fair, fall, farm, fell, fern, ferry, field, fir, fish,
            fleet, ford, forest, forge, forth, fox, gold, gower, grace, grand, grange, grant, gray,
            grey, hall, hart, haven, hay, hazel, heath, high, holly, home, hope, king, kings, lark,
            lime, line, lodge, long, love, main, mall, manor, maple, marine, mark, marsh, mary, may,
            meadow, mile, milk, mill, mills, moor, moss, mouth, oak, oaks, peach, pear, pearl, perry,
            pine, pond, pool, port, post, prince, princes, princess, queen, queens, ridge, river,
            rock, rose, rowan, sand, sandy, shore, short, silver, spring, stone, tower, town, vine,
            wall, water, well, wells, white, willow, wood, woods, worth, york'),
        -- Marks the words around it as a firm's or a person's name.
        ('c', '', 'ltd, limited, plc, llc, llp, inc, corp, co, company, group, sons, services,
            gmbh, ag, kg, ug, firma, sarl, sas, sa, sl, lda, ltda, bv, nv, vof, oy, oyj, ky, ry,
            tmi, ab, attn, fao, tav, zhd, mr, mrs, ms, herr, frau, mme, chez, cafe, bakery, restaurant, bar,
            pub, hotel, pharmacy, clinic, dental, surgery, school, garage, motors, salon, stores,
            supplies, logistics, trading, warehouse, associates, partners, brothers, bros, holdings,
            solutions, systems, consulting, engineering, insurance, solicitors, accountants, agency,
            builders, plumbing, electrical, printing, design, media, foods, catering, deli, pizza,
            pizzeria, bistro, takeaway, coffee, butchers, florist, florists, books, hardware, tyres,
            tires, autos, repairs, cleaners, laundry, barbers, opticians, vets, veterinary, medical,
            nursery, fitness, gym, boutique, supermarket, backerei, apotheke, praxis, boulangerie,
            pharmacie, farmacia, restaurante, padaria, panaderia, bakkerij, ravintola, kahvila,
            apteekki'),
        -- The same, at the start of a part or before an initial; elsewhere Dr is a Drive.
        ('person', '', 'dr, doctor, prof, rev'),
        -- Marks the words around it as directions to the door.
        ('d', '', 'rear, front, side, basement, upstairs, downstairs, reception, entrance, bell,
            leave, please, call, tel, phone, eg, dg, erdgeschoss, hinterhaus, vorderhaus, links,
            rechts, rdc, gauche, droite, cedex, bajo, atico, izq, izda, izquierda, dcha, der,
            derecha, esq, esquerdo, dto, direito, frente, rc, hs, bg, ii, iii, sisapiha, katutaso'),
        -- Countries and the words for a postcode, which are not towns.
        ('r', '', 'uk, united, kingdom, states, usa, england, wales, scotland, ireland, canada,
            australia, germany, deutschland, austria, osterreich, switzerland, schweiz, suisse,
            france, belgium, belgique, belgie, spain, espana, portugal, brazil, brasil, netherlands,
            nederland, finland, suomi, sweden, sverige, postcode, zip, plz, cep')
    ) AS lists (kind, language, words));
    -- Lists that are only looked up, and give no word its kind.
    unshaped CONSTANT text[] := '{particle,optional,common,usual,link,person}';
    constant record;
BEGIN
    FOR constant IN
        WITH groups AS (
            SELECT list ->> 0 AS kind, list ->> 1 AS language, n,
                regexp_split_to_array(members, '\s+') AS spellings
            FROM jsonb_array_elements(lists) WITH ORDINALITY AS l (list, n),
                regexp_split_to_table(list ->> 2, ',\s*') AS members
        ),

        words AS (SELECT * FROM groups, unnest(spellings) AS word),

        maps (name, word, value) AS (
            SELECT 'kinds', word, to_jsonb((array_agg(
                CASE WHEN length(kind) = 1 THEN kind ELSE 'q' END ORDER BY n))[1])
            FROM words WHERE kind <> ALL(unshaped) AND word !~ '^[0-9]' GROUP BY word
            UNION ALL
            SELECT CASE kind WHEN 'title' THEN 'titles' ELSE 'spellings' END, word,
                jsonb_agg(DISTINCT other)
            FROM words, unnest(spellings) AS other
            WHERE kind IN ('o', 'q', 'ending', 'side', 'title') GROUP BY 1, word
            UNION ALL
            -- Many words end in a letter or two by chance.
            SELECT 'endings', word, jsonb_agg(DISTINCT other)
            FROM words, unnest(spellings) AS other
            WHERE kind = 'ending' AND length(word) > 2 GROUP BY word
            UNION ALL
            SELECT DISTINCT 'ending_initials', left(word, 1), 'true'::jsonb FROM words
            WHERE kind = 'ending'
            UNION ALL
            SELECT 'street_languages', word, jsonb_agg(DISTINCT language)
            FROM words WHERE kind IN ('q', 'ending') AND length(word) > 1 GROUP BY word
            UNION ALL
            SELECT kind || 's', word, 'true' FROM words WHERE kind = ANY(unshaped)
        )

        SELECT name, jsonb_object_agg(word, value) AS map FROM maps GROUP BY name
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE FUNCTION lmd_internal.%I() RETURNS jsonb
            LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS %L',
            'word_' || constant.name, format('SELECT %L::jsonb', constant.map)
        );
    END LOOP;
END
$$;

-- Postcodes, as they stand among an address's tokens.
CREATE OR REPLACE FUNCTION lmd_internal.postcode_pattern() RETURNS text
LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT '\m(?:' || concat_ws('|',
        '[a-z]{1,2}[0-9][a-z0-9]? ?[0-9][a-z]{2}', '[a-z]{2}[0-9]{1,2}',  -- Britain; its first half
        '[a-z][0-9][a-z] ?[0-9][a-z][0-9]',  -- Canada
        '[0-9]{4} ?[a-z]{2}',  -- the Netherlands
        '[0-9]{3} [0-9]{2}',  -- Sweden
        '[0-9]{2} - [0-9]{3}',  -- Poland
        '[0-9]{4,5}(?: - [0-9]{3,4})?'  -- most others
    ) || ')\M'
$$;
