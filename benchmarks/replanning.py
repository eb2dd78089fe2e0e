"""What a season costs when it is planned a month at a time, and each plan is followed for one week.

python -m benchmarks.replanning INSTANCE --lookahead 0 14 28 --closing-price 1 4 --seeds 5

Each Monday the plant is rolled forward and planned again from last week's plan. The horizon and the look-ahead shrink
at the season's end. The evaluator then prices the followed weeks as one plan for the whole season, which is held
against `best_known` in the reference.csv beside the instance. If there is none, or with --noise, it is held against a
plan for the whole season that knows the true demand from the start.
"""

from __future__ import annotations

import argparse
import random
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.solvers import reference_cost
from planning import engines
from planning.evaluate import Evaluation, evaluate
from planning.files import read_plant
from planning.lookahead import USUAL_LOOKAHEAD_DAYS, extended, without_lookahead
from planning.plan import Plan, running_on
from planning.plant import Demand, Plant
from planning.rules.changeovers import switch_costs
from planning.running.past import DAY, Past, Published
from planning.running.roll import roll

WEEK = 7


@dataclass(frozen=True)
class Contender:
    """A way to prepare for the days after the horizon.

    Attributes:
        lookahead_days: How many of them it plans or, with a `closing_price`, takes its rates of sale from.
        closing_price: If set, it values the closing stock instead of planning them. See `with_closing_targets`.
    """

    lookahead_days: int
    closing_price: float = 0.0

    @property
    def name(self) -> str:
        if self.closing_price:
            return f"closing stock at {self.closing_price:g} × its value"
        return f"look-ahead {self.lookahead_days}"


@dataclass(frozen=True)
class Routine:
    """How each Monday's plan is made.

    Attributes:
        days: The horizon.
        seconds: The time limit of each solve.
        known_days: How far ahead the demand table reaches, or `None` for the whole season.
        cold: Whether each solve starts from nothing, and not from last week's plan.
        iterations: A limit on the search's moves, which makes a run repeat exactly.
    """

    days: int = 31
    seconds: float = 4.0
    known_days: int | None = None
    cold: bool = False
    iterations: int | None = None


def with_noise(season: Plant, spread: float, seed: int) -> Plant:
    """The season as it turns out: each article's demand in each week is off its forecast by about `spread` of it."""

    def factor(order: Demand) -> float:
        week = (order.date - season.settings.start_date).days // WEEK
        return random.Random(f"{seed} {order.article} {week}").lognormvariate(-(spread**2) / 2, spread)

    return replace(season, demand=tuple(replace(each, demand_t=each.demand_t * factor(each)) for each in season.demand))


def with_closing_targets(plant: Plant, price: float) -> Plant:
    """The plant's horizon alone, with a value on its closing stock in place of the look-ahead.

    Fisher, Ramdas and Zheng (2001) value closing stock by the setups that it saves later. The value rises to one setup
    at the economic order quantity, and no further. Here that quantity is demand on the last day, and a tonne short of
    it costs `price` times the setup's share of a tonne. So their curve is a straight line, and real demand that is
    still owed on the last day has that price too: a plant's data have only one price for both.
    """
    data, days = plant.arrays, plant.settings.days
    later = extended(plant).arrays.demand[:, days:]
    if not later.size:
        return without_lookahead(plant)
    switches = switch_costs(plant)
    articles, targets = [], []
    for j, article in enumerate(plant.articles):
        into = data.can_make & data.can_make[:, j, None] & (np.arange(len(plant.articles)) != j)
        # Good plans use the cheaper changeovers, so the lower quartile is nearer to what they pay than the mean.
        setup = float(np.quantile(switches[:, :, j][into], 0.25)) if into.any() else 0.0
        rate, holding = float(later[j].mean()), float(data.holding_cost[j])
        lot = (2 * setup * rate / holding) ** 0.5 if holding else float(later[j].sum())
        value = min(price * setup / lot, float(data.lost_sale_cost[j])) if lot else None
        articles.append(article if value is None else replace(article, lost_sale_cost=value))
        # When the season ends within the look-ahead, no more can be sold than is due until then.
        most = float(later[j].sum()) if later.shape[1] < USUAL_LOOKAHEAD_DAYS else lot
        targets.append(Demand(plant.dates[-1], article.name, min(lot, most)))
    return replace(without_lookahead(plant), articles=tuple(articles), demand=(*plant.demand, *targets))


def follow(forecast: Plant, actual: Plant, contender: Contender, routine: Routine, seed: int) -> Evaluation:
    """Replan each week, and price what was followed. A week's `actual` demand becomes known on its first day."""
    published: tuple[Published, ...] = ()
    followed = plan = running_on(actual).until(actual.dates[0] - DAY)
    for week, today in enumerate(actual.dates[::WEEK]):
        left = (actual.dates[-1] - today).days + 1
        days = min(routine.days, left)
        seen = replace(actual, demand=_seen_demand(forecast, actual, today, routine.known_days))
        seen = seen.with_settings(days=days, lookahead_days=min(contender.lookahead_days, left - days))
        plant = roll(seen, Past.opening(actual, published), today)
        if contender.closing_price:
            plant = with_closing_targets(plant, contender.closing_price)
        start = None if routine.cold else plan
        result = engines.solve(
            plant, seconds=routine.seconds, seed=1000 * seed + week, start=start, iterations=routine.iterations
        )
        if result.plan is None:
            print(f"no plan on {today} ({result.status}): the last one runs on", file=sys.stderr)
        plan = result.plan or plan.fitted(plant)
        published += (Published(plan, today),)
        followed = followed.followed_by(plan.until(today + timedelta(days=WEEK - 1)))
    return evaluate(actual, followed)


def _seen_demand(forecast: Plant, actual: Plant, today: date, known_days: int | None) -> tuple[Demand, ...]:
    next_week = today + timedelta(days=WEEK)
    end = today + timedelta(days=known_days) if known_days else date.max
    true = (each for each in actual.demand if each.date < next_week)
    return (*true, *(each for each in forecast.demand if next_week <= each.date < end))


def table_row(name: str, seasons: Sequence[Evaluation], references: Sequence[float]) -> str:
    """A contender's line of the report, from its followed season and the reference cost for each seed."""
    over = [each.total / reference - 1 for each, reference in zip(seasons, references, strict=True)]
    cells = [
        name,
        f"{mean(each.total for each in seasons):,.0f}",
        *(f"{share:+.2%}" for share in (mean(over), min(over), max(over))),
        f"{mean(each.on_time_share for each in seasons):.1%}",
        f"{mean(len(each.changeovers) for each in seasons):.0f}",
        f"{sum(each.feasible for each in seasons)} of {len(seasons)}",
    ]
    return f"| {' | '.join(cells)} |"


def _hindsight(actual: Plant, starts: Sequence[Plan], arguments: argparse.Namespace) -> float:
    """The cost of the best plan found for the whole season at once. It starts from the best followed season."""
    start = min(starts, key=lambda plan: (not (each := evaluate(actual, plan)).feasible, each.total))
    total = engines.solve(
        actual, seconds=arguments.hindsight_seconds, start=start, iterations=arguments.iterations
    ).total
    if total is None:
        raise SystemExit("no plan was found for the whole season: try more --hindsight-seconds")
    return total


def _arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("instance", type=Path, metavar="INSTANCE", help="a plant whose horizon is the whole season")
    add("--lookahead", nargs="*", type=int, default=[0, USUAL_LOOKAHEAD_DAYS], metavar="DAYS", help="default: 0 28")
    add("--closing-price", nargs="+", type=float, default=[], metavar="FACTOR", help="also value the closing stock")
    add("--days", type=int, default=Routine.days, help="the horizon (default: %(default)s)")
    add("--seconds", type=float, default=Routine.seconds, help="for each week's solve (default: %(default)s)")
    add("--seeds", type=int, default=1, help="of the search and of the noise (default: %(default)s)")
    add("--cold", action="store_true", help="do not start from last week's plan")
    add("--horizon-only", action="store_true", help="know demand only for the horizon, and estimate the rest")
    add("--noise", type=float, default=0.0, metavar="SHARE", help="how far demand is off its forecast, such as 0.3")
    add("--hindsight-seconds", type=float, default=60.0, help="for the whole season's plan (default: %(default)s)")
    add("--iterations", type=int, help="stop each search after this many moves, to repeat a run")
    arguments = parser.parse_args(words)
    if arguments.days < WEEK:
        parser.error("a plan must cover the week that it is followed for")
    if not arguments.lookahead and not arguments.closing_price:
        parser.error("no contender")
    return arguments


def main(words: list[str] | None = None) -> None:
    arguments = _arguments(words)
    season = without_lookahead(read_plant([arguments.instance]).plant)
    known_days = arguments.days if arguments.horizon_only else None
    routine = Routine(arguments.days, arguments.seconds, known_days, arguments.cold, arguments.iterations)
    contenders = [Contender(days) for days in arguments.lookahead]
    contenders += [Contender(USUAL_LOOKAHEAD_DAYS, price) for price in arguments.closing_price]
    best_known = None if arguments.noise else reference_cost(arguments.instance)
    engines.warm_up()
    seasons: dict[Contender, list[Evaluation]] = {contender: [] for contender in contenders}
    references = []
    for seed in range(arguments.seeds):
        actual = with_noise(season, arguments.noise, seed) if arguments.noise else season
        for contender, done in seasons.items():
            done.append(follow(season, actual, contender, routine, seed))
            print(f"{contender.name}, seed {seed}: {done[-1].total:,.2f}", file=sys.stderr)
        references.append(best_known or _hindsight(actual, [done[-1].plan for done in seasons.values()], arguments))
    print(f"Against {'reference.csv' if best_known else 'a plan made with hindsight'}: {mean(references):,.0f}\n")
    print("| contender | mean cost | mean over | best | worst | on time | changeovers | keeps every rule |")
    print("|---" * 8 + "|")
    for contender, done in seasons.items():
        print(table_row(contender.name, done, references))


if __name__ == "__main__":
    main()
