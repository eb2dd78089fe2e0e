"""The fills of articles and of glass colours. They are light, so that black labels can be read on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

from planning.names import fold
from planning.plant import Plant

_FILLS = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#ee8866", "#bbcc33", "#dddddd")  # Paul Tol's light
_GLASS = {
    "#d9a35f": "amber ambar brown marrom",
    "#eef6f8": "flint clear white branco incolor transparente cristal",
    "#86c07c": "green verde emerald esmeralda",
    "#b9bd6b": "olive oliva antique",
    "#8fb4ea": "blue azul cobalt cobalto",
}
_OTHER_GLASS = ("#cdb4db", "#f4c7c3", "#b8d8d8", "#c9c9c9", "#f2e394")


@dataclass(frozen=True)
class Fills:
    """The fill of each article, of each family if the articles are filled by family, and of each glass colour."""

    articles: dict[str, str]
    families: dict[str, str]
    glass: dict[str, str]


def fills_of(plants: Sequence[Plant]) -> Fills:
    """Choose the fills. If there are only a few families, each gets one, because changing family is what costs."""
    articles = [article for plant in plants for article in plant.articles]
    glass = _glass([colour for plant in plants for colour in plant.arrays.colours if colour])
    families = sorted({article.family for article in articles})
    if not 1 < len(families) <= len(_FILLS):
        return Fills(dict(zip(sorted({article.name for article in articles}), cycle(_FILLS))), {}, glass)
    by_family = dict(zip(families, _FILLS, strict=False))
    return Fills({article.name: by_family[article.family] for article in articles}, by_family, glass)


def _glass(colours: Sequence[str]) -> dict[str, str]:
    """A colour with a well-known name looks like its glass, unless another has taken that fill."""
    found: dict[str, str] = {}
    others = cycle(_OTHER_GLASS)
    for colour in dict.fromkeys(colours):
        words = set(fold(colour).split())
        natural = (fill for fill, names in _GLASS.items() if words & set(names.split()) and fill not in found.values())
        found[colour] = next(natural, "") or next(others)
    return found
