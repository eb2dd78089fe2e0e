"""Synthetic plants of the paper's size, and whole sites. Rates, changeover times, demand and prices are invented.

python -m benchmarks.synthetic FOLDER --kinds tight light --days 7 31 --seeds 1 2
"""

from __future__ import annotations

import argparse
import math
import random
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import permutations, product
from pathlib import Path

from planning.files.export import plant_csvs
from planning.plant import (
    ANY,
    Article,
    CalendarRule,
    ChangeoverRule,
    ColourChangeRule,
    Demand,
    Furnace,
    Machine,
    Plant,
    Rate,
    Settings,
)

START = date(2027, 1, 4)
FAMILIES = {"LN355": (0.35, 103), "ST300": (0.23, 109), "RT600": (0.26, 118), "LT1000": (0.16, 128)}
"""Each family's share of the articles and its usual pull, in tonnes a day."""


@dataclass(frozen=True)
class Kind:
    stock_days: float  # opening stock, in days of sales
    load: float  # demand, as a share of what the machines can make
    backlog_cost: float = 0.0
    machines: int = 3
    articles: int = 31
    pull_spread: float = 0.025  # the share by which an article's pull differs from machine to machine
    has_rules: bool = False


KINDS = {
    "tight": Kind(stock_days=20, load=1.05),
    "stocked": Kind(stock_days=42, load=1.02),
    "light": Kind(stock_days=33, load=0.95, backlog_cost=4),
    "group": Kind(stock_days=35, load=0.98, machines=6, articles=100),
    "ruled": Kind(stock_days=20, load=1.0, backlog_cost=20, pull_spread=0.12, has_rules=True),
    "season": Kind(stock_days=24, load=0.95, backlog_cost=10, pull_spread=0.08),
    "works": Kind(stock_days=35, load=0.98, machines=10, articles=200),
    "largest": Kind(stock_days=35, load=0.98, machines=20, articles=500),
}


@dataclass(frozen=True)
class Colour:
    name: str
    articles: int
    load: float  # demand, as a share of what its furnace's machines can make
    stock_days: float


@dataclass(frozen=True)
class SiteKind:
    furnaces: tuple[tuple[int, tuple[Colour, ...]], ...]  # each one's machines and colours; it opens with the first
    storage_t: float


SITE_KINDS = {
    "site": SiteKind(
        ((3, (Colour("amber", 32, 0.97, 23),)), (3, (Colour("flint", 14, 0.42, 25), Colour("green", 14, 0.42, 50)))),
        storage_t=27_000,
    ),
    "thin": SiteKind(((3, (Colour("amber", 31, 0.78, 22),)),), storage_t=6_600),
}
COLOUR_CHANGE_DAYS = {("flint", "green"): 2, ("green", "flint"): 4}
"""From light to dark is the quick way."""


def synthetic_plant(kind: str, days: int, seed: int, *, by_family: bool = False) -> Plant:
    """With `by_family`, changeover times are given per pair of families, in a few rows."""
    if kind in SITE_KINDS:
        site = synthetic_site(SITE_KINDS[kind], days, random.Random(f"{kind}-{seed}"), by_family=by_family)
        return site.with_settings(name=f"Synthetic {kind} plant {seed}")
    shape, rng = KINDS[kind], random.Random(f"{kind}-{seed}")
    families = _families(shape.articles)
    rates = _rates(rng, families, shape.machines, shape.pull_spread)
    machines = tuple(Machine(name, _mounted(rng, rates, name)) for name in dict.fromkeys(r.machine for r in rates))
    sales = _daily_sales(rng, list(families), shape.load * 102 * shape.machines)
    settings = Settings(
        START,
        days,
        furnace_t_per_day=120 * shape.machines,
        storage_t=6_000 * shape.machines,
        melt_cost=742,
        holding_cost=1.5,
        backlog_cost=shape.backlog_cost,
        lost_sale_cost=600,
        currency="BRL",
        changeovers_per_day=shape.machines // 3,
        name=f"Synthetic {kind} plant {seed}",
    )
    articles = _articles(rng, families, sales, shape.stock_days)
    changeovers = _family_changeovers(rng) if by_family else _article_changeovers(rng, families, rates)
    plant = Plant(settings, articles, machines, rates, changeovers, _demand(rng, sales, days))
    return _with_rules(rng, plant, sales) if shape.has_rules else plant


def synthetic_site(shape: SiteKind, days: int, rng: random.Random, *, by_family: bool = False) -> Plant:
    """A site with a least pull, idling, mould repair, and a change of process that loses more than a day."""
    furnaces, machines, articles, rates, changes = [], list[Machine](), list[Article](), list[Rate](), []
    families, sales = dict[str, str](), dict[str, float]()
    for number, (count, colours) in enumerate(shape.furnaces, start=1):
        furnace = Furnace(f"F{number}", 124 * count, 72 * count, colours[0].name, days_running=0)
        fed = [f"IS{len(machines) + m + 1}" for m in range(count)]
        for colour in colours:
            own = {
                name.replace("-", f"-{colour.name[0].upper()}"): code
                for name, code in _families(colour.articles).items()
            }
            sold = _daily_sales(rng, list(own), colour.load * 102 * count)
            articles += (
                replace(each, colour=colour.name, mould_sets=2 if sold[each.name] > 40 else 1)
                for each in _articles(rng, own, sold, colour.stock_days)
            )
            rates += _rates_on(rng, own, fed)
            families, sales = families | own, sales | sold
            if colour.name == furnace.colour:
                machines += _mounted_apart(fed, rates, sold, furnace.name)
        pairs = permutations([colour.name for colour in colours], 2)
        changes += [ColourChangeRule(furnace.name, *pair, COLOUR_CHANGE_DAYS[pair], 30_000) for pair in pairs]
        furnaces.append(furnace)
    prices = {"melt_cost": 742, "holding_cost": 1.5, "backlog_cost": 10, "lost_sale_cost": 600}
    settings = Settings(
        START,
        days,
        0,
        shape.storage_t,
        **prices,
        currency="BRL",
        changeovers_per_day=max(len(machines) // 3, 1),
        changeover_weekdays=(0, 1, 2, 3, 4),
        min_run_days=2,
        min_campaign_days=14,
        idle_cost=4_000,
        restart_cost=20_000,
        min_idle_days=5,
        mould_repair_days=3,
    )
    rules = _family_changeovers(rng) if by_family else _article_changeovers(rng, families, tuple(rates))
    rows = (
        tuple(articles),
        tuple(machines),
        tuple(rates),
        _site_changeovers(rng, rules, articles),
        _demand(rng, sales, days),
    )
    return Plant(settings, *rows, furnaces=tuple(furnaces), colour_changes=tuple(changes))


def _rates_on(rng: random.Random, families: dict[str, str], machines: list[str]) -> list[Rate]:
    """Rates on these machines, drawn again until each has two articles that are light enough for any mix."""
    while True:
        rates = _rates(rng, families, len(machines), spread=0.025)
        light = Counter(rate.machine for rate in rates if rate.pull_t_per_day <= 120)
        if sum(count > 1 for count in light.values()) == len(machines):
            return [replace(rate, machine=machines[int(rate.machine.removeprefix("IS")) - 1]) for rate in rates]


def _mounted_apart(machines: list[str], rates: list[Rate], sales: dict[str, float], furnace: str) -> list[Machine]:
    """Each machine has its best seller that no other has, and of those a light one."""
    mounted: dict[str, str] = {}
    for machine in machines:
        own = [rate for rate in rates if rate.machine == machine and rate.article in sales]
        best = max(own, key=lambda r: (r.article not in mounted.values(), r.pull_t_per_day <= 120, sales[r.article]))
        mounted[machine] = best.article
    return [Machine(machine, article, furnace=furnace) for machine, article in mounted.items()]


def _site_changeovers(
    rng: random.Random, rules: tuple[ChangeoverRule, ...], articles: list[Article]
) -> tuple[ChangeoverRule, ...]:
    """Without pairs of different colours, and with a change of process between long necks and litre bottles."""
    colour = {article.name: article.colour for article in articles}

    def timed(rule: ChangeoverRule) -> ChangeoverRule:
        if {rule.from_article[:2], rule.to_article[:2]} != {"LN", "LT"}:
            return rule
        return replace(rule, setup_h=round(rng.uniform(11, 17), 1), warmup_h=round(rng.uniform(24, 36), 1))

    return tuple(timed(rule) for rule in rules if colour.get(rule.from_article) == colour.get(rule.to_article))


def _with_rules(rng: random.Random, plant: Plant, sales: dict[str, float]) -> Plant:
    """Minimum runs, closed weekends, mould sets, five days of safety stock, a stop and a dip in the furnace."""
    articles = tuple(
        replace(each, mould_sets=2 if sales[each.name] > 40 else 1, safety_stock_t=round(5 * sales[each.name]))
        for each in plant.articles
    )
    stop, dip = (START + timedelta(days=rng.randrange(4, max(5, plant.settings.days - 4))) for _ in range(2))
    calendar = (
        CalendarRule(stop, stop + timedelta(days=2), rng.choice(plant.machines).name, "down"),
        CalendarRule(dip, dip + timedelta(days=4), ANY, "furnace", tonnes=plant.settings.furnace_t_per_day - 30),
    )
    ruled = plant.with_settings(min_run_days=2, changeover_weekdays=(0, 1, 2, 3, 4), safety_stock_cost=5)
    return replace(ruled, articles=articles, calendar=calendar)


def _families(count: int) -> dict[str, str]:
    shares = [(code, round(share * count)) for code, (share, _) in FAMILIES.items()]
    codes = [code for code, members in shares for _ in range(members)]
    return {f"{code}-{number:02}": code for number, code in enumerate(codes, start=1)}


def _rates(rng: random.Random, families: dict[str, str], machines: int, spread: float) -> tuple[Rate, ...]:
    rates = []
    for article, family in families.items():
        usual = FAMILIES[family][1] + rng.uniform(-6, 6)
        makers = [m for m in range(machines) if rng.random() < 0.7 * (3 / machines) ** 0.5]
        for m in makers or [rng.randrange(machines)]:
            pull = round(usual * rng.uniform(1 - spread, 1 + spread), 1)
            rates.append(Rate(f"IS{m + 1}", article, pull, round(pull * rng.uniform(0.85, 0.93), 1)))
    return tuple(sorted(rates, key=lambda rate: rate.machine))


def _mounted(rng: random.Random, rates: tuple[Rate, ...], machine: str) -> str:
    return rng.choice([rate.article for rate in rates if rate.machine == machine and rate.pull_t_per_day <= 120])


def _daily_sales(rng: random.Random, articles: list[str], total: float) -> dict[str, float]:
    """A few articles make most of the sales."""
    weights = [1 / rank for rank in range(1, len(articles) + 1)]
    return dict(zip(rng.sample(articles, len(articles)), (total * w / sum(weights) for w in weights), strict=True))


def _articles(
    rng: random.Random, families: dict[str, str], sales: dict[str, float], stock_days: float
) -> tuple[Article, ...]:
    cover = {name: rng.lognormvariate(0, 0.9) * sales[name] for name in families}
    scale = stock_days * sum(sales.values()) / sum(cover.values())
    late = rng.choice(list(families))
    stock = {name: round(tonnes * scale, 1) for name, tonnes in cover.items()} | {late: 0}
    return tuple(
        Article(name, stock[name], 33.0 if name == late else 0, family.rstrip("0123456789"))
        for name, family in families.items()
    )


def _hours(rng: random.Random, same_family: bool) -> tuple[float, float]:
    low, high = (0.6, 1.3) if same_family else (1.7, 2.8)
    setup = rng.uniform(low, high)
    return round(setup, 1), round(setup * rng.uniform(0.8, 1.8), 1)


def _family_changeovers(rng: random.Random) -> tuple[ChangeoverRule, ...]:
    codes = [code.rstrip("0123456789") for code in FAMILIES]
    return tuple(ChangeoverRule(ANY, old, new, *_hours(rng, old == new)) for old, new in product(codes, codes))


def _article_changeovers(
    rng: random.Random, families: dict[str, str], rates: tuple[Rate, ...]
) -> tuple[ChangeoverRule, ...]:
    return tuple(
        ChangeoverRule(a.machine, a.article, b.article, *_hours(rng, families[a.article] == families[b.article]))
        for a, b in permutations(rates, 2)
        if a.machine == b.machine
    )


def _demand(rng: random.Random, sales: dict[str, float], days: int) -> tuple[Demand, ...]:
    """Whole lorries, on every day but Sunday."""
    lorry = {name: rng.uniform(21, 27) for name in sorted(sales)}
    orders = []
    for day, name in product((START + timedelta(days=t) for t in range(days)), lorry):
        if day.weekday() != 6 and (lorries := _poisson(rng, sales[name] * 7 / 6 / lorry[name])):
            orders.append(Demand(day, name, round(lorries * lorry[name], 1)))
    return tuple(orders)


def _poisson(rng: random.Random, mean: float) -> int:
    count, chance = 0, rng.random()
    while chance > math.exp(-mean):
        count, chance = count + 1, chance * rng.random()
    return count


def write_plant(plant: Plant, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for table in plant_csvs(plant):
        (folder / table.name).write_bytes(table.data)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write synthetic plants, one folder each.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kinds", nargs="+", choices=[*KINDS, *SITE_KINDS], default=["tight", "stocked", "light"])
    parser.add_argument("--days", nargs="+", type=int, default=[7, 14, 31])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--by-family", action="store_true", help="changeover times per family, for the largest plants")
    args = parser.parse_args()
    for kind, days, seed in product(args.kinds, args.days, args.seeds):
        plant = synthetic_plant(kind, days, seed, by_family=args.by_family)
        write_plant(plant, args.folder / f"{kind}-{days}-{seed}")


if __name__ == "__main__":
    main()
