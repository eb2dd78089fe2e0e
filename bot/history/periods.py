"""Looking back over some days of a running plant, which may reach into data that a new month's files have replaced."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.history.replay import ReplayCheckpoint, replay
from bot.history.state import PlantState, plant_state
from bot.history.versions import VersionTree
from bot.store.plants import PlantStore
from planning.evaluate import evaluate
from planning.plant import Produced
from planning.running.carry import Carried, carry, reports_of
from planning.running.machine_days import ScheduledDay, days_gone, machine_days
from planning.running.past import DAY
from planning.running.review import Morning, Review, ReviewedDay, Tally, cover_on, deliveries
from planning.running.revise import after_closing


@dataclass(frozen=True)
class ReviewCheckpoint(ReplayCheckpoint):
    """A replay up to the eve of the last days that were reviewed, so that the next review need not begin again."""

    document: ClassVar[str] = "replayed_for_review"


@dataclass(frozen=True)
class Era:
    """Days that all go back to one start of the plant's data, from `first` to the eve of `end`."""

    state: PlantState
    first: date
    end: date
    produced: tuple[Produced, ...]

    def carried(self, since: date) -> Carried:
        past = self.state.past
        return carry(past, past.stops + self.state.stored.calendar, self.produced, since, self.end)

    @cached_property
    def days(self) -> list[ScheduledDay]:
        return [each for each in days_gone(self.carried(self.first)) if each.date >= self.first]

    def plan_on(self, day: date) -> int | None:
        """The number of the published plan that covers that day."""
        found = self.state.published_on(day)
        return found.publication.plan if found and day <= found.plan.last else None


def eras(store: PlantStore, zone: ZoneInfo, state: PlantState, first: date, end: date) -> list[Era]:
    """The days from `first` to the eve of `end` on which the plant was running, oldest first."""
    found, produced = list[Era](), state.past.produced + state.stored.produced
    first = max(first, min((each.plan.start for each in state.publications), default=end))
    while first < end:
        if state.past.has_begun(end):
            found.append(Era(state, max(first, state.past.first), end, produced))
            end = state.past.first
        if first >= end or (earlier := _version_before(store, state)) is None:
            break
        state, told = plant_state(store, zone, end, earlier), reports_of(produced)
        produced += tuple(
            row for row in state.past.produced + state.stored.produced if (row.date, row.machine) not in told
        )
    return found[::-1]


def review(store: PlantStore, zone: ZoneInfo, found: list[Era], today: date) -> Review | None:
    """Review those eras' days, if there are any. Of `today`, only the machines that have reported count."""

    @cache
    def as_made(number: int | None) -> dict[tuple[date, str], ScheduledDay]:
        record = store.plan(number) if number else None
        days = machine_days(evaluate(store.plant_of(record), record.plan)) if record else []
        return {(each.date, each.machine): each for each in days}

    days = []
    for era in found:
        reports = reports_of(era.produced)
        for each in era.days:
            key = each.date, each.machine
            planned = as_made(era.plan_on(each.date)).get(key, each)
            if each.date < today or key in reports:
                days.append(ReviewedDay(each, planned.good_t, planned.article, reports.get(key)))
    if not days:
        return None
    due = []
    for era in found:
        mornings = list(_mornings(store, zone, era, min(era.end, today)))
        made = era.carried(min(count.on for count in mornings[0].past.counts.values())).made
        due += deliveries(mornings[1:], made)
    first, last = days[0].day.date, days[-1].day.date
    return Review(first, last, Tally(days), due, mornings[-1].day, cover_on(mornings[-1], made))


def _version_before(store: PlantStore, state: PlantState) -> int | None:
    """The last complete version of the same plant that the state's figures do not depend on."""
    tree = VersionTree(store)
    earlier = (each for each in tree.back_from(state.first_version) if each.number < state.first_version)
    return next((each.number for each in earlier if not tree.draft(each).missing), None)


def _mornings(store: PlantStore, zone: ZoneInfo, era: Era, last: date) -> Iterator[Morning]:
    """Yield what was known by the end of each day from the era's first to `last`.

    Later days' data will not do, as they forget the orders that have left and the counts that were replaced.
    """
    state, tree = era.state, VersionTree(store)
    came = {each.number: each.at.astimezone(zone).date() for each in store.versions()}
    checkpoint: ReplayCheckpoint = store.get(ReviewCheckpoint)
    if came.get(checkpoint.version, date.max) >= era.first:
        checkpoint = ReplayCheckpoint()
    ran = [each for each in state.publications if each.published in state.past.published]
    _, points = replay(tree, state.version, ran, zone, checkpoint)
    if before := [each for each in points[1:] if came[each.version] < era.first]:
        store.put(ReviewCheckpoint(**vars(before[-1])))
    draft = cache(store.draft)
    for day in (era.first + offset * DAY for offset in range((last - era.first).days + 1)):
        known = (each for each in reversed(points) if each.past and came[each.version] <= day)
        point = next(known, points[0])
        plant = draft(point.version).plant()
        past = replace(point.past or state.past, published=state.past.published)
        yield Morning(day, plant, after_closing(past, plant, day))
