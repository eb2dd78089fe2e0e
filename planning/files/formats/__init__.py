"""From files to sheets. A file's format is told by its content, as ERPs call all sorts of things `.xls`."""

from __future__ import annotations

import io
import re
import zlib
from collections.abc import Iterable, Iterator
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile, ZipInfo

from planning.files.formats import delimited, html, ods, xls, xlsx
from planning.files.formats.encoding import decode
from planning.files.formats.package import unpacked
from planning.files.limits import LIMITS, Budget, LimitError
from planning.files.report import Report
from planning.files.sheet import Sheet
from planning.files.source import Source, is_litter
from planning.problems import InputError, Problem

REPORT_MARK = "▸"
"""Starts the name of a sheet that is there for people to read, and holds no input."""

_DEEPEST_ZIP = 2
_TABULAR = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".numbers", ".zip", ".rar", ".7z")
_DAMAGE = (BadZipFile, ExpatError, zlib.error, EOFError, OSError, LookupError, ValueError, ArithmeticError)


def sheets_of(sources: Iterable[Source], budget: Budget, report: Report) -> list[Sheet]:
    """Every sheet of every file. A file that cannot be read is reported, and the others still are read."""
    sheets: list[Sheet] = []
    for source in sources:
        budget.spend("bytes", len(source.data), source.name)
        sheets += _opened(source, budget, report, depth=0)
    return sheets


def is_tabular(name: str) -> bool:
    """Whether a file of this name was meant to hold tables, so that failing to read it is an error."""
    return name.lower().endswith(_TABULAR)


def _opened(source: Source, budget: Budget, report: Report, depth: int) -> list[Sheet]:
    budget.spend("files", 1, source.name)
    try:
        sheets = list(_by_format(source, budget, report, depth))
    except LimitError:
        raise
    except InputError as error:
        if is_tabular(source.name) or error.problems[0].code == "file_encoding":
            report.extend(error.problems)
        else:
            report.note(Problem("file_passed_over", file=source.name))
        return []
    except (*_DAMAGE, NotImplementedError):
        report.error(Problem("file_damaged", file=source.name))
        return []
    sheets = [sheet for sheet in sheets if sheet.rows and not sheet.tab.startswith(REPORT_MARK)]
    for sheet in sheets:
        sheet.among = sum(other.file == sheet.file for other in sheets)
        if any(len(row.cells) > LIMITS["columns"] and len(row.filled) > LIMITS["columns"] for row in sheet.rows):
            raise LimitError("columns", sheet.place)
    return sheets


def _by_format(source: Source, budget: Budget, report: Report, depth: int) -> Iterable[Sheet]:
    if source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(source, budget, report, depth)
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        return xls.read(source, budget)
    text = decode(source)
    if not text.strip():
        raise InputError(Problem("file_empty", file=source.name))
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head|body|style|div)", text, re.IGNORECASE):
        return html.read(source.name, text, budget)
    return [delimited.read(source.name, text, budget)]


def _zipped(source: Source, budget: Budget, report: Report, depth: int) -> Iterator[Sheet]:
    with ZipFile(io.BytesIO(source.data)) as archive:
        names = set(archive.namelist())
        if "xl/workbook.xml" in names:
            yield from xlsx.read(source.name, archive, budget)
        elif {"content.xml", "META-INF/manifest.xml"} <= names:
            yield from ods.read(source.name, archive, budget)
        elif "[Content_Types].xml" in names or "Index/Document.iwa" in names or depth >= _DEEPEST_ZIP:
            raise InputError(Problem("file_format", file=source.name))
        else:
            for member in archive.infolist():
                *folders, name = re.split(r"[/\\]", _member_name(member))
                if name and not is_litter(name) and "__MACOSX" not in folders:
                    data = b"".join(unpacked(source.name, archive, member, budget))
                    yield from _opened(Source(f"{source.name} › {name}", data), budget, report, depth + 1)


def _member_name(member: ZipInfo) -> str:
    """Without the UTF-8 flag, macOS still writes UTF-8, and Windows writes its console's code page."""
    if member.flag_bits & 0x800:
        return member.filename
    raw = member.filename.encode("cp437", errors="replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp850")
