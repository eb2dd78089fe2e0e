"""Why a plan leaves an article short, or makes it: facts that can be counted, then a re-solve the other way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from planning import engines
from planning.arrays import TOLERANCE_T, Floats
from planning.engines.limits import reachable, unserved_stock
from planning.evaluate import Evaluation, Shortage, evaluate
from planning.plan import Plan, Run
from planning.plant import Plant

Question = Literal["serve", "serve_on_time", "drop", "shorten"]
"""What a re-solve tries: to lose no sale, to be never late, to skip its changeovers, or to end its run sooner."""


@dataclass(frozen=True)
class Facts:
    """One article in one plan. `unavoidable` is a shortage that every plan has, whatever else the machines make."""

    article: str
    opening_t: float  # stock less backlog
    demand_t: float
    made_t: float
    closing_t: float
    makers: tuple[str, ...]
    runs_out: date | None  # if none were made
    ready: date | None  # the first day on which a machine could make it
    runs: tuple[tuple[Run, str], ...]  # each with its reason: pin, frozen, mounted, demand or filler
    shortage: Shortage | None
    shortage_cost: float
    unavoidable: Shortage | None

    @property
    def question(self) -> Question | None:
        """What is left for a re-solve to find out."""
        short, least = self.shortage, self.unavoidable
        if short and short.lost_t > (least.lost_t if least else 0) + 0.05:
            return "serve"
        if short and (not least or short.peak_t > least.peak_t + 0.05 or short.days > least.days):
            return "serve_on_time"
        reasons = {reason for _, reason in self.runs}
        if short or not reasons - {"pin", "frozen"}:
            return None
        return "drop" if reasons & {"demand", "filler"} else "shorten"


@dataclass(frozen=True)
class Alternative:
    """The best plan found the other way round, or none. `proven` says that no plan does that better."""

    plan: Plan | None = None
    proven: bool = False


def facts_about(evaluation: Evaluation, article: str) -> Facts:
    plant, data = evaluation.plant, evaluation.plant.arrays
    i = data.article_index[article]
    unserved, net = unserved_stock(plant)[i], evaluation.net_stock[i]
    most, owed = _most_output(plant, i), np.maximum(-net, 0)
    runs = [run for run in evaluation.plan.runs() if run.article == article]
    return Facts(
        article,
        opening_t=float(data.stock[i] - data.backlog[i]),
        demand_t=float(data.demand[i].sum()),
        made_t=float(net[-1] - unserved[-1]),
        closing_t=float(net[-1]),
        makers=tuple(data.machines[m] for m in np.flatnonzero(data.good[:, i] > 0)),
        runs_out=_first_day(plant, unserved < -TOLERANCE_T),
        ready=_first_day(plant, most > 0),
        runs=tuple((run, _reason(evaluation, run)) for run in sorted(runs, key=lambda run: run.first)),
        shortage=_shortage(plant, article, net),
        shortage_cost=float(data.backlog_cost[i] * owed[:-1].sum() + data.lost_sale_cost[i] * owed[-1]),
        unavoidable=_shortage(plant, article, unserved + most),
    )


def _first_day(plant: Plant, days: np.ndarray) -> date | None:
    return plant.dates[days.argmax()] if days.any() else None


def _shortage(plant: Plant, article: str, net: Floats) -> Shortage | None:
    short = net < -TOLERANCE_T
    if (first := _first_day(plant, short)) is None:
        return None
    return Shortage(article, first, int(short.sum()), float(-net.min()), float(-net[-1]) if short[-1] else 0.0)


def _most_output(plant: Plant, i: int) -> Floats:
    """[t]: no plan makes more by day t. Every machine takes the article as soon as it may, and keeps it."""
    data = plant.arrays
    daily = data.good[:, i, None] * (reachable(plant)[:, :, i] & ~data.down)
    by_moulds = np.sort(daily, axis=0)[::-1][: data.mould_sets[i]].sum(axis=0)
    for m in np.flatnonzero(daily.any(axis=1) & (data.mounted != i)):
        first = int((daily[m] > 0).argmax())
        others = data.can_make[m] & (np.arange(len(data.articles)) != i)
        daily[m, first] *= 1 - (data.loss[m, others, i].min() if first else data.loss[m, data.mounted[m], i])
    return np.asarray(np.minimum(np.cumsum(daily.sum(axis=0)), np.cumsum(by_moulds)))


def _reason(evaluation: Evaluation, run: Run) -> str:
    data = evaluation.plant.arrays
    m, i = data.machines.index(run.machine), data.article_index[run.article]
    first = (run.first - evaluation.plan.start).days
    days = slice(first, first + run.days)
    if (data.pinned[m, days] & data.pin_allows[m, days, i]).any():
        return "pin"
    if first == 0 and data.mounted[m] == i:
        return "mounted"
    if data.frozen[m, days].any():
        return "frozen"
    output = np.zeros(evaluation.plan.days)
    output[days] = evaluation.output[m, days]
    without = (evaluation.net_stock[i] - np.cumsum(output))[first:]
    wanted = data.safety_stock[i] if evaluation.plant.settings.safety_stock_cost else 0
    return "demand" if (without < wanted - TOLERANCE_T).any() else "filler"


def try_otherwise(
    plant: Plant,
    plan: Plan,
    article: str,
    *,
    seconds: float,
    solver: str = "cbc",
    should_stop: Callable[[], bool] | None = None,
) -> Alternative:
    """Re-solve to answer the facts' `question`. The plan keeps `plant`'s rules, and is to be priced on it."""
    facts = facts_about(evaluate(plant, plan), article)
    if facts.question is None:
        return Alternative()
    result = engines.solve(_pressed(plant, facts), seconds=seconds, solver=solver, start=plan, should_stop=should_stop)
    proven = result.status in ("optimal", "infeasible")
    if result.plan is None or not _differs(facts, facts_about(evaluate(plant, result.plan), article)):
        return Alternative(proven=result.status == "infeasible")
    return Alternative(result.plan, proven)


def _differs(was: Facts, now: Facts) -> bool:
    if was.shortage is None:
        return now.made_t < was.made_t - TOLERANCE_T
    if now.shortage is None:
        return True
    if was.question == "serve":
        return now.shortage.lost_t < was.shortage.lost_t - TOLERANCE_T
    return now.shortage.peak_t < was.shortage.peak_t - TOLERANCE_T or now.shortage.days < was.shortage.days


def _pressed(plant: Plant, facts: Facts) -> Plant:
    """The plant with the article's rates taken away, or with a price on it that outweighs whatever it displaces."""
    data = plant.arrays
    if facts.question == "drop":
        bound = {run.machine for run, reason in facts.runs if reason in ("pin", "frozen", "mounted")}
        bound |= {machine.name for machine in plant.machines if machine.article == facts.article}
        rates = tuple(rate for rate in plant.rates if rate.article != facts.article or rate.machine in bound)
        if {run.machine for run, _ in facts.runs} - bound:
            return replace(plant, rates=rates)

    dearest_tonne = (data.lost_sale_cost + (data.backlog_cost + data.holding_cost) * plant.settings.days).max()
    dearest_day = 2 * (data.changeover_cost + data.variation_cost).max() + dearest_tonne * data.good.max()
    i, short = data.article_index[facts.article], facts.shortage
    tonnes = (short.lost_t if facts.question == "serve" else short.peak_t) if short else data.good[:, i].max()
    price = float(10 * max(dearest_day / max(tonnes, 0.05), dearest_tonne, 0.1))
    own = plant.articles[i]
    if short is None:
        own = replace(own, holding_cost=price / plant.settings.days, backlog_cost=0, lost_sale_cost=0)
    else:
        own = replace(own, lost_sale_cost=price, backlog_cost=own.backlog_cost if facts.question == "serve" else price)
    return replace(plant, articles=(*plant.articles[:i], own, *plant.articles[i + 1 :]))
