"""What a conversation remembers of its what-ifs, so that `apply` can repeat them and repairs can be solved again."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

from bot.commands.best_plans import best_known
from bot.store.plants import PlantStore
from bot.store.records import PlanRecord
from planning.analysis.study import SolvedPlant
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.result import Result
from planning.running.replan import Replan
from planning.scenario import Change

MOST_WHATIFS = 200
MOST_REPAIR_PLANS = 6


@dataclass(frozen=True)
class LoggedWhatIf:
    """The changes of a what-if, as they were understood when it was asked.

    `note`, `base` and `version` are those of its plan record. `improve` keeps all three, so they also identify the
    later plans for the same what-if. `plan` is the number of the first.
    """

    note: str
    base: int | None
    version: int
    plan: int
    changes: tuple[Change, ...]
    applied_on: tuple[int, ...] = ()  # the data versions that it was applied to


@dataclass(frozen=True)
class WhatIfLog:
    """A conversation's recent what-ifs and repair plans, newest first.

    Attributes:
        trials: The what-ifs.
        witnesses: The plans with which the latest diagnoses proved that their repairs work.
        kept: The published plan with the later days that the latest replan found for it.
    """

    document: ClassVar[str] = "whatifs"

    trials: tuple[LoggedWhatIf, ...] = ()
    witnesses: tuple[Plan, ...] = ()
    kept: tuple[Plan, ...] = ()

    def find(self, record: PlanRecord) -> LoggedWhatIf | None:
        """Return the what-if that the plan was made for, or `None` if it is too old to be remembered."""
        same = (
            each
            for each in self.trials
            if (each.note, each.base, each.version) == (record.note, record.base, record.version)
        )
        return next((each for each in same if each.plan <= record.number), None)


def log_whatif(store: PlantStore, record: PlanRecord, changes: tuple[Change, ...]) -> None:
    """Remember the changes behind a what-if's plan."""
    known = store.get(WhatIfLog)
    whatif = LoggedWhatIf(record.note, record.base, record.version, record.number, changes)
    store.put(replace(known, trials=(whatif, *known.trials)[:MOST_WHATIFS]))


def remember_repair_plans(store: PlantStore, plans: tuple[Plan, ...]) -> None:
    """Remember the plans that verified a diagnosis's repairs, for `start_for`."""
    known = store.get(WhatIfLog)
    store.put(replace(known, witnesses=(plans + known.witnesses)[:MOST_REPAIR_PLANS]))


def remember_keeping(store: PlantStore, outcome: Replan) -> None:
    """Remember how a replan carried the published plan on, so that no later reply prices keeping it any higher."""
    if outcome.keeping and outcome.keeping.plan:
        store.put(replace(store.get(WhatIfLog), kept=(outcome.keeping.plan,)))


def start_for(store: PlantStore, plant: Plant, plan: Plan | None) -> Plan | None:
    """Choose the plan for a search to start from: `plan`, unless it breaks a rule and a repair's plan does not.

    A plant with the least possible repair has very few feasible plans, and a search could easily miss them all. If an
    idle worker or a what-if has found a cheaper plan than `plan` for this very plant, that comes first.
    """
    if settled := best_known(store, plant):
        plan = SolvedPlant(plant, Result("unknown")).offered(plan, settled.plan).result.plan or plan
    witnesses = store.get(WhatIfLog).witnesses
    candidates = (each for each in (plan, *witnesses) if each and witnesses)
    return next((each for each in candidates if evaluate(plant, each.fitted(plant)).feasible), plan)


def mark_applied(store: PlantStore, whatif: LoggedWhatIf, version: int) -> None:
    """Record that the what-if was applied to data version `version`.

    If the same question was asked twice of the same data, both are marked, so that the change is applied only once.
    """
    known = store.get(WhatIfLog)
    marked = (
        replace(each, applied_on=(*each.applied_on, version))
        if (each.version, each.changes) == (whatif.version, whatif.changes)
        else each
        for each in known.trials
    )
    store.put(replace(known, trials=tuple(marked)))


def is_applied(store: PlantStore, whatif: LoggedWhatIf) -> bool:
    """Whether the what-if is part of today's data, that is, it was applied and has not been undone."""
    version = store.version()
    # Walk back along the versions that `undo` would return to, and look for one that the what-if was applied to.
    while whatif.applied_on and version and version.previous and version.previous >= min(whatif.applied_on):
        if version.previous in whatif.applied_on:
            return True
        version = store.version(version.previous)
    return False
