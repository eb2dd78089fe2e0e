"""Why a plan leaves an article short, or makes it.

`facts_about` gives what can be counted at once. If a question is left, `try_otherwise` plans again with the opposite
decision, and the difference in cost is the answer. `obstacles` names the rules that keep it from doing better still.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce
from typing import Literal

import numpy as np

from planning import engines
from planning.analysis.compare import NOTICEABLE_T
from planning.arrays import TOLERANCE_T, Bools, Floats
from planning.demand import due
from planning.diagnose.repairs import Repair
from planning.evaluate import Evaluation, Shortage, evaluate, find_shortage
from planning.lookahead import covered, without_lookahead
from planning.plan import Plan, Run
from planning.plant import Plant
from planning.rules.changeovers import switch_costs
from planning.rules.counting import allowed_working, open_choices
from planning.rules.firm_orders import late_firm
from planning.rules.mould_sets import sets_out_of_use
from planning.rules.production import Production, stock_without_output
from planning.rules.registry import CONSTRAINTS
from planning.rules.safety_stock import wanted_stock
from planning.rules.stock_costs import shortage_cost

Question = Literal["serve", "serve_on_time", "drop", "shorten"]
"""What a re-solve tries: to lose no sale, to be never late, to skip its changeovers, or to end its run sooner."""

MOUNTED, DEMAND, FILLER = "mounted", "demand", "filler"
"""The reasons for a run that no rule fixes: it was already mounted, the stock needs it, or it only fills time."""

STANDING, STOPPED, TURNING = "standing", "stopped", "turning"
"""The reasons for a run that packs nothing: its machine is idle, is down, or works only during a colour change."""

LEAST_SPARE_DAYS = 3
"""A run is long if it has this many more days than demand and safety stock need."""

PRESSURE = 10
"""To force a decision, the article is priced this many times as high as anything that it could displace."""

LEAST_PRICE = 0.1  # per tonne, for a plant in which nothing costs anything


@dataclass(frozen=True)
class Hindrance:
    """Something that keeps a site from packing an article on a day.

    Attributes:
        kind: A furnace has an `other_colour` or is `changing` to the article's, a machine is `idle`, or some of the
            article's `moulds` are in the shop or away.
        name: The furnace's or the machine's name.
        colour: The colour that the furnace has or is changing to.
        sets: How many mould sets are out of use.
    """

    kind: Literal["other_colour", "changing", "idle", "moulds"]
    name: str = ""
    colour: str = ""
    sets: int = 0


@dataclass(frozen=True)
class RunNeed:
    """How many of a run's first days are needed, while the article's other runs stay as they are."""

    demand: int  # for no more demand to be late
    safety_stock: int  # and for the stock to be no further under its safety stock
    min_run: int  # to complete its minimum run
    spare: int  # how many of its later days pack something, after those for safety stock


@dataclass(frozen=True)
class Facts:
    """What can be said of one article in one plan without solving anything. Amounts are over the whole horizon."""

    article: str
    stock_t: float  # at the opening
    backlog_t: float  # likewise
    demand_t: float
    made_t: float
    closing_t: float  # negative if some is still owed
    makers: tuple[str, ...]  # the machines that can make good glass of it
    runs_out: date | None  # if none were made
    ready: date | None  # the first day on which a machine could pack it
    runs: tuple[tuple[Run, str], ...]  # each with one of the reasons above, or the name of the rule that fixes it
    needs: dict[Run, RunNeed]  # for those of the runs that last longer than demand needs
    later_t: float  # the demand in the data that is due after the plan ends
    shortage: Shortage | None
    shortage_cost: float  # with `firm_cost`
    unavoidable: Shortage | None  # the shortage that every plan has, whatever else the machines make
    colour: str  # empty in a plant of one colour
    waits_for_colour: bool  # whether it could be packed sooner, or at all, if the furnaces had its colour
    hindrances: tuple[Hindrance, ...]  # in this plan, on the first day that it is short
    idle_days: int  # machine-days on which it is on an idle machine
    changing_days: int  # machine-days on which it is on a working machine whose furnace is changing colour
    may_idle: bool  # whether the plant allows idling
    firm_t: float  # the firm orders among what is owed and due
    firm_late_t: float  # the most of them that is late at once
    firm_cost: float

    @property
    def long_run(self) -> Run | None:
        """The run with the most days to spare, if it has enough of them to be asked about."""
        spare = {run: need.spare for run, need in self.needs.items() if need.spare >= LEAST_SPARE_DAYS}
        return max(spare, key=spare.__getitem__, default=None)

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
    """The best plan found with the opposite decision, if any. `proven` says that no better one exists.

    Each of the `obstacles` relaxes a rule, and has a plan that then goes further than any that was found without. Each
    of the `costly` rules can be kept while the article is served better, but only by a plan that costs more.
    """

    plan: Plan | None = None
    proven: bool = False
    obstacles: tuple[Repair, ...] = ()
    costly: tuple[Repair, ...] = ()


def facts_about(evaluation: Evaluation, article: str) -> Facts:
    """The facts for the article of that name, which must be one of the plant's."""
    plant, data = evaluation.plant, evaluation.plant.arrays
    i = data.article_index[article]
    unserved, net = stock_without_output(plant)[i], evaluation.net_stock[i]
    choices, shortage = open_choices(plant), find_shortage(plant, article, net)
    most = _most_output(plant, i, choices.packing[:, :, i])
    makers = np.flatnonzero(data.good[:, i] > 0)
    in_any_colour = np.asarray((choices.articles[makers, :, i] & allowed_working(plant)[makers]).any(axis=0))
    in_own_colour = np.asarray(choices.packing[makers, :, i].any(axis=0))
    production = evaluation.production
    firm_late, mounted = late_firm(production)[i], production.grid == i
    firm_cost = float(data.firm_late_cost[i] * firm_late.sum())
    runs = [run for run in evaluation.plan.runs() if run.article == article]
    needs = {run: _need(evaluation, run) for run in runs}
    later = due(each for each in evaluation.given.demand if each.article == article)
    return Facts(
        article,
        stock_t=float(data.stock[i]),
        backlog_t=float(data.backlog[i]),
        demand_t=float(data.demand[i].sum()),
        made_t=float(net[-1] - unserved[-1]),
        closing_t=float(net[-1]),
        makers=tuple(data.machines[m] for m in makers),
        runs_out=_first_day(plant, unserved < -TOLERANCE_T),
        ready=_first_day(plant, most > 0),
        runs=tuple((run, _reason(evaluation, run)) for run in sorted(runs, key=lambda run: run.first)),
        needs={run: need for run, need in needs.items() if need.demand < run.days},
        later_t=sum(each.demand_t for each in later if each.date > evaluation.plan.last),
        shortage=shortage,
        shortage_cost=shortage_cost(plant, i, net) + firm_cost,
        unavoidable=find_shortage(plant, article, unserved + most),
        colour=data.colours[data.colour_of[i]] if data.has_colours else "",
        waits_for_colour=_first_day(plant, in_own_colour) != _first_day(plant, in_any_colour),
        hindrances=tuple(_hindrances(production, i, plant.dates.index(shortage.first))) if shortage else (),
        idle_days=int((production.idle & mounted).sum()),
        changing_days=int((production.campaigns.changing[data.furnace_of] & production.working & mounted).sum()),
        may_idle=data.can_idle,
        firm_t=float(data.firm_demand[i].sum()),
        firm_late_t=float(firm_late.max()),
        firm_cost=firm_cost,
    )


def _first_day(plant: Plant, days: np.ndarray) -> date | None:
    return plant.dates[days.argmax()] if days.any() else None


def _most_output(plant: Plant, i: int, may_pack: Bools) -> Floats:
    """[t]: tonnes of article i that no plan exceeds by day t. At best, it is packed on all of `may_pack[m, t]`."""
    data = plant.arrays
    daily = data.packs[:, i] * may_pack
    limits = [rule.most_output(plant, i, daily) for rule in CONSTRAINTS]
    lost = np.array([_least_loss(plant, m, i, at_once=may_pack[m, 0]) for m in range(len(data.machines))])
    poorest = np.where(may_pack, daily, data.good[:, i, None]).min(axis=1)  # at best, the loss falls on such a day
    made = np.maximum(np.cumsum(daily, axis=1) - (lost * poorest)[:, None], 0).sum(axis=0)
    return np.asarray(reduce(np.minimum, limits, made))


def _least_loss(plant: Plant, m: int, i: int, *, at_once: bool) -> float:
    """The days that machine m loses before it packs article i. `at_once` says that the first day is among them."""
    data = plant.arrays
    others = data.can_make[m] & (np.arange(len(data.articles)) != i)
    if data.may_turn[data.furnace_of[m]]:  # a colour change may hide the whole changeover
        return 0.0
    if data.mounted[m] == i:
        return float(data.loss_left[m])
    quickest = float(data.loss[m, others, i].min())  # the mounted article is among the others
    return min(float(data.loss[m, data.mounted[m], i]), 1 + quickest) if at_once else quickest


def _hindrances(production: Production, i: int, t: int) -> Iterator[Hindrance]:
    """What there is on day t in the way of article i, among the furnaces and machines that could make it."""
    data, campaigns = production.plant.arrays, production.campaigns
    makers = data.good[:, i] > 0
    for f in np.flatnonzero(data.feeds @ makers):
        colour = data.colours[campaigns.colour[f, t]]
        if campaigns.colour[f, t] != data.colour_of[i]:
            yield Hindrance("other_colour", data.furnaces[f], colour)
        elif campaigns.changing[f, t]:
            yield Hindrance("changing", data.furnaces[f], colour)
        else:
            idle = np.flatnonzero(data.feeds[f] & makers & production.idle[:, t])
            yield from (Hindrance("idle", data.machines[m]) for m in idle)
    if makers.any() and (sets := int(sets_out_of_use(production)[i, t])):
        yield Hindrance("moulds", sets=sets)


def _reason(evaluation: Evaluation, run: Run) -> str:
    plant, data = evaluation.plant, evaluation.plant.arrays
    m, i = data.machines.index(run.machine), data.article_index[run.article]
    first = (run.first - evaluation.plan.start).days
    days = slice(first, first + run.days)
    if fixing := next((rule for rule in CONSTRAINTS if rule.fixes_run(plant, m, i, days)), None):
        return fixing.name
    production = evaluation.production
    working, changing = production.working[m, days], production.campaigns.changing[data.furnace_of[m], days]
    if working.any() and changing[working].all():
        return TURNING
    if not working.any():
        return STANDING if production.idle[m, days].any() else STOPPED
    if first == 0 and data.mounted[m] == i:
        return MOUNTED
    output = np.zeros(evaluation.plan.days)
    output[days] = evaluation.output[m, days]
    without = (evaluation.net_stock[i] - np.cumsum(output))[first:]
    return DEMAND if (without < wanted_stock(plant)[i] - TOLERANCE_T).any() else FILLER


def _need(evaluation: Evaluation, run: Run) -> RunNeed:
    plant, data = evaluation.plant, evaluation.plant.arrays
    m, i = data.machines.index(run.machine), data.article_index[run.article]
    first, net = (run.first - evaluation.plan.start).days, evaluation.net_stock[i]
    output = np.zeros(evaluation.plan.days)
    output[first : first + run.days] = evaluation.output[m, first : first + run.days]
    made = np.cumsum(output)

    def days_for(least: float) -> int:
        """The days that make enough for the stock to stay at `least`, or where it is if that is lower."""
        tonnes = (made - np.maximum(net - least, 0)).max()
        return int(np.searchsorted(made, tonnes - TOLERANCE_T)) + 1 - first if tonnes > TOLERANCE_T else 0

    has_run = int(data.days_running[m]) if first == 0 and data.mounted[m] == i else 0
    safe = days_for(float(wanted_stock(plant)[i]))
    spare = np.count_nonzero(output[first + safe :])
    return RunNeed(days_for(0), safe, max(int(data.min_run[i]) - has_run, 0), int(spare))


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
    forcing = forcing_answer(plant, facts, facts.question)
    result = engines.solve(forcing, seconds=seconds, solver=solver, start=plan, should_stop=should_stop)
    firm = forcing.arrays.firm_demand.any(axis=1)
    same_firm_prices = bool((forcing.arrays.firm_late_cost == plant.arrays.firm_late_cost)[firm].all())
    proven = result.status == "optimal" and same_firm_prices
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


def forcing_answer(plant: Plant, facts: Facts, question: Question) -> Plant:
    """The plant with the article's rates taken away, or with a price on it that outweighs whatever it displaces."""
    data = plant.arrays
    if question == "drop":
        kept = {run.machine for run, reason in facts.runs if reason not in (DEMAND, FILLER)}
        kept |= {machine.name for machine in plant.machines if machine.article == facts.article}
        rates = tuple(rate for rate in plant.rates if rate.article != facts.article or rate.machine in kept)
        if {run.machine for run, _ in facts.runs} - kept:
            return replace(plant, rates=rates)

    daily = data.backlog_cost + data.holding_cost + data.firm_late_cost * data.firm_demand.any(axis=1)
    dearest_tonne = (data.lost_sale_cost + daily * plant.settings.days).max()
    dearest_day = 2 * switch_costs(plant).max() + dearest_tonne * data.good.max()
    dearest_day += _dearest_detour(plant, dearest_tonne)
    i, short = data.article_index[facts.article], facts.shortage
    tonnes = (short.lost_t if question == "serve" else short.peak_t) if short else data.good[:, i].max()
    price = float(PRESSURE * max(dearest_day / max(tonnes, NOTICEABLE_T), dearest_tonne, LEAST_PRICE))
    own = plant.articles[i]
    if short is None:
        own = replace(own, holding_cost=price / plant.settings.days, backlog_cost=0, lost_sale_cost=0)
    else:
        own = replace(own, lost_sale_cost=price, backlog_cost=own.backlog_cost if question == "serve" else price)
    forcing = replace(plant, articles=(*plant.articles[:i], own, *plant.articles[i + 1 :]))
    if short is None:
        firm = own.name, "firm"
        orders = (replace(each, kind="order") if (each.article, each.kind) == firm else each for each in plant.demand)
        owed = (each for each in plant.firm_backlog if each.article != own.name)
        return replace(forcing, demand=tuple(orders), firm_backlog=tuple(owed))
    # A late firm order's price follows the lost sale's unless it is set, and only one price can be set.
    firm_prices = set(data.firm_late_cost[data.firm_demand.any(axis=1)].tolist())
    return forcing.with_settings(firm_late_cost=firm_prices.pop()) if len(firm_prices) == 1 else forcing


def _dearest_detour(plant: Plant, dearest_tonne: float) -> float:
    """What a site may pay for one more run, or one less: an idle stretch, or a campaign and the way back from it."""
    data, settings = plant.arrays, plant.settings
    machine_day = data.pull.max() * (settings.melt_cost + dearest_tonne)
    stretch = settings.restart_cost + settings.min_idle_days * ((settings.idle_cost or 0) + machine_day)
    campaign_days = 2 * data.change_days.max() + settings.min_campaign_days
    campaign = 2 * data.change_cost.max() + campaign_days * data.feeds.sum(axis=1).max() * machine_day
    return float(stretch * data.can_idle + campaign * data.change_days.any())
