"""Warnings about figures that are allowed in a plant, but deserve a planner's second look."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import timedelta

from planning.demand import due
from planning.files.draft import Draft, natural_order
from planning.plant import ANY
from planning.problems import Problem
from planning.validation.site import machines_named, working_machines


def plant_warnings(draft: Draft, tables: Collection[str]) -> Iterator[Problem]:
    """Yield the warnings about the `tables` that were just read, so that old ones are not repeated with each upload."""
    for concerned, warn in (
        ({"plant", "demand"}, _demand_and_horizon),
        ({"demand", "rates"}, _demand_without_rate),
        ({"articles"}, _odd_articles),
        ({"rates"}, _zero_pulls),
        ({"plant", "demand", "furnaces"}, _overload),
        ({"plant", "machines", "furnaces"}, _capacity_in_doubt),
        ({"machines", "furnaces"}, _other_colour_mounted),
        ({"rates", "furnaces", "colour_changes"}, _colours_out_of_reach),
        ({"plant", "calendar"}, _moulds_without_sets),
    ):
        if not concerned.isdisjoint(tables):
            yield from warn(draft)


def _demand_and_horizon(draft: Draft) -> Iterator[Problem]:
    if draft.demand is None or draft.demand_in_bottles:
        return
    if not draft.demand:
        yield Problem("demand_none")
    if draft.settings is None:
        return
    first = draft.settings.start_date
    last = first + timedelta(days=draft.settings.days - 1)
    daily = due(draft.demand)
    past, late = [row for row in daily if row.date < first], [row for row in daily if row.date > last]
    early, overdue = (
        [row for row in past if row.kind != "forecast" and not row.order],
        [row for row in past if row.order],
    )
    if all((row.date - last).days <= 2 * draft.settings.lookahead_days for row in late):
        late = []  # a look-ahead is meant to have such demand, and only dates far beyond it may be slips
    for code, rows, day in (
        ("demand_before_horizon", early, first),
        ("orders_overdue", overdue, first),
        ("demand_after_horizon", late, last),
    ):
        if rows:
            articles = tuple(sorted({row.article for row in rows}, key=natural_order))
            yield Problem(code, {"tonnes": sum(row.demand_t for row in rows), "day": day, "names": articles})


def _demand_without_rate(draft: Draft) -> Iterator[Problem]:
    if draft.rates is not None and draft.articles is not None:
        unmade = {row.article for row in draft.demand or ()} - {rate.article for rate in draft.rates}
        if unmade:
            yield Problem("demand_without_rate", {"names": tuple(sorted(unmade, key=natural_order))})


def _odd_articles(draft: Draft) -> Iterator[Problem]:
    articles = draft.articles or ()
    if both := tuple(article.name for article in articles if article.stock_t and article.backlog_t):
        yield Problem("stock_and_backlog", {"names": both})
    names = {article.name.casefold() for article in articles}
    shadowed = {a.family for a in articles if a.family.casefold() in names - {a.name.casefold()}}
    if shadowed:
        yield Problem("family_is_article", {"names": tuple(sorted(shadowed))})


def _zero_pulls(draft: Draft) -> Iterator[Problem]:
    idle = tuple(f"{rate.machine}: {rate.article}" for rate in draft.rates or () if not rate.pull_t_per_day)
    if idle and not draft.rates_in_bottles:
        yield Problem("pull_is_zero", {"names": idle})


def _overload(draft: Draft) -> Iterator[Problem]:
    """Demand well beyond the furnace may be real. It is also how thousands of bottles look when taken for tonnes."""
    if draft.settings is None or draft.missing:
        return
    first, days = draft.settings.start_date, draft.settings.days
    tonnes = sum(row.demand_t for row in due(draft.demand or ()) if 0 <= (row.date - first).days < days)
    melt = days * (sum(furnace.capacity_t_per_day for furnace in draft.furnaces) or draft.settings.furnace_t_per_day)
    stock = sum(article.stock_t for article in draft.articles or ())
    if tonnes > 1.5 * melt + stock:
        yield Problem("demand_overload", {"tonnes": tonnes, "melt": melt, "stock": stock})


def _capacity_in_doubt(draft: Draft) -> Iterator[Problem]:
    if draft.settings is None:
        return
    tonnes = draft.settings.furnace_t_per_day
    named = {machine.furnace.casefold(): machine.furnace for machine in draft.machines or () if machine.furnace}
    if not tonnes and not draft.furnaces:
        yield Problem("capacity_to_come")
    elif len(named) > 1 and not draft.furnaces:
        yield Problem("furnaces_as_one", {"names": tuple(named.values()), "tonnes": tonnes})
    elif tonnes and draft.furnaces and tonnes != sum(furnace.capacity_t_per_day for furnace in draft.furnaces):
        yield Problem("capacity_not_used", {"tonnes": tonnes})


def _other_colour_mounted(draft: Draft) -> Iterator[Problem]:
    colour_of = {article.name: article.colour for article in draft.articles or ()}
    for furnace in draft.furnaces:
        mounted = {colour_of.get(machine.article) for machine in working_machines(draft, furnace.name)}
        if furnace.colour and (others := sorted(filter(None, mounted - {furnace.colour}))):
            details = {"furnace": furnace.name, "colour": furnace.colour, "other": others[0]}
            yield Problem("other_colour_mounted", details)


def _colours_out_of_reach(draft: Draft) -> Iterator[Problem]:
    """Find the colours that some machine could make, but that its furnace neither has nor may change to."""
    colour_of = {article.name: article.colour for article in draft.articles or ()}
    if len(set(colour_of.values())) < 2 or draft.missing:
        return
    made, reached = set[str](), set[str]()
    for furnace, stated in [(each.name, each.colour) for each in draft.furnaces] or [(ANY, "")]:
        fed = machines_named(draft, furnace)
        own = {colour_of[rate.article] for rate in draft.rates or () if rate.machine in fed}
        opening = {stated} if stated else {colour_of[each.article] for each in draft.machines or () if each.name in fed}
        targets = {rule.to_colour for rule in draft.colour_changes if rule.furnace in (ANY, furnace)}
        made |= own
        reached |= own if ANY in targets else own & (opening | targets)
    if made - reached:
        yield Problem("colours_out_of_reach", {"names": tuple(sorted(made - reached))})


def _moulds_without_sets(draft: Draft) -> Iterator[Problem]:
    """An article without a number of mould sets never runs out of them."""
    unlimited = {article.name for article in draft.articles or () if article.mould_sets is None}
    if away := unlimited & {rule.article for rule in draft.calendar if rule.rule == "mould_away"}:
        yield Problem("moulds_not_counted", {"names": tuple(sorted(away, key=natural_order))})
    if (
        draft.settings
        and draft.settings.mould_repair_days
        and unlimited
        and len(unlimited) == len(draft.articles or ())
    ):
        yield Problem("repair_without_sets")
