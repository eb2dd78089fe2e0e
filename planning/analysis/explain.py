"""Why a plan leaves an article short, or makes it.

`facts_about` gives what can be counted at once. If a question is left, `try_otherwise` plans again with the opposite
decision, and the difference in cost is the answer.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce
from typing import Literal

import numpy as np

from planning import engines
from planning.analysis.compare import NOTICEABLE_T
from planning.arrays import TOLERANCE_T, Floats
from planning.evaluate import Evaluation, Shortage, evaluate, find_shortage
from planning.lookahead import covered, without_lookahead
from planning.plan import Plan, Run
from planning.plant import Plant
from planning.rules.changeovers import switch_costs
from planning.rules.counting import open_choices
from planning.rules.production import stock_without_output
from planning.rules.registry import CONSTRAINTS
from planning.rules.safety_stock import wanted_stock
from planning.rules.stock_costs import shortage_cost

Question = Literal["serve", "serve_on_time", "drop", "shorten"]
"""What a re-solve tries: to lose no sale, to be never late, to skip its changeovers, or to end its run sooner."""

MOUNTED, DEMAND, FILLER = "mounted", "demand", "filler"
"""The reasons for a run that no rule fixes: it was already mounted, the stock needs it, or it only fills time."""

PRESSURE = 10
"""To force a decision, the article is priced this many times as high as anything that it could displace."""

LEAST_PRICE = 0.1  # per tonne, for a plant in which nothing costs anything


@dataclass(frozen=True)
class Facts:
    """What can be said of one article in one plan without solving anything. Amounts are over the whole horizon."""

    article: str
    opening_t: float  # stock less backlog
    demand_t: float
    made_t: float
    closing_t: float  # negative if some is still owed
    makers: tuple[str, ...]  # the machines that can make good glass of it
    runs_out: date | None  # if none were made
    ready: date | None  # the first day on which a machine could make it
    runs: tuple[tuple[Run, str], ...]  # each with MOUNTED, DEMAND, FILLER or the name of the rule that fixes it
    shortage: Shortage | None
    shortage_cost: float
    unavoidable: Shortage | None  # the shortage that every plan has, whatever else the machines make

    @property
    def question(self) -> Question | None:
        """What is left for a re-solve to find out."""
        short, least = self.shortage, self.unavoidable
        if short and short.lost_t > (least.lost_t if least else 0) + NOTICEABLE_T:
            return "serve"
        if short and (not least or short.peak_t > least.peak_t + NOTICEABLE_T or short.days > least.days):
            return "serve_on_time"
        reasons = {reason for _, reason in self.runs}
        if short or not reasons & {MOUNTED, DEMAND, FILLER}:
            return None
        return "drop" if reasons & {DEMAND, FILLER} else "shorten"


@dataclass(frozen=True)
class Alternative:
    """The best plan found with the opposite decision, if any. `proven` says that no better one exists."""

    plan: Plan | None = None
    proven: bool = False


def facts_about(evaluation: Evaluation, article: str) -> Facts:
    """The facts for the article of that name, which must be one of the plant's."""
    plant, data = evaluation.plant, evaluation.plant.arrays
    i = data.article_index[article]
    unserved, net = stock_without_output(plant)[i], evaluation.net_stock[i]
    most = _most_output(plant, i)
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
        shortage=find_shortage(plant, article, net),
        shortage_cost=shortage_cost(plant, i, net),
        unavoidable=find_shortage(plant, article, unserved + most),
    )


def _first_day(plant: Plant, days: np.ndarray) -> date | None:
    return plant.dates[days.argmax()] if days.any() else None


def _most_output(plant: Plant, i: int) -> Floats:
    """[t]: tonnes of article i that no plan exceeds by day t. At best, every machine starts as soon as it may."""
    data = plant.arrays
    daily = data.good[:, i, None] * (open_choices(plant).articles[:, :, i] & ~data.down)
    limits = [rule.most_output(plant, i, daily) for rule in CONSTRAINTS]
    for m in np.flatnonzero(daily.any(axis=1) & (data.mounted != i)):
        first = int((daily[m] > 0).argmax())
        others = data.can_make[m] & (np.arange(len(data.articles)) != i)
        daily[m, first] *= 1 - (data.loss[m, others, i].min() if first else data.loss[m, data.mounted[m], i])
    return np.asarray(reduce(np.minimum, limits, np.cumsum(daily.sum(axis=0))))


def _reason(evaluation: Evaluation, run: Run) -> str:
    plant, data = evaluation.plant, evaluation.plant.arrays
    m, i = data.machines.index(run.machine), data.article_index[run.article]
    first = (run.first - evaluation.plan.start).days
    days = slice(first, first + run.days)
    if fixing := next((rule for rule in CONSTRAINTS if rule.fixes_run(plant, m, i, days)), None):
        return fixing.name
    if first == 0 and data.mounted[m] == i:
        return MOUNTED
    output = np.zeros(evaluation.plan.days)
    output[days] = evaluation.output[m, days]
    without = (evaluation.net_stock[i] - np.cumsum(output))[first:]
    return DEMAND if (without < wanted_stock(plant)[i] - TOLERANCE_T).any() else FILLER


def try_otherwise(
    plant: Plant,
    plan: Plan,
    article: str,
    *,
    seconds: float,
    solver: str = "cbc",
    should_stop: Callable[[], bool] | None = None,
) -> Alternative:
    """Plan again to answer the `question` of the article's facts.

    The plan found keeps the rules of `plant`, and covers the same days as `plan`.
    """
    plant = without_lookahead(covered(plant, plan))
    facts = facts_about(evaluate(plant, plan), article)
    if facts.question is None:
        return Alternative()
    result = engines.solve(
        _forcing_answer(plant, facts), seconds=seconds, solver=solver, start=plan, should_stop=should_stop
    )
    proven = result.status in ("optimal", "infeasible")
    if result.plan is None or not _differs(facts, facts_about(evaluate(plant, result.plan), article)):
        return Alternative(proven=result.status == "infeasible")
    return Alternative(result.plan, proven)


def _differs(was: Facts, now: Facts) -> bool:
    """Whether the new plan really makes less of the article, or serves it better."""
    if was.shortage is None:
        return now.made_t < was.made_t - TOLERANCE_T
    if now.shortage is None:
        return True
    if was.question == "serve":
        return now.shortage.lost_t < was.shortage.lost_t - TOLERANCE_T
    return now.shortage.peak_t < was.shortage.peak_t - TOLERANCE_T or now.shortage.days < was.shortage.days


def _forcing_answer(plant: Plant, facts: Facts) -> Plant:
    """The plant with the article's rates taken away, or with a price on it that outweighs whatever it displaces."""
    data = plant.arrays
    if facts.question == "drop":
        kept = {run.machine for run, reason in facts.runs if reason not in (DEMAND, FILLER)}
        kept |= {machine.name for machine in plant.machines if machine.article == facts.article}
        rates = tuple(rate for rate in plant.rates if rate.article != facts.article or rate.machine in kept)
        if {run.machine for run, _ in facts.runs} - kept:
            return replace(plant, rates=rates)

    dearest_tonne = (data.lost_sale_cost + (data.backlog_cost + data.holding_cost) * plant.settings.days).max()
    dearest_day = 2 * switch_costs(plant).max() + dearest_tonne * data.good.max()
    i, short = data.article_index[facts.article], facts.shortage
    tonnes = (short.lost_t if facts.question == "serve" else short.peak_t) if short else data.good[:, i].max()
    price = float(PRESSURE * max(dearest_day / max(tonnes, NOTICEABLE_T), dearest_tonne, LEAST_PRICE))
    own = plant.articles[i]
    if short is None:
        own = replace(own, holding_cost=price / plant.settings.days, backlog_cost=0, lost_sale_cost=0)
    else:
        own = replace(own, lost_sale_cost=price, backlog_cost=own.backlog_cost if facts.question == "serve" else price)
    return replace(plant, articles=(*plant.articles[:i], own, *plant.articles[i + 1 :]))
