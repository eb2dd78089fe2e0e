"""Charts as PNG bytes. Colours are safe for colour-blind readers, and no meaning rests on colour alone."""

from bot.render.charts.figures import comparison_chart, schedule_chart, stock_chart
from bot.render.charts.later import ComparisonSketch

__all__ = ["ComparisonSketch", "comparison_chart", "schedule_chart", "stock_chart"]
