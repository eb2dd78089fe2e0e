"""After a colour change ends, at least `min_campaign_days` pass before the next begins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from planning.changes import Amount, Change, SettingChange
from planning.plant import Plant
from planning.rules.base import RelaxableConstraint, Violation
from planning.rules.colours import on_colour_changes
from planning.rules.mip_model import MipModel
from planning.rules.production import Production


class MinCampaigns(RelaxableConstraint):
    """The opening campaign has already lasted the furnace's `days_running`."""

    name = "min_campaign"
    effort = 6

    def violations(self, production: Production) -> Iterator[Violation]:
        """A change that begins before the last has even ended is left to `ChangingColour`."""
        if self.can_bind(production.plant):
            least, age = production.plant.settings.min_campaign_days, production.campaigns.age[:, :-1]
            too_soon = production.campaigns.starts & (age >= 0) & (age < least)
            yield from on_colour_changes(self.name, production, too_soon, least)

    def add_rows(self, model: MipModel) -> None:
        """Of the colour changes that begin by day t, at most one has not ended min_campaign_days before it

        In a repair, a change that begins k days after another has ended takes all but k days off the minimum.
        """
        least = model.plant.settings.min_campaign_days
        for f, t in product(model.furnaces if self.can_bind(model.plant) else (), model.days):
            if model.relaxed != self.name:
                model.require(self.name, (t, f), model.changing(f, t, after=least) <= 1)
                continue
            for k in range(least):
                both = model.campaign_opens(f, t - k) + model.begins(f, t) - 1
                model.require(self.name, (t, f, k), (least - k) * both <= model.slack(self.name, most=least))

    def can_bind(self, plant: Plant) -> bool:
        return plant.settings.min_campaign_days > 0 and len(plant.arrays.colours) > 1

    def lifted(self, plant: Plant) -> Plant:
        return plant.with_settings(min_campaign_days=0)

    def repair(self, plant: Plant, violations: Sequence[Violation]) -> Iterator[Change]:
        yield SettingChange("min_campaign_days", Amount("to", min(each.amount for each in violations)))

    def is_repaired_by(self, change: Change) -> bool:
        return isinstance(change, SettingChange) and change.field == "min_campaign_days"
