"""CSV and its relatives."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from planning.files.headers import is_heading
from planning.files.limits import LIMITS, Budget, LimitError
from planning.files.sheet import Cell, Row, Sheet, clean
from planning.problems import InputError, Problem

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_EXCEL_ROWS = 1 << 20  # Excel writes every row that was ever formatted, empty or not
_DECORATION = re.compile(r"```\w*|[-=_+|: ]{5,}|\x1a")
_WRAPPED = re.compile(r'"(?=.*[;,\t])(?:[^"]|"")*"')
_FORCED_TEXT = re.compile(r"""="(.*)"|'([=+\-@'\d].*)""")


def read(file: str, text: str, budget: Budget) -> Sheet:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    text = _unwrapped(text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _fit(text[:20_000], each))
    if max(text.count("\n"), text.count("\r")) > _EXCEL_ROWS + 1:
        raise LimitError("rows", file)
    if text.count(delimiter) > 5 * LIMITS["cells"]:
        raise LimitError("cells", file)
    sheet = Sheet(file, delimiter=delimiter)
    cleaned: dict[str, str] = {}  # most cells repeat, so this saves both time and memory
    for number, fields in enumerate(_records(file, text, delimiter), start=1):
        joined = "".join(fields).strip()
        if not joined or _DECORATION.fullmatch(joined):
            continue
        budget.spend("rows", 1, file)
        budget.spend("cells", len(fields), file)
        cells: list[Cell] = [cleaned.get(field) or cleaned.setdefault(field, _unguarded(field)) for field in fields]
        if any(cells):
            sheet.rows.append(Row(number, cells))
    return sheet


def guarded(text: str) -> str:
    """Text that no spreadsheet will run as a formula, and that `read` gives back as it was."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text


def _unwrapped(text: str) -> str:
    """Opened with the wrong separator and saved again, a file has each of its rows in one pair of quotes."""
    lines = text[:2000].strip().splitlines()[:2]
    if not lines or not all(_WRAPPED.fullmatch(line) for line in lines):
        return text
    return re.sub(r'(?m)^"(.*)"(?=\r?$)', lambda row: row[1].replace('""', '"'), text)


def _unguarded(field: str) -> str:
    text = clean(field)
    forced = _FORCED_TEXT.fullmatch(text)
    return forced[forced.lastindex or 0] if forced else text


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """Known headers decide, because decimal commas can outnumber the semicolons between them."""
    rows = [row for row in _reader(sample, delimiter, strict=False) if len(row) > 1][:60]
    return max((sum(is_heading(clean(cell)) for cell in row) for row in rows), default=0), len(rows)


def _records(file: str, text: str, delimiter: str) -> Iterator[list[str]]:
    """Sloppy quoting is forgiven, unless it spans lines: a quote left open swallows the rows after it."""
    number, sloppy = 0, '"' in text and not _well_quoted(text, delimiter)
    try:
        for fields in _reader(text, delimiter, strict=False):
            if sloppy and any("\n" in field or "\r" in field for field in fields):
                raise csv.Error
            number += 1
            yield fields
    except csv.Error:
        raise InputError(Problem("file_open_quote", file=file, row=number + 1)) from None


def _well_quoted(text: str, delimiter: str) -> bool:
    try:
        for _ in _reader(text, delimiter, strict=True):
            pass
    except csv.Error:
        return False
    return True
