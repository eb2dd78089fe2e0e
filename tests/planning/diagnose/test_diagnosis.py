from dataclasses import replace

import pytest

from bot import codec
from bot.render.renderer import get_renderer
from planning import scenario
from planning.diagnose import Diagnosis, diagnose
from planning.evaluate import evaluate
from planning.fields import field_named
from planning.plant import Commitment
from planning.rules.registry import RELAXABLE
from tests.plants import day, enumerated_optimum, every_plan, plan_of, random_plant, small_plant


def changed(text, plant=None):
    plant = plant or small_plant()
    return scenario.apply(plant, scenario.parse(text, plant))


def checked(plant, seconds=120):
    """The diagnosis, once each repair's own words have been shown to make its plan legal."""
    diagnosis = diagnose(plant, seconds=seconds)
    assert diagnosis.repairs
    for repair in diagnosis.repairs:
        assert scenario.parse(repair.text, plant) == repair.changes
        assert evaluate(changed(repair.text, plant), repair.plan).feasible
    assert codec.load(Diagnosis, codec.dump(diagnosis)) == diagnosis
    assert get_renderer("pt-BR").text("infeasible.diagnosis", diagnosis, plant)
    return diagnosis


@pytest.mark.parametrize(
    ("text", "first_day", "repairs"),
    [
        ("furnace 200", 0, ["furnace 218.2", "allow idling"]),
        ("furnace 200 3..4 Mar", 2, ["furnace 218.2 2027-03-03..2027-03-04", "allow idling"]),
        ("pin M1 BEER 2 Mar; pin M2 BEER 2 Mar; mould sets BEER 1", 1, ["unpin", 'mould sets "BEER" 2']),
        ("pin M1 BEER 1 Mar; pin M2 WINE 1 Mar", 0, ["unpin", "changeovers per day 2"]),
        ("pin M2 WINE 1 Mar; pin M2 BEER 3 Mar; min run WINE 4", 2, ["unpin", 'min run "WINE" 2']),
        ("pin M2 WINE 1 Mar; changeovers tue-fri", 0, ["unpin", "changeover weekdays mon,tue,wed,thu,fri"]),
        ("pin M2 WINE 1 Mar; no changeovers 1..2 Mar", 0, ["unpin", 'allow changeovers "M2" 2027-03-01']),
        ("pin M2 WINE 2 Mar; M2 down 1..3 Mar", 1, ['unpin "M2" 2027-03-02', '"M2" up 2027-03-0']),
    ],
)
def test_each_rule_is_named_with_its_day_and_its_least_repair(text, first_day, repairs):
    diagnosis = checked(changed(text))
    assert diagnosis.proven
    assert {(cause.earliest, cause.day, cause.least) for cause in diagnosis.causes} == {(day(first_day),) * 2 + (True,)}
    assert [found.text[: len(wanted)] for found, wanted in zip(diagnosis.repairs, repairs, strict=True)] == repairs


def test_the_least_storage_is_the_lowest_peak_of_any_plan():
    plant = small_plant(storage_t=200)
    legal = [each for each in every_plan(plant.with_settings(storage_t=1e6)) if each.feasible]
    cause = checked(plant).causes[0]
    assert (cause.rule, cause.least) == ("storage", True)
    assert cause.value == pytest.approx(min(each.total_stock.max() for each in legal), abs=0.01)


def test_frozen_days_thaw_only_from_the_day_that_fails():
    published = Commitment(plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER WINE WINE"), frozen_days=4)
    diagnosis = checked(changed("furnace 220", replace(small_plant(), commitment=published)))
    assert [repair.text for repair in diagnosis.repairs] == ["frozen days 2", "furnace 228.2"]


def test_two_separate_faults_get_one_repair_and_a_day_each():
    plant = changed("furnace 200; demand all -100%; storage 600")
    diagnosis = checked(plant)
    days = [(cause.rule, cause.day) for cause in diagnosis.causes]
    assert days == [("furnace", day(0)), ("storage", day(2)), ("idling", day(0))]
    assert [repair.text for repair in diagnosis.repairs] == ["furnace 218.2; storage 910", "allow idling at 3600"]
    assert "Several rules fail" in get_renderer().text("infeasible.diagnosis", diagnosis, plant)


def test_with_no_time_there_is_still_a_repair_and_it_is_not_called_least():
    plant = changed("furnace 200")
    diagnosis = checked(plant, seconds=0)
    assert "not proven least" in get_renderer().text("infeasible.diagnosis", diagnosis, plant)


def test_a_plant_that_has_a_plan_gets_that_plan_and_no_cause():
    plant = changed("pin M2 WINE 2 Mar")
    diagnosis = diagnose(plant, seconds=120)
    assert (diagnosis.causes, diagnosis.proven) == ((), False)
    assert evaluate(plant, diagnosis.plan).feasible


def infeasible_seeds(count):
    return [seed for seed in range(count) if enumerated_optimum(random_plant(seed)) is None]


def step_back(repair, change):
    """The least step that makes a change smaller: down for a limit that was raised, and otherwise up."""
    (violation,) = (each for each in repair.broken if RELAXABLE[each.rule].is_repaired_by(change))
    size = 1 if hasattr(change, "field") and field_named(change.field).is_whole else 0.01
    return -size if violation.amount > violation.limit else size


def assert_agrees_with_enumeration(plant):
    diagnosis = checked(plant)
    assert diagnosis.proven
    assert all(cause.least for cause in diagnosis.causes)
    if len(diagnosis.repairs[0].rules) == 1:
        days = next(n for n in range(1, 9) if enumerated_optimum(plant.with_settings(days=n)) is None)
        assert {(cause.earliest, cause.day) for cause in diagnosis.causes} == {(day(days - 1),) * 2}
    for repair in diagnosis.repairs:
        for number, change in enumerate(repair.changes):
            smaller = list(repair.changes)
            if hasattr(change, "amount") and not RELAXABLE["idling"].is_repaired_by(change):
                value = change.amount.value + step_back(repair, change)
                smaller[number] = replace(change, amount=scenario.Amount("to", value))
            else:
                del smaller[number]
            assert enumerated_optimum(scenario.apply(plant, smaller)) is None, (repair.text, number)


@pytest.mark.slow
def test_days_and_repairs_agree_with_enumeration_on_random_plants():
    seeds = infeasible_seeds(40)
    assert len(seeds) >= 3
    for seed in seeds:
        assert_agrees_with_enumeration(random_plant(seed))
