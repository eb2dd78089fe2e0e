"""The members of a ZIP file, streamed and counted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from planning.files.limits import Budget
from planning.problems import InputError, Problem

_CHUNK = 1 << 18
_MOST_OPEN_TAGS = 100


def unpacked(file: str, archive: ZipFile, member: ZipInfo, budget: Budget) -> Iterator[bytes]:
    """`zipfile` never yields more than the declared size, so a bomb is refused before any of it is unpacked."""
    if member.flag_bits & 0x1:
        raise InputError(Problem("file_locked", file=file))
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others cannot be unpacked a piece at a time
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
    """Call back for each tag, without its prefix. No tree is built, so empty cells cost no memory."""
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
