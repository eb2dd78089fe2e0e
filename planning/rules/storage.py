"""All stock fits in the warehouse, at the opening and at each day's close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planning.arrays import TOLERANCE_T, Floats
from planning.changes import Change, SettingChange
from planning.plant import Plant
from planning.rules.base import NO_LIMIT_T, Choices, RelaxableConstraint, Violation, enough_tonnes, least_of
from planning.rules.mip_model import MipModel
from planning.rules.production import Production, most_backlog, stock_without_output


class Storage(RelaxableConstraint):
    """The warehouse holds `storage_t`, blocked stock included. One article's backlog frees no room for another."""

    name = "storage"
    effort = 4
    needs_stock = True

    def violations(self, production: Production) -> Iterator[Violation]:
        """An opening stock that does not fit is reported on the first day."""
        plant, stock = production.plant, production.stock.sum(axis=0)
        stock[0] = max(stock[0], plant.arrays.stock.sum())
        over = self.on_days_over(production, stock + plant.arrays.blocked, plant.settings.storage_t)
        return (replace(each, out_of_use=plant.arrays.blocked) for each in over)

    def add_rows(self, model: MipModel) -> None:
        """(3.13, 3.14) Σ_i stock[i,t] ≤ storage, and so for the opening stock"""
        room = model.data.room + TOLERANCE_T + model.slack(self.name, most=None)
        model.require("storage_opening", (), float(model.data.stock.sum()) * model.one() <= room)
        for t in model.days:
            model.require(self.name, (t,), model.sum(model.stock[i, t] for i in model.articles) <= room)

    def cannot_be_kept(self, plant: Plant, choices: Choices) -> bool:
        if plant.arrays.stock.sum() > plant.arrays.room + TOLERANCE_T:
            return True
        return least_storage(plant, choices) > plant.settings.storage_t + 2 * TOLERANCE_T

    def can_bind(self, plant: Plant) -> bool:
        return output_can_overflow(plant) or bool(plant.arrays.stock.sum() > plant.arrays.room)

    def lifted(self, plant: Plant) -> Plant:
        return plant.with_settings(storage_t=NO_LIMIT_T)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("storage_t", enough_tonnes(max(each.amount for each in violations)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "storage_t"


def output_can_overflow(plant: Plant) -> bool:
    """False if the warehouse would hold the fastest articles from every machine, even with none of them sold."""
    data = plant.arrays
    most_made = np.cumsum(data.good.max(axis=1) @ ~data.down)
    return bool((np.maximum(stock_without_output(plant), 0).sum(axis=0) + most_made).max() > data.room)


def least_storage(plant: Plant, choices: Choices) -> float:
    """Tonnes that every plan has in the warehouse at some time.

    Whatever the machines make beyond all that is owed has to be stored. They make least by standing idle where they
    may, running their slowest articles elsewhere, and losing as much as they can in changeovers and colour changes.
    """
    data = plant.arrays
    steady = least_of(data.good, choices)
    after_longest_changeover = data.good * (1 - data.loss.max(axis=1))  # a long one's whole loss is on its first day
    changing = np.where(choices.making, after_longest_changeover[:, None, :], np.inf).min(axis=2)
    lost = np.maximum(steady - changing, 0) * choices.changeovers
    most_lost = np.sort(lost, axis=0)[::-1][: plant.settings.changeovers_per_day].sum(axis=0)
    still_to_lose = data.loss_left @ data.good[np.arange(len(data.machines)), data.mounted]
    least_made = np.cumsum(steady.sum(axis=0) - most_lost) - still_to_lose - _lost_to_colours(plant, steady)
    least_made -= np.cumsum(data.unpacked.max(axis=1).sum(axis=0))
    surplus = np.maximum(least_made - most_backlog(plant).sum(axis=0), 0)
    closing = np.maximum(stock_without_output(plant), 0).sum(axis=0) + surplus
    return data.blocked + float(max(data.stock.sum(), closing.max()))


def _lost_to_colours(plant: Plant, daily: Floats) -> Floats:
    """[t]: the most tonnes of the output `daily[m, t]` that colour changes can have taken by day t.

    No plan has more days of change by then than one that makes the longest change as soon and as often as it may.
    """
    data, least = plant.arrays, plant.settings.min_campaign_days
    lost, days = np.zeros(plant.settings.days), np.arange(plant.settings.days)
    for f in np.flatnonzero(data.may_turn):
        age, longest = int(data.campaign_age[f]), int(data.change_days[f].max())
        since_first = days - max(least - age, 0)
        changing = (age + days < 0) | ((since_first >= 0) & (since_first % max(longest + least, 1) < longest))
        lost += np.cumsum(changing) * daily[data.feeds[f]].sum(axis=0).max()
    return lost
