"""From a plan that breaks rules to the changes that make it legal. The plan is then the repair's proof."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

from planning import scenario
from planning.arrays import TOLERANCE_T
from planning.evaluate import Rule, Violation, evaluate
from planning.plan import Plan
from planning.plant import ANY, EVERY_WEEKDAY, Plant
from planning.scenario import Amount, ArticleChange, Change, FurnaceChange, Release, Scope, SettingChange

NO_LIMIT_T = 1e12


@dataclass(frozen=True)
class Repair:
    """With `changes`, which `text` says as a what-if, the evaluator finds that `plan` breaks no rule.

    `broken` is each rule's first breach by that plan without them. `least` is true only where proven.
    """

    changes: tuple[Change, ...]
    text: str
    plan: Plan
    broken: tuple[Violation, ...]
    least: bool = False

    @property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(violation.rule for violation in self.broken)

    def value(self, rule: Rule) -> float | None:
        """The new capacity, limit or number of days, if the rule's repair is one number."""
        mine = [change for change in self.changes if rule_of(change) == rule]
        values = {change.amount.value for change in mine if hasattr(change, "amount")}
        return values.pop() if len(values) == 1 else None

    def without(self, rule: Rule) -> tuple[Change, ...]:
        return tuple(change for change in self.changes if rule_of(change) != rule)


_RULES: dict[str, Rule] = {
    "furnace_t_per_day": "furnace",
    "furnace": "furnace",
    "storage_t": "storage",
    "changeovers_per_day": "changeover_limit",
    "frozen_days": "frozen",
    "min_run_days": "min_run",
    "mould_sets": "mould_sets",
    "weekdays": "no_changeover",
}


def rule_of(change: Change) -> Rule:
    return change.rule if isinstance(change, Release) else _RULES[getattr(change, "field", change.kind)]


def repair_for(plant: Plant, plan: Plan) -> Repair:
    """Rules are mended one at a time, stops first: a machine that is back up also pulls glass and fills storage."""
    changes: list[Change] = []
    broken: dict[Rule, Violation] = {}
    while violations := evaluate(plant, plan).violations:
        rule = min(violations, key=lambda each: each.rule != "down").rule
        if rule in broken:
            raise RuntimeError(f"the repair of {rule} did not hold")
        breaches = [each for each in violations if each.rule == rule]
        broken[rule], mending = breaches[0], list(_mend(plant, rule, breaches))
        plant = scenario.apply_trusted(plant, mending)
        changes += mending
    return Repair(tuple(changes), scenario.write(changes), plan, tuple(broken.values()))


def _mend(plant: Plant, rule: Rule, breaches: list[Violation]) -> Iterator[Change]:
    worst = max(each.amount for each in breaches)
    if rule == "furnace":
        yield from _more_furnace(plant, breaches)
    elif rule == "storage":
        yield SettingChange("storage_t", _tonnes(worst))
    elif rule == "changeover_limit":
        yield SettingChange("changeovers_per_day", Amount("to", worst))
    elif rule == "frozen":
        yield SettingChange("frozen_days", Amount("to", plant.dates.index(breaches[0].date)))
    elif rule in ("mould_sets", "min_run"):
        for article in dict.fromkeys(each.article for each in breaches):
            amounts = [each.amount for each in breaches if each.article == article]
            field, value = ("mould_sets", max(amounts)) if rule == "mould_sets" else ("min_run_days", min(amounts))
            yield ArticleChange(field, Scope(article), Amount("to", max(value, 1)))
    elif rule in ("pin", "down", "no_changeover"):
        weekdays = {*plant.settings.changeover_weekdays, *(each.date.weekday() for each in breaches)}
        if rule == "no_changeover" and len(weekdays) > len(plant.settings.changeover_weekdays):
            yield scenario.WeekdaysChange(tuple(sorted(weekdays)))
        for machine in dict.fromkeys(each.machine for each in breaches):
            days = [each.date for each in breaches if each.machine == machine]
            booked = [day for day in days if _in_calendar(plant, rule, machine, day)]
            yield from (Release(rule, machine, first, last) for first, last in _periods(booked))


def _more_furnace(plant: Plant, breaches: list[Violation]) -> Iterator[Change]:
    reduced = {each.date: each.amount for each in breaches if _in_calendar(plant, "furnace", ANY, each.date)}
    if nominal := [each.amount for each in breaches if each.date not in reduced]:
        yield SettingChange("furnace_t_per_day", _tonnes(max(nominal)))
    for first, last in _periods(reduced):
        yield FurnaceChange(_tonnes(max(pull for day, pull in reduced.items() if first <= day <= last)), first, last)


def _in_calendar(plant: Plant, rule: Rule, machine: str, day: date) -> bool:
    return any(
        each.rule == rule and (machine == ANY or each.machine in (ANY, machine)) and each.first <= day <= each.last
        for each in plant.calendar
    )


def _periods(days: Iterable[date]) -> Iterator[tuple[date, date]]:
    for _, run in groupby(enumerate(days), lambda each: each[1] - timedelta(days=each[0])):
        dates = [day for _, day in run]
        yield dates[0], dates[-1]


def _tonnes(needed: float) -> Amount:
    """Rounded up to 10 kg."""
    return Amount("to", math.ceil((needed - TOLERANCE_T / 2) * 100) / 100)


def lifted(plant: Plant, rule: Rule) -> Plant:
    """The plant with no such rule at all."""
    calendar = tuple(each for each in plant.calendar if each.rule != rule)
    plant = replace(plant, calendar=calendar)
    match rule:
        case "furnace":
            return plant.with_settings(furnace_t_per_day=NO_LIMIT_T, pull_step_loss=0)
        case "storage":
            return plant.with_settings(storage_t=NO_LIMIT_T)
        case "changeover_limit":
            return plant.with_settings(changeovers_per_day=len(plant.machines))
        case "no_changeover":
            return plant.with_settings(changeover_weekdays=EVERY_WEEKDAY)
        case "frozen":
            return replace(plant, commitment=None)
        case "mould_sets":
            return replace(plant, articles=tuple(replace(each, mould_sets=None) for each in plant.articles))
        case "min_run":
            return replace(plant, articles=tuple(replace(each, min_run_days=1) for each in plant.articles))
    return plant
