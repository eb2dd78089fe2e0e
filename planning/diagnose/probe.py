"""The questions that a diagnosis puts to the solvers, under one deadline.

Easier problems come first, since their least repair is a lower bound: if it also mends the whole plant, it is the
least there too. One is the first few days, and another the plant without storage. Storage ties each day to all
before it, and on a month a MIP then finds no plan in seconds: there the search takes over, and counting bounds it.
"""

from __future__ import annotations

import time
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from planning import engines, scenario
from planning.diagnose.repairs import Repair, lifted, repair_for
from planning.engines.limits import least_stock, plainly_infeasible, reachable
from planning.engines.mip.solvers import Outcome, run_solver
from planning.evaluate import Rule, evaluate
from planning.plan import Plan
from planning.plant import Plant

SMALL_CELLS = 400
"""Machine-article-days up to which the MIP with storage is worth running."""

CELLS_A_SECOND = 10_000
"""A search that is shorter than this allows spends its time on starting."""

ROUNDS = 6
EXTENDING_SECONDS = 2.5
STEP_T = 0.01
LEAST_SECONDS = 0.15


@dataclass(frozen=True)
class Finding:
    """`needed` is true if it is proven that no plan keeps every rule."""

    repair: Repair | None = None
    needed: bool = False


@dataclass(frozen=True)
class Probe:
    solver: str
    deadline: float
    should_stop: Callable[[], bool]

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def is_over(self) -> bool:
        return self.left < LEAST_SECONDS or self.should_stop()

    def share(self, part: float) -> Probe:
        """A probe that may use this much of the time left."""
        return replace(self, deadline=time.monotonic() + self.left * part)

    def least_repair(self, plant: Plant, rule: Rule | None, start: Plan | None = None) -> Finding:
        """The least change to this rule that gives a plan; with no rule, whether there is one as things stand.

        `start` is a plan worth trying. If it breaks no rule but storage, it saves a solve.
        """
        if rule in (None, "storage") and start and (loose := repair_for(plant, start)).rules == ("storage",):
            return self._with_storage(plant, rule, loose, proven=True)
        if rule == "storage" and not _is_small(plant) and (plan := self._any_plan(lifted(plant, "storage"))):
            return self._with_storage(plant, rule, repair_for(plant, plan), proven=True)
        if rule not in (None, "storage") and not _is_small(plant) and (early := self._from_first_days(plant, rule)):
            return early
        outcome, plan = self._mip(lifted(plant, "storage"), None if rule == "storage" else rule)
        if plan is None:
            return Finding(needed=outcome.status == "infeasible")
        repair, proven = repair_for(plant, plan), outcome.status == "optimal"
        needed = proven and _costs_anything(outcome)
        if "storage" in repair.rules:
            finding = self._with_storage(plant, rule, repair, proven=proven)
            return replace(finding, needed=finding.needed or needed)
        return Finding(replace(repair, least=proven), needed)

    def _from_first_days(self, plant: Plant, rule: Rule | None) -> Finding | None:
        days = plainly_failing_days(lifted(plant, "storage"))
        if days is None or days == plant.settings.days:
            return None
        early = self.share(0.5).least_repair(plant.with_settings(days=days), rule)
        if early.repair is None:
            return early if early.needed else None
        plan = self.share(0.7)._first_plan(scenario.apply_trusted(plant, early.repair.changes), early.repair.plan)
        return Finding(replace(repair_for(plant, plan), least=early.repair.least), needed=True) if plan else None

    def _any_plan(self, plant: Plant) -> Plan | None:
        """By search, which on a long horizon finds one far sooner than a MIP does."""
        return self.share(0.3)._first_plan(plant, Plan(plant.settings.start_date, (), ()))

    def _first_plan(self, plant: Plant, start: Plan) -> Plan | None:
        if evaluate(plant, running_on := start.fitted(plant)).feasible:
            return running_on
        totals: list[float | None] = [None]
        return engines.solve(
            plant,
            seconds=max(min(self.left, EXTENDING_SECONDS), LEAST_SECONDS),
            engine="search",
            start=start,
            on_progress=lambda progress: totals.append(progress.total),
            should_stop=lambda: totals[-1] is not None or self.should_stop(),
        ).plan

    def _with_storage(self, plant: Plant, rule: Rule | None, loose: Repair, *, proven: bool) -> Finding:
        """`loose` is the best repair if storage had no limit, `proven` so or not, and its plan overflows."""
        if _is_small(plant):
            outcome, plan = self.share(0.7)._mip(plant, rule)
            if outcome.status == "infeasible":
                return Finding(needed=True)
            if plan and outcome.status == "optimal":
                return Finding(replace(repair_for(plant, plan), least=True), _costs_anything(outcome))
        if rule == "storage":
            repair = repair_for(plant, self._emptiest(plant, loose.plan))
            return Finding(replace(repair, least=(repair.value(rule) or 0) < storage_floor(plant) + STEP_T))
        # If the least change leaves too much stock, a larger one may not.
        mended = scenario.apply_trusted(plant, loose.without("storage"))
        for eased, least in [(mended, proven), *([(lifted(plant, rule), False)] if rule else [])]:
            if not plainly_infeasible(eased):
                plan = self.share(0.5 if least and rule else 1)._emptiest(eased, loose.plan)
                if evaluate(eased, plan).feasible:
                    return Finding(replace(repair_for(plant, plan), least=least))
        return Finding()

    def _emptiest(self, plant: Plant, plan: Plan) -> Plan:
        """A plan that fits the storage or, failing that, the one found with the lowest peak in stock.

        The search minimises the sum of the stocks. A limit just under the best peak so far makes it lower the peak.
        """
        articles = tuple(replace(each, holding_cost=1, backlog_cost=0, lost_sale_cost=0) for each in plant.articles)
        changeovers = tuple(replace(rule, extra_cost=0) for rule in plant.changeovers)
        stock_only = replace(plant, articles=articles, changeovers=changeovers)
        stock_only = stock_only.with_settings(melt_cost=0, safety_stock_cost=0, replan_cost=0)
        enough, peak = max(plant.settings.storage_t, storage_floor(plant)), _peak(plant, plan)
        limit, seconds = peak, max(self.left / ROUNDS, LEAST_SECONDS, _cells(plant) / CELLS_A_SECOND)
        for seed in range(ROUNDS):
            if peak <= enough + STEP_T / 100 or self.is_over:
                break
            result = engines.solve(
                stock_only.with_settings(storage_t=limit),
                seconds=min(seconds, self.left),
                engine="search",
                seed=seed,
                start=plan,
                should_stop=self.should_stop,
            )
            if result.plan and (found := _peak(plant, result.plan)) < peak:
                plan, peak = result.plan, found
                limit = peak - (peak - enough) / 4
            else:
                limit = min(peak - (peak - limit) / 3, peak - STEP_T)
        return plan

    def _mip(self, plant: Plant, rule: Rule | None) -> tuple[Outcome, Plan | None]:
        from planning.engines.mip.repair import repair_problem  # PuLP is slow to load
        from planning.engines.mip.rules import read_grid

        if self.is_over:
            return Outcome("unknown"), None
        build = partial(repair_problem, plant, rule)
        outcome = run_solver(build, self.solver, seconds=self.left, should_stop=self.should_stop)
        return outcome, Plan.from_grid(plant, read_grid(plant, outcome.values)) if outcome.values else None


def plainly_failing_days(plant: Plant) -> int | None:
    """The shortest horizon for which counting shows that there is no plan."""
    if not plainly_infeasible(plant):
        return None

    def fails(days: int) -> bool:
        return plainly_infeasible(plant.with_settings(days=days))

    return 1 if fails(1) else 1 + bisect_left(range(1, plant.settings.days), True, key=fails)


def _is_small(plant: Plant) -> bool:
    return _cells(plant) <= SMALL_CELLS


def _cells(plant: Plant) -> int:
    return int(plant.arrays.can_make.sum()) * plant.settings.days


def storage_floor(plant: Plant) -> float:
    """No plan fits in less."""
    return float(max(plant.arrays.stock.sum(), least_stock(plant, reachable(plant)).max()))


def _peak(plant: Plant, plan: Plan) -> float:
    return float(max(plant.arrays.stock.sum(), evaluate(plant, plan).total_stock.max()))


def _costs_anything(outcome: Outcome) -> bool:
    return (outcome.objective or 0) > 1e-5
