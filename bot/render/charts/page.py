"""A sheet of A4 paper to write and draw on. Lengths are in points, from the top left corner."""

from __future__ import annotations

import re
from itertools import chain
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
_MOST_UNBROKEN = 14
_BOLD_WIDTH = 1.13  # how much wider DejaVu Sans is in bold


class Page:
    """One page, in black, white and greys."""

    def __init__(self, *, upright: bool) -> None:
        self.width, self.height = A4 if upright else A4[::-1]
        self.figure = Figure((self.width / 72, self.height / 72), facecolor="white")
        self._points = Affine2D().scale(1 / self.width, -1 / self.height).translate(0, 1) + self.figure.transFigure

    def box(self, x: float, y: float, wide: float, tall: float, fill: str = "none", **style: Any) -> None:
        style = dict[str, Any](edgecolor="black", lw=0) | style
        self.figure.add_artist(Rectangle((x, y), wide, tall, facecolor=fill, transform=self._points, **style))

    def write(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        room: float,
        *,
        tall: float = 0,
        bold: bool = False,
        whole: bool = False,
        **style: Any,
    ) -> None:
        """Write `text` with its middle at height y, made to fit `room` as `fitted` does. A figure is kept `whole`."""
        if text:
            room /= _BOLD_WIDTH if bold else 1
            text, size = (text, min(size, room / text_width(text))) if whole else fitted(text, size, room, tall)
            style |= {"va": "center" if "\n" in text else "center_baseline", "weight": "bold" if bold else "normal"}
            self.figure.text(x, y, text, size=size, linespacing=1, transform=self._points, zorder=5, **style)


def fitted(text: str, size: float, room: float, tall: float = 0) -> tuple[str, float]:
    """The text and its size for a box: smaller, on more lines if it is `tall` enough, or as a last resort cut short."""
    lines, least = max(min(int(tall / SMALLEST_PT / 1.1), 3), 1), min(SMALLEST_PT, size)
    shorter = (shorten(text, letters) for letters in range(min(len(text), int(2 * lines * room / least)), 1, -1))
    for cut in chain([text], shorter):
        ways = [[cut], *(_in_lines(cut, count) for count in range(2, lines + 1))]
        sizes = [min(size, room / max(map(text_width, way)), tall / len(way) / 1.1 if tall else size) for way in ways]
        if max(sizes) >= least:
            break
    # Another line is worth it only for a size that is much easier to read.
    best = next(each for each in sizes if each >= max(0.8 * max(sizes), min(least, max(sizes))))
    return "\n".join(ways[sizes.index(best)]), best


def _in_lines(text: str, count: int) -> list[str]:
    """The text on at most that many lines of about one length, broken inside a word only if it is most of the text."""
    widths = range(-(-len(text) // count), len(text) + 1)
    has_words = max(map(len, re.split("[ -]", text))) < 0.75 * len(text)
    ways = (wrap(text, width, break_long_words=not has_words and len(text) > _MOST_UNBROKEN) for width in widths)
    return next((way for way in ways if 0 < len(way) <= count), [text])
