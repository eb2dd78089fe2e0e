"""What a conversation remembers of its what-ifs, and how long one may think."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

from bot.commands.turn import Turn
from bot.store.ledger import Ledger
from bot.store.records import PlanRecord
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.scenario import Change

MOST_TRIALS = 200
MOST_WITNESSES = 6
THINKING_SECONDS = 2.5
"""With the queue and the chart, an answer on a month then takes under 5 s."""
MONTH_MACHINE_DAYS = 125


@dataclass(frozen=True)
class Trial:
    """A what-if's changes, as they were understood when it was asked. Improving its plan keeps the first three."""

    note: str
    base: int | None
    version: int
    plan: int
    changes: tuple[Change, ...]
    applied_on: tuple[int, ...] = ()  # the versions that it was applied to


@dataclass(frozen=True)
class Trials:
    """Newest first. `witnesses` are the plans that verified the latest repairs, which a search could miss."""

    document: ClassVar[str] = "whatifs"

    trials: tuple[Trial, ...] = ()
    witnesses: tuple[Plan, ...] = ()

    def behind(self, record: PlanRecord) -> Trial | None:
        same = (
            each
            for each in self.trials
            if (each.note, each.base, each.version) == (record.note, record.base, record.version)
        )
        return next((each for each in same if each.plan <= record.number), None)


def remember_trial(ledger: Ledger, record: PlanRecord, changes: tuple[Change, ...]) -> None:
    known = ledger.get(Trials)
    trial = Trial(record.note, record.base, record.version, record.number, changes)
    ledger.put(replace(known, trials=(trial, *known.trials)[:MOST_TRIALS]))


def remember_witnesses(ledger: Ledger, plans: tuple[Plan, ...]) -> None:
    known = ledger.get(Trials)
    ledger.put(replace(known, witnesses=(plans + known.witnesses)[:MOST_WITNESSES]))


def start_for(ledger: Ledger, plant: Plant, plan: Plan | None) -> Plan | None:
    """`plan`, unless it breaks a rule and a repair's plan does not: at the least repair, plans are hard to find."""
    witnesses = ledger.get(Trials).witnesses
    candidates = (each for each in (plan, *witnesses) if each and witnesses)
    return next((each for each in candidates if evaluate(plant, each.fitted(plant)).feasible), plan)


def mark_applied(ledger: Ledger, trial: Trial, version: int) -> None:
    """The same question asked twice of the same data is one change, and is applied once."""
    known = ledger.get(Trials)
    marked = (
        replace(each, applied_on=(*each.applied_on, version))
        if (each.version, each.changes) == (trial.version, trial.changes)
        else each
        for each in known.trials
    )
    ledger.put(replace(known, trials=tuple(marked)))


def is_applied(ledger: Ledger, trial: Trial) -> bool:
    """Whether it is in today's data: applied, and not undone. Each step that `undo` could take has its own target."""
    version = ledger.version()
    while trial.applied_on and version and version.previous and version.previous >= min(trial.applied_on):
        if version.previous in trial.applied_on:
            return True
        version = ledger.version(version.previous)
    return False


def thinking_seconds(turn: Turn, plant: Plant) -> float:
    """More for a plant that is larger than a month of a few machines, but never more than a solve takes."""
    size = len(plant.machines) * plant.settings.days / MONTH_MACHINE_DAYS
    return min(THINKING_SECONDS * max(size, 1), turn.config.solve_seconds)
