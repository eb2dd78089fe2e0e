"""What differs between two versions of a plant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from planning.files.draft import Draft
from planning.files.export import Exported, Value, plant_tables
from planning.files.frames import demand_shifts
from planning.files.schema import rule_named

_KEY_COLUMNS = {"articles": 1, "machines": 1, "rates": 2, "changeovers": 3, "demand": 2}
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
    """Rows go by their keys. `tonnes` is the total stock or demand, before and after, if it moved.

    For demand, `shifts` has each article whose total moved, with its tonnes before and after.
    """

    table: str
    added: tuple[Key, ...]
    removed: tuple[Key, ...]
    changed: tuple[CellChange, ...]
    tonnes: tuple[float, float] | None
    shifts: tuple[tuple[str, float, float], ...] = ()

    @property
    def rows_changed(self) -> int:
        return len({change.key for change in self.changed})


def changes(before: Draft, after: Draft, language: str = "en") -> list[TableChange]:
    """For each table that both versions have and that differs. Weekdays are spelt in `language`."""
    old = {table.table: table for table in plant_tables(before.ordered(), language)}
    found = (_compare(old[new.table], new) for new in plant_tables(after.ordered(), language) if new.table in old)
    return [
        replace(each, shifts=demand_shifts(before.demand or (), after.demand or ())) if each.table == "demand" else each
        for each in found
        if each.added or each.removed or each.changed
    ]


def is_other_plant(before: Draft, after: Draft) -> bool:
    """Whether the two have too few articles in common to be versions of one plant: under half of the shorter list."""
    old, new = ({article.name.casefold() for article in draft.articles or ()} for draft in (before, after))
    return 2 * len(old & new) < min(len(old), len(new))


def _compare(before: Exported, after: Exported) -> TableChange:
    old, new = _keyed(before), _keyed(after)

    def cells() -> Iterator[CellChange]:
        for key, row in new.items():
            if old.get(key, row) != row:
                pairs = zip(after.columns, old[key], row, strict=True)
                yield from (CellChange(key, column, was, now) for column, was, now in pairs if not _same(was, now))

    tonnes = _tonnes(before), _tonnes(after)
    added, removed = tuple(key for key in new if key not in old), tuple(key for key in old if key not in new)
    return TableChange(after.table, added, removed, tuple(cells()), None if _same(*tonnes) else tonnes)


def _keyed(table: Exported) -> dict[Key, tuple[Value, ...]]:
    """Settings and rules go by their own names, whatever their labels. A rule is all key: it comes or goes whole."""
    if table.table == "plant":
        return {(name,): row for name, row in zip(table.fields, table.rows, strict=True)}
    if table.table == "calendar":
        return {(*row[:3], rule_named(str(row[3])), row[4]): () for row in table.rows}
    return {row[: _KEY_COLUMNS[table.table]]: row for row in table.rows}


def _tonnes(table: Exported) -> float:
    if table.table not in _TONNES:
        return 0.0
    at = table.columns.index(_TONNES[table.table])
    return math.fsum(value for row in table.rows if isinstance(value := row[at], int | float))


def _same(first: Value, second: Value) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-10)
    return first == second
