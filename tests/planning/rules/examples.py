"""For each rule, a tiny plant whose best plan that rule decides. A new rule needs an entry here."""

from dataclasses import replace

from planning.plant import CalendarRule, Commitment
from tests.plants import day, plan_of, small_plant, with_article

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
