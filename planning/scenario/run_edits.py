"""Edits of a plan's runs, as the pins and bars that hold a new plan to them.

An edit pins the run where it is to be, and bars the article from where it was. All other runs are left to the solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from planning.changes import Booking, Clash, Release, RunEdit, RunVerb
from planning.plan import Plan, Run
from planning.plant import MOST_DAYS, Plant
from planning.problems import InputError, Problem
from planning.rules.calendar_rows import in_calendar, periods
from planning.scenario.calendar_effects import book, release
from planning.scenario.clashes import clashes
from planning.scenario.writing import quoted
from planning.vocabulary.periods import Horizon

DAY = timedelta(days=1)


def days_of(first: date, last: date) -> list[date]:
    return [first + offset * DAY for offset in range((last - first).days + 1)]


def may_change_over(plant: Plant, machine: str, day: date) -> bool:
    """Whether the day, which may lie outside the horizon, is open to the machine's changeovers."""
    is_closed = any(in_calendar(plant, rule, machine, day) for rule in ("down", "no_changeover"))
    return day.weekday() in plant.settings.changeover_weekdays and not is_closed


def open_day(plant: Plant, machine: str, day: date, step: int = 1) -> date:
    """The first day from `day` on, or back if `step` is -1, that is open to changeovers. Without any, `day` itself."""
    days = (day + offset * step * DAY for offset in range(MOST_DAYS))
    return next((each for each in days if may_change_over(plant, machine, each)), day)


def _named(run: Run) -> str:
    return f"{quoted(run.article)} {quoted(run.machine)} {run.first}"


@dataclass(frozen=True)
class RunEditor:
    """Edits `plan`. Its methods raise `InputError` for an edit that no plan could follow."""

    plant: Plant
    plan: Plan
    horizon: Horizon

    @cached_property
    def runs(self) -> list[Run]:
        """The runs that are not over, by date."""
        articles, machines = self.plant.arrays.article_index, self.plant.arrays.machines
        known = (run for run in self.plan.runs() if run.article in articles and run.machine in machines)
        runs = (replace(run, first=max(run.first, self.horizon.first)) for run in known if run.last >= self.horizon.now)
        return sorted(runs, key=lambda run: run.first)

    def article_before(self, machine: str, day: date) -> str | None:
        if day <= self.plant.dates[0]:
            return next(each.article for each in self.plant.machines if each.name == machine)
        return self.plan.article_on(machine, day - DAY)

    def has_begun(self, run: Run) -> bool:
        return run.first < self.horizon.now or self.article_before(run.machine, run.first) == run.article

    def move(self, run: Run, machine: str, first: date) -> RunEdit:
        """Of a run that is under way, what is left is moved. Its idle days are left behind."""
        old = replace(run, first=max(run.first, self.horizon.now))
        new = Run(machine, run.article, first, first + (self._length(old) - 1) * DAY)
        if (machine, first) == (old.machine, old.first):
            raise InputError(Problem("edit_changes_nothing", {"run": old}))
        self._require_start(new, old, f"move {_named(old)} to {quoted(machine)} to")
        left = old.first if self.has_begun(run) else min(old.first, self._free_since(old))
        if machine != old.machine:
            bars = [self._once_open(old) if self.has_begun(run) else old, self._eve(new)]
        elif first > old.first:
            waiting = replace(old, first=left, last=first - DAY)
            bars = [self._once_open(waiting) if self.has_begun(run) else waiting]
        else:
            bars = [self._eve(new), self._once_open(replace(old, first=new.last + DAY))]
        return self._edit("move", [old], [new], [new], bars)

    def end_on(self, run: Run, last: date) -> RunEdit:
        """Extend or shorten a run. One that is extended may still go on for longer."""
        old = replace(run, first=max(run.first, self.horizon.now))
        new = replace(old, last=last)
        if last == old.last:
            raise InputError(Problem("edit_changes_nothing", {"run": old}))
        if last < old.first - DAY * self.has_begun(run):
            raise InputError(Problem("edit_nothing_left", {"run": old}))
        pins = [replace(new, first=first, last=end) for first, end in periods(self._working_days(new, old.last))]
        if last > old.last:
            return self._edit("extend", [old], [new], pins, [])
        self._require_open(
            run.machine, last + DAY, lambda day: f"shorten {_named(old)} until {day - DAY}", old.first, old.last + DAY
        )
        # Without the eve, the run could keep its length by beginning sooner.
        bars = [*([] if self.has_begun(run) else [self._eve(old)]), replace(old, first=last + DAY)]
        return self._edit("shorten", [old], [new], pins, bars)

    def swap(self, one: Run, other: Run) -> RunEdit:
        """On one machine each keeps its length, as far as closed days allow. On two, each takes the other's days."""
        pair = sorted((one, other), key=lambda run: run.first)
        early, late = (replace(run, first=max(run.first, self.horizon.now)) for run in pair)
        ahead, behind = replace(early, article=late.article), replace(late, article=early.article)
        ahead, behind = self._once_open(ahead), self._once_open(behind)
        if early.machine == late.machine:
            ends = ahead.first + (late.days - 1) * DAY
            begins = open_day(self.plant, late.machine, max(late.last - (early.days - 1) * DAY, ends + DAY))
            ahead = replace(ahead, last=begins - DAY if early.last + DAY == late.first else ends)
            behind = replace(behind, first=begins, last=begins + (early.days - 1) * DAY)
        elif short := next((run for run in (ahead, behind) if run.days < 1), None):
            self._require_open(short.machine, short.last)
        bars = [self._once_open(early), self._once_open(replace(late, first=max(late.first, ahead.last + DAY)))]
        if early.machine != late.machine:
            bars[1] = self._once_open(late)
        return self._edit("swap", [early, late], [behind, ahead], [ahead, behind], bars)

    def move_changeover(self, run: Run, day: date) -> RunEdit:
        """Move the changeover that begins `run`. How long that then lasts is left open."""
        outgoing = Run(run.machine, self.article_before(run.machine, run.first) or "", run.first - DAY, run.first - DAY)
        if day == run.first:
            raise InputError(Problem("edit_changes_nothing", {"run": run}))
        new = replace(run, first=day, last=max(day, run.first))
        self._require_start(new, run, f"move changeover {quoted(run.machine)} {run.first} to")
        bars: list[Run] = []
        if day > run.first:
            pins = [replace(outgoing, first=run.first, last=day - DAY), new]
        elif day > self.horizon.now and self.article_before(run.machine, day) == outgoing.article:
            pins = [replace(outgoing, first=day - DAY, last=day - DAY), new]
        else:
            pins, bars = [new], [self._eve(new)]
        return self._edit("changeover", [outgoing, run], [new], pins, bars)

    def _length(self, run: Run) -> int:
        return len(self._working_days(run, run.last)) or run.days

    def _working_days(self, run: Run, planned_until: date) -> list[date]:
        days = days_of(run.first, run.last)
        return [day for day in days if day > planned_until or not self.plan.idle_on(run.machine, day)]

    def _free_since(self, run: Run) -> date:
        """The first day from which a run that is put off must not turn up instead."""
        same = (each for each in self.runs if (each.machine, each.article) == (run.machine, run.article))
        ends = [each.last for each in same if each.last < run.first]
        return run.first if ends else self.horizon.now

    def _eve(self, run: Run) -> Run:
        return replace(run, first=run.first - DAY, last=run.first - DAY)

    def _once_open(self, run: Run) -> Run:
        return replace(run, first=open_day(self.plant, run.machine, run.first))

    def _require_start(self, new: Run, old: Run, retry: str) -> None:
        book(self.plant, Booking("pin", new.machine, new.first, new.last, new.article))  # which needs a rate
        if new.first < self.horizon.now:
            raise InputError(Problem("edit_in_the_past", {"run": old, "day": new.first, "now": self.horizon.now}))
        if new.first > self.horizon.last and not self.horizon.allows_later:
            details = {"first": self.horizon.first, "last": self.horizon.last, "needs": new.last}
            raise InputError(Problem("change_outside_horizon", details, value=str(new.first)))
        joins_another = self.article_before(new.machine, new.first) == new.article and new.first <= old.first
        if not joins_another:
            self._require_open(new.machine, new.first, lambda day: f"{retry} {day}", old.first)

    def _require_open(
        self, machine: str, day: date, retry: Callable[[date], str] | None = None, *useless: date
    ) -> None:
        """`retry` gives the words of the same edit with its changeover on another day, but for the `useless` ones."""
        if not may_change_over(self.plant, machine, day):
            nearest = (open_day(self.plant, machine, day, step) for step in (-1, 1))
            details = {"machine": machine, "day": day, "is_down": in_calendar(self.plant, "down", machine, day)}
            others = [each for each in nearest if each >= self.horizon.now and each != day]
            retries = [(each, retry(each)) for each in others if retry and each not in useless]
            raise InputError(Problem("edit_closed_day", details | {"nearest": others, "retries": retries}))

    def _edit(
        self, verb: RunVerb, before: Sequence[Run], after: Sequence[Run], pins: Sequence[Run], bars: Sequence[Run]
    ) -> RunEdit:
        bars = [piece for bar in bars for piece in self._sparing(bar, before, pins)]
        bookings = [
            *(Booking("pin", run.machine, run.first, run.last, run.article) for run in pins),
            *(Booking("bar", run.machine, run.first, run.last, run.article) for run in bars),
        ]
        for each in bookings:
            book(self.plant, each)
        lifts = list(self._lifts(bookings))
        lifted = (Clash(each.rule, each.first, (each.article,)) for each in lifts)
        found = (*lifted, *clashes(self.plant, self.plan, pins, bars))
        return RunEdit(verb, tuple(before), tuple(after), (*lifts, *bookings), found)

    def _sparing(self, bar: Run, edited: Sequence[Run], pins: Sequence[Run]) -> Iterator[Run]:
        """The bar without the days that are gone, and those of the article's other runs on that machine."""
        others = [run for run in self.runs if not any((run.machine, run.last) == (e.machine, e.last) for e in edited)]
        kept = [run for run in (*others, *pins) if (run.machine, run.article) == (bar.machine, bar.article)]
        days = days_of(max(bar.first, self.horizon.now), bar.last)
        free = (day for day in days if not any(run.first <= day <= run.last for run in kept))
        return (replace(bar, first=first, last=last) for first, last in periods(free))

    def _lifts(self, bookings: Sequence[Booking]) -> Iterator[Release]:
        """Lift the calendar's pins and bars that say the opposite of the edit."""
        plant = self.plant
        for each in bookings:
            for row in self.plant.calendar:
                is_opposed = row.rule != each.rule if row.article == each.article else row.rule == each.rule == "pin"
                first, last = max(row.first, each.first), min(row.last, each.last)
                if row.rule in ("pin", "bar") and is_opposed and first <= last:
                    lift = Release("pin" if row.rule == "pin" else "bar", each.machine, first, last, row.article)
                    with suppress(InputError):  # it is another machine's row
                        plant = release(plant, lift)
                        yield lift
