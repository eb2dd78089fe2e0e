"""What the rules together say about a plant without any solver: the choices left, and limits that no plan meets."""

from __future__ import annotations

import numpy as np

from planning.arrays import Bools, Floats
from planning.plant import Plant
from planning.rules.base import Choices
from planning.rules.registry import CONSTRAINTS, COSTS

_NEVER = -np.inf


def allowed_articles(plant: Plant) -> Bools:
    """[m, t, i]: true where no single constraint keeps the article off the machine, whether that works or not."""
    allowed = np.ones((len(plant.machines), plant.settings.days, len(plant.articles)), dtype=bool)
    for rule in CONSTRAINTS:
        allowed &= rule.allowed_articles(plant)
    return allowed


def allowed_changeovers(plant: Plant) -> Bools:
    """[m, t]: true where no single constraint forbids a changeover of every kind. Only a working machine makes one."""
    allowed = allowed_working(plant)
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
    data, idling = plant.arrays, allowed_idling(plant)
    making = articles & allowed_working(plant)[:, :, None]
    if not data.has_colours:
        return Choices(articles, changeovers, idling, making, making, data.colour_allows)
    ages = _oldest_campaigns(plant, making, must_work=~data.down & ~idling)
    own = ages[data.furnace_of][:, :, data.colour_of]
    return Choices(articles, changeovers, idling, making & (own > _NEVER), making & (own > 0), ages > _NEVER)


def _oldest_campaigns(plant: Plant, making: Bools, must_work: Bools) -> Floats:
    """[f, t, c]: a limit on `Campaigns.age` at the day's close if the furnace has that colour, or _NEVER if it cannot.

    An older campaign allows all that a younger one does, so it is enough to follow the oldest of each colour.
    """
    data = plant.arrays
    has_article = making @ (data.colour_of[:, None] == np.arange(len(data.colours)))  # [m, t, c]
    can_start = np.array([has_article[fed].any(axis=0) for fed in data.feeds])
    suits = has_article | ~must_work[:, :, None]
    allowed = data.colour_allows & np.array([suits[fed].all(axis=0) for fed in data.feeds])
    after_first_day = np.where(data.change_days > 0, 1.0 - data.change_days, _NEVER)
    age = np.where(np.arange(len(data.colours)) == data.opening_colour[:, None], data.campaign_age[:, None], _NEVER)
    ages = np.empty(allowed.shape)
    for t in range(plant.settings.days):
        ripe = age >= plant.settings.min_campaign_days
        begun = np.where(ripe[:, :, None] & can_start[:, t, None], after_first_day, _NEVER).max(axis=1)
        age = ages[:, t] = np.where(allowed[:, t], np.maximum(age + 1, begun), _NEVER)
    return ages


def plainly_infeasible(plant: Plant) -> bool:
    """True if counting shows that no plan exists. False proves nothing."""
    choices = open_choices(plant)
    may_stand = (plant.arrays.down | choices.idling) & choices.articles.any(axis=2)
    if not (may_stand | choices.making.any(axis=2)).all() or not choices.colours.any(axis=2).all():
        return True
    return any(rule.cannot_be_kept(plant, choices) for rule in CONSTRAINTS)


def cost_ceiling(plant: Plant) -> float:
    """An amount that is more than any plan costs."""
    return sum(cost.ceiling(plant) for cost in COSTS) + 1
