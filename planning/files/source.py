"""Files, by name and content."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from planning.files.limits import LIMITS, Budget
from planning.problems import InputError, Problem


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes


def sources(paths: Iterable[str | Path]) -> list[Source]:
    """The files named, and those in the folders named. Raises `InputError` if one cannot be opened or is too big."""
    found, budget = [], Budget()
    for path in map(Path, paths):
        try:
            for file in _files(path):
                budget.spend("files", 1, str(path))
                with file.open("rb") as stream:
                    data = stream.read(LIMITS["bytes"] + 1)
                budget.spend("bytes", len(data), file.name)
                found.append(Source(file.name, data))
        except OSError as error:
            code = "file_not_found" if isinstance(error, FileNotFoundError) else "file_not_opened"
            raise InputError(Problem(code, file=str(error.filename or path), value=error.strerror or "")) from error
    return found


def is_litter(name: str) -> bool:
    """What macOS, Windows and an open Office program leave beside the real files."""
    return name.startswith((".", "~$")) or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")


def _files(path: Path) -> list[Path]:
    """Subfolders tend to hold old versions and results, so one is entered only if it is all there is."""
    if not path.is_dir():
        return [path]
    inside = sorted(each for each in path.iterdir() if not is_litter(each.name))
    if len(inside) == 1 and not inside[0].is_symlink():
        return _files(inside[0])
    return [each for each in inside if each.is_file()]
