"""Saving files on a planner's computer, where Excel may have the last ones open."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from planning.folders import check_writable


@dataclass(frozen=True)
class WriteFailure:
    """Why `path` could not be written. `reason` is in the system's words."""

    path: Path
    cause: Literal["file", "folder", "full"]
    reason: str

    @classmethod
    def of(cls, path: Path, error: OSError, *, is_folder: bool = False) -> WriteFailure:
        """Describe that error. A refusal is the file's own if it exists, and otherwise its folder's."""
        reason = os.strerror(errno.ENOTDIR) if isinstance(error, FileExistsError) else error.strerror or str(error)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            return cls(path, "full", reason)
        with suppress(OSError):
            if not is_folder and path.exists():
                return cls(path, "file", reason)
        return cls(path, "folder", reason)


@dataclass(frozen=True)
class Saved:
    """Where the files are, if anywhere. With a `failure`, that is not where they were meant to go."""

    paths: tuple[Path, ...]
    failure: WriteFailure | None = None


def save_files(folder: Path, files: Mapping[str, bytes]) -> Saved:
    """Put all these files in `folder`, by name, or else leave every file there as it was.

    In that case they get numbered names, as in `plan (2).xlsx`, or failing that a new temporary folder.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)
    except OSError as error:
        failure = WriteFailure.of(folder, error, is_folder=True)
    else:
        if (saved := _save_together(folder, files)).failure is None:
            return saved
        failure = saved.failure
        with suppress(OSError):
            if paths := _save_together(folder, _numbered(folder, files)).paths:
                return Saved(paths, failure)
    with suppress(OSError):
        return Saved(_save_together(Path(tempfile.mkdtemp(prefix="glassplan-out-")), files).paths, failure)
    return Saved((), failure)


def _numbered(folder: Path, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The same files, with the first number that makes all their names new."""
    choices = ({f"{Path(name).stem} ({n}){Path(name).suffix}": data for name, data in files.items()} for n in count(2))
    return next(named for named in choices if not any((folder / name).exists() for name in named))


def _save_together(folder: Path, files: Mapping[str, bytes]) -> Saved:
    """Write each under another name, and rename them only once all are whole. Undo that if one is refused."""
    old: dict[Path, bytes | None] = {}
    parts: dict[Path, Path] = {}
    renamed: list[Path] = []
    try:
        for name, data in files.items():
            path = folder / name
            old[path] = _read_if_writable(path)
            parts[path] = _write_part(path, data)
        for path, part in parts.items():
            part.replace(path.resolve())
            renamed.append(path)
    except OSError as error:
        for each in renamed:
            with suppress(OSError):
                _put_back(each, old[each])
        return Saved((), WriteFailure.of(path, error))
    finally:
        for part in parts.values():
            with suppress(OSError):
                part.unlink()
    return Saved(tuple(renamed))


def _read_if_writable(path: Path) -> bytes | None:
    """The file's bytes, if it exists. Raises `OSError` if it is read-only or another program keeps it to itself."""
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "Not an ordinary file")
    with suppress(FileNotFoundError), path.open("r+b") as file:
        return file.read()
    return None


def _write_part(path: Path, data: bytes) -> Path:
    """Write a hidden file that can take the place of `path`, or of the file that it links to."""
    part = path.resolve().with_name(f".glassplan-{uuid.uuid4().hex[:12]}")
    try:
        part.write_bytes(data)
    except BaseException:
        part.unlink(missing_ok=True)
        raise
    with suppress(OSError):
        shutil.copymode(path, part)
    return part


def _put_back(path: Path, old: bytes | None) -> None:
    if old is None:
        path.resolve().unlink()
    else:
        _write_part(path, old).replace(path.resolve())
