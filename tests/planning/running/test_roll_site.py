import random
from dataclasses import replace

import numpy as np
import pytest

from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import CalendarRule, ChangeoverRule, Demand, Furnace, Machine
from planning.running.floor import followed, mended
from planning.running.past import Past, Published
from planning.running.revise import Revision, revise
from planning.running.roll import committed, roll
from tests.plants import day, plan_of, with_article
from tests.running import SITE_PLAN, net, steady_site

SITE = steady_site()


def past_of(plant, plan=SITE_PLAN):
    return Past.opening(plant, (Published(plan, day(-1)),))


def rolled(plant, offset, plan=SITE_PLAN):
    return roll(plant, past_of(plant, plan), day(offset))


def down(machine, first, last):
    return CalendarRule(day(first), day(last), machine, "down")


def random_case(seed):
    """A site with every rule, and a plan that the floor can follow. Some of the plans break other rules."""
    rng = random.Random(seed)
    plant = steady_site(
        min_idle_days=rng.randint(1, 3),
        min_campaign_days=rng.randint(0, 3),
        min_run_days=rng.randint(1, 2),
        mould_repair_days=rng.randint(0, 4),
        changeovers_per_day=3,
    )
    first = rng.randrange(9)
    plant = replace(
        plant,
        articles=tuple(replace(each, stock_t=rng.choice([0, 300]), mould_sets=3) for each in plant.articles),
        changeovers=(ChangeoverRule("*", "*", "*", rng.choice([4, 30, 55]), 4),),
        demand=(*plant.demand, *(Demand(day(rng.randrange(10)), each.name, 400, "firm") for each in plant.articles)),
        calendar=(down(rng.choice(["M1", "M3", "F1"]), first, first + rng.randint(0, 2)),),
    )
    if seed % 3 == 0:  # one furnace, which no table lists
        machines = tuple(replace(each, article="BEER", furnace="") for each in plant.machines)
        plant = replace(plant.with_settings(furnace_t_per_day=300), machines=machines, furnaces=(), calendar=())
    grid, idle = np.zeros((3, 10), dtype=np.int64), np.zeros((3, 10), dtype=bool)
    for fed in plant.arrays.feeds:
        colour = rng.randrange(2)
        for t in range(0, 10, 2):
            colour ^= rng.random() < 0.3
            for m in np.flatnonzero(fed):
                grid[m, t:], idle[m, t:] = 2 * colour + rng.randrange(2), rng.random() < 0.2
    return plant, followed(plant, Plan.from_grid(plant, grid, idle))


@pytest.mark.parametrize("seed", range(30))
def test_rolling_into_a_plan_leaves_the_rest_of_it_as_it_was(seed):
    plant, plan = random_case(seed)
    whole = evaluate(plant, plan)
    for k in range(1, 10):
        head = evaluate(plant.with_settings(days=k), plan)
        rest = evaluate(rolled(plant, k, plan).with_settings(days=10 - k), plan)
        assert rest.net_stock == pytest.approx(whole.net_stock[:, k:])
        assert rest.production.furnace_pull == pytest.approx(whole.production.furnace_pull[:, k:])
        assert (rest.production.campaigns.colour == whole.production.campaigns.colour[:, k:]).all()
        assert rest.violations == tuple(each for each in whole.violations if each.date >= day(k)) or not head.feasible
        for key in ("changeover", "colour_change", "idle", "drain", "firm_orders"):
            assert head.costs.get(key, 0) + rest.costs.get(key, 0) == pytest.approx(whole.costs.get(key, 0))


def test_the_random_cases_reach_the_middle_of_everything_and_many_keep_the_rules():
    cases = [random_case(seed) for seed in range(30)]
    later = [rolled(plant, 5, plan) for plant, plan in cases if evaluate(plant, plan).feasible]
    assert len(later) >= 5
    assert any(each.changing_days for plant in later for each in plant.furnaces)
    assert any(each.days_idle for plant in later for each in plant.machines)
    assert any(each.lost_h for plant in later for each in plant.machines)
    assert any(rule.rule == "mould_away" for plant in later for rule in plant.calendar)


def test_a_colour_change_and_an_idle_stretch_are_carried():
    plant = rolled(SITE, 4)
    assert plant.furnaces == (Furnace("F1", 220, 150, "flint", None, 2), Furnace("F2", 120, 30, "flint"))
    assert plant.machines[2] == Machine("M3", "JAR", furnace="F2", days_idle=2)
    assert net(plant) == {"BEER": 510, "STOUT": 510, "JAR": 420, "WINE": 240}
    assert rolled(SITE, 8).furnaces[0] == Furnace("F1", 220, 150, "flint", days_running=2)


def test_the_commitment_has_the_idle_days():
    plan = committed(rolled(SITE, 4), past_of(SITE).published, day(4)).commitment.plan
    assert plan.idle[2] == (True, True, False, False, False, False)


def test_a_machine_that_is_idle_when_the_plan_ends_stays_idle():
    plant = rolled(SITE, 7, SITE_PLAN.until(day(2)))
    assert (plant.machines[2].days_idle, net(plant)["JAR"]) == (5, 400 + 180 - 280)


def test_a_set_in_the_shop_is_away_unless_a_report_has_it_on_its_machine():
    plant = with_article(steady_site(mould_repair_days=3), "BEER", mould_sets=1)
    assert rolled(plant, 5).calendar == (CalendarRule(day(3), day(5), "*", "mould_away", "BEER"),)
    assert rolled(plant, 6).calendar == ()
    past = revise(past_of(plant), plant, Revision(plant, day(5), frozenset({"machines"}), uploaded=True))
    assert roll(plant, past, day(5)).calendar == ()


def test_a_machine_that_misses_a_colour_change_waits_for_its_end_and_then_changes_over():
    broken = replace(steady_site(idle_cost=None, changeovers_per_day=2), calendar=(down("M2", 3, 3),))
    plan = replace(SITE_PLAN, idle=())
    during = rolled(broken, 4, plan)
    assert (during.machines[1].article, during.calendar[-1]) == ("STOUT", down("M2", 4, 5))
    repaired = followed(during, plan)
    assert repaired.articles[1][:3] == ("STOUT", "STOUT", "WINE")
    assert evaluate(during, repaired).feasible
    after = rolled(broken, 7, plan)
    assert after.machines[1] == Machine("M2", "WINE", 1, "F1")
    assert (net(after)["STOUT"], net(after)["WINE"]) == (400 + 270 - 280, 400 + 2 * 67.5 - 280)


def test_a_mended_plan_brings_that_machine_back_when_the_rules_allow():
    site = steady_site(min_idle_days=4, changeover_weekdays=(0, 2, 3, 6))  # day 8 is a Tuesday
    broken = replace(site, calendar=(down("M2", 3, 3),))
    priced = evaluate(broken, mended(broken, SITE_PLAN))
    assert priced.feasible and not evaluate(broken, followed(broken, SITE_PLAN)).feasible
    assert [t for t in range(10) if priced.plan.idle[1][t]] == [4, 5, 6, 7, 8]
    assert mended(site, SITE_PLAN) == SITE_PLAN


def test_a_colour_change_begins_when_its_stopped_furnace_resumes():
    plant = rolled(replace(SITE, calendar=(down("F1", 2, 4),)), 6)
    assert (plant.furnaces[0].colour, plant.furnaces[0].changing_days) == ("flint", 2)


def test_a_changeover_waits_for_a_long_one_that_a_stop_has_delayed():
    plant = replace(SITE, changeovers=(ChangeoverRule("*", "*", "*", 48, 0),), calendar=(down("M1", 1, 1),))
    plan = plan_of(M1="STOUT STOUT BEER BEER", M2="STOUT " * 4, M3="JAR " * 4)
    assert followed(plant.with_settings(days=4), plan).articles[0] == ("STOUT", "STOUT", "STOUT", "BEER")


RUSHED = replace(SITE, demand=(*SITE.demand, Demand(day(1), "WINE", 500, "firm")))


def test_a_late_firm_order_stays_firm_until_it_is_made():
    assert [[each.demand_t for each in rolled(RUSHED, t).firm_backlog] for t in (1, 2, 6, 7)] == [[], [100], [100], []]
    assert rolled(RUSHED, 6).articles[3].backlog_t == 340
    assert evaluate(rolled(RUSHED, 4).with_settings(days=6), SITE_PLAN).costs["firm_orders"] == 2 * 100 * 900


@pytest.mark.parametrize(("backlog", "firm"), [(300, 100), (60, 60)])
def test_a_count_leaves_as_much_of_the_backlog_firm_as_it_can(backlog, firm):
    new = with_article(RUSHED, "WINE", stock_t=0, backlog_t=backlog)
    past = revise(past_of(RUSHED), RUSHED, Revision(new, day(3), frozenset({"articles"}), uploaded=True))
    assert [each.demand_t for each in roll(new, past, day(4)).firm_backlog] == [firm]


def test_stock_is_held_back_only_for_a_firm_order_that_is_known():
    ordered = replace(SITE, demand=(*SITE.demand, Demand(day(5), "WINE", 400, "firm")))
    entered_late = revise(past_of(SITE), SITE, Revision(ordered, day(4), frozenset(), uploaded=False))
    assert rolled(ordered, 6).firm_backlog == ()
    assert [each.demand_t for each in roll(ordered, entered_late, day(6)).firm_backlog] == [4 * 40]


def reported(new, *tables, offset=7):
    revision = Revision(new, day(offset), frozenset(tables), uploaded=True)
    return roll(new, revise(past_of(SITE), SITE, revision), day(offset))


def test_a_new_capacity_is_no_report_of_the_colour():
    smaller = replace(SITE, furnaces=(replace(SITE.furnaces[0], capacity_t_per_day=210), SITE.furnaces[1]))
    assert reported(smaller, "furnaces").furnaces[0] == Furnace("F1", 210, 150, "flint", days_running=1)


def test_a_furnace_is_as_reported():
    late = replace(SITE, furnaces=(Furnace("F1", 220, 150, "flint", changing_days=1), SITE.furnaces[1]))
    assert reported(late, "furnaces").furnaces == late.furnaces


def test_machines_that_still_have_the_old_colour_show_that_the_furnace_has_it_too():
    assert [each.colour for each in reported(SITE, "machines").furnaces] == ["amber", "flint"]


def test_the_only_furnace_keeps_its_state_when_it_is_listed():
    machines = tuple(replace(each, furnace="") for each in SITE.machines[:2])
    rates = tuple(each for each in SITE.rates if each.machine != "M3")
    old = replace(SITE.with_settings(furnace_t_per_day=220), machines=machines, rates=rates, furnaces=())
    new = replace(old, furnaces=(Furnace("F1", 220, 150),))
    past = revise(past_of(old), old, Revision(new, day(4), frozenset(), uploaded=False))
    assert roll(new, past, day(5)).furnaces == (Furnace("F1", 220, 150, "flint", changing_days=1),)
