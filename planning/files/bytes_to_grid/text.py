"""Text files: finding their encoding, and reading CSV with any usual delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from planning.files.grid import Cell, Row, Sheet, clean_text
from planning.files.headers import is_heading
from planning.files.upload import LIMITS, LimitError, Source, UploadBudget
from planning.problems import InputError, Problem

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(rb"^(%PDF|Rar!|7z\xbc|\x1f\x8b|\x89PNG|\xff\xd8\xff|GIF8)")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_NOT_WESTERN = re.compile(rb"[\x81\x83\x86-\x88\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}")
_DECLARED_CHARSET = re.compile(rb"""\s*<.*?\b(?:encoding|charset)=["']?([\w-]+)""", re.DOTALL | re.IGNORECASE)
_WESTERN_CHARSET = re.compile(r"utf|unicode|ascii|1252|8859-1$|latin-?1$", re.IGNORECASE)
_HEADER_WORDS = re.compile("máquina|ção|família|parâmetro|início|até")
_DELIMITERS = "\t;,|"
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_EXCEL_ROWS = 1 << 20  # Excel writes every row that was ever formatted, even an empty one.
_DECORATION = re.compile(r"```\w*|[-=_+|: ]{5,}|\x1a")
_QUOTED_ROW = re.compile(r'"(?=.*[;,\t])(?:[^"]|"")*"')
_FORCED_TEXT = re.compile(r"""="(.*)"|'([=+\-@'\d].*)""")


def decode_text(source: Source, charset: str = "") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a western code page. Raises `InputError` rather than garble anything else.

    Another code page is read if `charset` or the file's own markup names it. Western ones are too often named wrongly.
    """
    data = source.data
    if wide := _wide_encoding(data):
        return data.decode(wide)
    if _BINARY.match(data) or len(_CONTROL.findall(data, 0, 2000)) > 10:
        raise InputError(Problem("file_format", file=source.name))
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        declared = _DECLARED_CHARSET.match(data, 0, 2000)
    charset = declared[1].decode() if declared and not charset else charset
    if charset and not _WESTERN_CHARSET.search(charset):
        with suppress(LookupError, ValueError):
            return data.decode(charset)
    return _decode_code_page(source.name, data)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by their byte-order mark, or UTF-16 by a zero in every other byte."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 3 and min(even, odd) <= 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(file: str, data: bytes) -> str:
    """Decode text that is not UTF-8.

    A code page in which a Portuguese header comes out right is taken to be its own.
    """
    for page in ("cp1252", "cp850", "mac_roman"):  # These are Excel's plain, MS-DOS and Macintosh CSV.
        text = data.decode(page, errors="replace")
        if _HEADER_WORDS.search(text[:2000].lower()) and "\ufffd" not in text and not _has_utf8(data):
            return text
    lines = []
    # Each line is decoded on its own, as a file may have been edited in both UTF-8 and Windows-1252.
    for number, line in enumerate(data.splitlines(keepends=True), start=1):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            if _NOT_WESTERN.search(line) or _has_utf8(line):
                value = line.decode(errors="replace").strip()[:60]
                raise InputError(Problem("file_encoding", file=file, row=number, value=value)) from None
            lines.append(line.decode("cp1252"))
    return "".join(lines)


def _has_utf8(data: bytes) -> bool:
    """Say whether the bytes hold an accented letter in UTF-8, which Windows-1252 would show like "Ã©"."""
    return re.search(rb"\xc3[\x80-\x9f\xa1-\xbf]", data) is not None


def read_csv(file: str, text: str, budget: UploadBudget) -> Sheet:
    """Read delimited text. The delimiter is the one that a `sep=` line declares, or else the one that fits best."""
    if declared := _DECLARED_DELIMITER.match(text):
        text = text[declared.end() :]
    text = _without_row_quotes(text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _delimiter_score(text[:20_000], each))
    if max(text.count("\n"), text.count("\r")) > _EXCEL_ROWS + 1:
        raise LimitError("rows", file)
    if text.count(delimiter) > 5 * LIMITS["cells"]:
        raise LimitError("cells", file)
    sheet = Sheet(file, delimiter=delimiter)
    cleaned: dict[str, str] = {}  # Most cells repeat, so sharing them saves time and memory.
    for number, fields in enumerate(_csv_rows(file, text, delimiter), start=1):
        joined = "".join(fields).strip()
        if not joined or _DECORATION.fullmatch(joined):
            continue
        budget.spend("rows", 1, file)
        budget.spend("cells", len(fields), file)
        cells: list[Cell] = [cleaned.get(field) or cleaned.setdefault(field, _unescaped(field)) for field in fields]
        if any(cells):
            sheet.rows.append(Row(number, cells))
    return sheet


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. `read_csv` takes it off again."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text


def _without_row_quotes(text: str) -> str:
    """Undo the quotes that Excel puts around each whole row of a file that it opened with the wrong delimiter."""
    lines = text[:2000].strip().splitlines()[:2]
    if not lines or not all(_QUOTED_ROW.fullmatch(line) for line in lines):
        return text
    return re.sub(r'(?m)^"(.*)"(?=\r?$)', lambda row: row[1].replace('""', '"'), text)


def _unescaped(field: str) -> str:
    text = clean_text(field)
    forced = _FORCED_TEXT.fullmatch(text)
    return forced[forced.lastindex or 0] if forced else text


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter_score(sample: str, delimiter: str) -> tuple[int, int]:
    """Score a delimiter by the known headers that it yields, and then by the rows that it splits.

    Counting its occurrences would not do, because decimal commas can outnumber the semicolons between them.
    """
    rows = [row for row in _reader(sample, delimiter, strict=False) if len(row) > 1][:60]
    return max((sum(is_heading(clean_text(cell)) for cell in row) for row in rows), default=0), len(rows)


def _csv_rows(file: str, text: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the rows. Careless quoting is forgiven within a line, but a quote left open would swallow the next rows."""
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
