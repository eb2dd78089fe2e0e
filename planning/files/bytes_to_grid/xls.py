"""Excel 97–2003 workbooks, which xlrd reads."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

from planning.files.bytes_to_grid.cell_formats import formatted_cell
from planning.files.bytes_to_grid.workbook import SheetBuilder
from planning.files.grid import Cell, ErrorCell, Sheet, clean_text
from planning.files.upload import Source, UploadBudget
from planning.problems import InputError, Problem

XLS_SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\0\x04\0", b"\x09\x02\x06\0", b"\x09\x04\x06\0", b"\x09\x08")
"""How such a file begins: as a compound document, or with the bare records that old report writers save."""

_EMPTY, _TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR, _BLANK = range(7)


def read_xls(source: Source, budget: UploadBudget) -> Iterator[Sheet]:
    import xlrd  # Importing it here keeps the other formats quick to start.

    if "EncryptedPackage".encode("utf-16-le") in source.data:  # An xlsx file with a password looks like this.
        raise InputError(Problem("file_locked", file=source.name))
    try:
        book = xlrd.open_workbook(
            file_contents=source.data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        for index in range(book.nsheets):
            budget.spend("files", 1, source.name)
            yield _sheet(source.name, book, book.sheet_by_index(index), budget)
            book.unload_sheet(index)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError, TypeError) as error:
        code = "file_locked" if "encrypted" in str(error) else "file_damaged"
        raise InputError(Problem(code, file=source.name)) from error


def _sheet(file: str, book: Any, tab: Any, budget: UploadBudget) -> Sheet:
    grid = SheetBuilder(file, clean_text(tab.name), budget, hidden=tab.visibility != 0)
    for row in range(tab.nrows):
        for column, kind in enumerate(tab.row_types(row)):
            if kind not in (_EMPTY, _BLANK):
                grid.put(row + 1, column, _cell(book, tab.cell(row, column)))
    for row, layout in sorted(tab.rowinfo_map.items()):
        if layout.hidden or (layout.height_mismatch and not layout.height):
            grid.hide(row + 1)
    for top, bottom, left, right in tab.merged_cells:
        grid.merge(range(top + 1, bottom + 1), range(left, right))
    return grid.sheet()


def _cell(book: Any, cell: Any) -> Cell:
    from xlrd import error_text_from_code

    if cell.ctype == _TEXT:
        return clean_text(cell.value)
    if cell.ctype == _BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == _ERROR:
        return ErrorCell(error_text_from_code.get(cell.value, "#N/A"))
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = getattr(style, "format_str", "") or ("d" if cell.ctype == _DATE else "")
    return formatted_cell(float(cell.value), code, book.datemode == 1)
