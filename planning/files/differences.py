"""What differs between two versions of a plant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from planning.files.draft import Draft
from planning.files.export import Exported, Value, plant_tables

_KEY_COLUMNS = {"plant": 1, "articles": 1, "machines": 1, "rates": 2, "changeovers": 3, "demand": 2, "calendar": 5}
_TONNES = {"articles": "stock_t", "demand": "demand_t"}

Key = tuple[Value, ...]


@dataclass(frozen=True)
class CellChange:
    key: Key
    column: str
    before: Value
    after: Value


@dataclass(frozen=True)
class TableChange:
    """Rows go by their keys. `tonnes` is the total stock or demand, before and after, if it moved."""

    table: str
    added: tuple[Key, ...]
    removed: tuple[Key, ...]
    changed: tuple[CellChange, ...]
    tonnes: tuple[float, float] | None

    @property
    def rows_changed(self) -> int:
        return len({change.key for change in self.changed})


def changes(before: Draft, after: Draft, language: str = "en") -> list[TableChange]:
    """For each table that both versions have and that differs. Settings and columns go by their names in `language`."""
    old = {table.table: table for table in plant_tables(before.ordered(), language)}
    found = (_compare(old[new.table], new) for new in plant_tables(after.ordered(), language) if new.table in old)
    return [change for change in found if change.added or change.removed or change.changed]


def _compare(before: Exported, after: Exported) -> TableChange:
    width = _KEY_COLUMNS[after.table]
    old, new = ({row[:width]: row for row in table.rows} for table in (before, after))

    def cells() -> Iterator[CellChange]:
        for key, row in new.items():
            if old.get(key, row) != row:
                pairs = zip(after.header, old[key], row, strict=True)
                yield from (CellChange(key, column, was, now) for column, was, now in pairs if not _same(was, now))

    tonnes = _tonnes(before), _tonnes(after)
    added, removed = tuple(key for key in new if key not in old), tuple(key for key in old if key not in new)
    return TableChange(after.table, added, removed, tuple(cells()), None if _same(*tonnes) else tonnes)


def _tonnes(table: Exported) -> float:
    if table.table not in _TONNES:
        return 0.0
    at = table.columns.index(_TONNES[table.table])
    return math.fsum(value for row in table.rows if isinstance(value := row[at], int | float))


def _same(first: Value, second: Value) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-10)
    return first == second
