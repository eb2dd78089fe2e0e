"""A chart that is drawn only when it is delivered, so that the figures above it need not wait for it."""

from __future__ import annotations

from dataclasses import dataclass

from bot.render.charts.figures import comparison_chart
from bot.render.renderer import Renderer
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Plant


@dataclass(frozen=True)
class ComparisonSketch:
    """All that a comparison chart is drawn from. It waits in the outbox, so its field names must not change.

    Attributes:
        name: The file's name.
        title: The file's title.
        heading: The line at the top of the picture.
        captions: The names of the two plans.
    """

    name: str
    title: str
    heading: str
    captions: tuple[str, str]
    plants: tuple[Plant, Plant]
    plans: tuple[Plan, Plan]

    def draw(self, renderer: Renderer) -> bytes:
        before, after = map(evaluate, self.plants, self.plans)
        return comparison_chart(before, after, renderer, self.captions, self.heading)
