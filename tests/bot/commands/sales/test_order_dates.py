"""`orders`, and firm orders in the morning post. conftest.py has the plant's figures."""

from dataclasses import replace

import pytest

from bot.commands.sales.order_filter import read_filter
from bot.commands.turn import CommandError
from planning.plant import Demand
from tests.plants import day, plan_of
from tests.running import add_plan, go_to, steady_plant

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
        "firm": "1 open firm order. Expected on time",
        "firm norte": "Cervejaria Norte: No open firm orders.",
        "cervejaria do norte": "Cervejaria Norte: Due after",
        "norte e vinhos": "2 open orders",
        "wine 4 Mar..5 Mar": "WINE, 4 Mar – 5 Mar: 2 open orders, none late.",
        "4714": "No open order has the customer, number or article “4714”",
    }.items():
        assert answer in plant.say(f"orders {words}").text.splitlines()[0]


@pytest.mark.parametrize("name", ["Cervejaria Petrópolis", "Vinhos Norte", "Vinhos do Norte", "Cervejaria Norte Sul"])
def test_every_word_must_fit_one_customer(name):
    with pytest.raises(CommandError) as error:
        read_filter(f"da {name} atrasados", steady_plant(), ORDERS, "pt-BR", day(2))
    assert error.value.data["typed"] == name
    assert set(error.value.data["retries"].values()) & {f'da "{each.customer}" atrasados' for each in ORDERS}


def test_another_plan_is_asked_by_its_number(plant):
    add_plan(plant, replace(plan_of(M1="BEER " * 8, M2="WINE " * 8), start=day(2)))
    assert plant.say("orders 4711 in plan 1").text.startswith("Plan 1, 004711: Expected on Fri 5 Mar")
    other = plant.say("pedidos 4711 no plano 2")
    assert other.text.startswith("Plan 2, 004711: Late, and not complete") and "plan 2, which is not published" in other
    assert "no plan" in plant.say("orders in plan 9")
    assert plant.say("promise JAR 10 t in plan 1").text.startswith("The earliest date")
    refused = plant.say("promise JAR 10 t in plan 2")
    assert refused.text.startswith("I promise only on plan 1")
    assert plant.press(refused, "Orders in plan 2").text.startswith("Plan 2: ")


def test_orders_that_the_plan_does_not_complete_are_not_counted_among_those_a_day_late(running, no_search):
    first = running(ORDERS[0], Demand(day(7), "WINE", 9000, order="9")).say("orders late").text.splitlines()[0]
    assert "when the plan ends on 10 Mar, so they are at least 1 day late. The rest is late by 1 day." in first
    assert "t), by" not in first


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
