"""Finding the least repair of one rule, with the search and a MIP solver, before a deadline.

Easier problems are solved first: the first few days alone, or the plant without its storage limit. Their least repair
is a lower bound, so if it also repairs the whole plant, it is the least there too.

Storage needs its own treatment. It ties each day to all the days before it, and on a month a MIP solver then finds no
plan in seconds. There the search looks for the plan with the least stock, and counting gives the lower bound.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from planning import engines, scenario
from planning.clock import Clock
from planning.diagnose.repairs import BeyondRepairError, Repair, lifted, repair_for, standing_by
from planning.engines.mip.solvers import Outcome, run_solver
from planning.engines.mip.variables import read_plan
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.base import with_every_article
from planning.rules.counting import open_choices, plainly_infeasible
from planning.rules.registry import COSTS
from planning.rules.stops import Stops
from planning.rules.storage import Storage, least_storage

STORAGE = Storage.name

SMALL_CELLS = 400
"""A plant's cells are its rates times its days. Up to this many, the MIP with storage is worth running."""

CELLS_A_SECOND = 10_000
"""A search needs a second for this many cells, or it spends all its time on starting."""

LEAST_SECONDS = 0.15  # with less time left, no solve is begun
FIRST_PLAN_SECONDS = 2.5  # the most that a search for any plan at all may take

# Each step may use this share of the time that is left, so that the steps after it still have some.
FIRST_DAYS_SHARE, REMAINING_DAYS_SHARE = 0.5, 0.7
WITHOUT_STORAGE_SHARE, STORAGE_MIP_SHARE = 0.3, 0.7
LEAST_CHANGE_SHARE, SITE_MIP_SHARE = 0.5, 0.75

# Lowering the peak in stock. After a success, the limit goes a part of the way down to what is enough. After a
# failure, it comes back to a part of its distance from the peak.
PEAK_ROUNDS = 6
LOWERING_DIVISOR, BACKING_OFF_DIVISOR = 4, 3
STEP_T = 0.01  # repairs are rounded to this
FITS_T = STEP_T / 100

NO_CHANGE = 1e-5
"""A MIP's objective up to this means that nothing had to give way."""


@dataclass(frozen=True)
class Finding:
    """The repair that was found, if any. `needed` is true if it is proven that no plan keeps every rule."""

    repair: Repair | None = None
    needed: bool = False


@dataclass(frozen=True)
class RepairFinder:
    """Looks for repairs until `clock` runs out, or until `should_stop` returns true."""

    solver: str
    clock: Clock
    should_stop: Callable[[], bool]

    @property
    def left(self) -> float:
        return self.clock.left

    @property
    def is_over(self) -> bool:
        return self.left < LEAST_SECONDS or self.should_stop()

    def share(self, part: float) -> RepairFinder:
        """A finder that may use this part of the time that is left."""
        return replace(self, clock=Clock(self.left * part))

    def least_repair(self, plant: Plant, rule: str | None, start: Plan | None = None) -> Finding:
        """The least change to `rule` that gives a plan. With no rule, it finds whether there is a plan as things are.

        `start` is a plan worth trying. If it breaks no rule but storage, it saves a solve.
        """
        if rule in (None, STORAGE) and start and (loose := repair_for(plant, start)).rules == (STORAGE,):
            return self._with_storage(plant, rule, loose, proven=True)
        if rule == STORAGE and not _is_small(plant) and (plan := self._plan_without_storage(plant)):
            return self._with_storage(plant, rule, repair_for(plant, plan), proven=True)
        if rule not in (None, STORAGE) and not _is_small(plant) and (early := self._from_first_days(plant, rule)):
            return early
        outcome, plan = self._mip(lifted(plant, STORAGE), None if rule == STORAGE else rule)
        if plan is None:
            return Finding(needed=outcome.status == "infeasible")
        repair, proven = repair_for(plant, plan), outcome.status == "optimal"
        needed = proven and _changes_anything(outcome)
        if STORAGE in repair.rules:
            finding = self._with_storage(plant, rule, repair, proven=proven)
            return replace(finding, needed=finding.needed or needed)
        return Finding(replace(repair, least=proven), needed)

    def repair_alone(self, plant: Plant, rule: str) -> Finding:
        """As `least_repair`. A MIP solver may find no plan for a large site, and the search then gives some repair."""
        if rule == Stops.name:
            return self._least_stop_repair(plant)
        if rule == STORAGE or _is_small(plant) or not _has_site_states(plant):
            return self.least_repair(plant, rule)
        finding = self.share(SITE_MIP_SHARE).least_repair(plant, rule)
        if finding.repair or finding.needed or self.is_over:
            return finding
        plan = self._first_plan(lifted(plant, rule), standing_by(plant))
        return Finding(repair_for(plant, plan)) if plan else finding

    def _least_stop_repair(self, plant: Plant) -> Finding:
        """As `least_repair`, for stops. The MIP lets a machine change over while it is down, but not work.

        On a site, a working day also counts for a colour, an idle stretch or a long changeover. So the MIP's plan may
        not hold there, and a repair of more than one day is not proven least.
        """
        try:
            finding = self.least_repair(plant, Stops.name)
        except BeyondRepairError:
            return Finding()
        data, repair = plant.arrays, finding.repair
        if repair and _has_site_states(plant):
            days_up = (data.down & ~scenario.apply_trusted(plant, repair.changes).arrays.down).sum()
            return replace(finding, repair=replace(repair, least=repair.least and bool(days_up <= 1)))
        return finding

    def _from_first_days(self, plant: Plant, rule: str | None) -> Finding | None:
        """Repair only the first days that plainly fail, and see whether that is enough for the whole horizon."""
        days = plainly_failing_days(lifted(plant, STORAGE))
        if days is None or days == plant.settings.days:
            return None
        early = self.share(FIRST_DAYS_SHARE).least_repair(plant.with_settings(days=days), rule)
        if early.repair is None:
            return early if early.needed else None
        repaired = scenario.apply_trusted(plant, early.repair.changes)
        plan = self.share(REMAINING_DAYS_SHARE)._first_plan(repaired, early.repair.plan)
        return Finding(replace(repair_for(plant, plan), least=early.repair.least), needed=True) if plan else None

    def _plan_without_storage(self, plant: Plant) -> Plan | None:
        return self.share(WITHOUT_STORAGE_SHARE)._first_plan(lifted(plant, STORAGE), standing_by(plant))

    def _first_plan(self, plant: Plant, start: Plan) -> Plan | None:
        """Any plan that keeps the rules. On a long horizon, the search finds one far sooner than a MIP solver."""
        if evaluate(plant, fitted := start.fitted(plant)).feasible:
            return fitted
        totals: list[float | None] = [None]
        return engines.solve(
            plant,
            seconds=max(min(self.left, FIRST_PLAN_SECONDS), LEAST_SECONDS),
            engine="search",
            start=start,
            on_progress=lambda progress: totals.append(progress.total),
            should_stop=lambda: totals[-1] is not None or self.should_stop(),
        ).plan

    def _with_storage(self, plant: Plant, rule: str | None, loose: Repair, *, proven: bool) -> Finding:
        """Carry on from `loose`, which would be the best repair if storage had no limit, but whose plan overflows.

        `proven` says whether `loose` is proven least without that limit.
        """
        if _is_small(plant):
            outcome, plan = self.share(STORAGE_MIP_SHARE)._mip(plant, rule)
            if outcome.status == "infeasible":
                return Finding(needed=True)
            if plan and outcome.status == "optimal":
                return Finding(replace(repair_for(plant, plan), least=True), _changes_anything(outcome))
        if rule == STORAGE:
            repair = repair_for(plant, self._emptiest(plant, loose.plan))
            return Finding(replace(repair, least=(repair.value(rule) or 0) < storage_floor(plant) + STEP_T))
        # If the least change leaves too much stock, lifting the rule altogether may not.
        repaired = scenario.apply_trusted(plant, loose.without(STORAGE))
        for eased, least in [(repaired, proven), *([(lifted(plant, rule), False)] if rule else [])]:
            if not plainly_infeasible(eased):
                plan = self.share(LEAST_CHANGE_SHARE if least and rule else 1)._emptiest(eased, loose.plan)
                if evaluate(eased, plan).feasible:
                    return Finding(replace(repair_for(plant, plan), least=least))
        return Finding()

    def _emptiest(self, plant: Plant, plan: Plan) -> Plan:
        """A plan that fits the storage or, failing that, the one found with the lowest peak in stock.

        The search can only minimise the sum of the stocks. A storage limit under the best peak so far makes it lower
        the peak.
        """
        stock_only = _paying_only_for_stock(plant)
        enough, peak = max(plant.settings.storage_t, storage_floor(plant)), _peak(plant, plan)
        limit, seconds = peak, max(self.left / PEAK_ROUNDS, LEAST_SECONDS, _cells(plant) / CELLS_A_SECOND)
        for seed in range(PEAK_ROUNDS):
            if peak <= enough + FITS_T or self.is_over:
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
                limit = peak - (peak - enough) / LOWERING_DIVISOR
            else:
                limit = min(peak - (peak - limit) / BACKING_OFF_DIVISOR, peak - STEP_T)
        return plan

    def _mip(self, plant: Plant, rule: str | None) -> tuple[Outcome, Plan | None]:
        from planning.engines.mip.feasibility import feasibility_problem  # PuLP is slow to load

        if self.is_over:
            return Outcome("unknown"), None
        build = partial(feasibility_problem, plant, rule)
        outcome = run_solver(build, self.solver, seconds=self.left, should_stop=self.should_stop)
        return outcome, read_plan(plant, outcome.values) if outcome.values else None


def plainly_failing_days(plant: Plant) -> int | None:
    """The shortest horizon, in days, for which counting shows that there is no plan. `None` if it never does."""
    if not plainly_infeasible(plant):
        return None

    def fails(days: int) -> bool:
        return plainly_infeasible(plant.with_settings(days=days))

    return 1 if fails(1) else 1 + bisect_left(range(1, plant.settings.days), True, key=fails)


def storage_floor(plant: Plant) -> float:
    """Tonnes of storage without which there is no plan, by counting."""
    return least_storage(plant, open_choices(plant))


def _paying_only_for_stock(plant: Plant) -> Plant:
    for cost in COSTS:
        plant = cost.waived(plant)
    return with_every_article(plant, holding_cost=1)


def _has_site_states(plant: Plant) -> bool:
    """Whether a day passes on more than its articles and stock: a colour, an idle stretch or a changeover's loss."""
    return plant.arrays.has_colours or plant.arrays.can_idle or plant.arrays.has_long_changeovers


def _is_small(plant: Plant) -> bool:
    return _cells(plant) <= SMALL_CELLS


def _cells(plant: Plant) -> int:
    return int(plant.arrays.can_make.sum()) * plant.settings.days


def _peak(plant: Plant, plan: Plan) -> float:
    return plant.arrays.blocked + float(max(plant.arrays.stock.sum(), evaluate(plant, plan).total_stock.max()))


def _changes_anything(outcome: Outcome) -> bool:
    return (outcome.objective or 0) > NO_CHANGE
