from dataclasses import replace

import pytest

from bot.render.renderer import get_renderer
from planning.plant import CalendarRule, Commitment, Rate
from planning.problems import InputError
from planning.scenario import apply, parse
from tests.plants import day, plan_of, small_plant


def changed(text, plant=None):
    plant = plant or small_plant()
    return apply(plant, parse(text, plant))


def demand(text, article):
    data = changed(text).arrays
    return data.demand[data.article_index[article]].tolist()


@pytest.mark.parametrize(
    ("text", "article", "tonnes"),
    [
        ("demand BEER +10%", "BEER", [0, 220, 0, 198]),
        ("demand BEER +10%", "WINE", [0, 0, 0, 200]),
        ("demand DRINK -50% from 3 Mar", "BEER", [0, 200, 0, 90]),
        ("demand DRINK -50% from 3 Mar", "JAR", [150, 0, 0, 0]),
        ("demand BEER +38t", "BEER", [0, 220, 0, 198]),
        ("demand BEER 190", "BEER", [0, 100, 0, 90]),
        ("demand JAR +60t 2..4 Mar", "JAR", [150, 20, 20, 20]),
        ("order BEER 25t by 2 Mar", "BEER", [0, 225, 0, 180]),
        ("cancel order BEER 200t", "BEER", [0, 180, 0, 0]),
        ("cancel order BEER on 2 Mar", "BEER", [0, 0, 0, 180]),
    ],
)
def test_demand_changes_where_it_was_asked_to_and_nowhere_else(text, article, tonnes):
    assert demand(text, article) == pytest.approx(tonnes)


@pytest.mark.parametrize(
    ("text", "pull", "good"),
    [
        ("rate M1 JAR -10%", 90, 81),
        ("rate M1 JAR 45", 50, 45),
        ("pull M1 JAR 110", 110, 99),
        ("good rate M1 JAR 95", 100, 95),
        ("efficiency M1 80%", 100, 80),
        ("efficiency M1 0.8", 100, 80),
        ("efficiency M1 -10%", 100, 81),
        ("efficiency M1 -10 points", 100, 80),
    ],
)
def test_speed_moves_the_pull_and_efficiency_does_not(text, pull, good):
    plant = changed(text)
    assert plant.rates[0] == Rate("M1", "JAR", pull, good)
    assert plant.rates[2:] == small_plant().rates[2:]


def test_a_percentage_moves_the_articles_own_costs_and_a_value_does_not():
    plant = changed("holding cost WINE 4")
    assert changed("holding cost +50%", plant).arrays.holding_cost.tolist() == [1.5, 1.5, 6]
    assert changed("holding cost 2", plant).arrays.holding_cost.tolist() == [2, 2, 4]


def test_a_pin_replaces_the_pins_that_it_overlaps():
    allows = changed("pin M1 JAR; pin M1 BEER 2..3 Mar").arrays.pin_allows[0]
    assert [row.tolist().index(True) for row in allows] == [0, 1, 1, 0]


def test_one_machine_comes_back_from_a_stop_of_all():
    assert changed("all machines down 1..3 Mar; M2 up 2 Mar").arrays.down.tolist() == [[1, 1, 1, 0], [1, 0, 1, 0]]


def test_a_dated_furnace_change_can_raise_a_reduced_capacity():
    plant = replace(small_plant(), calendar=(CalendarRule(day(1), day(2), "*", "furnace", tonnes=200),))
    assert changed("furnace +10% 3..4 Mar", plant).arrays.capacity.tolist() == [[260, 200, 220, 286]]


def test_frozen_days_change_the_commitment_too():
    plant = replace(small_plant(), commitment=Commitment(plan_of(M1="JAR JAR", M2="BEER BEER"), 2))
    assert changed("frozen days 1", plant).arrays.frozen.sum() == 2


@pytest.mark.parametrize("text", ["demand all +0%", "storage 2000", "efficiency M1 JAR 90%", "setup +0%"])
def test_a_change_of_nothing_gives_the_same_plant(text):
    assert changed(text) == small_plant()


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("stock JAR -101", "Opening stock (JAR) would be -1\xa0t"),
        ("efficiency M1 +20%", "the most it can be is 100%"),
        ("good rate M1 JAR 101", "the most it can be is 100 t/day"),
        ("min run 2.5", "whole number"),
        ("horizon 400", "366 days"),
        ("demand BEER -150%", "is 380\xa0t"),
        ("cancel order WINE 201t", "is 200\xa0t"),
        ("cancel order WINE 1 Mar", "is 0\xa0t"),
        ("pin M1 WINE", "M1 cannot make WINE: it has no rate for it. It runs on M2."),
        ("rate M1 WINE +5%", "M1 cannot make WINE"),
        ("unpin M1", "no such pin"),
        ("changeover time 3h", "two times"),
        ("setup 90h", "the most it can be is 48"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(text, answer):
    with pytest.raises(InputError) as error:
        changed(text)
    assert answer in get_renderer().text("general.problems", error.value.problems)


def test_a_stored_change_is_refused_once_its_article_has_gone():
    plant = small_plant()
    changes = parse("order WINE 5t by 2 Mar", plant)
    with pytest.raises(InputError, match="change_unknown_name"):
        apply(replace(plant, articles=plant.articles[:2]), changes)
