"""Charts as PNG bytes. Colours are safe for colour-blind readers, and no meaning rests on colour alone."""

from bot.render.charts.figures import comparison_chart, schedule_chart, stock_chart

__all__ = ["comparison_chart", "schedule_chart", "stock_chart"]
