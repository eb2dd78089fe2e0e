"""From a plan that breaks rules to the changes that make it legal. The plan then proves that the repair works."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from planning import scenario
from planning.evaluate import Violation, evaluate
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.colours import ForbiddenColours
from planning.rules.registry import RELAXABLE
from planning.rules.stops import Stops
from planning.scenario import Change


class BeyondRepairError(RuntimeError):
    """No change that a planner could make would make the plan legal."""


@dataclass(frozen=True)
class Repair:
    """Changes to a plant that are known to give it a plan.

    Attributes:
        changes: What to change, for `planning.scenario.apply`.
        text: The same changes as a what-if that a planner could type.
        plan: A plan that the evaluator finds to keep every rule once the changes are made.
        broken: The first violation of each rule that this plan breaks without them.
        least: Whether it is proven that no smaller change of the same kind is enough.
    """

    changes: tuple[Change, ...]
    text: str
    plan: Plan
    broken: tuple[Violation, ...]
    least: bool = False

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules that it changes."""
        return tuple(violation.rule for violation in self.broken)

    def value(self, rule: str) -> float | None:
        """The new capacity, limit or number of days for that rule, or `None` if its repair is not one number."""
        own = filter(RELAXABLE[rule].is_repaired_by, self.changes)
        values = {change.amount.value for change in own if hasattr(change, "amount")}
        return values.pop() if len(values) == 1 else None

    def without(self, rule: str) -> tuple[Change, ...]:
        """The changes to the other rules."""
        return tuple(change for change in self.changes if not RELAXABLE[rule].is_repaired_by(change))


def repair_for(plant: Plant, plan: Plan) -> Repair:
    """The least changes with which `plan` keeps every rule.

    Rules are repaired one at a time. Stops come first, because a machine that is back up also pulls glass and fills
    the warehouse, which changes what the other rules need. So does a colour change that is allowed, and takes its days.

    Raises:
        BeyondRepairError: The plan breaks a rule that nobody can change.
    """
    changes: list[Change] = []
    broken: dict[str, Violation] = {}
    while violations := evaluate(plant, plan).violations:
        rule = min(violations, key=lambda each: (each.rule != Stops.name, each.rule != ForbiddenColours.name)).rule
        if rule in broken or rule not in RELAXABLE:
            raise BeyondRepairError(f"the rule {rule} could not be repaired")
        own = [each for each in violations if each.rule == rule]
        broken[rule], repair = own[0], list(RELAXABLE[rule].repair(plant, own))
        plant = scenario.apply_trusted(plant, repair)
        changes += repair
    return Repair(tuple(changes), scenario.write(changes), plan, tuple(broken.values()))


def standing_by(plant: Plant) -> Plan:
    """A plan that can always be repaired: no machine changes over, and one with an article of another colour idles."""
    data, days = plant.arrays, np.ones(plant.settings.days, dtype=bool)
    other_colour = data.colour_of[data.mounted] != data.opening_colour[data.furnace_of]
    return Plan.from_grid(plant, data.mounted[:, None] * days, other_colour[:, None] & days)


def lifted(plant: Plant, rule: str) -> Plant:
    """The plant without the constraint of that name."""
    return RELAXABLE[rule].lifted(plant)
