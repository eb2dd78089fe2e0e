"""Step 1 of reading: from the bytes of a file to grids of cells, one `Sheet` for each sheet that it has.

The format is told from the content and not from the name, because ERPs save all sorts of things as `.xls`. Each format
has a module here, and `workbook`, `markup` and `cell_formats` hold what they share.
"""

from __future__ import annotations

import io
import re
import zlib
from collections.abc import Iterable, Iterator
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile, ZipInfo

from planning.files.bytes_to_grid.html import is_mhtml, read_html, read_mhtml
from planning.files.bytes_to_grid.ods import read_ods
from planning.files.bytes_to_grid.plan_sheets import REPORT_MARK, without_reports
from planning.files.bytes_to_grid.text import decode_text, read_csv
from planning.files.bytes_to_grid.workbook import unpack_member
from planning.files.bytes_to_grid.xls import XLS_SIGNATURES, read_xls
from planning.files.bytes_to_grid.xlsx import main_part, parts_of, read_xlsx
from planning.files.bytes_to_grid.xml2003 import is_xml2003, read_xml2003
from planning.files.grid import Sheet
from planning.files.upload import LIMITS, LimitError, Source, UploadBudget, UploadReport, is_system_file
from planning.problems import InputError, Problem

__all__ = ["REPORT_MARK", "is_tabular", "read_sheets"]

_DEEPEST_ZIP = 2
_TABULAR = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".fods", ".numbers", ".zip", ".rar", ".7z")
_PAGE = re.compile(r"\s*<(\?xml|!doctype|!--|html|table|meta|head|body|style|div)", re.IGNORECASE)
_DAMAGE_ERRORS = (BadZipFile, ExpatError, zlib.error, EOFError, OSError, LookupError, ValueError, ArithmeticError)


def read_sheets(sources: Iterable[Source], budget: UploadBudget, report: UploadReport) -> list[Sheet]:
    """Return every sheet of every file. A file that cannot be read is reported, and the others are still read."""
    sheets: list[Sheet] = []
    for source in sources:
        budget.spend("bytes", len(source.data), source.name)
        sheets += _sheets_in(source, budget, report, depth=0)
    return sheets


def is_tabular(name: str) -> bool:
    """Say whether a file of this name was meant to hold tables, so that failing to read it is an error."""
    return name.lower().endswith(_TABULAR)


def _sheets_in(source: Source, budget: UploadBudget, report: UploadReport, depth: int) -> list[Sheet]:
    budget.spend("files", 1, source.name)
    try:
        sheets = list(_read_by_format(source, budget, report, depth))
        if sheets and not any(sheet.rows for sheet in sheets):
            raise InputError(Problem("file_empty", file=source.name))
    except LimitError:
        raise
    except InputError as error:
        if is_tabular(source.name) or error.problems[0].code == "file_encoding":
            report.extend(error.problems)
        else:
            report.note(Problem("file_passed_over", file=source.name))
        return []
    except (*_DAMAGE_ERRORS, NotImplementedError):
        report.error(Problem("file_damaged", file=source.name))
        return []
    filled = [sheet for sheet in sheets if sheet.rows]
    sheets = without_reports(filled, report)
    if filled and not sheets:
        report.note(Problem("sheet_passed_over", file=source.name))
    for sheet in sheets:
        sheet.sheets_in_file = sum(other.file == sheet.file for other in sheets)
        if any(len(row.cells) > LIMITS["columns"] and len(row.filled) > LIMITS["columns"] for row in sheet.rows):
            raise LimitError("columns", sheet.place)
    return sheets


def _read_by_format(source: Source, budget: UploadBudget, report: UploadReport, depth: int) -> Iterable[Sheet]:
    if source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_zip(source, budget, report, depth)
    if source.data.startswith(XLS_SIGNATURES):
        return read_xls(source, budget)
    if is_mhtml(source.data):
        return read_mhtml(source, budget)
    text = decode_text(source)
    if not text.strip():
        raise InputError(Problem("file_empty", file=source.name))
    if text.lstrip().startswith("<") and is_xml2003(text):
        return read_xml2003(source.name, text, budget)
    if text.startswith("<?xml") and "<office:document " in text[:2000]:
        return read_ods(source.name, iter([source.data]), budget)
    if _PAGE.match(text) or (text.lstrip().startswith("<") and "<table" in text.lower()):
        return read_html(source.name, text, budget)
    return [read_csv(source.name, text, budget)]


def _read_zip(source: Source, budget: UploadBudget, report: UploadReport, depth: int) -> Iterator[Sheet]:
    """Read a ZIP file, which may be an xlsx or ods workbook, or an archive of other files."""
    with ZipFile(io.BytesIO(source.data)) as archive:
        parts = parts_of(archive)
        if not parts:
            raise InputError(Problem("file_empty", file=source.name))
        if main := main_part(parts):
            yield from read_xlsx(source.name, archive, main, budget)
        elif {"content.xml", "meta-inf/manifest.xml"} <= parts.keys():
            yield from read_ods(source.name, unpack_member(source.name, archive, parts["content.xml"], budget), budget)
        elif "[content_types].xml" in parts or "index/document.iwa" in parts or depth >= _DEEPEST_ZIP:
            raise InputError(Problem("file_format", file=source.name))
        else:
            for member in archive.infolist():
                *folders, name = re.split(r"[/\\]", _member_name(member))
                if name and not is_system_file(name) and "__MACOSX" not in folders:
                    data = b"".join(unpack_member(source.name, archive, member, budget))
                    yield from _sheets_in(Source(f"{source.name} › {name}", data), budget, report, depth + 1)


def _member_name(member: ZipInfo) -> str:
    """Decode the name of a ZIP member.

    Without the UTF-8 flag, macOS still writes UTF-8, and Windows writes its console's code page.
    """
    if member.flag_bits & 0x800:
        return member.filename
    raw = member.filename.encode("cp437", errors="replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp850")
