from tests.schema.table_pages import BLOCK, PAGES, refreshed


def test_the_reference_describes_every_relation_as_it_is(db):
    pages = {path.name: path.read_text("utf-8") for path in PAGES.glob("*.md")}
    outdated = [name for name, page in pages.items() if refreshed(db, page) != page]
    assert outdated == [], "run: python -m tests.schema.table_pages"

    described = {relation for page in pages.values() for _, relation in BLOCK.findall(page)}
    relations = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'lmd'"
    assert described == {name for (name,) in db.execute(relations)}
    assert [name for name in pages if f"({name})" not in pages["README.md"]] == ["README.md"]
