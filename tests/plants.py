"""Synthetic plants for tests, and the optimum by pricing every plan."""

import random
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import product

import numpy as np

from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import (
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Commitment,
    Demand,
    Furnace,
    Machine,
    Plant,
    Rate,
    Settings,
)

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


def small_site(**settings):
    """Six days. F1 melts amber for M1 and M2, and F2 flint for M3. Machines may idle.

    Every machine pulls 100 t a day and packs 90 t, and a changeover loses a sixth of a day: 15 t, which cost 1,500. A
    change to flint takes two days and 3,000 extra, and one to amber a day. With one machine working, F1 drains 50 t.
    """
    makes = {"M1": "BEER WINE JAR", "M2": "WINE POT", "M3": "JAR POT BEER"}
    prices = {"melt_cost": 100, "holding_cost": 1, "backlog_cost": 5, "lost_sale_cost": 900}
    return Plant(
        Settings(MONDAY, 6, 0, 5000, **prices, currency="BRL", idle_cost=500, restart_cost=1000),
        (
            Article("BEER", 100, colour="amber"),
            Article("WINE", 50, colour="amber"),
            Article("JAR", 100, colour="flint"),
            Article("POT", colour="flint"),
        ),
        (Machine("M1", "BEER", furnace="F1"), Machine("M2", "WINE", furnace="F1"), Machine("M3", "JAR", furnace="F2")),
        tuple(Rate(machine, name, 100, 90) for machine, names in makes.items() for name in names.split()),
        (ChangeoverRule("*", "*", "*", 2, 4),),
        (
            Demand(day(1), "BEER", 250),
            Demand(day(2), "JAR", 300),
            Demand(day(3), "WINE", 300),
            Demand(day(5), "BEER", 200),
            Demand(day(5), "POT", 150),
        ),
        furnaces=(Furnace("F1", 250, 150, "amber"), Furnace("F2", 120, 0, "flint")),
        colour_changes=(ColourChangeRule("*", "amber", "flint", 2, 3000), ColourChangeRule("*", "flint", "amber", 1)),
    ).with_settings(**settings)


def with_article(plant, name, **changes):
    return replace(plant, articles=tuple(replace(a, **changes) if a.name == name else a for a in plant.articles))


def plan_of(start=MONDAY, **rows):
    """`plan_of(M1="JAR JAR* JAR", M2="BEER WINE WINE")`, where a star marks an idle day."""
    days = [row.split() for row in rows.values()]
    articles = tuple(tuple(name.removesuffix("*") for name in row) for row in days)
    return Plan(start, tuple(rows), articles, tuple(tuple(name.endswith("*") for name in row) for row in days))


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
    return _maybe_barred(plant, rng)


def _maybe_barred(plant, rng):
    if rng.random() > 0.15:
        return plant
    rate, first = rng.choice(plant.rates), rng.randrange(1, plant.settings.days)
    bar = CalendarRule(day(first), day(first + 1), rate.machine, "bar", rate.article)
    return replace(plant, calendar=(*plant.calendar, bar))


SITE_SHAPES = {
    False: [(6, [3]), (3, [3, 3]), (5, [2, 2]), (3, [2, 2, 2])],
    True: [(5, [3]), (6, [2]), (3, [2, 2]), (3, [2, 2]), (4, [2, 1]), (2, [2, 2, 2])],
}
"""By whether machines may idle: the days, and how many articles each machine makes."""


def random_site(seed):
    """A site with at most 1,300 plans, in which any rule may appear. Some sites have no plan."""
    rng = random.Random(f"site {seed}")
    idles, coloured = rng.random() < 0.6, rng.random() < 0.65
    days, counts = rng.choice(SITE_SHAPES[idles])

    def maybe(value, chance=0.25):
        return value if rng.random() < chance else None

    palette = ["amber", "flint", rng.choice(["amber", "flint"]), rng.choice(["amber", "flint", "green"])]
    colours = dict(zip("ABCD", palette if coloured else [""] * 4, strict=True))
    makes = {f"M{m + 1}": rng.sample("ABCD", count) for m, count in enumerate(counts)}
    pulls = {(machine, name): round(rng.uniform(90, 130), 1) for machine in makes for name in makes[machine]}
    names = rng.choice([[""], ["F1"], ["F1", "F2"], ["F1", "F2"]])[: len(makes)]
    machines, furnaces = [], []
    for f, name in enumerate(names):
        fed = list(makes)[f :: len(names)]
        colour = colours[makes[fed[0]][0]]
        for machine in fed:
            article = min(makes[machine], key=lambda each: colours[each] != colour)
            opening = (
                maybe(rng.randint(1, 2), 0.3 if idles else 0.05) or 0,
                maybe(rng.choice([6, 24, 30]), 0.12) or 0,
            )
            machines.append(Machine(machine, article, maybe(rng.randint(1, 2), 0.3), name, *opening))
        changing = (coloured and maybe(rng.randint(1, 2), 0.15)) or 0
        state = maybe(colour, 0.5) or "", None if changing else maybe(rng.randint(0, 2), 0.5), changing
        floor = maybe(len(fed) * rng.randint(60, 110), 0.5) or 0
        furnaces.append(Furnace(name, len(fed) * rng.randint(115, 140), floor, *state))
    used = sorted(set(colours.values()) - {""})
    colour_changes = [
        ColourChangeRule(rng.choice(["*", "*", names[-1] or "*"]), old, new, rng.randint(1, 2), rng.choice([0, 800]))
        for old, new in product(["*", *used], used)
        if old != new and rng.random() < (0.2 if old == "*" else 0.7)
    ]
    articles = tuple(
        Article(
            name,
            *rng.choice([(rng.randint(0, 150), 0), (rng.randint(0, 150), 0), (0, rng.randint(0, 60))]),
            mould_sets=maybe(rng.choice([1, 1, 2]), 0.4),
            min_run_days=maybe(rng.randint(2, 3), 0.1),
            safety_stock_t=maybe(rng.randint(20, 120), 0.15) or 0,
            lost_sale_cost=maybe(rng.randint(0, 1500)),
            colour=colour,
            mould_repair_days=maybe(rng.randint(0, 2)),
        )
        for name, colour in colours.items()
    )
    calendar = []
    for rule in ("down", "no_changeover", "pin", "furnace", "mould_away", *["colour"] * coloured):
        if maybe(True, 0.35 if rule == "down" else 0.2):
            first, machine = rng.randrange(days), rng.choice(machines)
            article, whole = rng.choice(makes[machine.name]), machine.furnace or "*"
            on, value = {
                "pin": (machine.name, {"article": article}),
                "furnace": (whole, {"tonnes": rng.choice([60, 115, 230, 260])}),
                "mould_away": ("*", {"article": article}),
                "colour": (rng.choice([whole, machine.name]), {"colour": colours[article]}),
            }.get(rule, (rng.choice([machine.name, machine.name, whole]), {}))
            calendar.append(CalendarRule(day(first), day(first + rng.randint(0, 1)), on, rule, **value))
    hours = rng.choice([[0, 1, 2.5, 4], [0, 1, 2.5, 4], [2, 21, 24, 30, 47]])
    plant = Plant(
        Settings(
            MONDAY,
            days,
            furnace_t_per_day=0 if names[0] else furnaces[0].capacity_t_per_day,
            storage_t=rng.choice([5000, 5000, 250 + 40 * len(makes) * days]),
            melt_cost=rng.choice([20, 100, 742]),
            holding_cost=rng.choice([0, 1.5, 10]),
            backlog_cost=rng.choice([0, 4, 50]),
            lost_sale_cost=rng.choice([20, 600, 2000]),
            currency="BRL",
            changeovers_per_day=rng.choice([0, 1, 1, 1, 2, 2]),
            changeover_weekdays=maybe((0, 2, 3), 0.1) or tuple(range(7)),
            safety_stock_cost=maybe(30, 0.5) or 0,
            min_campaign_days=rng.choice([0, 0, 1, 3]),
            idle_cost=rng.choice([0, 300, 3000]) if idles else None,
            restart_cost=rng.choice([0, 1000]),
            min_idle_days=rng.choice([1, 2, 3]),
            mould_repair_days=rng.choice([0, 1, 2]),
            firm_late_cost=maybe(rng.choice([0, 300]), 0.5),
        ),
        articles,
        tuple(sorted(machines, key=lambda machine: machine.name)),
        tuple(Rate(*key, pull, round(pull * rng.uniform(0.8, 0.95), 1)) for key, pull in pulls.items()),
        tuple(
            ChangeoverRule(machine, old, new, rng.choice(hours), rng.choice([0, 3, 6]), rng.choice([0, 0, 500]))
            for machine, made in makes.items()
            for old, new in product(made, made)
            if old != new
        ),
        tuple(
            Demand(day(t), name, rng.randint(10, 200), maybe("firm", 0.15) or "order")
            for t, name in product(range(days), "ABCD")
            if rng.random() < 0.35
        ),
        tuple(calendar),
        furnaces=tuple(furnaces) if names[0] else (),
        colour_changes=tuple(colour_changes),
    )
    if maybe(True):
        rows = [rng.choice(list(_schedules(plant.with_settings(days=days - 1), m))) for m in range(len(makes))]
        words = (" ".join("ABCD"[article] + "*" * idle for article, idle in row) for row in rows)
        published = plan_of(**dict(zip(makes, words, strict=True)))
        commitment = Commitment(published, frozen_days=rng.randint(0, 1))
        plant = replace(plant.with_settings(replan_cost=rng.choice([0, 5000])), commitment=commitment)
    for rule, value in (
        ("hours_down", {"hours": rng.choice([6, 24])}),
        ("efficiency", {"share": rng.choice([0.5, 0.9])}),
    ):
        if maybe(True):
            first, on = rng.randrange(days), rng.choice([*makes, names[-1] or "*"])
            plant = replace(
                plant, calendar=(*plant.calendar, CalendarRule(day(first), day(first + 1), on, rule, **value))
            )
    if maybe(True):
        plant = replace(plant, articles=(replace(articles[0], blocked_t=rng.randint(20, 200)), *articles[1:]))
    capped = (replace(each, max_run_days=maybe(rng.randint(2, 3), 0.08)) for each in plant.articles)
    return _maybe_barred(replace(plant, articles=tuple(capped)), rng)


def _schedules(plant, m):
    """Every way to fill machine m's days with (article, whether idle). An idle machine keeps its article."""
    data = plant.arrays
    made = np.flatnonzero(data.can_make[m]).tolist()
    for choices in product(*([*made, None] if data.can_idle and not down else made for down in data.down[m])):
        article, row = int(data.mounted[m]), []
        for choice in choices:
            article = article if choice is None else choice
            row.append((article, choice is None))
        yield row


def every_plan(plant):
    """The evaluation of every plan that respects the rates, with idle days too where the plant allows them."""
    for rows in product(*(list(_schedules(plant, m)) for m in range(len(plant.machines)))):
        grid, idle = np.array(rows).transpose(2, 0, 1)
        yield evaluate(plant, Plan.from_grid(plant, grid, idle.astype(bool)))


SITE_SEEDS = range(11)


@cache
def legal_site_plans(seed):
    """The evaluation of every plan of `random_site(seed)` that breaks no rule."""
    return [judged for judged in every_plan(random_site(seed)) if judged.feasible]


@cache
def enumerated_optimum(plant):
    """The evaluation of the cheapest plan that breaks no rule, or None."""
    return min((each for each in every_plan(plant) if each.feasible), key=lambda each: each.total, default=None)


def renamed(plant, old, new):
    """The plant with one article, machine, furnace or colour under another name."""

    def rows(table):
        return tuple(replace(row, **{key: new for key, value in vars(row).items() if value == old}) for row in table)

    tables = ("articles", "machines", "rates", "changeovers", "demand", "calendar", "furnaces", "colour_changes")
    return replace(plant, **{name: rows(getattr(plant, name)) for name in tables})
