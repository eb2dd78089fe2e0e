from dataclasses import replace

from planning.alerts import find_alerts
from planning.evaluate import evaluate
from planning.events import (
    Campaign,
    FirmLateness,
    IdleStretch,
    Restart,
    campaigns,
    firm_lateness,
    idle_stretches,
    restarts,
)
from planning.plant import CalendarRule, Demand, Rate
from tests.plants import day, plan_of
from tests.running import PLAN, SITE_PLAN, steady_plant, steady_site

SITE = steady_site()


def test_campaigns_take_in_the_days_of_their_colour_change():
    assert campaigns(evaluate(SITE, SITE_PLAN)) == (
        Campaign("F1", "amber", day(0), day(2)),
        Campaign("F1", "flint", day(3), day(9)),
        Campaign("F2", "flint", day(0), day(9)),
    )
    assert campaigns(evaluate(steady_plant(), PLAN)) == ()


def test_a_stop_neither_ends_nor_lengthens_an_idle_stretch():
    plant = replace(
        SITE, calendar=(CalendarRule(day(3), day(3), "M3", "down"), CalendarRule(day(6), day(6), "F2", "down"))
    )
    priced = evaluate(plant, SITE_PLAN)
    assert idle_stretches(priced) == (IdleStretch("M3", "JAR", day(2), day(5), 3, False, day(7)),)
    assert restarts(priced) == (Restart(day(7), "M3", "WINE"),)


def test_a_machine_that_opens_idle_restarts_on_the_first_day():
    plant = replace(SITE, machines=(replace(SITE.machines[0], days_idle=4), *SITE.machines[1:]))
    priced = evaluate(plant, SITE_PLAN)
    assert restarts(priced)[0] == Restart(day(0), "M1", "BEER")
    assert (find_alerts(priced)[0].cause, find_alerts(priced)[0].tonnes) == ("restart", 100)


def test_late_firm_orders_add_up_to_their_cost_and_raise_an_alert():
    priced = evaluate(replace(SITE, demand=(*SITE.demand, Demand(day(4), "WINE", 500, "firm"))), SITE_PLAN)
    assert firm_lateness(priced) == (FirmLateness("WINE", day(4), 2, 100, 0, priced.costs["firm_orders"]),)
    assert [(each.date, each.tonnes) for each in find_alerts(priced) if each.kind == "firm_order"] == [(day(4), 100)]


def test_alerts_name_the_furnace_and_a_changeover_with_a_colour_change_shakes_none():
    plant = replace(
        SITE, rates=tuple(replace(each, pull_t_per_day=60 + 40 * (each.article != "WINE")) for each in SITE.rates)
    )
    found = [(each.kind, each.date, each.furnace, each.cause) for each in find_alerts(evaluate(plant, SITE_PLAN))]
    assert found == [
        ("pull_variation", day(2), "F2", "stop"),
        ("colour_change", day(3), "F1", ""),
        ("pull_variation", day(6), "F2", "restart"),
    ]


def test_small_changes_in_pull_add_up_only_within_a_furnace():
    pulls = {"BEER": 100, "STOUT": 106, "JAR": 100, "WINE": 106}
    rates = tuple(Rate(each.machine, each.article, pulls[each.article], 90) for each in SITE.rates)
    machines = tuple(replace(each, article="BEER") if each.furnace == "F1" else each for each in SITE.machines)
    plant = replace(SITE.with_settings(days=1), rates=rates, machines=machines)
    apart, together = plan_of(M1="STOUT", M2="BEER", M3="WINE"), plan_of(M1="STOUT", M2="STOUT", M3="JAR")
    assert find_alerts(evaluate(plant, apart)) == ()
    assert [(each.cause, each.furnace, each.tonnes) for each in find_alerts(evaluate(plant, together))] == [
        ("combined", "F1", 12)
    ]
