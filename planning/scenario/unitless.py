"""Finding the amounts of an article that were typed without a unit, for a caller that would rather ask than assume."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date

from planning import changes
from planning.changes import Change
from planning.fields import field_named
from planning.plan import Plan
from planning.plant import Plant
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.parser import FORMS, read_changes, sentence_of
from planning.scenario.parts import WrittenAmount


def unitless_amounts(
    text: str,
    plant: Plant,
    articles: Collection[str],
    language: str,
    today: date,
    *,
    later: bool,
    plan: Plan | None = None,
) -> list[WrittenAmount]:
    """List the amounts of those articles that `parse` takes for tonnes without being told. It raises as that does."""
    found: dict[int, WrittenAmount] = {}

    def watched(form: ClauseForm[Change]) -> ClauseForm[Change]:
        def build(clause: Clause) -> Change | list[Change]:
            built = form.build(clause)
            amount = next((each for each in clause.parts.values() if isinstance(each, WrittenAmount)), None)
            made = built if isinstance(built, list) else [built]
            if amount and amount.lacks_unit and any(_counts(each, articles) for each in made):
                found[amount.at] = amount
            return built

        return replace(form, build=build)

    read_changes(sentence_of(text), plant, [watched(form) for form in FORMS], language, today, later=later, plan=plan)
    return [found[at] for at in sorted(found)]


def with_unit(text: str, amounts: Iterable[WrittenAmount], unit: str) -> str:
    """Return the text with that unit after each of its `unitless_amounts`."""
    words = sentence_of(text).original
    for each in sorted(amounts, key=lambda each: -each.at):
        words = words[: each.at] + each.text_in(unit) + words[each.at + len(each.text) :]
    return words


def _counts(change: Change, articles: Collection[str]) -> bool:
    """Whether the change's amount is good ware of one of the articles. Pull is glass, which is always in tonnes."""
    match change:
        case changes.Order(article) | changes.Cancellation(article):
            return article in articles
        case changes.DemandChange(scope):
            return scope.article in articles
        case changes.ArticleChange(field, scope):
            return scope.article in articles and field_named(field).kind == "tonnes"
        case changes.RateChange("rate" | "good", _, scope):
            return scope.article in articles or (change.may_be_output and not scope.article)
    return False
