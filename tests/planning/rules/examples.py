"""For each rule, a tiny plant whose best plan that rule decides. A new rule needs an entry here."""

from dataclasses import replace

from planning.plant import CalendarRule, ChangeoverRule, Commitment, Demand, Furnace
from tests.plants import day, plan_of, small_plant, small_site, with_article

PUBLISHED = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")


def with_calendar(first, last, machine, rule, article=""):
    return replace(small_plant(), calendar=(CalendarRule(day(first), day(last), machine, rule, article),))


def both_wanted_at_once():
    """BEER and WINE are both owed from the start, so each machine would change over on the first day."""
    plant = with_article(small_plant(backlog_cost=300), "WINE", backlog_t=400)
    return with_article(plant, "BEER", stock_t=0, backlog_t=50)


def wine_briefly():
    """M2 would make one day of WINE and go back to BEER, which M1 cannot make here."""
    plant = with_article(small_plant(backlog_cost=900, lost_sale_cost=2000), "WINE", backlog_t=100, min_run_days=3)
    return replace(plant, rates=plant.rates[:1] + plant.rates[2:], demand=plant.demand[:3])


CONSTRAINT_EXAMPLES = {
    "rate": small_plant(),
    "down": with_calendar(0, 2, "M2", "down"),
    "no_changeover": small_plant(changeover_weekdays=(3,)),
    "pin": with_calendar(2, 3, "M2", "pin", "BEER"),
    "bar": with_calendar(1, 3, "M2", "bar", "WINE"),
    "frozen": replace(small_plant(), commitment=Commitment(PUBLISHED, 3)),
    "min_run": wine_briefly(),
    "changeover_limit": both_wanted_at_once(),
    "furnace": small_plant(furnace_t_per_day=230),
    "storage": small_plant(storage_t=379, lost_sale_cost=0, backlog_cost=0),
    "mould_sets": with_article(small_plant(), "BEER", mould_sets=1, backlog_t=400),
}

COST_EXAMPLES = {
    "changeover": small_plant(),
    "pull_variation": small_plant(),
    "holding": small_plant(),
    "backlog": small_plant(),
    "lost_sales": small_plant(lost_sale_cost=20),
    "safety_stock": with_article(small_plant(safety_stock_cost=30), "JAR", safety_stock_t=150),
    "replan": replace(small_plant(replan_cost=700), commitment=Commitment(PUBLISHED, 0)),
}


def one_furnace(makes, demand, furnace=None, **settings):
    """Five days of `small_site`'s F1 without idling, where each machine makes only what `makes` lists for it."""
    site = small_site(**{"days": 5, "idle_cost": None} | settings)
    return replace(
        site,
        machines=tuple(each for each in site.machines if each.name in makes),
        rates=tuple(each for each in site.rates if each.article in makes.get(each.machine, "").split()),
        demand=demand,
        furnaces=(Furnace("F1", 250, colour="amber", **furnace or {}),),
    )


def flint_wanted(furnace=None, **settings):
    """M1 would change to flint on the second day, to pack JAR on the last two."""
    return one_furnace({"M1": "BEER JAR"}, (Demand(day(4), "JAR", 250),), furnace, **settings)


def wine_then_beer(furnace=None):
    return one_furnace({"M1": "BEER WINE"}, (Demand(day(1), "WINE", 100), Demand(day(4), "BEER", 300)), furnace)


def a_day_to_spare(**settings):
    """Four days' work meets the demand, and stock is dear, so M1 would stand idle on the first day."""
    demand = tuple(Demand(day(t), "BEER", 90) for t in range(5))
    return one_furnace({"M1": "BEER WINE"}, demand, holding_cost=50, **settings)


SITE_EXAMPLES = {
    "long_changeover": replace(wine_then_beer(), changeovers=(ChangeoverRule("*", "*", "*", 20, 20),)),
    "max_run": with_article(one_furnace({"M1": "BEER WINE"}, (Demand(day(4), "BEER", 600),)), "BEER", max_run_days=3),
    "one_colour": one_furnace({"M1": "BEER JAR", "M2": "WINE POT"}, (Demand(day(2), "JAR", 250),), days=3),
    "forbidden_colour": replace(flint_wanted(), colour_changes=small_site().colour_changes[1:]),
    "changing_colour": wine_then_beer({"changing_days": 2}),
    "min_campaign": flint_wanted({"days_running": 0}, min_campaign_days=3),
    "colour": replace(flint_wanted(), calendar=(CalendarRule(day(0), day(2), "F1", "colour", colour="amber"),)),
    "idling": a_day_to_spare(),
    "idle_changeover": a_day_to_spare(idle_cost=0),
    "min_idle": a_day_to_spare(idle_cost=500, min_idle_days=3),
    "colour_change": flint_wanted(),
    "drain": flint_wanted({"min_pull_t_per_day": 150}),
    "idle": a_day_to_spare(idle_cost=500),
    "firm_orders": one_furnace({"M1": "BEER WINE"}, (Demand(day(0), "WINE", 200, "firm"),), firm_late_cost=30),
}
"""The constraints and costs that only a site has."""
