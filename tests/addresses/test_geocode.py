"""Which door an address means, and when it is too doubtful to mean any."""

import psycopg
import pytest

from tests.addresses.doors import add_doors, add_network, metres

# Each is a street, a house number, metres east and north, and perhaps a town and a postcode.
DOORS = [
    *(("Mill Road", str(n), 10 * n, 0) for n in (12, 14, 18, 20)),
    ("Mill Lane", "12", 0, 300),
    ("Hauptstraße", "5a", 0, 600),
    ("Hauptstraße", "7", 30, 600),
    ("Müllerweg", "3", 0, 900),
    ("High Street", "3", 0, 1200, "Ashby", "AB1 2CD"),
    ("High Street", "5", 20, 1200, "Ashby", "AB1 2CD"),
    ("High Street", "7", 40, 1200),
    ("High Street", "3", 9000, 1200, "St Albans", "AL3 4EF"),
    ("Bank Street", "2", 0, 1500, "Ashby", "AB1 3GH"),
    ("Tank Street", "2", 0, 1800, "Ashby"),
    ("Queen's Crescent", "12;14", 0, 2100),
    ("Queen's Crescent", "20-24", 200, 2100),
    ("Queen's Crescent", "8, Floor 6", 400, 2100),
    ("Queen's Crescent", "Unit 3", 600, 2100),
    ("Queen's Circle", "12", 0, 2400),
    ("St Mary's Close", "1", 0, 2700),
    ("Long Drive", "2", 0, 3000),
    ("Long Drive", "6", 900, 3000),
    ("Long Drive", "30", 1000, 3000),
    ("Long Drive", "31", 1000, 3020),
    ("Long Drive", "33a", 1010, 3020),
    ("Long Drive", "35", 1020, 3020),
    ("North Main Street", "100", 0, 3300, "Springfield", "01103"),
    ("North Main Street", "226 1/2", 90, 3300, "Springfield", "01103"),
    ("S PARK ST", "6800", 0, 3600, "Springfield", "01105-1234"),
    ("Spark Street", "4", 0, 3700),
    ("5th Avenue", "350", 0, 3900),
    ("Edward VII Avenue", "9", 0, 4000),
    ("Rue de l'Église", "4 bis", 0, 4200, "Saint-Denis", "93200"),
    ("Boulevard Saint-Michel", "30", 0, 4500),
    ("Calle de Alcalá", "42", 0, 4800, "Madrid", "28014"),
    ("Plaza Mayor", "1", 0, 5100),
    ("Rua Doutor António Sousa", "17", 0, 5400, "Porto", "4000-123"),
    ("Tweede Jan Steenstraat", "12-3", 0, 5700, "Amsterdam", "1074 CL"),
    ("Kerklaan", "8", 0, 6000),
    ("Annankatu", "5", 0, 6300, "Helsinki", "00120"),
    ("Annankatu", "5", 40, 6300, "Helsinki"),
    ("Annankatu", "5", 80, 6300),
    ("Storgatan", "12", 0, 6600, "Stockholm", "114 55"),
    ("O'Donnell Street", "3700", 0, 7200, "Springfield", "21224"),
    ("Park Drive", "21", 0, 7500, "Ashby", "AB1 8ER"),
    ("Park View", "1", 0, 7800),
    ("Brook Way", "1", 0, 8100, "Ashby"),
    ("Brock Way", "1", 9000, 8100, "St Albans"),
    ("An der Kirche", "8", 0, 8400, "Frankfurt am Main"),
    ("Northwest 23rd Avenue", "100", 0, 8700),
    ("Rue d'Alsace", "6T", 0, 9000),
    ("Mikonkatu", "3", 0, 9300),
    ("Mikonaukio", "1", 0, 9600),
    ("Rue de la Loi - Wetstraat", "16", 0, 9900),
    ("Rue Victor", "2", 0, 10200, "Lyon"),
    ("Rua Nova", "2", 0, 11100),
    ("Rua", "2", 0, 10500),
    ("Rua dos Dez", "2", 0, 10800),
    ("Kerklaan 8", "8", 0, 6000),
    ("Тверская улица", "7", 0, 6900),
]

FOUND = {
    "12 Mill Road": [
        *("12 mill rd", "Mill Road 12", "Flat 2, 12 Mill Road", "12 Mil Road", "12 Mill Raod"),
        *("Flat 14 12 Mill Road", "Studio 14, 12 Mill Rd.", "12, Mill Road", "No. 12 Mill Road"),
        *("2nd floor 12 MILL ROAD", "12 Mill Road, Floor 14", "12 Mill Road #14", "12 MillRoad"),
        *("The Coffee Shop 12 Mill Road", "High Street Dental, 12 Mill Road", "12\nMill Road"),
        *("Acme 2000 Ltd - 12 Mill Road", "12 Mill Road, c/o Smith", "12 Mill Road, UK"),
        *("Dr J. Smith Mill Road 12", "12 Mill Road Dr J Smith"),
        *("12 Mill Rod", "12 Mill Toad", "12, 3rd floor, Mill Road", "12 Mil Rd, Park View Vets"),
    ],
    "12 Mill Lane": ["12 mill ln", "12 Mill La"],
    "Hauptstraße 5a": [
        *("Hauptstr. 5a", "HAUPTSTRASSE 5 A", "Haupt-Str.5a", "Hauptsrasse 5a", "Haupstr 5-a"),
        *("5a Hauptstrasse", "Hauptstr. 5a, 7. OG"),
    ],
    "Müllerweg 3": ["Muellerweg 3", "mullerweg 3", "Mu\u0308llerweg 3"],
    "3 High Street, Ashby AB1 2CD": ["3 High St, Ashby", "3 High St ab12cd", "Ashby, 3 High St"],
    "3 High Street, St Albans AL3 4EF": ["3 High St St Albans", "3 High Street, Saint Albnas"],
    "7 High Street": ["7 High Street, Ashby AB1 9ZZ"],
    "2 Bank Street, Ashby AB1 3GH": [
        "2 Bank St",
        "2 Bank St, Dr Smith",
        "2 Bank St, Old Town, Ashby, Kent",
    ],
    "12;14 Queen's Crescent": ["14 Queens Cres", "12 Queen\u2019s Crescent"],
    "20-24 Queen's Crescent": ["22 Queens Crescent", "20-24 Queens Crescent"],
    "8, Floor 6 Queen's Crescent": ["8 Queens Crescent"],
    "Unit 3 Queen's Crescent": ["Unit 3, Queens Crescent"],
    "1 St Mary's Close": ["1 Saint Marys Cl", "1 St. Mary's Close"],
    "100 North Main Street, Springfield 01103": [
        *("100 N Main St", "100 N. Main St. Ste 226, Springfield, MA 01103-0001"),
        *("100 N Main St 1103", "100 Nroth Main Street"),
    ],
    "226 1/2 North Main Street, Springfield 01103": ["226 1/2 N Main St", "226½ N Main St"],
    "6800 S PARK ST, Springfield 01105-1234": ["6800 South Park Street 01105"],
    "350 5th Avenue": ["350 Fifth Ave", "350 5 Av"],
    "4 bis Rue de l'Église, Saint-Denis 93200": [
        "4bis, r. de l'eglise 93200 St Denis",
        "4 B rue de l'Eglise",
    ],
    "6T Rue d'Alsace": ["6 ter rue Alsace", "6t rue dAlsace"],
    "3700 O'Donnell Street, Springfield 21224": ["3700 Odonell St", "21224 O'Donnell St 3700"],
    "21 Park Drive, Ashby AB1 8ER": ["21 Park Dr AB1 8ER"],
    "1 Brook Way, Ashby": ["1 Brok Way, Ashby", "1 Vrook Way, Ashby"],
    "8 An der Kirche, Frankfurt am Main": ["An d. Kirche 8, Frankfurt", "An der Kirche 8/2/14"],
    "16 Rue de la Loi - Wetstraat": [
        "Wetstr. 16",
        "16 r. de la Loi",
        "16 Rue de la Loi - Wetstraat",
    ],
    "2 Rue Victor, Lyon": ["2 rue Victor Lyon"],
    "100 Northwest 23rd Avenue": ["100 N.W. 23rd Ave."],
    "30 Boulevard Saint-Michel": ["30 bd St Michel", "3e étage, 30 Bd Saint Michel"],
    "Calle de Alcalá 42, Madrid 28014": ["C/ Alcalá, 42, 3º B, 28014 Madrid", "Alcala nº 42"],
    "Plaza Mayor 1": ["Pza. Mayor, 1"],
    "Rua Doutor António Sousa 17, Porto 4000-123": [
        "R. Dr. Antonio Sousa, n.º 17, 2º Esq, 4000-123"
    ],
    "Tweede Jan Steenstraat 12-3, Amsterdam 1074 CL": ["2e Jan Steenstr 12-3, 1074CL Amsterdam"],
    "Kerklaan 8": ["Kerkln 8", "Kerklaan 8 t.a.v. J. de Vries"],
    "Annankatu 5, Helsinki": [
        "Annank. 5",
        "Annanj. 5",
        "Annan 5",
        "Annankatu 5 B 12",
        "Firma Oy Annankatu 5, 3. krs",
    ],
    "Annankatu 5, Helsinki 00120": ["00120 Helsinki, Annankatu 5", "Annankatu 5 00120 Helsingfors"],
    "Storgatan 12, Stockholm 114 55": ["Storg. 12, lgh 1102, 11455 Stockholm"],
    "7 Тверская улица": ["ТВЕРСКАЯ УЛИЦА, 7"],
}

# Each with what its message must name.
DOUBTFUL = {
    "12 Mill": ["12 Mill Road", "12 Mill Lane"],
    "120 Mill Road": ["number 120 is not on file", "Mill Road"],
    "3 High Street": ["Ashby", "St Albans"],
    "5 High Street": ["Ashby", "St Albans"],
    "Mill Road": ["no house number"],
    **dict.fromkeys(["12a Mill Road", "12 B Mill Road", "Hauptstr. 5", "Hauptstr. 5b"], ()),
    **dict.fromkeys(["Annankatu 5 B", "4 rue de l'Eglise", "226 N Main St", "2/12 Mill Road"], ()),
    **dict.fromkeys(["Flat 12, Mill Road", "Mill Road, 12th floor", "Studio 12, Mill Road"], ()),
    **dict.fromkeys(["Acme 12, Mill Road", "12 Mill Road 14", "6 Queens Crescent"], ()),
    # No neighbours on that side, or none near enough, or only a letter of it on file.
    **dict.fromkeys(["13 Mill Road", "22 Mill Road", "4 Long Drive", "20 Long Drive"], ()),
    **dict.fromkeys(["33 Long Drive", "16a Mill Road", "21 Queens Crescent"], ()),
    # Other streets, whether or not the network has them.
    **dict.fromkeys(["12 Mall Road", "12 Hill Road", "12 Mill Close", "12 Mill Row"], ()),
    **dict.fromkeys(["12 Old Mill Road", "Old Mill Road 12", "12 Mill Road East"], ()),
    **dict.fromkeys(["100 S Main St", "100 Main St", "100 N Main St NW", "4 S Park St"], ()),
    **dict.fromkeys(["350 6th Avenue", "350 15th Avenue", "9 Edward VIII Avenue"], ()),
    **dict.fromkeys(["Annant. 5", "Annantie 5", "Iso Annankatu 5", "Calle Mayor 1"], ()),
    **dict.fromkeys(["Stow Park Drive 21", "21 Dark Drive", "NW 23rd Ave, 00100"], ()),
    **dict.fromkeys(["An der Kirche 8, Frankfurt Oder", "100 N.E. 23rd Ave"], ()),
    **dict.fromkeys(["2 rue Victor Hugo, Lyon", "2 R. da Costa", "2 Rua de Gestaçô"], ()),
    "2 Rua Nova do Tronco": ["only part"],
    "5 Annan puistikko, Helsinki": [],
    "1 Brok Way": ["Brook Way", "Brock Way"],
    **dict.fromkeys(
        ["12 Milk Road", "Mikon 3", "11 B 5 Annankatu", "12 Mills Road", "1 Crook Way, Ashby"], ()
    ),
    "2 Btank Street": ["Bank Street", "Tank Street"],
    "14 Queens Cr": ["Crescent", "Circle"],
    "2 Bank Street, St Albans": ["town or postcode"],
    "2 Bank Street, AB1 2CD": ["town or postcode"],
    "2 Bank Street, Cardiff": ["cardiff"],
    "7 High Street, CF10 1AA": [],
    "Annankatu 5, 20100 Turku": [],
    "12 Mill Road, 12 Mill Lane": ["Mill Road", "Mill Lane"],
    **dict.fromkeys([",", "12", "%'\\ (", "\x1b[2J"], ()),
    "12 Mill Road" + " " * 500: ["limit of 500 bytes"],
}


@pytest.fixture(scope="module")
def db(module_dsn):
    with psycopg.connect(module_dsn, autocommit=True) as connection:
        add_network(connection, "town", ["Mall Road"])
        add_doors(connection, "town", DOORS)
        yield connection


def geocode(db, text):
    query = "SELECT address, match, score, st_x(geom), st_y(geom) FROM lmd.geocode('town', %s)"
    return db.execute(query, [text]).fetchall()


def geocode_orders(db, texts):
    """Each text's row of geocode_plan, and whether its order then has a position."""
    with db.transaction(force_rollback=True):
        db.execute("INSERT INTO lmd.plans (name, network) VALUES ('p', 'town')")
        db.execute(
            "INSERT INTO lmd.orders (plan, name, address) SELECT 'p', n, t"
            " FROM unnest(%s::text[]) WITH ORDINALITY AS given (t, n)",
            [list(texts)],
        )
        rows = db.execute("SELECT name, match, message FROM lmd.geocode_plan('p')").fetchall()
        placed = dict(db.execute("SELECT name, geom IS NOT NULL FROM lmd.orders"))
    return {
        text: (placed[name], match, message)
        for text, (name, match, message) in zip(texts, rows, strict=True)
    }


def test_an_address_is_found_however_it_is_written(db):
    expected = {text: door for door, texts in FOUND.items() for text in texts}
    missed = {
        text: row
        for text, row in geocode_orders(db, expected).items()
        if (*row[:2], row[2].partition(" (")[0]) != (True, "exact", expected[text])
    }
    assert missed == {}


def test_a_doubtful_address_gets_no_position_and_its_candidates_are_named(db):
    trusted = {
        text: (placed, match, message)
        for text, (placed, match, message) in geocode_orders(db, DOUBTFUL).items()
        if placed or match not in (None, "street") or any(w not in message for w in DOUBTFUL[text])
    }
    assert trusted == {}


def test_a_missing_number_lies_between_its_neighbours(db):
    [(address, match, score, *place)] = geocode(db, "16 Mill Road")
    assert (address, match, score) == ("16 Mill Road", "interpolated", 0.8)
    assert metres(place) == pytest.approx((160, 0), abs=0.01)


def test_only_a_clear_match_scores_highly_and_no_candidate_has_another_number(db):
    assert [row[:3] for row in geocode(db, "12 mill rd")] == [("12 Mill Road", "exact", 1)]
    assert [row[:3] for row in geocode(db, "12 Mil Rd")] == [("12 Mill Road", "exact", 0.9)]
    assert [row[:3] for row in geocode(db, "120 Mill Road")] == [("Mill Road", "street", 0.4)]
    assert [row[2] for row in geocode(db, "3 High St, Ashby")] == [1, 0.45]
    assert [row[2] for row in geocode(db, "3 High St")] == [0.5, 0.5]
    assert geocode(db, None) == geocode(db, "") == []


def test_a_reader_may_look_addresses_up(db):
    with db.transaction(force_rollback=True):
        db.execute("SET LOCAL ROLE lmd_reader")
        for text in ("16 Mil Rd", "12 Müll", "14 Queens Cr", "5 High Street", "Müllerweg 3a"):
            assert geocode(db, text), text


def test_rows_that_are_changed_by_hand_count_at_once(db):
    with db.transaction(force_rollback=True):
        db.execute("SET LOCAL ROLE lmd_planner")
        db.execute("UPDATE lmd.addresses SET street = 'Mil Road' WHERE house_number = '20'")
        assert geocode(db, "12 Mil Road")[0][:2] == ("Mil Road", "street")
        db.execute("DELETE FROM lmd.addresses WHERE street = 'Mil Road'")
        assert geocode(db, "12 Mil Road")[0][:2] == ("12 Mill Road", "exact")
        db.execute("UPDATE lmd.networks SET name = 'village'")
        assert db.execute("SELECT * FROM lmd.geocode('village', '12 Mil Road')").rowcount == 1
        with pytest.raises(psycopg.errors.UndefinedObject, match='no network "town"'):
            geocode(db, "12 Mill Road")
