from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.plant import CalendarRule, Machine
from planning.running.floor import followed
from planning.running.past import Count, Past, Published, in_force
from planning.running.roll import committed, roll
from tests.plants import day, enumerated_optimum, plan_of, random_plant
from tests.running import PLAN, net, steady_plant
from tests.seeds import each_seed

PUBLISHED = (Published(PLAN, day(-1)),)


def rolled(plant, offset, published=PUBLISHED, **known):
    return roll(plant, replace(Past.opening(plant, published), **known), day(offset))


def down(machine, first, last):
    return CalendarRule(day(first), day(last), machine, "down")


def test_stock_machines_and_run_ages_follow_the_plan():
    plant = rolled(steady_plant(), 5)
    assert net(plant) == {"JAR": 100 + 5 * 10, "BEER": 50 + 300 - 150, "WINE": 200 + 90 + 120 - 300}
    assert plant.machines == (Machine("M1", "JAR", 10), Machine("M2", "WINE", 2))
    assert (plant.dates[0], plant.dates[-1]) == (day(5), day(14))


@each_seed(25, quick=8)
def test_the_rest_of_a_plan_is_unchanged_by_rolling_into_it(seed):
    plant = replace(random_plant(seed), commitment=None)
    if (best := enumerated_optimum(plant.with_settings(days=3))) is None:
        best = evaluate(plant.with_settings(days=3), followed(plant, None))
    later = rolled(plant, 2, (Published(best.plan, day(0)),)).with_settings(days=1)
    rest = evaluate(later, best.plan)
    assert later.arrays.stock - later.arrays.backlog == pytest.approx(best.net_stock[:, 1])
    assert rest.net_stock[:, 0] == pytest.approx(best.net_stock[:, 2])
    assert rest.feasible or not best.feasible


def test_what_cannot_be_delivered_becomes_backlog():
    wine = rolled(steady_plant(), 5, (Published(plan_of(M1="JAR " * 5, M2="BEER " * 5), day(0)),)).articles[2]
    assert (wine.stock_t, wine.backlog_t) == (0, 100)


def test_a_count_moves_only_from_its_own_day_on():
    counts = {"JAR": Count(day(4), 7, 0), "BEER": Count(day(0), 50, 0), "WINE": Count(day(5), 0, 3)}
    assert net(rolled(steady_plant(), 5, counts=counts)) == {"JAR": 17, "BEER": 200, "WINE": -3}


def test_a_stopped_machine_makes_nothing_and_changes_over_when_it_resumes():
    plant = rolled(replace(steady_plant(), calendar=(down("M2", 2, 3),)), 5)
    assert net(plant) == {"JAR": 150, "BEER": 50 + 200 - 150, "WINE": 200 + 90 - 300}
    assert plant.machines[1] == Machine("M2", "WINE", 1)


def test_machines_keep_their_articles_after_the_plan_runs_out():
    assert net(rolled(steady_plant(), 12))["WINE"] == 200 + 90 + 8 * 120 - 12 * 60


def test_each_day_follows_the_plan_that_was_published_by_then():
    late = Published(plan_of(M1="BEER " * 6, M2="BEER " * 6), day(4))
    assert [in_force((*PUBLISHED, late), day(t)) for t in (3, 4, 8)] == [PUBLISHED[0], late, late]


def test_a_plan_published_late_accounts_for_the_days_that_nothing_else_covers():
    late = Published(plan_of(day(10), M1="BEER " * 6), day(13))
    assert in_force((*PUBLISHED, late), day(11)) is late


def test_a_plan_for_a_later_start_leaves_the_days_before_it_to_the_earlier_plan():
    next_plan = Published(plan_of(day(8), M1="BEER " * 4, M2="WINE " * 4), day(2))
    commitment = committed(rolled(steady_plant(), 6), (*PUBLISHED, next_plan), day(6)).commitment
    assert commitment.plan == plan_of(day(6), M1="JAR JAR BEER BEER BEER BEER", M2="WINE " * 6)


@pytest.mark.parametrize(("today", "frozen"), [(-5, 0), (-1, 1), (0, 2)])
def test_frozen_days_count_from_today(today, frozen):
    assert committed(steady_plant(), PUBLISHED, day(today)).commitment.frozen_days == frozen
