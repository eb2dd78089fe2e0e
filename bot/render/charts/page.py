"""A sheet of A4 paper to write and draw on. Lengths are in points, from the top left corner."""

from __future__ import annotations

from textwrap import wrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from bot.render.charts.canvas import text_width
from bot.render.plain import shorten

A4 = 595.28, 841.89
LEADING = 1.2
SMALLEST_PT = 6.0
_BOLD_WIDTH = 1.13  # how much wider DejaVu Sans is in bold


class Page:
    """One page, in black, white and greys."""

    def __init__(self, *, upright: bool) -> None:
        self.width, self.height = A4 if upright else A4[::-1]
        self.figure = Figure((self.width / 72, self.height / 72), facecolor="white")
        self._points = Affine2D().scale(1 / self.width, -1 / self.height).translate(0, 1) + self.figure.transFigure

    def box(self, x: float, y: float, wide: float, tall: float, fill: str = "none", **style: Any) -> None:
        style = {"edgecolor": "black", "lw": 0} | style
        self.figure.add_artist(Rectangle((x, y), wide, tall, facecolor=fill, transform=self._points, **style))

    def write(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        room: float,
        *,
        bold: bool = False,
        lines: int = 1,
        **style: Any,
    ) -> None:
        """Write `text` with its middle at height y, made to fit `room` as `fitted` does."""
        if text:
            text, size = fitted(text, size, room / (_BOLD_WIDTH if bold else 1), lines)
            style = {"va": "center_baseline" if "\n" not in text else "center", "linespacing": 1.05} | style
            weight = "bold" if bold else "normal"
            self.figure.text(x, y, text, size=size, weight=weight, transform=self._points, zorder=5, **style)


def fitted(text: str, size: float, room: float, lines: int = 1) -> tuple[str, float]:
    """The text and its size for that width: smaller, or on up to `lines` lines, and only as a last resort cut short."""
    ways = [[text]]
    ways += [wrap(text, width) for count in range(2, lines + 1) for width in range(len(text) // count + 1, len(text))]
    sizes = [
        (min(size if len(way) == 1 else 0.8 * size, room / max(map(text_width, way))), way)
        for way in ways
        if 0 < len(way) <= lines
    ]
    # Breaking between words is worth a somewhat smaller size.
    best, way = max(sizes, key=lambda each: each[0] * (1 if " ".join(each[1]) == text else 0.8))
    if best >= (least := min(SMALLEST_PT, size)):
        return "\n".join(way), best
    most = max(int(room / least / text_width(text) * len(text)), 2) * lines
    for cut in (shorten(text, letters) for letters in range(min(most + 2, len(text)), 1, -1)):
        step = -(-len(cut) // lines)
        way = [cut[at : at + step] for at in range(0, len(cut), step)]
        if max(map(text_width, way)) * least <= room:
            break
    return "\n".join(way), least
