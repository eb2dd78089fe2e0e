"""Plants that the engine tests share."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

from benchmarks.synthetic import synthetic_plant
from tests.plants import enumerated_optimum, random_plant


@cache
def month():
    return synthetic_plant("tight", 31, 1)


@cache
def week():
    return synthetic_plant("tight", 7, 1)


@cache
def enumerated(seed):
    """A random tiny plant and its optimal cost, which is None if it has no plan."""
    plant = random_plant(seed)
    best = enumerated_optimum(plant)
    return plant, best and best.total


def longer_plant(seed, times=3):
    """A random tiny plant, rules and all, with its demand repeated over a horizon too long to enumerate."""
    plant = random_plant(seed)
    days = plant.settings.days
    later = (replace(order, date=order.date + timedelta(days * k)) for k in range(times) for order in plant.demand)
    storage = times / 2 * plant.settings.storage_t
    return replace(plant, demand=tuple(later)).with_settings(days=times * days, storage_t=storage)


def repriced(plant, factor):
    """A synthetic plant in another currency."""
    names = "melt_cost", "holding_cost", "backlog_cost", "lost_sale_cost"
    return plant.with_settings(**{name: getattr(plant.settings, name) * factor for name in names})


def with_articles(plant, **changes):
    return replace(plant, articles=tuple(replace(article, **changes) for article in plant.articles))
