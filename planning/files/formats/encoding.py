"""From bytes to text."""

from __future__ import annotations

import codecs
import re

from planning.files.source import Source
from planning.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(rb"^(%PDF|Rar!|7z\xbc|\x1f\x8b|\x89PNG|\xff\xd8\xff|GIF8)")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_NOT_WESTERN = re.compile(rb"[\x81\x83\x86-\x88\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}")
_HEADER_WORDS = re.compile("máquina|ção|família|parâmetro|início|até")


def decode(source: Source) -> str:
    """UTF-8, 16 or 32, or a western code page. Raises `InputError` rather than garble anything else."""
    data = source.data
    if wide := _wide_encoding(data):
        return data.decode(wide)
    if _BINARY.match(data) or len(_CONTROL.findall(data, 0, 2000)) > 10:
        raise InputError(Problem("file_format", file=source.name))
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _legacy(source.name, data)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 3 and min(even, odd) <= 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(file: str, data: bytes) -> str:
    for page in ("cp1252", "cp850", "mac_roman"):  # Excel's plain, MS-DOS and Macintosh CSV
        text = data.decode(page, errors="replace")
        if _HEADER_WORDS.search(text[:2000].lower()) and "\ufffd" not in text and not _has_utf8(data):
            return text
    lines = []
    for number, line in enumerate(data.splitlines(keepends=True), start=1):  # a file may have been edited in both
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            if _NOT_WESTERN.search(line) or _has_utf8(line):
                value = line.decode(errors="replace").strip()[:60]
                raise InputError(Problem("file_encoding", file=file, row=number, value=value)) from None
            lines.append(line.decode("cp1252"))
    return "".join(lines)


def _has_utf8(data: bytes) -> bool:
    """Whether an accented letter is there in UTF-8; in Windows-1252 it would be the likes of "Ã©"."""
    return re.search(rb"\xc3[\x80-\x9f\xa1-\xbf]", data) is not None
