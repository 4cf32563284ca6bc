from pathlib import Path

import pytest

from tests.builders import rows
from tests.checker import check
from tests.operations.support import scattered_plan, value, wait_for_empty_queue
from tests.waiting import PATIENCE

EXAMPLE = Path(__file__).parents[2] / "examples/shop_trigger.sql"


@pytest.fixture
def shop(db, new_role):
    owner = new_role("shop_owner", "IN ROLE lmd_planner")
    checkout = new_role("checkout")
    db.execute(f"GRANT CREATE ON DATABASE {db.info.dbname} TO shop_owner")
    scattered_plan(owner, "shop_template", orders=0)
    owner.execute(EXAMPLE.read_bytes())
    owner.execute("GRANT USAGE ON SCHEMA shop TO checkout")
    owner.execute("GRANT ALL ON shop.orders, shop.scans TO checkout")
    return owner, checkout


def test_a_shops_sales_changes_and_cancellations_reach_the_routes(db, shop, start_worker):
    owner, checkout = shop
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
    assert start_worker("--until-empty", user="shop_owner").wait(PATIENCE) == 0

    days = rows(owner, "SELECT customer, extract(day FROM arrive_time) AS day FROM shop.deliveries")
    assert {row["customer"]: row["day"] for row in days} == {"Aino": 2, "Bo": 3, "Eli": 2}
    assert value(db, "SELECT sum(loaded_quantity_1) FROM lmd.depot_visits") == 6
    assert value(db, "SELECT count(*) FROM lmd.solves") == 2
    check(db, "shop_2026-06-02")


def test_scans_tell_each_customer_when_to_expect_the_van(db, shop, start_worker):
    owner, checkout = shop

    def sell(customer, latitude):
        checkout.execute(
            "INSERT INTO shop.orders (customer, longitude, latitude, deliver_on)"
            " VALUES (%s, 24.95, %s, '2026-06-02')",
            [customer, latitude],
        )

    def scan(clock, kind, customer=None):
        checkout.execute(
            "INSERT INTO shop.scans (van, shift_on, scanned_at, kind, order_id) VALUES"
            " ('van 0', '2026-06-02', %s, %s, (SELECT id FROM shop.orders WHERE customer = %s))",
            [f"2026-06-02 {clock}+00", kind, customer],
        )

    def messages():
        wait_for_empty_queue(db)
        return dict(owner.execute("SELECT customer, message FROM shop.deliveries").fetchall())

    start_worker(user="shop_owner")
    for customer, latitude in ("Aino", 60.245), ("Bo", 60.29), ("Cem", 60.335):  # 10 minutes apart
        sell(customer, latitude)
    assert all(message.startswith("Planned for 08:") for message in messages().values())

    scan("08:20", "out")
    scan("09:00", "not home", "Bo")
    scan("08:40", "delivered", "Aino")
    sell("Dee", 60.3)
    assert messages() == {
        "Aino": "Delivered at 08:40",
        "Bo": "We missed you at 09:00",
        "Cem": "On its way: expect us at 09:10",
        "Dee": "We will tell you when to expect us",
    }
    assert value(owner, "SELECT minutes_behind FROM shop.deliveries WHERE customer = 'Cem'") >= 30
    check(db, "shop_2026-06-02")
