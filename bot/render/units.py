"""The unit that a conversation counts in. Amounts are stored in tonnes, and converted only to be shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from planning.plant import Article


@dataclass(frozen=True)
class CountingUnit:
    """Tonnes, bottles or pallets.

    Attributes:
        name: `tonnes`, `bottles` or `pallets`.
        sizes: The tonnes in one bottle or pallet, for each article that has the figures for it.
    """

    name: str = "tonnes"
    sizes: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, articles: Iterable[Article]) -> CountingUnit:
        """The unit of that name for these articles. Any name but `bottles` and `pallets` gives tonnes."""
        if name not in ("bottles", "pallets"):
            return cls()
        pieces = ((each, 1 if name == "bottles" else each.pieces_per_pallet) for each in articles)
        return cls(name, {each.name: n * each.weight_g / 1e6 for each, n in pieces if n and each.weight_g})

    def shared_by(self, articles: Iterable[str]) -> CountingUnit:
        """This unit if all these articles can be counted in it, and otherwise tonnes."""
        return self if self.sizes and all(name in self.sizes for name in articles) else CountingUnit()

    def count(self, tonnes: float, article: str) -> float:
        """The amount in this unit. Raises `KeyError` for an article that cannot be counted in it."""
        return tonnes if self.name == "tonnes" else tonnes / self.sizes[article]
