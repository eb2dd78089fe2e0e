"""Web pages of tables and Excel 2003 XML spreadsheets, which many ERPs save under the name of an Excel file."""

from __future__ import annotations

from html.parser import HTMLParser

from planning.files.bytes_to_grid.workbook import SheetBuilder
from planning.files.grid import Cell, ErrorCell, Sheet, clean_text
from planning.files.upload import UploadBudget
from planning.problems import InputError, Problem

_CELLS = ("td", "th", "cell")
_CHUNK = 1 << 18


def read_html(file: str, text: str, budget: UploadBudget) -> list[Sheet]:
    tables = _HtmlTableParser(file, budget)
    for start in range(0, len(text), _CHUNK):
        tables.feed(text[start : start + _CHUNK])
        if len(tables.rawdata) > 4 * _CHUNK:  # The parser would take hours over a tag that never ends.
            raise InputError(Problem("file_damaged", file=file))
    tables.handle_endtag("table")
    if not tables.grids:
        raise InputError(Problem("file_format", file=file))
    return [grid.sheet() for grid in tables.grids]


class _HtmlTableParser(HTMLParser):
    """Builds a sheet from each table. It knows HTML's tags and their counterparts in Excel 2003 XML."""

    def __init__(self, file: str, budget: UploadBudget) -> None:
        super().__init__()
        self.grids: list[SheetBuilder] = []
        self._file, self._budget = file, budget
        self._tab, self._type, self._row, self._column, self._next = "", "", 0, 0, 0
        self._parts: list[str] | None = None
        self._in_comment = False
        self._spanned_until: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        self._in_comment |= tag == "comment"
        if self._in_comment:
            return
        if tag in (*_CELLS, "tr", "row", "table"):
            self._close_cell()  # HTML may leave end tags out.
        if tag == "worksheet":
            self._tab = clean_text(given.get("name", ""))
        elif tag == "table":
            self._budget.spend("files", 1, self._file)
            self.grids.append(SheetBuilder(self._file, self._tab, self._budget))
            self._row, self._spanned_until = 0, {}
        elif tag in ("tr", "row"):
            self._row, self._next = int(given.get("index", self._row + 1)), 0
        elif tag in _CELLS and self.grids:
            self._open_cell(given)
        elif tag == "data":
            self._type = given.get("type", "")
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._parts is not None and not self._in_comment:
            self._parts.append(data)

    def handle_endtag(self, tag: str) -> None:
        self._in_comment &= tag != "comment"
        if tag in (*_CELLS, "table"):
            self._close_cell()

    def _open_cell(self, given: dict[str, str]) -> None:
        column = int(given.get("index", self._next + 1)) - 1
        while self._spanned_until.get(column, 0) > self._row:
            column += 1
        down = int(given.get("rowspan") or 1) + int(given.get("mergedown", 0))
        across = int(given.get("colspan") or 1) + int(given.get("mergeacross", 0))
        self._column, self._next, self._parts, self._type = column, column + across, [], ""
        if down * across > 1:
            self._budget.spend("cells", abs(across), self._file)
            self.grids[-1].merge(range(self._row, self._row + down), range(column, column + across))
            self._spanned_until.update(dict.fromkeys(range(column, column + across), self._row + down))

    def _close_cell(self) -> None:
        if self._parts is not None:
            text = clean_text("".join(self._parts))
            cell: Cell = float(text) if self._type == "Number" else ErrorCell(text) if self._type == "Error" else text
            self.grids[-1].put(self._row, self._column, cell)
        self._parts = None
