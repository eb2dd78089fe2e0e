"""Warnings about figures that are allowed in a plant, but deserve a planner's second look."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import timedelta

from planning.files.draft import Draft, natural_order
from planning.problems import Problem


def plant_warnings(draft: Draft, tables: Collection[str]) -> Iterator[Problem]:
    """Yield the warnings about the `tables` that were just read, so that old ones are not repeated with each upload."""
    for concerned, warn in (
        ({"plant", "demand"}, _demand_and_horizon),
        ({"demand", "rates"}, _demand_without_rate),
        ({"articles"}, _odd_articles),
        ({"rates"}, _zero_pulls),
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
    early, late = [row for row in draft.demand if row.date < first], [row for row in draft.demand if row.date > last]
    if all((row.date - last).days <= 2 * draft.settings.lookahead_days for row in late):
        late = []  # a look-ahead is meant to have such demand, and only dates far beyond it may be slips
    for code, rows, day in (("demand_before_horizon", early, first), ("demand_after_horizon", late, last)):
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
