"""How a plant stands today: its stored data, rolled forward along the plans that were published."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

from bot.history.replay import PublishedPlan, ReplayCheckpoint, replay
from bot.history.versions import VersionTree
from bot.store.plants import PlantStore
from bot.store.records import Publication
from planning.demand import forecasts_in, orders_in, with_overdue
from planning.files.draft import Draft
from planning.plan import Plan
from planning.plant import Demand, Plant
from planning.running.past import DAY, Past, Published, in_force
from planning.running.revise import after_closing
from planning.running.roll import committed, roll

STALE_AFTER_DAYS = 7
CHECKPOINT_AFTER = 8  # a replay that had to read more versions than this leaves a checkpoint


@dataclass(frozen=True)
class Basis:
    """What a running plant's figures are based on, and where that information runs out.

    Attributes:
        day: The first day of the horizon.
        counted: The date of the oldest stock count.
        recounted: How many articles have been counted since then.
        demand_ends: The last day with demand, if that comes before the end of the horizon. With no demand left at all,
            it is the day before `day`.
        horizon_ends: The last day of the horizon.
        ran_out: The last day of the published plan, if that has passed.
    """

    day: date
    counted: date
    recounted: int
    demand_ends: date | None
    horizon_ends: date
    ran_out: date | None

    @property
    def stale(self) -> bool:
        """Whether the oldest count is old enough to ask for a new one."""
        return (self.day - self.counted).days > STALE_AFTER_DAYS


@dataclass(frozen=True)
class PlantState:
    """How a plant stands on one day. `plant_state` makes it.

    Attributes:
        today: The day in question, in the plant's time zone.
        stored: The data as they were uploaded and edited, before any rolling forward.
        version: The number of that data version.
        first_version: The number of the earliest version that today's figures depend on.
        past: What is known of the days gone by: stock counts, mounted articles and the plans that ran.
        publications: The plans that were published for this plant, oldest first.
        days: A horizon to use in place of the plant's own.
    """

    today: date
    stored: Plant
    version: int
    first_version: int
    past: Past
    publications: tuple[PublishedPlan, ...]
    days: int | None = None

    def with_days(self, days: int | None) -> PlantState:
        """Return the same state with a horizon of `days` days, or with the plant's own for `None`."""
        return replace(self, days=days)

    @property
    def is_running(self) -> bool:
        """Whether production under a published plan has begun, so that the stored figures need rolling forward."""
        return self.past.has_begun(self.today) or self.past.closing is not None

    @cached_property
    def plant(self) -> Plant:
        """The plant to plan now: rolled forward to today if it is running, and committed to the published plan."""
        plant = self.stored
        if self.is_running:
            plant = roll(plant, self.past, max(self.today, plant.settings.start_date))
        elif any(book.exported for book in self.past.books.values()):
            plant = with_overdue(plant)
        # Data of a past month for which nothing ran are only being studied, so no published plan binds them.
        if self.is_running or plant.settings.start_date >= self.today:
            plant = committed(plant, self.past.published, self.today)
        return plant.with_settings(days=self.days) if self.days else plant

    @property
    def with_todays_forecasts(self) -> Plant:
        """The stored data with the forecasts as they stand today, net of the orders that have been delivered."""
        return replace(self.stored, demand=(*orders_in(self.stored.demand), *forecasts_in(self.plant.demand)))

    @property
    def open_orders(self) -> tuple[Demand, ...]:
        """Today's open orders by due date, late ones included, each with the tonnes that are still owed.

        Backlog that is of no known order is among them, without a number, as due on the eve of its count.
        """
        plant = self.plant
        start, late = plant.settings.start_date, list(plant.overdue)
        if not self.is_running:
            owed = (row for each in plant.articles for row in self.past.book(each.name).late)
            late = [row for row in owed if row.demand_t > 0 and row.date < start]
        to_come = (row for row in orders_in(self.stored.demand) if row.date >= start and row.demand_t > 0)
        return tuple(sorted([*late, *to_come], key=lambda row: (row.date, row.article, row.order)))

    @property
    def publication(self) -> Publication | None:
        """The latest publication for this plant, even if its plan is over."""
        return self.publications[-1].publication if self.publications else None

    @property
    def committed_to(self) -> int | None:
        """The number of the published plan, if it still binds `plant`."""
        return self.publication.plan if self.publication and self.plant.commitment else None

    def published_on(self, day: date) -> PublishedPlan | None:
        """Return the published plan that is in force on `day`."""
        record = in_force(self.past.published, day)
        return next((each for each in self.publications if each.published is record), None)

    @property
    def basis(self) -> Basis | None:
        """What the figures of `plant` are based on, or `None` if it is neither running nor committed to a plan."""
        plant = self.plant
        if not self.is_running and plant.commitment is None:
            return None
        start, last, dates = plant.dates[0], plant.dates[-1], [count.on for count in self.past.counts.values()]
        counted, demand_ends = min(dates), max([start - DAY, *(order.last for order in plant.demand)])
        record = in_force(self.past.published, start)
        return Basis(
            day=start,
            counted=counted,
            recounted=sum(each > counted for each in dates),
            demand_ends=demand_ends if demand_ends < last else None,
            horizon_ends=last,
            ran_out=record.plan.last if record and record.plan.last < self.today else None,
        )


def plant_state(
    store: PlantStore, zone: ZoneInfo, today: date, version: int | None = None, *, begun_only: bool = False
) -> PlantState:
    """Work out how a conversation's plant stands on `today`.

    Args:
        store: The conversation's store. It must hold a version with all the required tables.
        zone: The plant's time zone, which decides on which day each upload and publication happened.
        today: The day in question.
        version: The data version to use, by default the latest. If it lacks a table, the last complete version
            before it supplies the data.
        begun_only: Pass over versions whose horizon starts after `today`, if an earlier one has begun.
    """
    tree = VersionTree(store)
    number = version or tree.latest
    if begun_only:
        number = next((each.number for each in tree.back_from(number) if _begun(tree.draft(each), today)), number)
    plant = next(draft for draft in map(tree.draft, tree.back_from(number)) if not draft.missing).plant()
    publications = tuple(_publications(store, tree, number, plant, zone))
    # A plan that was over before it was published was never run.
    ran = [each for each in publications if each.published.on <= each.plan.last]
    checkpoint = store.get(ReplayCheckpoint) if ran else ReplayCheckpoint()
    past, points = replay(tree, number, ran, zone, checkpoint)
    if tree.drafts_read > CHECKPOINT_AFTER and not begun_only:
        # The checkpoint reaches the database only if the caller commits its store. Losing it costs time and no more.
        # One from before the latest day outlasts that day's undos and reports of output.
        store.put(points[-2] if len(points) > 2 else points[-1])
    return PlantState(today, plant, number, points[-1].opening, after_closing(past, plant, today), publications)


def can_run(plant: Plant, plan: Plan) -> bool:
    """Whether the plant has a rate for at least one of the plan's runs. If not, the plan is another plant's."""
    can_make = {(rate.machine, rate.article) for rate in plant.rates}
    return any((run.machine, run.article) in can_make for run in plan.runs())


def _begun(draft: Draft, day: date) -> bool:
    return not draft.missing and draft.plant().settings.start_date <= day


def _publications(
    store: PlantStore, tree: VersionTree, number: int, plant: Plant, zone: ZoneInfo
) -> Iterator[PublishedPlan]:
    """Yield the conversation's publications, oldest first, leaving out those that were made for another plant."""
    for publication in reversed(store.publications()):
        record = store.plan(publication.plan)
        if record and tree.same_plant(record.version, number) and can_run(plant, record.plan):
            published = Published(record.firm_plan, publication.at.astimezone(zone).date())
            yield PublishedPlan(publication, published, record.version)
