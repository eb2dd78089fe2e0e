"""Synthetic plants for tests, and the optimum by pricing every plan."""

import random
from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np

from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Article, CalendarRule, ChangeoverRule, Commitment, Demand, Machine, Plant, Rate, Settings

MONDAY = date(2027, 3, 1)


def day(offset):
    return MONDAY + timedelta(days=offset)


def small_plant(**settings):
    """Two machines, three articles, four days, with figures round enough to price by hand."""
    return Plant(
        Settings(
            MONDAY, 4, 260, 2000, melt_cost=600, holding_cost=1, backlog_cost=5, lost_sale_cost=900, currency="BRL"
        ),
        (Article("JAR", 100, family="FOOD"), Article("BEER", 50, family="DRINK"), Article("WINE", 0, 20, "DRINK")),
        (Machine("M1", "JAR"), Machine("M2", "BEER")),
        (
            Rate("M1", "JAR", 100, 90),
            Rate("M1", "BEER", 109.9, 96),
            Rate("M2", "BEER", 118.2, 100),
            Rate("M2", "WINE", 128.2, 120),
        ),
        (ChangeoverRule("*", "*", "*", 2, 4), ChangeoverRule("M2", "DRINK", "DRINK", 1, 4)),
        (
            Demand(day(0), "JAR", 150),
            Demand(day(1), "BEER", 200),
            Demand(day(3), "BEER", 180),
            Demand(day(3), "WINE", 200),
        ),
    ).with_settings(**settings)


def with_article(plant, name, **changes):
    return replace(plant, articles=tuple(replace(a, **changes) if a.name == name else a for a in plant.articles))


def plan_of(start=MONDAY, **rows):
    """`plan_of(M1="JAR JAR", M2="BEER WINE")`"""
    return Plan(start, tuple(rows), tuple(tuple(row.split()) for row in rows.values()))


def random_plant(seed, rules=True):
    """A plant small enough to enumerate. With `rules`, any plant rule may appear; some plants have no plan."""
    rng = random.Random(seed)
    machines, days, most = rng.choice([(1, 5, 3), (2, 3, 3), (2, 4, 2), (3, 3, 2)])
    names = ["A", "B", "C", "D"]

    def maybe(value, chance=0.25):
        return value if rules and rng.random() < chance else None

    makes = {f"M{m + 1}": rng.sample(names, most) for m in range(machines)}
    pulls = {(machine, name): round(rng.uniform(90, 130), 1) for machine in makes for name in makes[machine]}
    articles = tuple(
        Article(
            name,
            *rng.choice([(rng.randint(0, 150), 0), (rng.randint(0, 150), 0), (0, rng.randint(0, 60))]),
            mould_sets=maybe(1),
            min_run_days=maybe(rng.randint(2, 3), 0.2),
            safety_stock_t=maybe(rng.randint(20, 120)) or 0,
            holding_cost=maybe(rng.randint(0, 6)),
            backlog_cost=maybe(rng.randint(0, 60)),
            lost_sale_cost=maybe(rng.randint(0, 1500)),
        )
        for name in names
    )
    calendar = []
    for rule in ("down", "no_changeover", "pin", "furnace"):
        if maybe(True):
            first, machine = rng.randrange(days), rng.choice(list(makes))
            article = rng.choice(makes[machine]) if rule == "pin" else ""
            tonnes = machines * rng.randint(105, 130) if rule == "furnace" else None
            on = "*" if rule == "furnace" else machine
            calendar.append(CalendarRule(day(first), day(first + rng.randint(0, 1)), on, rule, article, tonnes))
    plant = Plant(
        Settings(
            MONDAY,
            days,
            furnace_t_per_day=machines * rng.randint(110, 135),
            storage_t=rng.choice([5000, 5000, 250 + 60 * machines * days]),
            melt_cost=rng.choice([100, 742]),
            holding_cost=rng.choice([0, 1.5, 10]),
            backlog_cost=rng.choice([0, 4, 50]),
            lost_sale_cost=rng.choice([20, 600, 2000]),
            currency="BRL",
            changeovers_per_day=rng.choice([1, 1, 2]),
            changeover_weekdays=maybe((0, 2, 3), 0.15) or tuple(range(7)),
            min_run_days=maybe(2, 0.15) or 1,
            safety_stock_cost=maybe(rng.choice([3, 80]), 0.6) or 0,
        ),
        articles,
        tuple(Machine(name, rng.choice(made), maybe(rng.randint(1, 2), 0.4)) for name, made in makes.items()),
        tuple(Rate(*key, pull, round(pull * rng.uniform(0.8, 0.95), 1)) for key, pull in pulls.items()),
        tuple(
            ChangeoverRule(machine, old, new, rng.randint(0, 8) / 2, rng.randint(0, 6), rng.choice([0, 0, 500]))
            for machine, made in makes.items()
            for old, new in product(made, made)
            if old != new
        ),
        tuple(Demand(day(t), name, rng.randint(10, 200)) for t in range(days) for name in names if rng.random() < 0.4),
        tuple(calendar),
    )
    if maybe(True, 0.2):
        rows = tuple((m.article, *rng.choices(makes[m.name], k=days - 2)) for m in plant.machines)
        commitment = Commitment(Plan(MONDAY, tuple(makes), rows), frozen_days=rng.randint(0, 1))
        plant = replace(plant.with_settings(replan_cost=rng.choice([0, 5000])), commitment=commitment)
    return plant


def every_plan(plant):
    """The evaluation of every plan that respects the rates."""
    data, days = plant.arrays, plant.settings.days
    for rows in product(*(list(product(np.flatnonzero(made), repeat=days)) for made in data.can_make)):
        yield evaluate(plant, Plan.from_grid(plant, np.array(rows)))


def enumerated_optimum(plant):
    """The evaluation of the cheapest plan that breaks no rule, or None."""
    return min((each for each in every_plan(plant) if each.feasible), key=lambda each: each.total, default=None)


def renamed(plant, old, new):
    """The plant with one article or machine under another name."""

    def rows(table):
        return tuple(replace(row, **{key: new for key, value in vars(row).items() if value == old}) for row in table)

    tables = ("articles", "machines", "rates", "changeovers", "demand", "calendar")
    return replace(plant, **{name: rows(getattr(plant, name)) for name in tables})
