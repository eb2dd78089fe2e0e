"""What is allowed in a plant, yet worth a planner's second look."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from planning.files.checks import Fault, covering
from planning.files.draft import Draft, natural
from planning.plant import ANY, ChangeoverRule
from planning.problems import Problem

_MOST_TIES = 20


def remarks(draft: Draft, tables: Collection[str]) -> Iterator[Problem]:
    """Those that concern the `tables` just read, so that an old remark is not repeated with every upload."""
    for concerned, remark in (
        ({"plant", "demand"}, _demand_and_horizon),
        ({"demand", "rates"}, _not_made),
        ({"articles"}, _articles),
        ({"rates"}, _idle_rates),
    ):
        if not concerned.isdisjoint(tables):
            yield from remark(draft)


def ties(draft: Draft) -> Iterator[Fault]:
    """Changeover rows that are equally specific and disagree: the longer applies."""
    rules = draft.changeovers or ()
    names = {article.name for article in draft.articles or ()}
    if all(rule.from_article in names and rule.to_article in names for rule in rules):
        return
    # With every figure negated, the shortest of equally specific rows wins instead.
    negated = tuple(replace(r, setup_h=-r.setup_h, warmup_h=-r.warmup_h, extra_cost=-r.extra_cost) for r in rules)
    longest, shortest = covering(draft), covering(replace(draft, changeovers=negated))
    if longest is None or shortest is None:
        return
    differ = (longest[0] != shortest[0]) & longest[1]
    for used, other in np.unique(np.stack([longest[0][differ], shortest[0][differ]], axis=1), axis=0)[:_MOST_TIES]:
        details = {"used": _label(rules[used]), "other": _label(rules[other])}
        yield Fault("changeovers", rules[used], "", Problem("changeovers_tie", details))


def _label(rule: ChangeoverRule) -> str:
    return f"{'' if rule.machine == ANY else rule.machine + ': '}{rule.from_article} → {rule.to_article}"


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
    for code, rows, day in (("demand_before_horizon", early, first), ("demand_after_horizon", late, last)):
        if rows:
            articles = tuple(sorted({row.article for row in rows}, key=natural))
            yield Problem(code, {"tonnes": sum(row.demand_t for row in rows), "day": day, "names": articles})


def _not_made(draft: Draft) -> Iterator[Problem]:
    if draft.rates is not None and draft.articles is not None:
        unmade = {row.article for row in draft.demand or ()} - {rate.article for rate in draft.rates}
        if unmade:
            yield Problem("demand_without_rate", {"names": tuple(sorted(unmade, key=natural))})


def _articles(draft: Draft) -> Iterator[Problem]:
    articles = draft.articles or ()
    if both := tuple(article.name for article in articles if article.stock_t and article.backlog_t):
        yield Problem("stock_and_backlog", {"names": both})
    names = {article.name.casefold() for article in articles}
    shadowed = {a.family for a in articles if a.family.casefold() in names - {a.name.casefold()}}
    if shadowed:
        yield Problem("family_is_article", {"names": tuple(sorted(shadowed))})


def _idle_rates(draft: Draft) -> Iterator[Problem]:
    idle = tuple(f"{rate.machine}: {rate.article}" for rate in draft.rates or () if not rate.pull_t_per_day)
    if idle and not draft.rates_in_bottles:
        yield Problem("pull_is_zero", {"names": idle})
