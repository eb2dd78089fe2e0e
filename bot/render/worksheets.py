"""What every workbook's sheets have in common."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from bot.render.renderer import Renderer

HEADER = {"bold": True, "bg_color": "#dde8f3", "bottom": 1}
TEXT = {"num_format": "@"}  # so that Excel leaves 00123 and =1+1 alone when they are edited
TENTATIVE = {"italic": True, "bg_color": "#fff2cc"}

_A4 = 9


def date_style(renderer: Renderer) -> dict[str, Any]:
    """Return the cell format for dates in the renderer's language."""
    return {"num_format": "yyyy-mm-dd" if renderer.language == "en" else "dd/mm/yyyy", "align": "left"}


def alignment(column: Iterable[object]) -> dict[str, Any]:
    """Return the format that aligns a header with its column: right over numbers, and otherwise left."""
    return {"align": "left" if any(not isinstance(cell, int | float | None) for cell in column) else "right"}


def add_sheet(workbook: Any, name: str, *, one_page_wide: bool = True) -> Any:
    """Add a sheet that prints on A4 landscape, with its header on every page."""
    sheet = workbook.add_worksheet(name)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    if one_page_wide:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.repeat_columns(0)
    return sheet
