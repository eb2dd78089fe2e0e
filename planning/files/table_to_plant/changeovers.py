"""Building the changeover times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planning.files.draft import Draft
from planning.files.table_to_plant.parsed_upload import ParsedUpload, merge_duplicates
from planning.plant import ANY, ChangeoverRule
from planning.problems import Problem
from planning.validation import applying_changeovers
from planning.validation.faults import RowFault

_MOST_TIES = 20


def build_changeovers(upload: ParsedUpload) -> tuple[ChangeoverRule, ...]:
    """Return the changeover rows. A missing warm-up time is taken as 0, with a note."""
    spelling, rules, without_warmup = upload.spelling, [], 0
    # Names are respelt before rows are merged, because "all" and "*" are the same key.
    for parsed in upload.parsed_rows["changeovers"]:
        values = parsed.values
        values["machine"] = spelling.machine_or_all(values["machine"])
        for name in ("from_article", "to_article"):
            values[name] = spelling.article_or_family(values[name])
    for parsed in merge_duplicates(
        upload.parsed_rows["changeovers"], ("machine", "from_article", "to_article"), upload.report
    ):
        machine, old, new = parsed.get("machine"), parsed.get("from_article"), parsed.get("to_article")
        if old == new and old in (upload.weights or ()):
            continue  # This is the diagonal of a matrix. No article changes over to itself.
        if parsed.get("setup_h") is None:
            upload.report.error(parsed.locate(Problem("setup_missing", {"old": old, "new": new})))
        without_warmup += parsed.get("warmup_h") is None
        times = (parsed.get(name) or 0.0 for name in ("setup_h", "warmup_h", "extra_cost"))
        rules.append(upload.remember_origin(ChangeoverRule(machine, old, new, *times), parsed))
    if without_warmup:
        upload.note("warmup_assumed", "changeovers", count=without_warmup)
    return tuple(rules)


def changeover_ties(draft: Draft) -> Iterator[RowFault]:
    """Yield the rows that are as specific as another one and disagree with it. The longer changeover applies."""
    rules = draft.changeovers or ()
    names = {article.name for article in draft.articles or ()}
    if all(rule.from_article in names and rule.to_article in names for rule in rules):
        return
    # With every figure negated, the shortest of equally specific rows wins. A tie is where the two winners differ.
    negated = tuple(replace(r, setup_h=-r.setup_h, warmup_h=-r.warmup_h, extra_cost=-r.extra_cost) for r in rules)
    longest, shortest = applying_changeovers(draft), applying_changeovers(replace(draft, changeovers=negated))
    if longest is None or shortest is None:
        return
    differ = (longest[0] != shortest[0]) & longest[1]
    for used, other in np.unique(np.stack([longest[0][differ], shortest[0][differ]], axis=1), axis=0)[:_MOST_TIES]:
        details = {"used": _label(rules[used]), "other": _label(rules[other])}
        yield RowFault("changeovers", rules[used], "", Problem("changeovers_tie", details))


def _label(rule: ChangeoverRule) -> str:
    return f"{'' if rule.machine == ANY else rule.machine + ': '}{rule.from_article} → {rule.to_article}"
