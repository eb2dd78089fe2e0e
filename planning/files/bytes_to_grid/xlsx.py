"""Excel workbooks, streamed from their XML.

No library is used, because each hides something that must not be misread. calamine gives an error cell as an empty one.
openpyxl gives a formula without a value as an empty cell, and sees merged ranges only if it loads a whole sheet.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache
from zipfile import ZipFile

from planning.files.bytes_to_grid.workbook import SheetBuilder, formatted_cell, parse_xml, unpack_member
from planning.files.grid import Cell, ErrorCell, Sheet, clean_text
from planning.files.upload import UploadBudget

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 22, *range(27, 32), 36, *range(50, 59)), "d"),
    **dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h"),
    17: "mmm-yy",
}
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_TRUE = ("1", "true")


def read_xlsx(file: str, archive: ZipFile, budget: UploadBudget) -> Iterator[Sheet]:
    book = _XlsxWorkbook(file, archive, budget)
    for attributes in book.tabs:
        link = next(value for name, value in attributes.items() if name.endswith(":id"))
        grid = SheetBuilder(
            file, clean_text(attributes["name"]), budget, attributes.get("state", "visible") != "visible"
        )
        cells = _XlsxSheetParser(book, grid)
        parse_xml(book.part(book.targets[link]), cells.start, cells.end, cells.text)
        yield cells.sheet()


class _XlsxWorkbook:
    """The parts of a workbook that its sheets refer to: their names, the shared strings and the number formats."""

    def __init__(self, file: str, archive: ZipFile, budget: UploadBudget) -> None:
        self._file, self._archive, self._budget = file, archive, budget
        self.tabs: list[dict[str, str]] = []
        self.targets: dict[str, str] = {}
        self.strings: list[str] = []
        self.formats: list[str] = []
        self.from_1904 = self.never_computed = False
        self._codes, self._in_cell_styles = dict(_BUILT_IN), False
        parse_xml(self.part("workbook.xml"), self._describe)
        parse_xml(self.part("_rels/workbook.xml.rels"), self._describe)
        if "styles" in self.targets:
            parse_xml(self.part(self.targets["styles"]), self._style)
        if "sharedStrings" in self.targets:
            strings = _SharedStringsParser(self._share)
            parse_xml(self.part(self.targets["sharedStrings"]), strings.start, strings.end, strings.text)

    def part(self, target: str) -> Iterator[bytes]:
        name = target[1:] if target.startswith("/") else f"xl/{target}"
        return unpack_member(self._file, self._archive, self._archive.getinfo(name), self._budget)

    def _describe(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "sheet":
            self._budget.spend("files", 1, self._file)
            self.tabs.append(attributes)
        elif tag == "workbookPr":
            self.from_1904 |= attributes.get("date1904") in _TRUE
        elif tag == "calcPr":
            self.never_computed = attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "Relationship":
            kind = attributes["Type"].rpartition("/")[2]
            self.targets[attributes["Id"]] = self.targets[kind] = attributes["Target"]

    def _style(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt" and not self.formats:
            self._codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag in ("cellXfs", "cellStyleXfs"):
            self._in_cell_styles = tag == "cellXfs"
        elif tag == "xf" and self._in_cell_styles:
            self.formats.append(self._codes.get(int(attributes.get("numFmtId", 0)), ""))

    def _share(self, text: str) -> None:
        self._budget.spend("cells", 1, self._file)
        self.strings.append(text)


class _SharedStringsParser:
    """Reads the shared strings. It joins the runs of rich text in each, and skips pronunciation guides."""

    def __init__(self, found: Callable[[str], None]) -> None:
        self._found, self._wanted, self._guide = found, False, False
        self._parts: list[str] = []

    def start(self, tag: str, _: dict[str, str]) -> None:
        self._guide |= tag == "rPh"
        self._wanted = tag == "t" and not self._guide

    def text(self, text: str) -> None:
        if self._wanted:
            self._parts.append(text)

    def end(self, tag: str) -> None:
        self._wanted = False
        if tag == "si":
            self._found(_unescaped("".join(self._parts)))
            self._parts, self._guide = [], False


class _XlsxSheetParser:
    """Builds one sheet from its XML events."""

    def __init__(self, book: _XlsxWorkbook, grid: SheetBuilder) -> None:
        self._book, self._grid = book, grid
        self._row, self._column, self._open = 0, -1, ""
        self._attributes: dict[str, str] = {}
        self._value: str | None = None
        self._formula: str | None = None
        self._zeros: list[tuple[int, int, str]] = []
        self._computed = not book.never_computed

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open = tag
        if tag == "c":
            self._attributes, self._value, self._formula = attributes, None, None
            self._column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else self._column + 1
        elif tag == "v":
            self._value = ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
        elif tag == "f":
            self._formula = "="
        elif tag == "mergeCell" and (corners := re.fullmatch(r"(\D+)(\d+):(\D+)(\d+)", attributes["ref"])):
            left, top, right, bottom = corners.groups()
            self._grid.merge(range(int(top), int(bottom) + 1), range(_column(left), _column(right) + 1))

    def text(self, text: str) -> None:
        if self._open in ("v", "t"):
            self._value = (self._value or "") + text
        elif self._open == "f":
            self._formula = (self._formula or "") + text

    def end(self, tag: str) -> None:
        self._open = ""
        if tag == "c" and (self._value or self._formula):
            self._grid.put(self._row, self._column, self._cell(self._attributes.get("t", "n")))

    def sheet(self) -> Sheet:
        """Return the finished sheet.

        Some programs store 0 for every formula and ask Excel to compute them on opening. Those zeros are not figures,
        so they become error cells.
        """
        if not self._computed:
            for row, column, formula in self._zeros:
                self._grid.put(row, column, ErrorCell(formula))
        return self._grid.sheet()

    def _cell(self, kind: str) -> Cell:
        value = self._value
        if not value:
            return "" if kind == "str" and value == "" else ErrorCell(self._formula or "=")
        if self._formula and value == "0":
            self._zeros.append((self._row, self._column, self._formula))
        elif self._formula:
            self._computed = True
        if kind == "n":
            style, formats = int(self._attributes.get("s", 0)), self._book.formats
            return formatted_cell(float(value), formats[style] if style < len(formats) else "", self._book.from_1904)
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "e":
            return ErrorCell(value)
        if kind == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        if kind == "d" and re.match(r"\d{4}-", value):
            return date.fromisoformat(value[:10])
        return _unescaped(value)


def _unescaped(text: str) -> str:
    return clean_text(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no such column: {letters}")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
