"""Changing an open order's amount or firmness."""

from dataclasses import replace

import pytest

from bot.render.renderer import get_renderer
from planning.plant import Demand
from planning.problems import InputError
from planning.scenario import apply, parse, unitless_amounts, write
from tests.plants import day, small_plant

ORDERS = (
    Demand(day(11), "JAR", 400, "order", "4504", "Bebidas União"),
    Demand(day(3), "JAR", 10, "firm", "4711", "Acme"),
    Demand(day(5), "WINE", 20, "firm", "4711", "Acme"),
    Demand(day(6), "WINE", 25, "firm", "4711", "Acme"),
    Demand(day(7), "BEER", 30, customer="Vidros Sul"),
    Demand(day(7), "BEER", 40),
)
PLANT = replace(small_plant(days=14), demand=ORDERS)

CHANGED = {
    (0, 400, "firm"): (
        "order 4504 is now firm",
        "make order 4504 firm",
        "o pedido 4504 agora é firme",
        "o pedido 4504 virou firme",
        "confirm order 4504",
        "change order #4504 firm",
        "change order JAR 2027-03-12 firm",
        'change order "JAR" customer "Bebidas União" firm',
        "order JAR 12 Mar firm",
    ),
    (0, 500, "order"): (
        "o pedido 4504 aumentou para 500 t",
        "o pedido 4504 passou de 400 para 500 t",
        "order 4504 is now 500 t",
        "add 100 t to order 4504",
        "increase order 4504 by 25%",
        "change order #4504 to 500 t",
        "change order JAR 12 Mar +100 t",
        "change order JAR customer Bebidas União to 500 t",
        "a Bebidas União aumentou o pedido de JAR em 100 t",
        "order 4504 +100 t",
        "order JAR 12 Mar to 500 t",
    ),
    (0, 300, "order"): ("reduce order 4504 by 100 t", "change order #4504 -100 t", "reduz o pedido 4504 para 300 t"),
    (0, 500, "firm"): ("order 4504 is now 500 t firm", "order JAR 12 Mar to 500 t; order JAR 12 Mar firm"),
    (1, 10, "order"): ("change order #4711 JAR not firm", "o pedido 4711 de JAR não é mais firme"),
    (1, 5, "firm"): ("reduce firm order 4711 JAR by 5 t",),
    (3, 50, "firm"): ("change order #4711 WINE 7 Mar to 50 t",),
    (4, 30, "firm"): ("make the Vidros Sul order firm",),
}


@pytest.mark.parametrize(("typed", "meant"), [(typed, meant) for meant, ways in CHANGED.items() for typed in ways])
def test_an_order_changes_and_keeps_the_rest(typed, meant):
    changes, (n, tonnes, kind) = parse(typed, PLANT), meant
    expected = (*ORDERS[:n], replace(ORDERS[n], demand_t=tonnes, kind=kind), *ORDERS[n + 1 :])
    assert sorted(apply(PLANT, changes).demand, key=repr) == sorted(expected, key=repr)
    assert parse(write(changes), PLANT) == changes


def test_firmness_is_that_of_every_line():
    assert {row.kind for row in apply(PLANT, parse("order 4711 is no longer firm", PLANT)).demand} == {"order"}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("change order 4504 to 13 Mar", "move order 4504 to 13 Mar"),
        ("order JAR +100 t 12 Mar", "order JAR 100 t by 12 Mar"),
        ("add order JAR 100 t 12 Mar firm", "firm order JAR 100 t by 12 Mar"),
        ("cancel order JAR customer Acme", "cancel orders of Acme JAR"),
    ],
)
def test_other_words_about_orders_keep_their_meaning(typed, meant):
    assert parse(typed, PLANT) == parse(meant, PLANT)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("order 4711 is now firm", "changes nothing"),
        ("order 4711 is now 50 t", "Name the article"),
        ("order 4505 is now firm", "Did you mean 4504"),
        ("change order JAR to 50 t", "Which order?"),
        ("change order BEER 8 Mar firm", "Which order?"),
        ("order JAR 13 Mar to 50 t", "no such open order"),
        ("reduce order 4504 by 401 t", "Check the amount"),
        ("reduce order 4504 to 500 t", "Check the amount"),
        ("change order 4504 by 100 t", "Up or down?"),
        ("firm order JAR 12 Mar", "needs an amount"),
        ("pedido firme JAR 12 mar", "needs an amount"),
    ],
)
def test_what_is_unclear_is_asked(typed, answer):
    with pytest.raises(InputError) as error:
        parse(typed, PLANT)
    assert answer in get_renderer().text("general.problems", error.value.problems)
    assert get_renderer("pt-BR").text("general.problems", error.value.problems)


def test_an_overdue_order_can_only_shrink():
    late = Demand(day(-2), "JAR", 30, order="9")
    articles = tuple(replace(each, backlog_t=30 * (each.name == "JAR")) for each in PLANT.articles)
    plant = replace(PLANT, overdue=(late,), articles=articles)
    assert apply(plant, parse("order 9 is now 10 t", plant)).overdue == (replace(late, demand_t=10),)
    with pytest.raises(InputError, match="change_order_overdue"):
        parse("order 9 is now 40 t", plant)


def test_an_amount_without_a_unit_can_be_asked_about():
    found = unitless_amounts("order 4504 is now 500", PLANT, ["JAR"], "en", day(0), later=False)
    assert [each.text for each in found] == ["500"]
