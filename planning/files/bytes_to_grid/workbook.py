"""What the spreadsheet formats share: building a sheet, applying number formats, and streaming zipped XML."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import product
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from planning.files.grid import Cell, NumberWithUnit, Row, Sheet
from planning.files.upload import UploadBudget
from planning.problems import InputError, Problem
from planning.vocabulary import units

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_LAST_SERIAL = 2_900_000
_CHUNK = 1 << 18
_MOST_OPEN_TAGS = 100


class SheetBuilder:
    """Collects a sheet's cells, which may come in any order. Rows count from 1, and columns from 0."""

    def __init__(self, file: str, tab: str, budget: UploadBudget, hidden: bool = False) -> None:
        self._sheet, self._budget = Sheet(file, tab, hidden=hidden), budget
        self._rows: dict[int, list[Cell]] = {}
        self._ranges: list[tuple[range, range]] = []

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

    def sheet(self) -> Sheet:
        sheet = self._sheet
        sheet.rows = [Row(number, cells) for number, cells in sorted(self._rows.items())]
        for rows, columns in self._ranges:
            first = Row(0, self._rows.get(rows.start, [])).at(columns.start)
            if first != "":
                self._budget.spend("cells", len(rows) * len(columns), sheet.file)
                sheet.merged.update(dict.fromkeys(product(rows, columns), first))
                sheet.merged.pop((rows.start, columns.start), None)
        return sheet


def formatted_cell(value: float, code: str, from_1904: bool = False) -> Cell:
    """Return what a stored number means under an Excel format: a date, a month, a duration, a percentage or a code."""
    format_type = _format_type(code)
    if not math.isfinite(value) or value < 0:
        return value
    if format_type == "number":
        return with_format_unit(value, _literal_text(code))
    if format_type == "percent":
        return NumberWithUnit(value * 100, "%")
    if format_type == "code":
        return f"{value:0{len(code)}.0f}" if value.is_integer() else value
    if value > _LAST_SERIAL:
        return value
    if format_type == "duration" or value < 1:
        return timedelta(seconds=round(value * 86_400, 2))
    day = (date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(days=int(value + 1e-8))
    return f"{day:%Y-%m}" if format_type == "month" else day


def with_format_unit(value: float, unit: str) -> Cell:
    """Attach the text that a format shows after a number, if it is a unit. It may be the file's only mention of it."""
    return NumberWithUnit(value, unit) if unit and units.is_physical(unit) else value


@lru_cache(maxsize=256)
def _literal_text(code: str) -> str:
    """Return the text that a format puts after the number, unless the format also divides the number by thousands."""
    after = re.fullmatch(r"[#,]*[#0](?:\.[#0]+)?((?:\"[^\"]*\"|\\.| )+)", code.partition(";")[0])
    return re.sub(r'["\\]', "", after[1]).strip() if after else ""


@lru_cache(maxsize=256)
def _format_type(code: str) -> str:
    symbols = _LITERALS.sub("", code.lower()).partition(";")[0]
    if "d" in symbols:
        return "date"
    if "y" in symbols or "mmm" in symbols:
        return "month"
    if "h" in symbols or "s" in symbols or "[m" in symbols:
        return "duration"
    if "%" in symbols:
        return "percent"
    return "code" if re.fullmatch("00+", code) else "number"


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
    """Stream XML to callbacks, which get tags without their prefix. No tree is built, so empty cells cost no memory."""
    depth = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MOST_OPEN_TAGS:
            raise ValueError("nested deeper than any workbook")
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
