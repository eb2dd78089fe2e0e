"""The names of a model's variables, and reading a plan back from their values. This needs no PuLP."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from planning.arrays import Ints
from planning.plan import Plan
from planning.plant import Plant


def variable_name(name: str, index: tuple[int, ...]) -> str:
    """The name of a variable or a row, such as `has_0_12_3`."""
    return "_".join([name, *map(str, index)])


def read_grid(plant: Plant, values: Mapping[str, float]) -> Ints:
    """The articles in a solver's values, as `Plan.from_grid` takes them."""
    has = np.full((len(plant.machines), plant.settings.days, len(plant.articles)), -1.0)
    for (m, i), t in product(np.argwhere(plant.arrays.can_make).tolist(), range(plant.settings.days)):
        has[m, t, i] = values.get(variable_name("has", (m, i, t)), 0.0)
    return np.asarray(has.argmax(axis=2), dtype=np.int64)


def read_plan(plant: Plant, values: Mapping[str, float]) -> Plan:
    """The plan in a solver's values."""
    shape = plant.arrays.down.shape
    idle = [values.get(variable_name("idle", index), 0.0) > 0.5 for index in np.ndindex(shape)]
    return Plan.from_grid(plant, read_grid(plant, values), np.reshape(idle, shape))
