"""Excel workbooks, streamed from their XML.

No library is used, because each hides something that must not be misread. calamine gives an error cell as an empty one.
openpyxl gives a formula without a value as an empty cell, and sees merged ranges only if it loads a whole sheet.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from urllib.parse import unquote
from zipfile import ZipFile, ZipInfo

from planning.files.bytes_to_grid.cell_formats import formatted_cell, iso_cell
from planning.files.bytes_to_grid.workbook import SheetBuilder, parse_xml, unpack_member
from planning.files.grid import Cell, ErrorCell, Sheet, clean_text
from planning.files.upload import UploadBudget

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 22, *range(27, 32), 36, *range(50, 59)), "d"),
    **dict.fromkeys((18, 19, 20, 21, *range(32, 36), 45, 46, 47), "h"),
    17: "mmm-yy",
}
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_MAIN_PART = re.compile(r"(?:\w+/)?workbook\w*\.xml")
_TRUE = ("1", "true")


def parts_of(archive: ZipFile) -> dict[str, ZipInfo]:
    """Return an archive's members by their plain names. As for Excel, neither case nor the kind of slash matters."""
    return {_part_name("", member.filename): member for member in archive.infolist()}


def main_part(parts: dict[str, ZipInfo]) -> str | None:
    """Return the name of the part that lists a workbook's sheets, or `None` if these are not an xlsx file's parts."""
    if "xl/workbook.xml" in parts:
        return "xl/workbook.xml"
    return next((name for name in parts if _MAIN_PART.fullmatch(name) and _links_of(name) in parts), None)


def read_xlsx(file: str, archive: ZipFile, main: str, budget: UploadBudget) -> Iterator[Sheet]:
    book = _XlsxWorkbook(file, archive, main, budget)
    for attributes in book.tabs:
        link = next((value for name, value in attributes.items() if name.endswith(":id")), None)
        if link is None:  # It is a module of macros.
            continue
        hidden = attributes.get("state", "visible") != "visible"
        grid = SheetBuilder(file, clean_text(attributes.get("name", "")), budget, hidden)
        cells = _XlsxSheetParser(book, grid)
        parse_xml(book.part(book.targets[link]), cells.start, cells.end, cells.text)
        yield cells.sheet()


class _XlsxWorkbook:
    """The parts of a workbook that its sheets refer to: their names, the shared strings and the number formats."""

    def __init__(self, file: str, archive: ZipFile, main: str, budget: UploadBudget) -> None:
        self._file, self._archive, self._budget = file, archive, budget
        self._parts, self._folder = parts_of(archive), posixpath.dirname(main)
        self.tabs: list[dict[str, str]] = []
        self.targets = {kind: _part_name(self._folder, f"{kind}.xml") for kind in ("styles", "sharedStrings")}
        self.strings: list[str] = []
        self.formats: list[str] = []
        self.from_1904 = self.never_computed = False
        self._codes, self._in_cell_styles = dict(_BUILT_IN), False
        parse_xml(self.part(main), self._describe)
        parse_xml(self.part(_links_of(main)), self._describe)
        if self.targets["styles"] in self._parts:
            parse_xml(self.part(self.targets["styles"]), self._style)
        if self.targets["sharedStrings"] in self._parts:
            strings = _SharedStringsParser(self._share)
            parse_xml(self.part(self.targets["sharedStrings"]), strings.start, strings.end, strings.text)

    def part(self, name: str) -> Iterator[bytes]:
        return unpack_member(self._file, self._archive, self._parts[name], self._budget)

    def _describe(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "sheet":
            self._budget.spend("files", 1, self._file)
            self.tabs.append(attributes)
        elif tag == "workbookPr":
            self.from_1904 |= attributes.get("date1904") in _TRUE
        elif tag == "calcPr":
            self.never_computed = attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "Relationship":
            kind, target = attributes.get("Type", "").rpartition("/")[2], attributes.get("Target", "")
            self.targets[attributes["Id"]] = self.targets[kind] = _part_name(self._folder, target)

    def _style(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt" and not self.formats:
            self._codes[int(attributes.get("numFmtId", -1))] = attributes.get("formatCode", "")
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
        self._inline, self._in_guide = "", False
        self._zeros: list[tuple[int, int, str]] = []
        self._computed = not book.never_computed

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open = tag
        if tag == "c":
            self._attributes, self._value, self._formula = attributes, None, None
            self._inline, self._in_guide = "", False
            self._column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else self._column + 1
        elif tag == "v":
            self._value = ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            if attributes.get("hidden") in _TRUE or attributes.get("ht") in ("0", "0.0"):
                self._grid.hide(self._row)
        elif tag == "rPh":
            self._in_guide = True
        elif tag == "f":
            self._formula = "="
        elif tag == "mergeCell" and (corners := re.fullmatch(r"(\D+)(\d+):(\D+)(\d+)", attributes.get("ref", ""))):
            left, top, right, bottom = corners.groups()
            self._grid.merge(range(int(top), int(bottom) + 1), range(_column(left), _column(right) + 1))

    def text(self, text: str) -> None:
        if self._open == "v":
            self._value = (self._value or "") + text
        elif self._open == "t" and not self._in_guide:
            self._inline += text
        elif self._open == "f":
            self._formula = (self._formula or "") + text

    def end(self, tag: str) -> None:
        self._open = ""
        if tag == "c" and self._inline:  # Some programs repeat it as the cell's value.
            self._grid.put(self._row, self._column, _unescaped(self._inline))
        elif tag == "c" and (self._value or self._formula):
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
        style, formats = int(self._attributes.get("s", 0)), self._book.formats
        code = formats[style] if 0 <= style < len(formats) else ""
        if kind == "n":
            try:
                return formatted_cell(float(value), code, self._book.from_1904)
            except ValueError:  # Some programs give no type to a cell of text.
                return _unescaped(value)
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "e":
            return ErrorCell(value)
        if kind == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        return iso_cell(clean_text(value), code) if kind == "d" else _unescaped(value)


def _part_name(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, unquote(target).replace("\\", "/"))).lstrip("/").lower()


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _unescaped(text: str) -> str:
    return clean_text(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    letters = letters.replace("$", "").upper()
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no such column: {letters}")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
