"""The best plans that any search has found for a conversation's recent data, so that the next search can carry on.

They have no numbers, and no planner sees one until a what-if or a solve presents it.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from bot import codec
from bot.store.plants import PlantStore
from planning.analysis.study import SolvedPlant, best_of
from planning.plant import Plant
from planning.result import Result

MOST_PLANTS = 24
MOST_GAINS = 8


@dataclass(frozen=True)
class BestPlan:
    """What is known of one plant.

    Attributes:
        key: The plant's fingerprint.
        result: Its best plan and bound so far.
        refined: Whether a what-if that leads to this plant has had its longer search.
        settling_s: The seconds that idle workers have spent on it.
        fruitless_s: Those among them since the last gain.
    """

    key: str
    result: Result | None = None
    refined: bool = False
    settling_s: float = 0.0
    fruitless_s: float = 0.0


@dataclass(frozen=True)
class BestPlans:
    """A conversation's best plans, the most recently used first.

    Attributes:
        plants: One entry for each plant, whether real or a what-if's.
        gains: What the latest refinements gained, as shares of the total. They measure the noise of a quick search.
        gains_at: The machine-days of the plants that those were measured on.
    """

    document: ClassVar[str] = "best_plans"

    plants: tuple[BestPlan, ...] = ()
    gains: tuple[float, ...] = ()
    gains_at: int = 0

    def of(self, plant: Plant) -> BestPlan:
        """Return the entry for exactly that plant, which is empty if nothing is known of it."""
        key = hashlib.sha256(codec.dump(plant).encode()).hexdigest()[:32]
        return next((each for each in self.plants if each.key == key), BestPlan(key))

    def noting(self, plant: Plant, side: SolvedPlant | None, **changes: Any) -> BestPlans:
        """Return a copy that knows `side`, the outcome of a search for `plant`, with `changes` to its entry."""
        entry = self.of(plant)
        if side and side.result.plan and side.plant.settings == plant.settings:
            # A bound for a plant whose frozen days were let go says nothing of the plant itself.
            result = side.result if side.plant == plant else side.result.with_bound(None)
            entry = replace(entry, result=best_of(result, entry.result))
        others = (each for each in self.plants if each.key != entry.key)
        return replace(self, plants=(replace(entry, **changes), *others)[:MOST_PLANTS])

    def gains_for(self, size: int) -> tuple[float, ...]:
        """Return the gains that were measured on plants of `size` machine-days."""
        return self.gains if size == self.gains_at else ()

    def with_gain(self, gain: float, size: int) -> BestPlans:
        return replace(self, gains=(gain, *self.gains_for(size))[:MOST_GAINS], gains_at=size)


def best_known(store: PlantStore, plant: Plant) -> Result | None:
    """Return the best result that a what-if or an idle worker has found for exactly that plant."""
    return store.get(BestPlans).of(plant).result
