"""Charts as PNG bytes, and the week's PDF. Colours are safe for colour-blind readers, and no meaning rests on them."""

from bot.render.charts.figures import comparison_chart, schedule_chart, stock_chart
from bot.render.charts.later import ComparisonSketch
from bot.render.charts.review import review_chart
from bot.render.charts.week import WeekSheet, week_pdf

__all__ = [
    "ComparisonSketch",
    "WeekSheet",
    "comparison_chart",
    "review_chart",
    "schedule_chart",
    "stock_chart",
    "week_pdf",
]
