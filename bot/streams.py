"""Standard input and output, on any system's console or pipe."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TextIO

_LOOKALIKES = {"−": "-", "–": "-", "—": "-", "→": "->", "▸": ">", "•": "*", "·": "-", "─": "-", "×": "x"}
_LOOKALIKES |= {"“": '"', "”": '"', "‘": "'", "’": "'", "≤": "<=", "≥": ">=", "€": "EUR", "£": "GBP"}
_USUAL_LETTERS = frozenset("áàâãçéêíóôõúÁÀÂÃÇÉÊÍÓÔÕÚ“”")
_READER_GONE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def prepare_streams() -> None:
    """Make sure that no character and no closed pipe can cost an answer, or stop a command halfway."""
    codecs.register_error("lookalike", _lookalike)
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.isatty():
        with suppress(io.UnsupportedOperation):  # something has been read already
            sys.stdin.reconfigure(errors="replace")  # erasing an accented letter can leave half of it
    if sys.platform == "win32":
        from colorama import just_fix_windows_console

        just_fix_windows_console()  # otherwise an older console prints the codes that clear a line


def piped_lines() -> Iterator[str]:
    """Read lines as they come, in UTF-8, or as Windows writes them: in UTF-16 or a western code page."""
    source = getattr(sys.stdin, "buffer", None)
    if not isinstance(source, io.BufferedReader):
        yield from sys.stdin
    elif source.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield from io.TextIOWrapper(source, "utf-16", errors="replace")
    else:
        yield from map(_decoded, source)


def _decoded(line: bytes) -> str:
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:  # Notepad's "ANSI" is the first of these, and the command prompt's `echo` the second
        readings = (line.decode(page, errors="replace") for page in ("cp1252", "cp850"))
        return max(readings, key=lambda text: sum(letter in _USUAL_LETTERS for letter in text))


class _Pipe(io.FileIO):
    """Drops what is written once the reader has gone, as `head` does."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            return len(data)


def _prepared(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream not in (sys.__stdout__, sys.__stderr__) or stream.isatty():
        stream.reconfigure(errors="lookalike")
        return stream
    stream.flush()
    # Windows would give a pipe or a file its old code page, which lacks signs such as → and −.
    encoding = "utf-8" if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING") else stream.encoding
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, encoding, "lookalike", line_buffering=stream.line_buffering or stream.write_through)


def _lookalike(error: UnicodeError) -> tuple[str, int]:
    """Put ASCII in the place of characters that the encoding lacks, so that a minus stays a minus."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    plain = (
        _LOOKALIKES.get(each) or unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode() or "?"
        for each in error.object[error.start : error.end]
    )
    return "".join(plain), error.end
