"""Comparing two versions of a plant, table by table."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from planning.fields import TABLES, calendar_rule_named, is_site
from planning.files.draft import Draft
from planning.files.export import Exported, Value, plant_tables
from planning.plant import Demand

_NEGLIGIBLE_T = 1e-6
_TONNES = {"articles": "stock_t", "demand": "demand_t"}

Key = tuple[Value, ...]


@dataclass(frozen=True)
class CellChange:
    """One figure that differs. `key` holds the values of its row's key columns, or the name of a setting."""

    key: Key
    column: str
    before: Value
    after: Value


@dataclass(frozen=True)
class TableChange:
    """How one table differs between two versions.

    Attributes:
        table: The table's name.
        added: The keys of the new rows.
        removed: The keys of the rows that are gone.
        changed: The cells that differ in rows that both versions have.
        tonnes: The total stock or demand before and after, if it changed.
        shifts: For demand, each article whose total changed, with its tonnes before and after.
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
    """Describe each table that both versions have and that differs. Weekdays are spelt in `language`."""
    site = is_site(before) or is_site(after)
    old, new = (
        {table.table: table for table in plant_tables(draft.ordered(), language, site=site)}
        for draft in (before, after)
    )
    found = (_compare(old[name], table) for name, table in new.items() if name in old)
    return [
        replace(each, shifts=_demand_shifts(before.demand or (), after.demand or ()))
        if each.table == "demand"
        else each
        for each in found
        if each.added or each.removed or each.changed
    ]


def is_other_plant(before: Draft, after: Draft) -> bool:
    """Say whether two drafts are different plants, as they share less than half of the shorter list of articles."""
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
    """Index the rows by keys that are the same in every language.

    A calendar row is all key, so it is only ever added or removed. Its key ends with a count, which tells equal rows
    apart. The key of a firm order ends with its kind, as the table spells that.
    """
    if table.table == "plant":
        return {(name,): row for name, row in zip(table.fields, table.rows, strict=True)}
    if table.table == "calendar":
        rows = Counter((*row[:3], calendar_rule_named(str(row[3])), row[4]) for row in table.rows)
        return {(*key, repeat): () for key, count in rows.items() for repeat in range(count)}
    if table.table == "demand":
        return {(*row[:2], *filter(None, row[3:])): row for row in table.rows}
    return {row[: len(TABLES[table.table].keys)]: row for row in table.rows}


def _tonnes(table: Exported) -> float:
    if table.table not in _TONNES:
        return 0.0
    at = table.columns.index(_TONNES[table.table])
    return math.fsum(value for row in table.rows if isinstance(value := row[at], int | float))


def _same(first: Value, second: Value) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-10)
    return first == second


def _demand_shifts(before: Iterable[Demand], after: Iterable[Demand]) -> tuple[tuple[str, float, float], ...]:
    """Return the articles whose total demand differs, with tonnes before and after. The largest change comes first."""
    import pandas as pd  # It is slow to import, and only a change of demand needs it.

    old, new = (
        pd.DataFrame(map(vars, rows), columns=["article", "demand_t"]).groupby("article")["demand_t"].sum()
        for rows in (before, after)
    )
    totals = pd.DataFrame({"before": old, "after": new}, dtype=float).fillna(0.0)
    shift = (totals["after"] - totals["before"]).abs().sort_values(ascending=False, kind="stable")
    return tuple(totals.loc[shift.index[shift > _NEGLIGIBLE_T]].itertuples(name=None))
