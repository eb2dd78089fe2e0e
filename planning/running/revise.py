"""Updating a running plant's `Past` when an upload or an edit brings new data.

Planners send whole tables again even when little in them is new. This module decides which stock figures are fresh
counts, on which day they hold, and which past orders and stops must be remembered although the new tables omit them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from planning.plant import CalendarRule, Demand, Machine, Plant
from planning.running.roll import DAY, Count, Past, roll

EVERY_FIGURE = "stock"
"""In `Revision.given`, this says that the whole articles table is a count, even where its figures are unchanged."""


@dataclass(frozen=True)
class Revision:
    """The plant's data as they stood after an upload or an edit on `day`.

    Attributes:
        plant: The whole plant, with the new data in it.
        day: The day on which they came.
        given: The names of the tables that came. If only part of a table came, its figures are named too, as
            `stock:ARTICLE`, `backlog:ARTICLE` or `machine:MACHINE`.
        uploaded: True for files, and false for an edit in chat.
    """

    plant: Plant
    day: date
    given: frozenset[str]
    uploaded: bool

    def named(self, *kinds: str) -> set[tuple[str, str]]:
        """The figures of those kinds that `given` names, as in `("stock", "JAR")`."""
        parts = (key.partition(":") for key in self.given)
        return {(kind, name) for kind, _, name in parts if name and kind in kinds}

    def opens(self, old: Plant) -> bool:
        """Whether it is a fresh start, like next month's files: a new start date with its own stock and machines."""
        moved = self.plant.settings.start_date != old.settings.start_date
        return moved and {"articles", "machines"} <= self.given


def revise(past: Past, old: Plant, revision: Revision) -> Past:
    """The past after `revision`, given the past and the plant as they were before it.

    Figures that come with a new start date hold on that date. Others hold at the opening of the day when they came.
    """
    new, day, start = revision.plant, revision.day, revision.plant.settings.start_date
    if not past.has_begun(day) or start < past.first or revision.opens(old):
        return Past.opening(new, past.published)
    moved = start != old.settings.start_date
    as_of = start if moved else day
    revised = replace(
        past,
        counts=_counts(past, old, revision, as_of, moved),
        stops=_past_stops(past.stops + old.calendar, new.calendar, day),
    )
    if machines := _mounted(past, old, revision, as_of, moved):
        earlier = {since: each for since, each in past.mounted.items() if since < as_of}
        revised = replace(revised, mounted=earlier | {as_of: machines})
    if _output_data(new) != _output_data(old):
        revised = replace(revised, rates={**past.rates, day: new})
    if revision.uploaded and new.demand != old.demand:
        revised = replace(revised, shipped=_shipped_before(past.shipped + old.demand, new.demand, day))
    return revised


def _counts(past: Past, old: Plant, revision: Revision, as_of: date, moved: bool) -> dict[str, Count]:
    """Each article's latest count. If only its stock or only its backlog was counted, the other is as projected."""
    figures, counted = _figures(revision.plant), _counted(old, revision, moved)
    if counted and counted != figures.keys():
        figures = _figures(roll(old, past, as_of)) | {key: figures[key] for key in counted}
    return {
        name: Count(as_of, figures["stock", name], figures["backlog", name])
        if counted & {("stock", name), ("backlog", name)}
        else past.counts[name]
        for name in (article.name for article in revision.plant.articles)
    }


def _counted(old: Plant, revision: Revision, moved: bool) -> set[tuple[str, str]]:
    """The stock and backlog figures that are fresh counts.

    An uploaded table of every article is a count of them all if any figure in it has changed. If none has, it is the
    old table sent again, and taking it as a count would undo the days that have passed.
    """
    before, after = _figures(old), _figures(revision.plant)
    if EVERY_FIGURE in revision.given:
        return set(after)
    changed = {key for key in after.keys() & before.keys() if after[key] != before[key]}
    stated = revision.named("stock", "backlog") & after.keys()
    if not revision.uploaded:  # an edit stores both of the article's figures as they stand today
        stated = {key for key in after if key[1] in {name for _, name in stated}}
    elif "articles" in revision.given:
        stated = stated or set(after)
        of_all = len({name for _, name in stated}) == len(revision.plant.articles)
        if of_all and not changed and not moved:
            stated = set()
    return stated | changed | (after.keys() - before.keys())


def _figures(plant: Plant) -> dict[tuple[str, str], float]:
    stock = {("stock", each.name): each.stock_t for each in plant.articles}
    return stock | {("backlog", each.name): each.backlog_t for each in plant.articles}


def _mounted(past: Past, old: Plant, revision: Revision, as_of: date, moved: bool) -> tuple[Machine, ...]:
    """The machines as the revision reports them, or nothing if it does not.

    An unchanged machines table is a report only if it came without the rates, or with a new start date. It then says
    that the planned changeovers did not happen.
    """
    machines = revision.plant.machines
    restated = revision.uploaded and "machines" in revision.given and (moved or "rates" not in revision.given)
    if not restated and set(machines) == set(old.machines):
        return ()
    projected = {machine.name: machine for machine in roll(old, past, as_of).machines}
    named = {name for _, name in revision.named("machine")}

    def reported(machine: Machine) -> Machine:
        expected = projected.get(machine.name, machine)
        if named and machine.name not in named:
            return expected
        no_new_age = machine.days_running is None or machine in old.machines
        return expected if no_new_age and machine.article == expected.article else machine

    return tuple(map(reported, machines))


def _output_data(plant: Plant) -> tuple[object, ...]:
    """All that a day's output depends on."""
    return plant.rates, plant.changeovers, [(each.name, each.family) for each in plant.articles]


def _shipped_before(old: Sequence[Demand], new: Sequence[Demand], today: date) -> tuple[Demand, ...]:
    """The old demand that is dated before both today and the new table's first row.

    It has been shipped, so it must still be taken from stock although the new table no longer lists it.
    """
    begins = min([today, *(order.date for order in new)])
    return tuple(order for order in old if order.date < begins)


def _past_stops(old: Sequence[CalendarRule], new: Sequence[CalendarRule], today: date) -> tuple[CalendarRule, ...]:
    """The old stops, up to yesterday. One that overlaps a stop in the new calendar is left out, as corrected by it."""

    def corrected(stop: CalendarRule) -> bool:
        same = (rule for rule in new if rule.rule == "down" and rule.machine == stop.machine)
        return any(rule.first <= stop.last and stop.first <= rule.last for rule in same)

    stops = (rule for rule in old if rule.rule == "down" and rule.first < today and not corrected(rule))
    return tuple(replace(stop, last=min(stop.last, today - DAY)) for stop in stops)
