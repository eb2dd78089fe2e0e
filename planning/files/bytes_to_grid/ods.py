"""OpenDocument spreadsheets. They are streamed, because odfpy would hold the whole document in memory."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date

from planning.files.bytes_to_grid.cell_formats import iso_cell, shown_cell
from planning.files.bytes_to_grid.workbook import SheetBuilder, parse_xml
from planning.files.grid import Cell, ErrorCell, NumberWithUnit, Sheet, clean_text
from planning.files.upload import UploadBudget

_CELLS = ("table-cell", "covered-table-cell")
_MONTH = re.compile(r"[^\W\d]+\W+\d+|\d{1,2}\W\d{4}|\d{4}\W\d{1,2}")


def read_ods(file: str, xml: Iterator[bytes], budget: UploadBudget) -> list[Sheet]:
    """Read the `content.xml` of an ods file, or the whole of a flat one."""
    content = _OdsParser(file, budget)
    parse_xml(xml, content.start, content.end, content.text)
    return [grid.sheet() for grid in content.grids]


class _OdsParser:
    """Builds the sheets from the XML events of `content.xml`."""

    def __init__(self, file: str, budget: UploadBudget) -> None:
        self.grids: list[SheetBuilder] = []
        self._file, self._budget = file, budget
        self._style, self._hidden_styles = "", set[str]()
        self._rows, self._column = range(1, 1), 0
        self._attributes: dict[str, str] = {}
        self._parts: list[str] = []
        self._in_cell = self._in_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._attributes, self._parts, self._in_cell = attributes, [], True
        elif tag in ("p", "s", "tab", "line-break"):
            self.text(" ")
        elif tag == "table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._column = range(self._rows.stop, self._rows.stop + repeats), 0
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self.grids[-1].hide(self._rows.start, repeats)
        elif tag == "annotation":
            self._in_comment = True
        elif tag == "table":
            self._budget.spend("files", 1, self._file)
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.grids.append(
                SheetBuilder(self._file, clean_text(attributes.get("table:name", "")), self._budget, hidden)
            )
            self._rows = range(1, 1)
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_cell and not self._in_comment:
            self._parts.append(text)

    def end(self, tag: str) -> None:
        if tag == "annotation":
            self._in_comment = False
        elif tag in _CELLS:
            columns = range(self._column, self._column + int(self._attributes.get("table:number-columns-repeated", 1)))
            self._column, self._in_cell = columns.stop, False
            if tag == "table-cell" and (cell := _cell(self._attributes, "".join(self._parts))) != "":
                self._put(cell, columns)

    def _put(self, cell: Cell, columns: range) -> None:
        grid, top = self.grids[-1], self._rows.start
        for row in self._rows:
            for column in columns:
                grid.put(row, column, cell)
        down = int(self._attributes.get("table:number-rows-spanned", 1))
        across = int(self._attributes.get("table:number-columns-spanned", 1))
        if down * across > 1:
            grid.merge(range(top, top + down), range(columns.start, columns.start + across))


def _cell(attributes: dict[str, str], paragraphs: str) -> Cell:
    text = clean_text(paragraphs)
    kind, formula = attributes.get("office:value-type"), attributes.get("table:formula", "")
    if attributes.get("calcext:value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return ErrorCell(text)
    if kind in ("float", "currency", "percentage") and "office:value" in attributes:
        value = float(attributes["office:value"])
        if kind == "percentage":
            return NumberWithUnit(value * 100, "%")
        is_code = re.fullmatch(r"0\d+", text) and float(text) == value
        return text if is_code else shown_cell(value, text) or value
    if kind == "date" and "office:date-value" in attributes:
        day = date.fromisoformat(attributes["office:date-value"][:10])
        shows_month = _MONTH.fullmatch(text) and f"{day:%y}" in text
        return f"{day:%Y-%m}" if shows_month and day.day == 1 else day
    if kind == "time" and "office:time-value" in attributes:
        return iso_cell(attributes["office:time-value"])
    if formula and kind != "string" and not paragraphs:  # A formula that gives "" has an empty paragraph.
        return ErrorCell("=" + formula.partition("=")[2])
    return text or clean_text(attributes.get("office:string-value", ""))
