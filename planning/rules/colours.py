"""A furnace melts one colour at a time. Changing it takes days, in which its machines pull glass and pack nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from planning.arrays import Bools, Ints
from planning.changes import AllowedColourChange, Change, Release
from planning.plant import ANY, ColourChangeRule, Plant
from planning.rules.base import Constraint, Cost, RelaxableConstraint, Violation
from planning.rules.calendar_rows import CalendarConstraint, periods
from planning.rules.mip_model import Expression, MipModel
from planning.rules.production import Production

USUAL_CHANGE_DAYS = 3


class OneColour(Constraint):
    """A furnace's working machines all have articles of its colour. That is a fact about glass, so it has no repair."""

    name = "one_colour"

    def violations(self, production: Production) -> Iterator[Violation]:
        plant, data = production.plant, production.plant.arrays
        if not data.has_colours:
            return
        own, melted = data.colour_of[production.grid], production.campaigns.colour[data.furnace_of]
        for m, t in np.argwhere(production.working & (own != melted)):
            yield Violation(
                self.name,
                plant.dates[t],
                data.machines[m],
                data.articles[production.grid[m, t]],
                furnace=data.furnaces[data.furnace_of[m]],
                colours=(data.colours[own[m, t]], data.colours[melted[m, t]]),
            )

    def add_rows(self, model: MipModel) -> None:
        """Σ works[m,i,t] over the articles of colour c ≤ melts[f,c,t], and no change begins unless a machine works"""
        for f, c, t in model.melts:
            working = {m: model.sum(model.works(m, i, t) for i in model.makes_in(m, c)) for m in model.fed_by[f]}
            for m, works in working.items():
                model.require(self.name, (t, m, c), works <= model.melts[f, c, t])
            if len(model.data.colours) > 1:
                model.require("colour_is_used", (t, f, c), model.begins(f, t, c) <= model.sum(working.values()))


class ForbiddenColours(RelaxableConstraint):
    """A colour change that no row of `colour_changes` covers is forbidden. A repair allows it, at `assumed_days`."""

    name = "forbidden_colour"
    effort = 8

    def violations(self, production: Production) -> Iterator[Violation]:
        data, campaigns = production.plant.arrays, production.campaigns
        if data.has_colours:
            days = data.change_days[np.arange(len(data.furnaces))[:, None], campaigns.before, campaigns.colour]
            yield from on_colour_changes(self.name, production, campaigns.starts & (days == 0))

    def add_rows(self, model: MipModel) -> None:
        """turns[f,c,d,t] = 0 for each forbidden change"""
        for (f, c, d, t), turns in model.turns.items():
            if not model.data.change_days[f, c, d]:
                model.require(self.name, (t, f, c, d), turns <= model.slack(self.name, (f, c, d)))

    def can_bind(self, plant: Plant) -> bool:
        return bool(((plant.arrays.change_days == 0) & ~np.eye(len(plant.arrays.colours), dtype=bool)).any())

    def lifted(self, plant: Plant) -> Plant:
        if not self.can_bind(plant):
            return plant
        every_other = ColourChangeRule(ANY, ANY, ANY, assumed_days(plant))
        return replace(plant, colour_changes=(*plant.colour_changes, every_other))

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for furnace, (old, new) in dict.fromkeys((each.furnace, each.colours) for each in violations):
            yield AllowedColourChange(furnace or ANY, old, new, assumed_days(plant))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, AllowedColourChange)


class ChangingColour(Constraint):
    """After a colour change's first day and until its end, no changeover is made and no other change begins."""

    name = "changing_colour"

    def violations(self, production: Production) -> Iterator[Violation]:
        data = production.plant.arrays
        if data.has_colours:
            under_way = production.campaigns.age[:, :-1] < 0
            starts = production.campaigns.starts
            yield from on_colour_changes(self.name, production, starts & under_way)
            yield from self.on_machine_days(production, production.changeovers & (under_way & ~starts)[data.furnace_of])

    def add_rows(self, model: MipModel) -> None:
        """Σ_i starts[m,i,t] + the changes under way that began before day t ≤ 1, and at most one is under way"""
        for f, t in product(model.furnaces if model.data.has_colours else (), model.days):
            changing = model.changing(f, t)
            if model.turns:
                model.require("one_change", (t, f), changing <= 1)
            for m in model.fed_by[f]:
                model.require(self.name, (t, m), model.changeovers(m, t) + changing - model.begins(f, t) <= 1)

    def allowed_changeovers(self, plant: Plant) -> Bools:
        data = plant.arrays
        return np.asarray(data.campaign_age[data.furnace_of, None] + np.arange(plant.settings.days) >= 0)


class CalendarColours(CalendarConstraint):
    """On the days of a calendar `colour` row, the furnace has that colour or is changing to it."""

    name = "colour"
    effort = 1

    def violations(self, production: Production) -> Iterator[Violation]:
        plant, data, colour = production.plant, production.plant.arrays, production.campaigns.colour
        if not plant.calendar or not self.can_bind(plant):
            return
        for f, t in np.argwhere(~np.take_along_axis(data.colour_allows, colour[:, :, None], axis=2)[:, :, 0]):
            yield Violation(self.name, plant.dates[t], furnace=data.furnaces[f], colours=(data.colours[colour[f, t]],))

    def add_rows(self, model: MipModel) -> None:
        """melts[f,c,t] = 0 for every colour but the calendar's"""
        for f, t, c in np.argwhere(~model.data.colour_allows).tolist():
            model.require(self.name, (t, f, c), model.melts[f, c, t] <= model.slack(self.name, (f, t)))

    def can_bind(self, plant: Plant) -> bool:
        return not plant.arrays.colour_allows.all()

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        for furnace in dict.fromkeys(each.furnace for each in violations):
            days = (each.date for each in violations if each.furnace == furnace)
            yield from (Release(self.name, furnace or ANY, first, last) for first, last in periods(days))


class ColourChangeCost(Cost):
    """All the glass pulled during a colour change, at `melt_cost`, plus its `extra_cost`."""

    name = "colour_change"

    def applies(self, plant: Plant) -> bool:
        return plant.arrays.has_colours

    def price(self, production: Production) -> float:
        plant, data, campaigns = production.plant, production.plant.arrays, production.campaigns
        extra = data.change_cost[np.arange(len(data.furnaces))[:, None], campaigns.before, campaigns.colour]
        return float(plant.settings.melt_cost * production.furnace_pull[campaigns.changing].sum() + extra.sum())

    def objective(self, model: MipModel) -> Expression:
        glass, extra = (model.plant.settings.melt_cost * model.data.pull).tolist(), model.data.change_cost.tolist()
        pulled = model.sum(glass[m][i] * wasted for (m, i, _), wasted in model.wasted.items())
        return pulled + model.sum(extra[f][c][d] * turns for (f, c, d, _), turns in model.turns.items())

    def ceiling(self, plant: Plant) -> float:
        data = plant.arrays
        daily = plant.settings.melt_cost * data.pull.max(axis=1).sum() + data.change_cost.max(axis=(1, 2)).sum()
        return float(plant.settings.days * daily * data.has_colours)

    def waived(self, plant: Plant) -> Plant:
        colour_changes = tuple(replace(row, extra_cost=0) for row in plant.colour_changes)
        return replace(plant, colour_changes=colour_changes).with_settings(melt_cost=0)


def assumed_days(plant: Plant) -> int:
    """How long a forbidden colour change would take if it were allowed: as long as the slowest that is listed."""
    return max((row.days for row in plant.colour_changes), default=USUAL_CHANGE_DAYS)


def change_lengths(plant: Plant) -> Ints:
    """[f, c, d]: the days of each colour change, with `assumed_days` for the forbidden ones."""
    return np.where(plant.arrays.change_days > 0, plant.arrays.change_days, assumed_days(plant))


def on_colour_changes(rule: str, production: Production, broken: Bools, limit: int = 0) -> Iterator[Violation]:
    """A violation for each colour change that begins where `broken[f, t]` is true.

    With a `limit`, its amount is the number of days since the change before it ended.
    """
    plant, data, campaigns = production.plant, production.plant.arrays, production.campaigns
    for f, t in np.argwhere(broken):
        colours = data.colours[campaigns.before[f, t]], data.colours[campaigns.colour[f, t]]
        amount = limit and int(campaigns.age[f, t])
        yield Violation(rule, plant.dates[t], amount=amount, limit=limit, furnace=data.furnaces[f], colours=colours)
