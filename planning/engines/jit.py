"""Numba's settings and its disk cache, in one place.

Compiled code allocates no memory and does not hold Python's global lock, so two threads run it at full speed.
"""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from planning.folders import check_writable

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent


def _if_supported(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that this Numba has. They only save time, so it may drop any of them."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "nnan"},  # lets sums vectorise, and keeps infinities
    # Counting references to arrays, which `_nrt` does, would cost more than the work done on them.
    **_if_supported(no_cfunc_wrapper=True, _nrt=False),
}


def inline(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=True, **_if_supported(no_cpython_wrapper=True), **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    folder = cache_folder()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def cache_folder() -> Path | None:
    """The folder for compiled code, in the first place that this user can write to. `None` if there is no such place.

    Its name is a hash of all the source files that use this module. Numba's own check looks only at a kernel's file,
    and would miss a change to a function or constant from another.
    """
    sources = [path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py"))]
    digest = hashlib.sha256(b"".join(text for text in sources if b"engines.jit import" in text)).hexdigest()[:12]
    for parent in _cache_parents():
        with suppress(OSError):
            folder = parent / f"numba-{digest}"
            folder.mkdir(parents=True, exist_ok=True)
            for place in (folder, *folder.glob("*/")):  # Numba lets `tempfile` into the folders that it makes here
                check_writable(place)
            return folder
    return None


def _cache_parents() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "glassplan"
    with suppress(OSError, AttributeError):
        # The cache holds code that will run, so in a shared place nobody else may be able to write to it.
        private = Path(tempfile.gettempdir()) / f"glassplan-cache-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        if (found := private.lstat()).st_uid == os.getuid() and not found.st_mode & 0o077:
            yield private
