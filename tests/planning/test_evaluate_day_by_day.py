"""The evaluator against a second reading of docs/model.md, which goes day by day and shares no code with it.

Every engine is tested against the evaluator, so a mistake in the arrays that they all use would pass those tests.
"""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

import pytest

from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import CalendarRule, Commitment, Demand
from planning.rules.registry import CONSTRAINTS, COSTS
from tests.planning.rules.examples import SITE_EXAMPLES
from tests.plants import MONDAY, day, random_plant


def own_or_plants(plant, article, field):
    own = getattr(article, field)
    return getattr(plant.settings, field) if own is None else own


def calendar_rows(plant, rule, today, machine="*"):
    rows = (row for row in plant.calendar if row.rule == rule and row.first <= today <= row.last)
    return [row for row in rows if row.machine in ("*", machine)]


def price_day_by_day(plant, plan):
    """The costs, the broken rules as (rule, day), and each article's backlog on the days when it has one."""
    settings, articles = plant.settings, {article.name: article for article in plant.articles}
    rates = {(rate.machine, rate.article): rate for rate in plant.rates}
    times = {(row.machine, row.from_article, row.to_article): row for row in plant.changeovers}
    mounted = {machine.name: machine.article for machine in plant.machines}
    age = {machine.name: 999 if machine.days_running is None else machine.days_running for machine in plant.machines}
    net = {name: article.stock_t - article.backlog_t for name, article in articles.items()}
    costs, broken, owed = Counter(), [], defaultdict(list)
    for article in articles.values():
        costs["holding"] += own_or_plants(plant, article, "holding_cost") * article.stock_t
        costs["backlog"] += own_or_plants(plant, article, "backlog_cost") * article.backlog_t

    for t, today in enumerate(plant.dates):
        pull, changeovers, faults = 0, 0, []
        for machine, old in mounted.items():
            new = mounted[machine] = plan.article_on(machine, today)
            was, now, lost = rates[machine, old], rates[machine, new], 0
            is_down = bool(calendar_rows(plant, "down", today, machine))
            if new != old:
                row, changeovers = times[machine, old, new], changeovers + 1
                lost = (row.setup_h + row.warmup_h / 2) / 24
                costs["changeover"] += settings.melt_cost * lost * max(was.good_t_per_day, now.good_t_per_day)
                costs["changeover"] += row.extra_cost
                steps = int(abs(Decimal(str(was.pull_t_per_day)) - Decimal(str(now.pull_t_per_day))) // 10)
                costs["pull_variation"] += settings.melt_cost * 0.02 * settings.furnace_t_per_day * steps
                closed = calendar_rows(plant, "no_changeover", today, machine)
                if is_down:
                    faults.append("down")
                elif closed or today.weekday() not in settings.changeover_weekdays:
                    faults.append("no_changeover")
                if max(age[machine], 1) < own_or_plants(plant, articles[old], "min_run_days"):
                    faults.append("min_run")
                age[machine] = 0
            age[machine] += 1
            if any(row.article != new for row in calendar_rows(plant, "pin", today, machine)):
                faults.append("pin")
            if not is_down and any(row.article == new for row in calendar_rows(plant, "bar", today, machine)):
                faults.append("bar")
            if plant.commitment and plant.commitment.plan.article_on(machine, today) not in (None, new):
                if t < plant.commitment.frozen_days:
                    faults.append("frozen")
                else:
                    costs["replan"] += settings.replan_cost
            if not is_down:
                pull += now.pull_t_per_day
                net[new] += (1 - lost) * now.good_t_per_day

        for name, article in articles.items():
            net[name] -= sum(row.demand_t for row in plant.demand if (row.date, row.article) == (today, name))
            stock, backlog = max(net[name], 0), max(-net[name], 0)
            key, price = ("lost_sales", "lost_sale_cost") if today == plant.dates[-1] else ("backlog", "backlog_cost")
            costs[key] += own_or_plants(plant, article, price) * backlog
            costs["holding"] += own_or_plants(plant, article, "holding_cost") * stock
            costs["safety_stock"] += settings.safety_stock_cost * max(article.safety_stock_t - stock, 0)
            if backlog > 1e-6:
                owed[name].append((today, backlog))
            if article.mould_sets is not None and list(mounted.values()).count(name) > article.mould_sets:
                faults.append("mould_sets")

        capacity = min(
            (row.tonnes for row in calendar_rows(plant, "furnace", today)), default=settings.furnace_t_per_day
        )
        opening = sum(article.stock_t for article in articles.values()) if t == 0 else 0
        faults += ["changeover_limit"] * (changeovers > settings.changeovers_per_day)
        faults += ["furnace"] * (pull > capacity + 1e-6)
        faults += ["storage"] * (max(opening, sum(max(each, 0) for each in net.values())) > settings.storage_t + 1e-6)
        broken += [(rule, today) for rule in faults]
    return costs, broken, owed


def untidy_plant(seed):
    """A random plant with overlapping calendar rows, repeated orders, orders outside the horizon and fresh mounts."""
    rng, plant = random.Random(seed), random_plant(seed)
    rate, days = rng.choice(plant.rates), plant.settings.days
    extra_rows = (
        CalendarRule(day(-1), day(rng.randrange(days)), "*", "furnace", tonnes=len(plant.machines) * 118),
        CalendarRule(day(rng.randrange(days)), day(days), rate.machine, "pin", rate.article),
    )
    orders = (Demand(day(t), rng.choice("ABCD"), rng.randint(1, 40)) for t in range(-2, days + 2))
    plant = replace(
        plant,
        calendar=plant.calendar + extra_rows[: rng.randrange(3)],
        demand=(*plant.demand, *orders),
        machines=tuple(replace(each, days_running=rng.choice([0, each.days_running])) for each in plant.machines),
    )
    if rng.random() < 0.3:
        published = Commitment(random_plan(plant.with_settings(days=days - 1), rng), rng.randrange(3))
        plant = replace(plant.with_settings(replan_cost=11), commitment=published)
    return plant


def random_plan(plant, rng):
    makes = {m.name: [rate.article for rate in plant.rates if rate.machine == m.name] for m in plant.machines}
    return Plan(MONDAY, tuple(makes), tuple(tuple(rng.choices(made, k=plant.settings.days)) for made in makes.values()))


def test_costs_violations_and_shortages_agree_on_random_plans():
    seen = set()
    for seed in range(400):
        plant = untidy_plant(seed)
        plan = random_plan(plant, random.Random(seed))
        judged, (costs, broken, owed) = evaluate(plant, plan), price_day_by_day(plant, plan)
        assert {key: amount for key, amount in judged.costs.items() if amount} == pytest.approx(dict(+costs)), seed
        assert sorted((each.rule, each.date) for each in judged.violations) == sorted(broken), seed
        assert [each.date for each in judged.violations] == [today for _, today in broken], seed
        assert {each.article: (each.first, each.days, each.peak_t) for each in judged.shortages} == {
            name: (days[0][0], len(days), pytest.approx(max(tonnes for _, tonnes in days)))
            for name, days in owed.items()
        }, seed
        seen |= {*(rule for rule, _ in broken), *(+costs)}
    wanted = {rule.name for rule in CONSTRAINTS + COSTS} - {"rate", *SITE_EXAMPLES}  # which have tests of their own
    assert seen == wanted, "add the rule to `random_plant` and to `price_day_by_day`"
