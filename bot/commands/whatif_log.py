"""What a conversation remembers of its what-ifs, and how long one may think."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

from bot.store.plants import PlantStore
from bot.store.records import PlanRecord
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.scenario import Change

MOST_WHATIFS = 200
MOST_REPAIR_PLANS = 6


@dataclass(frozen=True)
class LoggedWhatIf:
    """A what-if's changes, as they were understood when it was asked. Improving its plan keeps the first three."""

    note: str
    base: int | None
    version: int
    plan: int
    changes: tuple[Change, ...]
    applied_on: tuple[int, ...] = ()  # the versions that it was applied to


@dataclass(frozen=True)
class WhatIfLog:
    """Newest first. `witnesses` are the plans that verified the latest repairs, which a search could miss."""

    document: ClassVar[str] = "whatifs"

    trials: tuple[LoggedWhatIf, ...] = ()
    witnesses: tuple[Plan, ...] = ()

    def find(self, record: PlanRecord) -> LoggedWhatIf | None:
        same = (
            each
            for each in self.trials
            if (each.note, each.base, each.version) == (record.note, record.base, record.version)
        )
        return next((each for each in same if each.plan <= record.number), None)


def log_whatif(store: PlantStore, record: PlanRecord, changes: tuple[Change, ...]) -> None:
    known = store.get(WhatIfLog)
    whatif = LoggedWhatIf(record.note, record.base, record.version, record.number, changes)
    store.put(replace(known, trials=(whatif, *known.trials)[:MOST_WHATIFS]))


def remember_repair_plans(store: PlantStore, plans: tuple[Plan, ...]) -> None:
    known = store.get(WhatIfLog)
    store.put(replace(known, witnesses=(plans + known.witnesses)[:MOST_REPAIR_PLANS]))


def start_for(store: PlantStore, plant: Plant, plan: Plan | None) -> Plan | None:
    """`plan`, unless it breaks a rule and a repair's plan does not: at the least repair, plans are hard to find."""
    witnesses = store.get(WhatIfLog).witnesses
    candidates = (each for each in (plan, *witnesses) if each and witnesses)
    return next((each for each in candidates if evaluate(plant, each.fitted(plant)).feasible), plan)


def mark_applied(store: PlantStore, whatif: LoggedWhatIf, version: int) -> None:
    """The same question asked twice of the same data is one change, and is applied once."""
    known = store.get(WhatIfLog)
    marked = (
        replace(each, applied_on=(*each.applied_on, version))
        if (each.version, each.changes) == (whatif.version, whatif.changes)
        else each
        for each in known.trials
    )
    store.put(replace(known, trials=tuple(marked)))


def is_applied(store: PlantStore, whatif: LoggedWhatIf) -> bool:
    """Whether it is in today's data: applied, and not undone. Each step that `undo` could take has its own target."""
    version = store.version()
    while whatif.applied_on and version and version.previous and version.previous >= min(whatif.applied_on):
        if version.previous in whatif.applied_on:
            return True
        version = store.version(version.previous)
    return False
