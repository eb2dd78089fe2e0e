"""What web pages and Excel 2003 XML share: tables in tags that ERPs write too carelessly for an XML parser."""

from __future__ import annotations

from html.parser import HTMLParser

from planning.files.bytes_to_grid.workbook import SheetBuilder
from planning.files.grid import Cell, Sheet, clean_text
from planning.files.upload import UploadBudget
from planning.problems import InputError, Problem

_CHUNK = 1 << 18


class MarkupTables(HTMLParser):
    """Builds a sheet from each table. A subclass knows the tags, and opens the tables, rows and cells.

    Opening any of them closes the cell before, as end tags may be left out.
    """

    def __init__(self, file: str, budget: UploadBudget) -> None:
        super().__init__()
        self.grids: list[SheetBuilder] = []
        self.file, self.budget = file, budget
        self.row = self.column = self._next = 0
        self._parts: list[str] | None = None
        self._spanned_until: dict[int, int] = {}

    def read(self, text: str) -> list[Sheet]:
        for start in range(0, len(text), _CHUNK):
            self.feed(text[start : start + _CHUNK])
            if len(self.rawdata) > 4 * _CHUNK:  # The parser would take hours over a tag that never ends.
                raise InputError(Problem("file_damaged", file=self.file))
        self.close_cell()
        return [grid.sheet() for grid in self.grids]

    def cell_of(self, text: str) -> Cell:
        """Return what the open cell holds, given its text."""
        return text

    def open_table(self, tab: str) -> None:
        self.close_cell()
        self.budget.spend("files", 1, self.file)
        self.grids.append(SheetBuilder(self.file, tab, self.budget))
        self.row, self._next, self._spanned_until = 0, 0, {}

    def open_row(self, *, hidden: bool, number: int = 0) -> None:
        """Start the row of this number, or else the next."""
        self.close_cell()
        self.row, self._next = number or self.row + 1, 0
        if hidden and self.grids:
            self.grids[-1].hide(self.row)

    def open_cell(self, down: int, across: int, number: int = 0) -> None:
        """Start a cell that spans so many rows and columns, in the column of this number or else the next free one."""
        self.close_cell()
        if not self.grids:
            return
        column = number - 1 if number else self._next
        while self._spanned_until.get(column, 0) > self.row:
            column += 1
        self.column, self._next, self._parts = column, column + across, []
        if down * across > 1:
            self.budget.spend("cells", abs(across), self.file)
            self.grids[-1].merge(range(self.row, self.row + down), range(column, column + across))
            self._spanned_until.update(dict.fromkeys(range(column, column + across), self.row + down))

    def close_cell(self) -> None:
        if self._parts is not None:
            self.grids[-1].put(self.row, self.column, self.cell_of(clean_text("".join(self._parts))))
        self._parts = None

    def handle_data(self, data: str) -> None:
        if self._parts is not None:
            self._parts.append(data)
