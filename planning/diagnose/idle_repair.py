"""Whether a plant in which no machine idles would have a plan if they could."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planning.diagnose.finder import STORAGE, Finding, RepairFinder
from planning.diagnose.repairs import lifted, repair_for
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.counting import allowed_idling, plainly_infeasible
from planning.rules.furnace import FurnaceCapacity
from planning.rules.idling import NoIdling
from planning.rules.registry import RELAXABLE

IDLING = NoIdling.name


def repair_by_idling(finder: RepairFinder, plant: Plant, plans: Sequence[Plan]) -> Finding:
    """A repair that allows idling and changes nothing else. Stopping the lines in one of `plans` often gives it."""
    if plant.arrays.can_idle or not _idling_may_help(plant) or plainly_infeasible(eased := lifted(plant, IDLING)):
        return Finding()
    stopped = (each for plan in plans for each in _with_lines_stopped(plant, plan))
    plan = next((each for each in stopped if evaluate(eased, each).feasible), None)
    finding = Finding(repair_for(plant, plan)) if plan else finder.least_repair(plant, IDLING)
    if finding.repair is None or finding.repair.rules not in ((), (IDLING,)):
        return Finding(needed=finding.needed)
    return replace(finding, repair=replace(finding.repair, least=True))  # idling is allowed or not, and has no size


def _idling_may_help(plant: Plant) -> bool:
    """An idle day relieves the furnace and the warehouse, and takes a machine out of its furnace's colour."""
    relieves = any(RELAXABLE[rule].can_bind(plant) for rule in (FurnaceCapacity.name, STORAGE))
    return relieves or plant.arrays.has_colours or bool(plant.arrays.published_idle.any())


def _with_lines_stopped(plant: Plant, plan: Plan) -> Iterator[Plan]:
    """The plan with machines idle wherever they make no changeover, from the day that fails or from the first.

    The machines of the furnaces at fault are tried before all of them.
    """
    judged, data = evaluate(plant, plan), plant.arrays
    may_stop = allowed_idling(lifted(plant, IDLING)) & ~judged.production.changeovers
    fails = min((plant.dates.index(each.date) for each in judged.violations), default=plant.settings.days)
    at_fault = tuple({data.furnaces.index(each.furnace) for each in judged.violations if each.furnace})
    everywhere = tuple(range(len(data.furnaces)))
    for furnaces, first in dict.fromkeys([(at_fault or everywhere, fails), (everywhere, fails), (everywhere, 0)]):
        chosen = np.isin(data.furnace_of, furnaces)[:, None] & (np.arange(plant.settings.days) >= first)
        yield Plan.from_grid(plant, judged.production.grid, judged.production.idle | (may_stop & chosen))
