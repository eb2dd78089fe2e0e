"""Updating a running plant's `Past` when an upload or an edit brings new data.

Planners send whole tables again even when little in them is new. This module decides which stock figures are fresh
counts, on which day they hold, and which past orders and stops must be remembered although the new tables omit them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from planning.plant import CalendarRule, Demand, Plant
from planning.running.past import DAY, Count, Past, firm_orders
from planning.running.reports import reported
from planning.running.roll import roll

EVERY_FIGURE = "stock"
"""In `Revision.given`, this says that the whole articles table is a count, even where its figures are unchanged."""

STATELESS = "stateless"
"""There, `stateless:TABLE` says that the machines or furnaces came without any column that tells how they stand."""


@dataclass(frozen=True)
class Revision:
    """The plant's data as they stood after an upload or an edit on `day`.

    Attributes:
        plant: The whole plant, with the new data in it.
        day: The day on which they came.
        given: The names of the tables that came. If only part of a table came, its figures are named too, as
            `stock:ARTICLE`, `backlog:ARTICLE`, `machine:MACHINE` or `furnace:FURNACE`.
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
        stops=_past_stops(past.stops + _stops(old), _stops(new), day),
    )
    machines, furnaces = _reports(old, revision, moved)
    if machines or furnaces:
        found = reported(roll(old, past, as_of), old, new, machines, furnaces)
        revised = replace(
            revised,
            mounted={since: each for since, each in past.mounted.items() if since < as_of} | {as_of: found.machines},
            furnaces={since: each for since, each in past.furnaces.items() if since < as_of} | {as_of: found.furnaces},
        )
    if _output_data(new) != _output_data(old):
        revised = replace(revised, rates={**past.rates, day: new})
    if firm_orders(new) != firm_orders(old):
        revised = replace(revised, firm={**past.firm, day: firm_orders(new)})
    if revision.uploaded and new.demand != old.demand:
        revised = replace(revised, shipped=_shipped_before(past.shipped + old.demand, new.demand, day))
    return revised


def _counts(past: Past, old: Plant, revision: Revision, as_of: date, moved: bool) -> dict[str, Count]:
    """Each article's latest count. If only its stock or only its backlog was counted, the other is as projected.

    A count does not say which of the backlog is firm, so as much of it as was projected stays firm.
    """
    figures, counted = _figures(revision.plant), _counted(old, revision, moved)
    firm: dict[str, float] = {}
    if counted and (counted != figures.keys() or any(past.firm.values())):
        projected = roll(old, past, as_of)
        figures = _figures(projected) | {key: figures[key] for key in counted}
        firm = {each.article: each.demand_t for each in projected.firm_backlog}
    return {
        name: Count(
            as_of, figures["stock", name], figures["backlog", name], min(figures["backlog", name], firm.get(name, 0))
        )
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


def _reports(old: Plant, revision: Revision, moved: bool) -> tuple[set[str], set[str]]:
    """The names of the machines, and of the furnaces, whose state the revision reports.

    An unchanged table is a report only if it came without the rates, or with a new start date. It then says that the
    planned changeovers or colour changes did not happen. A new capacity, or a machine's new furnace, reports nothing.
    """
    new = revision.plant

    def is_report(table: str, *not_state: str) -> bool:
        before, after = (set(getattr(plant, table)) for plant in (old, new))
        was, now = ({replace(row, **dict.fromkeys(not_state)) for row in rows} for rows in (before, after))
        came = revision.uploaded and table in revision.given and (STATELESS, table) not in revision.named(STATELESS)
        return was != now or (came and (moved or ("rates" not in revision.given and before == after)))

    machines = {name for _, name in revision.named("machine")} or {each.name for each in new.machines}
    furnaces = {name for _, name in revision.named("furnace")} or {each.name for each in new.furnaces}
    return (
        machines if is_report("machines", "furnace") else set(),
        furnaces if is_report("furnaces", "capacity_t_per_day", "min_pull_t_per_day") else set(),
    )


def _output_data(plant: Plant) -> tuple[object, ...]:
    """All that a day's output depends on."""
    return (
        plant.rates,
        plant.changeovers,
        plant.colour_changes,
        [(each.name, each.family, each.colour) for each in plant.articles],
        {(each.name, each.furnace) for each in plant.machines},
        [each.name for each in plant.furnaces],
        plant.settings.idle_cost is None,
    )


def _shipped_before(old: Sequence[Demand], new: Sequence[Demand], today: date) -> tuple[Demand, ...]:
    """The old demand that is dated before both today and the new table's first row.

    It has been shipped, so it must still be taken from stock although the new table no longer lists it.
    """
    begins = min([today, *(order.date for order in new)])
    return tuple(order for order in old if order.date < begins)


def _stops(plant: Plant) -> tuple[CalendarRule, ...]:
    """The calendar's stops, with a furnace's as one for each of its machines."""
    furnaces = {each.name for each in plant.furnaces}
    return tuple(
        replace(rule, machine=name)
        for rule in plant.calendar
        if rule.rule == "down"
        for name in (plant.machines_named(rule.machine) if rule.machine in furnaces else (rule.machine,))
    )


def _past_stops(old: Sequence[CalendarRule], new: Sequence[CalendarRule], today: date) -> tuple[CalendarRule, ...]:
    """The old stops, up to yesterday. One that overlaps a new stop is left out, as corrected by it."""

    def corrected(stop: CalendarRule) -> bool:
        return any(rule.machine == stop.machine and rule.first <= stop.last and stop.first <= rule.last for rule in new)

    stops = (rule for rule in old if rule.first < today and not corrected(rule))
    return tuple(replace(stop, last=min(stop.last, today - DAY)) for stop in stops)
