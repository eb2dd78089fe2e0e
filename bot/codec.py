"""Converts dataclasses to JSON and back, for the database and for worker processes.

The field names of every stored dataclass are therefore a file format. Add new fields with defaults, and never rename
one. Class names are not stored, so they may change.
"""

from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter

T = TypeVar("T")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def prepare(*kinds: type) -> None:
    """Build the converters for those types now, which takes far longer than using them."""
    for kind in kinds:
        _adapter(cast(Any, kind))


def dump(value: object) -> str:
    """Return the dataclass as JSON text."""
    return _adapter(cast(Any, type(value))).dump_json(value).decode()


def load(kind: type[T], text: str) -> T:
    """Build a `kind` from JSON text. Raises `ValueError` if the text does not fit that type."""
    return cast(T, _adapter(cast(Any, kind)).validate_json(text))
