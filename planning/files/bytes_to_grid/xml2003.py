"""Excel 2003 XML spreadsheets, which ERPs such as Protheus save under the name of an Excel file."""

from __future__ import annotations

import re
from html import escape

from planning.files.bytes_to_grid.cell_formats import formatted_cell, iso_cell
from planning.files.bytes_to_grid.markup import MarkupTables
from planning.files.grid import Cell, ErrorCell, Sheet, clean_text
from planning.files.upload import LIMITS, UploadBudget
from planning.problems import InputError, Problem

_ROOT = re.compile(r"<(?:\w+:)?workbook[\s>]", re.IGNORECASE)
_NAMED_FORMATS = {
    **dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), "d"),
    **dict.fromkeys(("Short Time", "Medium Time", "Long Time"), "h"),
    **dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific", "Currency", "Euro Currency"), ""),
    **dict.fromkeys(("Yes/No", "True/False", "On/Off"), ""),
    "Percent": "0%",
}


def is_xml2003(text: str) -> bool:
    return _ROOT.search(text, 0, 2000) is not None


def read_xml2003(file: str, text: str, budget: UploadBudget) -> list[Sheet]:
    if not re.search(r"</(?:\w+:)?workbook\s*>", text[-2000:], re.IGNORECASE):
        raise InputError(Problem("file_damaged", file=file))
    tables = _Xml2003Tables(file, budget)
    sheets = tables.read(_without_cdata(text))
    for index in tables.hidden_sheets:
        sheets[index].hidden = True
    return sheets


def _without_cdata(text: str) -> str:
    """Write each CDATA section as ordinary text, as an HTML parser would drop it."""
    first, *sections = text.split("<![CDATA[")
    return first + "".join(escape(data) + rest for data, _, rest in (each.partition("]]>") for each in sections))


class _Xml2003Tables(MarkupTables):
    """Builds a sheet from each worksheet. A cell without a style has that of its row, its column or its table."""

    CDATA_CONTENT_ELEMENTS = ()  # type: ignore[misc]  # Unlike in HTML, a style holds tags.

    def __init__(self, file: str, budget: UploadBudget) -> None:
        super().__init__(file, budget)
        self.hidden_sheets: set[int] = set()
        self._formats: dict[str, str] = {}
        self._column_styles: list[str] = []
        self._cell: dict[str, str] = {}
        self._open = self._tab = self._style = self._table_style = self._row_style = ""
        self._in_comment = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._open = tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value for name, value in attrs if value}
        self._in_comment |= tag == "comment"
        if self._in_comment:
            return
        if tag == "cell":
            down, across = (1 + int(given.get(name, 0)) for name in ("mergedown", "mergeacross"))
            self.open_cell(down, across, int(given.get("index", 0)))
            self._cell = given
        elif tag == "data":
            self._cell["type"] = given.get("type", "String")
        elif tag == "row":
            hidden = given.get("hidden") in ("1", "true") or given.get("height") == "0"
            self.open_row(hidden=hidden, number=int(given.get("index", 0)))
            self.row += int(given.get("span", 0))  # It stands for more rows, all empty.
            self._row_style = given.get("styleid", "")
        else:
            self._describe(tag, given)

    def _describe(self, tag: str, given: dict[str, str]) -> None:
        if tag == "style":
            self._style = given.get("id", "")
            self._formats[self._style] = self._formats.get(given.get("parent", ""), "")
        elif tag == "numberformat":
            code = given.get("format", "")
            self._formats[self._style] = _NAMED_FORMATS.get(code, code)
        elif tag == "worksheet":
            self._tab = clean_text(given.get("name", ""))
            self.open_table(self._tab)
        elif tag == "table":
            if self.row or not self.grids:
                self.open_table(self._tab)
            self._table_style, self._column_styles = given.get("styleid", ""), []
        elif tag == "column":
            styles, most = self._column_styles, LIMITS["columns"]
            styles += [""] * (min(int(given.get("index", 0)), most) - 1 - len(styles))
            styles += [given.get("styleid", "")] * min(1 + int(given.get("span", 0)), most - len(styles))
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._open == "visible" and "hidden" in data.lower() and self.grids:
            self.hidden_sheets.add(len(self.grids) - 1)
        elif not self._in_comment:
            super().handle_data(data)

    def handle_endtag(self, tag: str) -> None:
        self._open, tag = "", tag.rpartition(":")[2]
        self._in_comment &= tag != "comment"
        if tag in ("cell", "table"):
            self.close_cell()

    def cell_of(self, text: str) -> Cell:
        kind = self._cell.get("type")
        if not text:
            return ErrorCell(self._cell["formula"]) if "formula" in self._cell and kind != "String" else ""
        if kind == "Error":
            return ErrorCell(text)
        if kind == "DateTime":
            return iso_cell(text, self._format())
        try:
            return formatted_cell(float(text), self._format()) if kind == "Number" else text
        except ValueError:  # Some programs write a decimal comma.
            return text

    def _format(self) -> str:
        of_column = self._column_styles[self.column] if self.column < len(self._column_styles) else ""
        return self._formats.get(self._cell.get("styleid") or self._row_style or of_column or self._table_style, "")
