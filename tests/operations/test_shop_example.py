from pathlib import Path

from tests.builders import rows
from tests.checker import check
from tests.operations.support import scattered_plan, value

EXAMPLE = Path(__file__).parents[2] / "examples/shop_trigger.sql"


def test_a_shops_sales_changes_and_cancellations_reach_the_routes(db, new_role, start_worker):
    owner = new_role("shop_owner", "IN ROLE lmd_planner")
    checkout = new_role("checkout")
    db.execute(f"GRANT CREATE ON DATABASE {db.info.dbname} TO shop_owner")
    scattered_plan(owner, "shop_template", orders=0)
    owner.execute(EXAMPLE.read_bytes())
    owner.execute("GRANT USAGE ON SCHEMA shop TO checkout; GRANT ALL ON shop.orders TO checkout")

    for customer in ("Aino", "Bo", "Cem", "Dee", "Eli"):
        checkout.execute(
            "INSERT INTO shop.orders (customer, longitude, latitude, deliver_on)"
            " VALUES (%s, 24.94, 60.17, '2026-06-02')",
            [customer],
        )
    checkout.execute("UPDATE shop.orders SET parcels = 4 WHERE customer = 'Aino'")
    checkout.execute("UPDATE shop.orders SET deliver_on = '2026-06-03' WHERE customer = 'Bo'")
    checkout.execute("UPDATE shop.orders SET is_cancelled = true WHERE customer = 'Cem'")
    checkout.execute("DELETE FROM shop.orders WHERE customer = 'Dee'")
    assert start_worker("--until-empty", user="shop_owner").wait(120) == 0

    days = rows(owner, "SELECT customer, extract(day FROM arrive_time) AS day FROM shop.deliveries")
    assert {row["customer"]: row["day"] for row in days} == {"Aino": 2, "Bo": 3, "Eli": 2}
    assert value(db, "SELECT sum(loaded_quantity_1) FROM lmd.depot_visits") == 6
    assert value(db, "SELECT count(*) FROM lmd.solves") == 2
    check(db, "shop_2026-06-02")
