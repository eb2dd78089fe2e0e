from dataclasses import replace

import pytest

from planning import engines, scenario
from planning.analysis.study import SolvedPlant, Study, study
from planning.evaluate import evaluate
from planning.plant import CalendarRule, Commitment
from planning.result import Result
from tests.plants import day, enumerated_optimum, every_plan, plan_of, random_plant, small_plant
from tests.running import steady_site


def changed(plant, text):
    return scenario.apply(plant, scenario.parse(text, plant))


def known(evaluation):
    return Result("feasible", evaluation.plan, evaluation.costs)


@pytest.mark.parametrize("text", ["demand all +30%", "M1 down 2 Mar", "melt cost -50%", "horizon 2"])
@pytest.mark.parametrize("seed", [1, 3])
def test_both_sides_are_the_enumerated_optimum(seed, text):
    base = random_plant(seed, rules=False)
    found = study(base, changed(base, text), seconds=120)
    for side, plant in ((found.before, base), (found.after, changed(base, text))):
        assert side.result.total == pytest.approx(enumerated_optimum(plant).total)


def test_a_poor_base_plan_is_not_passed_off_as_the_changes_saving():
    base = small_plant()
    worst = max((each for each in every_plan(base) if each.feasible), key=lambda each: each.total)
    found = study(base, changed(base, "storage 5000"), seconds=0.5, known=known(worst))
    assert found.before.result.plan == found.after.result.plan
    assert found.before.result.total == found.after.result.total < worst.total


def test_the_base_plan_wins_ties():
    base = small_plant(melt_cost=0, holding_cost=0, backlog_cost=0, lost_sale_cost=0)
    odd = [each for each in every_plan(base) if each.feasible][-1]
    found = study(base, changed(base, "demand all +10%"), seconds=0.5, known=known(odd))
    assert found.before.result.plan == found.after.result.plan == odd.plan


def test_a_machine_that_moved_for_no_gain_is_given_back(monkeypatch):
    base = small_plant(melt_cost=0, holding_cost=0, backlog_cost=0, lost_sale_cost=0, changeovers_per_day=2)
    pinned = changed(base, "pin M2 WINE")
    old = next(each for each in every_plan(base) if each.feasible)
    restless = [each for each in every_plan(pinned) if each.feasible][-1]
    assert restless.plan.articles[0] != old.plan.articles[0]
    monkeypatch.setattr(engines, "solve", lambda *_, **__: known(restless))
    found = study(base, pinned, seconds=1, known=known(old))
    assert found.after.result.plan.articles == (old.plan.articles[0], ("WINE",) * 4)


def test_however_short_the_search_a_tighter_limit_never_saves_and_a_looser_never_costs():
    base = random_plant(2, rules=False).with_settings(days=20, storage_t=1e5)
    for text, sign in (("min run 3", 1), ("changeovers per day 3", -1)):
        found = study(base, changed(base, text), seconds=0.2)
        assert sign * (found.after.result.total - found.before.result.total) >= -0.01
        assert evaluate(found.after.plant, found.after.result.plan).feasible


def test_a_plan_that_stops_short_in_the_look_ahead_is_compared_with_one_for_the_same_days():
    base = small_plant(days=2, lookahead_days=2)
    cold = replace(base, calendar=(CalendarRule(day(2), day(3), "*", "furnace", tonnes=10),))
    found = study(base, cold, seconds=120, known=known(enumerated_optimum(small_plant())))
    assert found.after.stops_short
    assert found.before.result.total == found.after.result.total
    assert found.before.result.total == pytest.approx(enumerated_optimum(small_plant(days=2)).total)


def test_keeping_a_published_plan_is_priced_with_the_best_days_that_can_follow_it():
    published = plan_of(M1="JAR JAR", M2="WINE WINE")
    base = replace(small_plant(), commitment=Commitment(published, frozen_days=0))
    found = study(base, changed(base, "storage 5000"), seconds=120)
    best = enumerated_optimum(replace(base, commitment=Commitment(published, frozen_days=2)))
    assert found.keeping.until(day(1)) == published != found.after.result.plan.until(day(1))
    assert evaluate(base, found.keeping).total == pytest.approx(best.total)


def test_a_change_that_makes_a_plan_possible_has_no_before():
    base = small_plant(furnace_t_per_day=100)
    found = study(base, changed(base, "furnace 260"), seconds=120)
    assert (found.before.result.status, found.after.result.status) == ("infeasible", "optimal")


def test_a_site_s_base_gains_from_a_plan_that_had_to_change_its_frozen_days():
    published = plan_of(M1="BEER " * 10, M2="STOUT " * 10, M3="WINE " * 10)
    base = replace(steady_site(), commitment=Commitment(published, 1), demand=steady_site().demand * 2)
    freed = replace(base, commitment=Commitment(published, 0))
    better = plan_of(M1="BEER " * 10, M2="STOUT " * 10, M3="JAR " * 5 + "WINE " * 5)
    before, after = (Result("feasible", plan, evaluate(freed, plan).costs) for plan in (published, better))
    found = Study(SolvedPlant(base, before), SolvedPlant(freed, after, thawed=1)).reconciled()
    assert found.before.result.plan.articles[2] == ("WINE", *better.articles[2][1:])
