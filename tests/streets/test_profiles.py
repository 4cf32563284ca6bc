"""What tags mean for each vehicle. The cases are written as `key=value, key=value`."""

import re

import pytest
from typer.testing import CliRunner

from lmd_pg.cli import app
from lmd_pg.core.errors import LmdError
from lmd_pg.streets.profiles import NAMES, load_profile
from lmd_pg.streets.tags.nodes import node_keys, node_passage
from lmd_pg.streets.tags.quantities import metres, seconds, tonnes
from lmd_pg.streets.tags.rules import TagReader
from lmd_pg.streets.tags.turns import turn_rules
from lmd_pg.streets.tags.ways import is_way_key, read_way

PROFILES = {name: load_profile(name) for name in NAMES}

# For a van, a car, a truck and a bike: O open, D for access only, P private, - closed,
# h for access only in some hours. Two letters are the two directions.
WAYS = """
    O O O O | highway=residential
    P P P P | access=private
    P P P O | motor_vehicle=permit
    D D D D | access=customers
    D D D D | highway=service, service=driveway
    O O O O | highway=service, service=driveway, access=yes
    - - - - | access=no
    O - - - | access=no, goods=yes
    - O - O | goods=no
    O O - O | motor_vehicle=no, motorcar=yes
    - - O O | motorcar=no, hgv=designated
    O O - O | access:hgv=no
    O O D O | hgv=delivery
    OD OD OD O | motor_vehicle:backward=destination
    - - - O | motor_vehicle:lanes=no|no
    O O O O | motor_vehicle:lanes=no|
    - - - O | hov=designated
    - - - O | highway=track
    P P P P | highway=track, access=private
    - - - O | highway=cycleway, access=yes
    - - - - | highway=footway, access=yes
    - - - O | highway=footway, bicycle=yes
    - - - - | highway=steps, bicycle=yes
    O O O D | bicycle=use_sidepath
    O- O- O- - | highway=motorway, vehicle=yes
    O- O- O- O- | highway=motorway, bicycle=yes
    O O O - | highway=trunk, motorroad=yes
    - - - - | highway=path, sac_scale=mountain_hiking
    D D D D | highway=service, service=bus
    - - - - | construction=yes
    O O O O | construction=minor
    O O O - | smoothness=horrible

    h h h - | highway=pedestrian, motor_vehicle:conditional=delivery @ (06:00-11:00)
    h h h h | highway=pedestrian, access:conditional=yes @ (delivery AND 06:00-11:00)
    h h h O | motor_vehicle=private, motor_vehicle:conditional=delivery @ (06:00-11:00)
    - - - - | highway=footway, access:conditional=yes @ (06:00-22:00)
    - - - O | motor_vehicle=no, motor_vehicle:conditional=disabled @ (06:00-11:00)
    D D D O | motor_vehicle=no, motor_vehicle:conditional=yes @ delivery
    h h h h | access:conditional=no @ (Mo-Fr 07:00-09:00; PH off)
    h h h h | access:conditional=no @ Mo-Fr 07:00-09:00; Sa 08:00-10:00
    h h h h | access:conditional=no @ SH
    h h h h | access:conditional=no @ snow
    h h h h | opening_hours=08:00-20:00
    - - - - | access:conditional=no @ 24/7
    O O O O | access:conditional=no @ (2020 Mar 02-2020 May 10)
    - O - O | access:conditional=no @ (weight>2.8)
    - O - O | access:conditional=no @ weight >= 3500 kg
    O O h O | vehicle:conditional=no @ (weight>7.5 AND 22:00-06:00)
    O O D O | access:conditional=no @ (length>8); yes @ destination
    O O - O | access:conditional=yes @ destination; no @ (length>8)
    O O O O | motorcar=yes, hgv=yes, motor_vehicle:conditional=no @ (07:00-09:00)

    O- O- O- O | oneway=yes, oneway:bicycle=no
    O- O- O- O | oneway=yes, cycleway=opposite_lane
    O- O- O- O | oneway=yes, cycleway:left=lane, cycleway:left:oneway=-1
    O- O- O- O- | oneway=yes, cycleway:right=lane
    O O O O- | oneway:bicycle=yes
    O O O- O | oneway:hgv=yes
    -O -O -O -O | oneway:conditional=-1 @ (07:00-19:00)
    - - - - | oneway=yes, oneway:conditional=-1 @ (07:00-19:00)
    O- O- O- O- | oneway=yes, oneway:conditional=no @ (Sa-Su)
    O O O- O | oneway:conditional=yes @ (weight>7.5)

    - O - O | maxweightrating=3
    - O - O | maxgcweight=3
    - O - O | maxweightrating:goods=2.8
    O O - O | maxweightrating:hgv=3
    O O - O | maxaxleload=10
    - O - O | maxunladenweight=2
    O O - O | maxlength=30 ft
    - O - O | maxwidth=6'6"
    - - - O | width=1.5
    O O - O | maxheight=260 cm
    O O - O | maxheight=below_default
    O O - O | maxheight:lanes=2|3
    - O - O | maxheight=4;2.2
    - O - O | maxheight=2.2-2.8
    - O - O | maxheight=7'-6" / 2.3 m
    -O O -O O | maxheight:forward=2.2
    - O - O | maxheight:physical=2.2, maxheight:conditional=none @ delivery
    - O - O | maxheight=4, maxheight:physical=2.2
    D O D O | maxweight=2.8, maxweight:destination=none
    D O - O | maxweight=2.8, maxweight:delivery=7.5
    D O D O | maxweight=2.8, maxweight:conditional=none @ (destination; agricultural)
    - O - O | maxweight=2.8, maxweight:conditional=none @ psv
    - O - O | maxweight=2.8, maxweight:bus=none
    h O h O | maxweight:conditional=2.8 @ (22:00-06:00)

    - - - - | route=ferry, foot=yes
    O O O O | route=ferry, motor_vehicle=yes
    O O O O | route=ferry, ferry=secondary, access=customers
    O O - O | route=ferry, motor_vehicle=yes, maxweight=12
    - - - O | route=ferry, bicycle=yes
    O O O O | route=ferry, hgv=yes
    O O O - | route=shuttle_train
"""
NODES = """
    O O O O | barrier=gate
    - - - - | barrier=gate, locked=yes, access=permissive
    - - - - | barrier=lift_gate, locked=yes, motor_vehicle=yes
    h h h h | barrier=gate, locked:conditional=yes @ (22:00-06:00)
    h h h h | barrier=gate, opening_hours=06:00-22:00
    P P P P | barrier=gate, access=private
    - - - O | barrier=bollard
    h h h O | barrier=bollard, motor_vehicle:conditional=delivery @ (06:00-10:00)
    - - - O | barrier=block, access=permissive
    - - - - | barrier=bollard, maxwidth:physical=0.8
    - - - - | barrier=cycle_barrier
    - - - O | barrier=cycle_barrier, bicycle=yes
    - - - - | barrier=kissing_gate, bicycle=yes
    - O - O | barrier=height_restrictor, height=2.1
    O O O O | barrier=gate, height=1.2
    - - - - | barrier=kerb, kerb=raised
    - O - O | maxheight=2.1
    O O - O | maxweight:hgv=7.5
    - - - O | motor_vehicle=no
    O O O O | highway=crossing, bicycle=no
"""
# T: the turn is banned.
TURNS = """
    T T T - | restriction=no_left_turn, except=psv;bicycle
    - - T T | restriction=no_left_turn, except=motorcar
    T T - T | restriction=no_left_turn, except=hgv
    - - T - | restriction:hgv=no_left_turn
    - - T - | type=restriction:hgv, restriction=no_left_turn
    - - - T | restriction:bicycle=no_left_turn
    T - T - | restriction:conditional=no_left_turn @ (weight>2.8)
    - - T - | restriction:conditional=no_left_turn @ (length>6 AND 07:00-19:00)
    T T T T | restriction=no_left_turn, restriction:conditional=none @ (22:00-06:00)
    - - - - | restriction:conditional=no_left_turn @ (2020 Mar 02-2020 May 10)
"""


def tags_of(text, **usual):
    return usual | dict(tag.split("=", 1) for tag in re.split(r", (?=[\w:]+=)", text))


def letter(passage):
    return "h" if passage.hours else "-PDO"[passage.access]


def way(text, profile):
    tags = tags_of(text) if "route=" in text else tags_of(text, highway="residential")
    reader = TagReader({k: v for k, v in tags.items() if is_way_key(k, profile)}, profile)
    return read_way(reader), reader.unread


def way_letters(text, profile):
    road, unread = way(text, profile)
    assert not unread, text
    if isinstance(road, str):
        return "-"
    return "".join(dict.fromkeys(letter(d.passage) for d in (road.forward, road.backward)))


def node_letter(text, profile):
    assert tags_of(text).keys() & set(node_keys(profile)) or "hgv" in text or "motor_" in text
    return letter(node_passage(TagReader(tags_of(text), profile)))


def turn_letter(text, profile):
    return "T" if turn_rules(TagReader(tags_of(text, type="restriction"), profile)) else "-"


@pytest.mark.parametrize(
    ("table", "read"),
    [(WAYS, way_letters), (NODES, node_letter), (TURNS, turn_letter)],
    ids=["ways", "nodes", "turns"],
)
def test_tags_decide_where_each_vehicle_may_go(table, read):
    cases = [line.strip().split(" | ") for line in table.splitlines() if line]
    found = {text: " ".join(read(text, p) for p in PROFILES.values()) for _, text in cases}
    assert found == {text: letters for letters, text in cases}


def test_the_hours_are_kept_in_words():
    def hours(text):
        return way(text, PROFILES["van"])[0].forward.passage.hours

    assert hours("access=no, goods:conditional=delivery @ (06:00-11:00)") == "06:00-11:00"
    assert hours("access:conditional=no @ (Mo-Fr 07:00-09:00)") == "outside Mo-Fr 07:00-09:00"
    shared = "access={}, access:conditional=delivery @ (06:00-10:00); disabled @ ({})".format
    assert hours(shared("no", "08:00-20:00")) == "06:00-10:00"
    assert hours(shared("destination", "06:00-10:00")) == ""


def test_quantities_are_read_in_each_spelling():
    seven_six = ["7'6\"", "7' 6''", "7'6", "7 ft 6 in", "7\u20326\u2033", "7.5 ft", '90"', "2,286m"]
    assert {metres(text) for text in seven_six} == {2.286}
    assert [metres(text) for text in ("7\"6'", "2m10", "2,1 \u043c")] == [2.286, 2.1, 2.1]
    assert {tonnes(text) for text in ["2.5", "2,5 T", "2500kg", "2,500 kg", "2.5 tonnes"]} == {2.5}
    assert {tonnes(text) for text in ["3 st", "3 tons", "6000 lbs", "6,000 lb"]} == {2.721554}
    durations = ["90", "1:30", "01:30:00", "PT1H30M", "PT90M", "90 min", "1h30", "1.5 hours"]
    assert {seconds(text) for text in durations} == {5400}
    assert {read(text) for read in (metres, tonnes, seconds) for text in ("", "low", "-1")} == {
        None
    }


def test_a_named_limit_equals_its_number():
    def kmh(text, profile="van"):
        return way(f"highway=unclassified, {text}", PROFILES[profile])[0].forward.kmh

    for named, number in {
        "maxspeed=DE:rural": "100",
        "maxspeed=FR:rural": "80",
        "maxspeed=RU:urban": "60",
        "maxspeed=BE-VLG:rural": "70",
        "maxspeed=UK:nsl_single": "60 mph",
        "maxspeed=GB:zone20": "20 mph",
        "maxspeed=AT:urban30": "30",
        "maxspeed:type=DE:zone30": "30",
        "zone:maxspeed=DE:30": "30",
        "source:maxspeed=IT:rural": "90",
        "maxspeed=70, source:maxspeed=DE:rural": "70",
        "maxspeed=70, maxspeed:conditional=30 @ (07:00-17:00)": "30",
        "maxspeed=70, maxspeed:conditional=30 @ wet": "70",
        "maxspeed=70, maxspeed:hgv=50": "70",
    }.items():
        assert kmh(named) == kmh(f"maxspeed={number}"), named
    assert kmh("maxspeed=70, maxspeed:hgv=50", "truck") == 40
    assert kmh("maxspeed=130", "truck") == 80
    assert [kmh(text, "cargo-bike") for text in ("maxspeed=100", "bicycle=dismount")] == [18, 4]


def test_a_value_that_makes_no_sense_is_noted_and_opens_nothing():
    for text, letters in {
        "maxheight=low": "O",
        "maxspeed=fast": "O",
        "access=maybe": "P",
        "oneway=sometimes": "O",
        "access:conditional=no @ market days": "h",
        "access:conditional=no": "h",
    }.items():
        road, unread = way(text, PROFILES["van"])
        assert (letter(road.forward.passage), unread) == (letters, set(tags_of(text))), text
    closed = way("access=no, access:conditional=yes @ market days", PROFILES["van"])
    assert closed == ("closed to vans", {"access:conditional"})
    for key, value in {"goods": "heavy", "conditional": "heavy @ (06:00-11:00)"}.items():
        weak = way(f"maxweight=2.8, maxweight:{key}={value}", PROFILES["van"])
        assert weak == ("too low, narrow or weak for a van", {f"maxweight:{key}"})


def test_the_size_can_be_changed_and_a_heavy_van_is_a_heavy_goods_vehicle():
    assert way_letters("maxheight=2.2", load_profile("van", height=2.2)) == "O"
    assert way_letters("hgv=no", load_profile("van", weight=3.6)) == "-"
    assert way_letters("maxaxleload=5", load_profile("truck", weight=7.5)) == "O"


def test_an_unknown_profile_or_a_size_not_above_zero_is_refused():
    with pytest.raises(LmdError, match='no profile "lorry"') as caught:
        load_profile("lorry")
    assert "cargo-bike" in caught.value.hint
    for size in 0, -1, float("nan"), float("inf"), "tall":
        with pytest.raises(LmdError, match="height must be a number above 0"):
            load_profile("van", height=size)


def test_the_command_shows_the_profiles():
    def printed(*arguments):
        return CliRunner().invoke(app, ["network", "profiles", *arguments]).output

    assert "van: A delivery van, 2.6 m high, 2 m wide, 6 m long, 3.5 t" in printed()
    assert "[roads]\ncycleway = 18" in printed("cargo-bike")
