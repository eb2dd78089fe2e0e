"""`orders`, and firm orders in the morning post. conftest.py has the plant's figures."""

import pytest

from planning.plant import Demand
from tests.plants import day
from tests.running import go_to

ORDERS = (
    Demand(day(3), "JAR", 160, "order", "004711", "Cervejaria São João"),
    Demand(day(8), "WINE", 400, "firm", "4712", "Vinhos <b>Beta"),
    Demand(day(30), "BEER", 900, "order", "4713", "Cervejaria Norte"),
)


@pytest.fixture
def plant(running, no_search):
    return running(*ORDERS)


def test_late_orders_come_first_and_the_list_is_short(plant):
    reply = plant.say("orders")
    assert reply.text.startswith("3 of 57 open orders are late (80 t), by 1 day.")
    assert reply.text.splitlines()[2].startswith("004711") and len(reply.text.splitlines()) < 22
    assert "004711" not in plant.say("pedidos no prazo")
    assert "4713" in plant.press(reply, "Show more")


def test_words_narrow_the_list(plant):
    for words, answer in {
        "4711": "004711: Expected on Fri 5 Mar, 1 day late.",
        "da cervejaria sao jaoo": "Cervejaria São João: Expected on Fri 5 Mar",
        "cerv atrasados": "Cervejaria Norte and Cervejaria São João: 1 of 2 open orders is late",
        "norte": "Cervejaria Norte: Due after the plan's end",
        "firm": "firm: Expected on time",
        "wine 4 Mar..5 Mar": "WINE, 4 Mar – 5 Mar: 2 open orders, none late.",
        "4714": "No open order has the customer, number or article “4714”",
    }.items():
        assert answer in plant.say(f"orders {words}").text.splitlines()[0]


@pytest.mark.slow
def test_the_morning_post_says_when_a_firm_order_comes_into_danger_worsens_and_clears(plant):
    def morning(offset, change=""):
        if change:
            plant.say(change)
        go_to(plant, offset, hour=7)
        return plant.tick()

    plant.say("daily 06:30")
    assert "4712" not in morning(3)
    line = "4712 · Vinhos <b>Beta · WINE (firm): due 9 Mar, expected 10 Mar, with 50 t late"
    assert f"{line} · new" in morning(4, "set M2 down 6 Mar..8 Mar")
    assert f"{line}\n" in morning(5)
    assert "not complete by the plan's end, with 170 t late · worse" in morning(6, "set M2 down 9 Mar..10 Mar")
    assert "the danger to firm order 4712 (Vinhos <b>Beta, WINE, due 9 Mar)" in morning(7, "set M2 up from 6 Mar")
    assert "4712" not in morning(8)
