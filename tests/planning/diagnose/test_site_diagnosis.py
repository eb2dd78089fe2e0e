from dataclasses import replace

import pytest

from bot.render.renderer import get_renderer
from planning import scenario
from planning.diagnose.repairs import repair_for, standing_by
from planning.evaluate import evaluate
from planning.plant import CalendarRule, Furnace
from tests.planning.diagnose.test_diagnosis import checked
from tests.plants import day, random_site, small_plant, small_site, with_article


def with_rows(plant, *rows):
    return replace(plant, calendar=tuple(CalendarRule(day(t), day(t), *rest) for t, *rest in rows))


def text_of(diagnosis, plant, language="en"):
    return get_renderer(language, "BRL").text("infeasible.diagnosis", diagnosis, plant)


def test_a_full_warehouse_is_also_repaired_by_idling_at_a_price_that_is_stated():
    plant = small_plant(storage_t=200)
    diagnosis = checked(plant)
    assert [cause.rule for cause in diagnosis.causes] == ["storage", "idling"]
    assert diagnosis.causes[1].value == 3600  # 120 t a day, held for 30 days at 1
    assert "The cause is the storage capacity. There is also a plan if" in text_of(diagnosis, plant)
    assert "Allow idling, at an assumed R$3,600.00" in text_of(diagnosis, plant)
    assert "3.600,00" in text_of(diagnosis, plant, "pt-BR")


def test_too_small_a_furnace_is_named():
    plant = replace(small_site(idle_cost=None), furnaces=(Furnace("F1", 250), Furnace("F2", 90)))
    diagnosis = checked(plant)
    assert [(cause.rule, cause.least) for cause in diagnosis.causes] == [("furnace", True), ("idling", True)]
    assert scenario.apply(plant, diagnosis.repairs[0].changes).furnaces == (Furnace("F1", 250), Furnace("F2", 100))
    assert "The cause is the capacity of F2." in text_of(diagnosis, plant)


def test_pins_of_two_colours_in_one_furnace_are_explained():
    plant = with_rows(small_site(), (2, "M1", "pin", "JAR"), (2, "M2", "pin", "WINE"))
    diagnosis = checked(plant)
    assert [(cause.rule, cause.day, cause.least) for cause in diagnosis.causes] == [("pin", day(2), True)]
    assert "A furnace melts one colour at a time" in text_of(diagnosis, plant)


def test_moulds_that_are_still_in_the_shop_are_counted():
    plant = with_article(small_site(mould_repair_days=3), "JAR", mould_sets=1)
    plant = with_rows(plant, (0, "M3", "pin", "POT"), (2, "M3", "pin", "JAR"))
    diagnosis = checked(plant)
    assert [cause.rule for cause in diagnosis.causes] == ["pin", "mould_sets"]
    assert "JAR needs 2 mould sets, and has 1 (1 in the shop or away)" in text_of(diagnosis, plant)


@pytest.mark.parametrize("seed", range(25))
def test_any_site_has_a_repair_that_needs_no_solver(seed):
    plant = random_site(seed)
    repair = repair_for(plant, standing_by(plant))
    changes = scenario.parse(repair.text, plant) if repair.changes else ()
    assert changes == repair.changes
    assert evaluate(scenario.apply(plant, changes), repair.plan).feasible
