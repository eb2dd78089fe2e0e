"""Files, by name and content."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from planning.problems import InputError, Problem


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes


def sources(paths: Iterable[str | Path]) -> list[Source]:
    """The files named, and those in the folders named."""
    found = []
    for path in map(Path, paths):
        try:
            files = sorted(file for file in path.iterdir() if file.is_file()) if path.is_dir() else [path]
            found += [Source(file.name, file.read_bytes()) for file in files]
        except OSError as error:
            raise InputError(Problem("file_not_opened", file=str(path), value=error.strerror or "")) from error
    return found
