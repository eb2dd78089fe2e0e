"""Synthetic plants of the paper's size and capacities. Rates, changeover times, demand and prices are invented.

python -m benchmarks.synthetic FOLDER --kinds tight light --days 7 31 --seeds 1 2
"""

from __future__ import annotations

import argparse
import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import permutations, product
from pathlib import Path

from planning.files.export import plant_csvs
from planning.plant import ANY, Article, CalendarRule, ChangeoverRule, Demand, Machine, Plant, Rate, Settings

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


def synthetic_plant(kind: str, days: int, seed: int, *, by_family: bool = False) -> Plant:
    """With `by_family`, changeover times are given per pair of families, in a few rows."""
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
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=["tight", "stocked", "light"])
    parser.add_argument("--days", nargs="+", type=int, default=[7, 14, 31])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--by-family", action="store_true", help="changeover times per family, for the largest plants")
    args = parser.parse_args()
    for kind, days, seed in product(args.kinds, args.days, args.seeds):
        plant = synthetic_plant(kind, days, seed, by_family=args.by_family)
        write_plant(plant, args.folder / f"{kind}-{days}-{seed}")


if __name__ == "__main__":
    main()
