"""The commands of the README and the tutorial, as printed.

The demo's street file is a download, so made-up streets with the same names stand in for it.
"""

import re
import shlex
from pathlib import Path

import osmium
from osmium.osm import mutable

ROOT = Path(__file__).parents[2]
STREETS = """Annankatu, Bulevardi, Eerikinkatu, Erottajankatu, Eteläranta, Fabianinkatu,
    Fredrikinkatu, Kaisaniemenkatu, Kalevankatu, Kasarmikatu, Kirkkokatu, Korkeavuorenkatu,
    Liisankatu, Lönnrotinkatu, Mannerheimintie, Mikonkatu, Pohjoinen Makasiinikatu, Rauhankatu,
    Rikhardinkatu, Simonkatu, Snellmaninkatu, Unioninkatu, Uudenmaankatu, Vilhonkatu, Vuorikatu,
    Yrjönkatu"""


def write_streets(path):
    """Parallel streets with houses 1 to 45, joined at both ends."""
    names = re.split(r",\s+", STREETS)
    ends = [[100 * row + 1, 100 * row + 99] for row in range(len(names))]
    with osmium.SimpleWriter(str(path)) as writer:
        for row, name in enumerate(names):
            north = 60.16 + row * 0.0007
            writer.add_node(mutable.Node(id=ends[row][0], location=(24.94, north)))
            for number in range(1, 46):
                tags = {"addr:street": name, "addr:housenumber": str(number)}
                place = (24.94 + number * 0.0002, north + 0.0001)
                writer.add_node(mutable.Node(id=ends[row][0] + number, location=place, tags=tags))
            writer.add_node(mutable.Node(id=ends[row][1], location=(24.95, north)))
        ways = [*zip(ends, names, strict=True), *((side, "") for side in zip(*ends, strict=True))]
        for way, (nodes, name) in enumerate(ways, start=1):
            tags = {"highway": "residential", "name": name}
            writer.add_way(mutable.Way(id=way, nodes=nodes, tags=tags))


def commands(page):
    text = (ROOT / page).read_text().replace("\\\n", "")
    script = "".join(re.findall(r"```sh\n(.*?)```", text, re.S))
    return [shlex.split(line) for line in re.findall(r"^lmd (.*)", script, re.M)]


def test_the_commands_run_as_printed(lmd, dsn, db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")
    Path("build").mkdir()
    write_streets("build/helsinki.osm.pbf")
    assert "SAMPLE := build/helsinki.osm.pbf" in (ROOT / "Makefile").read_text()
    served = []
    for command in commands("docs/tutorial.md") + commands("README.md"):
        quickly = ["--max-iterations", 20, "--threads", 1] if command[0] == "solve" else []
        outcome = lmd("--dsn", dsn, *command, *quickly)
        assert outcome.code == 0, outcome.err
        if command[0] == "import":
            assert outcome.err.endswith(f"Next: lmd solve {command[1]}\n")
        served += re.findall(r"Served (\d+) of \1 ", outcome.out)
    assert served == ["30", "31", "10", "30"]
    assert {file.name for file in tmp_path.glob("*.*")} == {
        "monday.html",
        "monday.xlsx",
        "today.xlsx",
    }
    loads = "SELECT sum(delivery_quantity_1) FROM lmd.orders WHERE plan = 'tuesday'"
    assert db.execute(loads).fetchone() == (57,)
    moved = "SELECT round(ST_X(geom)::numeric, 4)::text FROM lmd.orders"
    assert db.execute(f"{moved} WHERE plan = 'monday' AND name = '1009'").fetchone() == ("24.9482",)
