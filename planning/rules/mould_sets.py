"""An article's sets of moulds on machines, in the shop and away are no more than it has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from planning.arrays import Floats, Ints
from planning.changes import Amount, ArticleChange, Change, Scope
from planning.plant import Plant
from planning.rules.base import Choices, RelaxableConstraint, Violation, with_every_article
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class MouldSets(RelaxableConstraint):
    """A machine that is down or idle still holds its moulds. A set that comes off is in the shop from that day."""

    name = "mould_sets"
    effort = 5

    def violations(self, production: Production) -> Iterator[Violation]:
        plant, data = production.plant, production.plant.arrays
        out = sets_out_of_use(production)
        in_use = out.copy()
        np.add.at(in_use, (production.grid, np.arange(plant.settings.days)), 1)
        for i, t in zip(*(in_use > data.mould_sets[:, None]).nonzero(), strict=True):
            needed, sets = int(in_use[i, t]), int(data.mould_sets[i])
            yield Violation(self.name, plant.dates[t], "", data.articles[i], needed, sets, out_of_use=int(out[i, t]))

    def add_rows(self, model: MipModel) -> None:
        """Σ_m has[m,i,t] + the runs of i that ended in the last repair_days[i] days + away[i,t] ≤ mould_sets[i]"""
        data, most_needed = model.data, _most_needed(model.plant)
        for i, t in np.argwhere(most_needed > data.mould_sets[:, None]).tolist():
            # Each set that was on a machine before those days, or has gone on since, is still on it or in the shop.
            days = range(max(t + 1 - int(data.repair_days[i]), 0), t + 1)
            held = [model.had(m, i, days.start) for m in model.makers[i]]
            put_on = [model.starts[m, i, s] for m, s in product(model.makers[i], days)]
            away = [int(data.moulds_away[i, t]) * model.one()] if data.moulds_away[i, t] else []
            more = model.slack(self.name, i, most=int(most_needed[i].max()))
            model.require(self.name, (t, i), model.sum(held + put_on + away) <= int(data.mould_sets[i]) + more)

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        only_choice = choices.articles & (choices.articles.sum(axis=2, keepdims=True) == 1)
        return bool((only_choice.sum(axis=0) + plant.arrays.moulds_away.T > plant.arrays.mould_sets).any())

    def most_output(self, plant: Plant, i: int, possible: Floats) -> Floats:
        """At best, each day's fastest machines have the moulds that are not away."""
        has_moulds = np.arange(len(possible))[:, None] < plant.arrays.mould_sets[i] - plant.arrays.moulds_away[i]
        return np.cumsum((np.sort(possible, axis=0)[::-1] * has_moulds).sum(axis=0))

    def can_bind(self, plant: Plant) -> bool:
        return bool((_most_needed(plant) > plant.arrays.mould_sets[:, None]).any())

    def lifted(self, plant: Plant) -> Plant:
        return with_every_article(plant, mould_sets=None)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for article in dict.fromkeys(each.article for each in violations):
            most = max(each.amount for each in violations if each.article == article)
            yield ArticleChange("mould_sets", Scope(article), Amount("to", most))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, ArticleChange) and change.field == "mould_sets"


def sets_out_of_use(production: Production) -> Ints:
    """[i, t]: the sets that are in the shop after a run, or away by the calendar."""
    data = production.plant.arrays
    out = data.moulds_away.copy()
    for m, t in np.argwhere(production.changeovers) if data.repair_days.any() else ():
        i = production.before[m, t]
        out[i, t : t + data.repair_days[i]] += 1
    return out


def _most_needed(plant: Plant) -> Ints:
    """[i, t]: a number of sets that is enough for any plan. A machine can take a fresh set only every other day."""
    data = plant.arrays
    return np.asarray((data.can_make.sum(axis=0) * (1 + data.repair_days // 2))[:, None] + data.moulds_away)
