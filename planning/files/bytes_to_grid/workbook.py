"""What the spreadsheet formats share: building a sheet, and streaming zipped XML."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import product
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from planning.files.grid import Cell, Row, Sheet
from planning.files.upload import UploadBudget
from planning.problems import InputError, Problem

_CHUNK = 1 << 18
_MOST_OPEN_TAGS = 100


class SheetBuilder:
    """Collects a sheet's cells, which may come in any order. Rows count from 1, and columns from 0."""

    def __init__(self, file: str, tab: str, budget: UploadBudget, hidden: bool = False) -> None:
        self._sheet, self._budget = Sheet(file, tab, hidden=hidden), budget
        self._rows: dict[int, list[Cell]] = {}
        self._ranges: list[tuple[range, range]] = []
        self._hidden: list[range] = []

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell == "":
            return
        cells = self._rows.get(row)
        if cells is None:
            self._budget.spend("rows", 1, self._sheet.file)
            cells = self._rows[row] = []
        if (more := column + 1 - len(cells)) > 0:
            self._budget.spend("cells", more, self._sheet.file)
            cells += [""] * more
        cells[column] = cell

    def merge(self, rows: range, columns: range) -> None:
        self._budget.spend("cells", 1, self._sheet.file)
        self._ranges.append((rows, columns))

    def hide(self, first: int, count: int = 1) -> None:
        """Mark rows as hidden. A run of them is kept as one range, as a sheet may hide a million empty ones."""
        start = self._hidden.pop().start if self._hidden and self._hidden[-1].stop == first else first
        self._budget.spend("cells", int(start == first), self._sheet.file)
        self._hidden.append(range(start, first + count))

    def sheet(self) -> Sheet:
        sheet, numbers = self._sheet, sorted(self._rows)
        sheet.rows = [Row(number, self._rows[number]) for number in numbers]
        hidden: set[int] = set()
        for rows in self._hidden:
            filled = numbers[bisect_left(numbers, rows.start) : bisect_left(numbers, rows.stop)]
            self._budget.spend("cells", len(filled), sheet.file)
            hidden.update(filled)
        sheet.hidden_rows = frozenset(hidden)
        for rows, columns in self._ranges:
            first = Row(0, self._rows.get(rows.start, [])).at(columns.start)
            if first != "":
                self._budget.spend("cells", len(rows) * len(columns), sheet.file)
                sheet.merged.update(dict.fromkeys(product(rows, columns), first))
                sheet.merged.pop((rows.start, columns.start), None)
        return sheet


def unpack_member(file: str, archive: ZipFile, member: ZipInfo, budget: UploadBudget) -> Iterator[bytes]:
    """Yield the content of a ZIP member in pieces.

    `zipfile` never yields more than the declared size, so a ZIP bomb is refused before any of it is unpacked.
    """
    if member.flag_bits & 0x1:
        raise InputError(Problem("file_locked", file=file))
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Other methods cannot be unpacked in pieces.
        raise InputError(Problem("file_format", file=file))
    budget.spend("unpacked_bytes", member.file_size, file)
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def parse_xml(
    chunks: Iterator[bytes],
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object] | None = None,
    text: Callable[[str], object] | None = None,
) -> None:
    """Stream XML to callbacks. No tree is built, so empty cells cost no memory.

    They get tags without their prefix, and no empty attribute, which some programs write in place of leaving it out.
    """
    depth = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MOST_OPEN_TAGS:
            raise ValueError("nested deeper than any workbook")
        if "" in attributes.values():
            attributes = {name: value for name, value in attributes.items() if value}
        start(tag.rpartition(":")[2], attributes)

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end(tag.rpartition(":")[2])

    def refuse_entities(*_: object) -> None:
        raise ValueError("no workbook declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = refuse_entities
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)
