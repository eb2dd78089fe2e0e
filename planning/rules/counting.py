"""What the rules together say about a plant without any solver: the choices left, and limits that no plan meets."""

from __future__ import annotations

import numpy as np

from planning.arrays import Bools
from planning.plant import Plant
from planning.rules.base import Choices
from planning.rules.registry import CONSTRAINTS, COSTS


def allowed_articles(plant: Plant) -> Bools:
    """[m, t, i]: true where no single constraint forbids the article."""
    allowed = np.ones((len(plant.machines), plant.settings.days, len(plant.articles)), dtype=bool)
    for rule in CONSTRAINTS:
        allowed &= rule.allowed_articles(plant)
    return allowed


def allowed_changeovers(plant: Plant) -> Bools:
    """[m, t]: true where no single constraint forbids a changeover."""
    allowed = np.ones((len(plant.machines), plant.settings.days), dtype=bool)
    for rule in CONSTRAINTS:
        allowed &= rule.allowed_changeovers(plant)
    return allowed


def allowed_idling(plant: Plant) -> Bools:
    """[m, t]: true where the machine is not down, and no single constraint forbids an idle day."""
    allowed = ~plant.arrays.down & plant.arrays.can_idle
    for rule in CONSTRAINTS:
        allowed &= rule.allowed_idling(plant)
    return allowed


def allowed_working(plant: Plant) -> Bools:
    """[m, t]: true where the machine is not down, and no single constraint needs an idle day."""
    allowed = ~plant.arrays.down
    for rule in CONSTRAINTS:
        allowed &= rule.allowed_working(plant)
    return allowed


def open_choices(plant: Plant) -> Choices:
    """The allowed articles, less those that a machine could not change over to in time, or not leave in time."""
    articles, changeovers = allowed_articles(plant), allowed_changeovers(plant)
    before = np.arange(len(plant.articles)) == plant.arrays.mounted[:, None]
    for t in range(plant.settings.days):
        articles[:, t] &= before | changeovers[:, t, None]
        before = articles[:, t]
    for t in range(plant.settings.days - 1, 0, -1):
        articles[:, t - 1] &= articles[:, t] | changeovers[:, t, None]
    return Choices(articles, changeovers)


def plainly_infeasible(plant: Plant) -> bool:
    """True if counting shows that no plan exists. False proves nothing."""
    choices = open_choices(plant)
    return not choices.articles.any(axis=2).all() or any(rule.cannot_be_kept(plant, choices) for rule in CONSTRAINTS)


def cost_ceiling(plant: Plant) -> float:
    """An amount that is more than any plan costs."""
    return sum(cost.ceiling(plant) for cost in COSTS) + 1
