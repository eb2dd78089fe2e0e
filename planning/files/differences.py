"""Comparing two versions of a plant, table by table."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from planning.demand import due, forecasts_in, orders_in, tonnes_of
from planning.fields import TABLES, calendar_rule_named, is_site
from planning.files.draft import Draft, row_key
from planning.files.export import Exported, Value, plant_tables
from planning.plant import CalendarRule, Demand

_NEGLIGIBLE_T, _SAME_TOTAL = 1e-6, 0.1
_KEYED_TABLES = ("articles", "machines", "rates", "changeovers", "furnaces", "colour_changes")

LARGE_SHARE, LARGE_ROWS = 0.3, 3
"""A drop is large if it takes this share of a table and this many rows, or else all of it."""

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


@dataclass(frozen=True)
class Drop:
    """What an upload would drop of a table: `rows` of its `of_rows`, with `tonnes` of demand or stock in them."""

    table: str
    rows: int
    of_rows: int
    tonnes: float = 0.0


def changes(before: Draft, after: Draft, language: str = "en") -> list[TableChange]:
    """Describe each table that both versions have and that differs. Weekdays are spelt in `language`."""
    site = is_site(before) or is_site(after)
    old, new = (
        {table.table: table for table in plant_tables(draft.ordered(), language, site=site)}
        for draft in (before, after)
    )
    # What was produced is only ever added to, and is held against the plan instead.
    found = (_compare(old[name], table) for name, table in new.items() if name in old and name != "produced")
    return [_with_totals(each, before, after) for each in found if each.added or each.removed or each.changed]


def large_drops(before: Draft, after: Draft, today: date) -> list[Drop]:
    """List the tables of which `after` lacks much that `before` has. What is over by `today` is expected to go."""
    since = today
    if before.settings and after.settings and after.settings.start_date != before.settings.start_date:
        since = after.settings.start_date
    elif before.settings and _is_studied(before, after, today):
        since = before.settings.start_date
    drops = [_calendar_drop(before.calendar, after.calendar, since)]
    if before.demand and after.demand is not None and not after.demand_in_bottles:
        kinds = (_demand_drop(kind(before.demand), kind(after.demand), since) for kind in (orders_in, forecasts_in))
        drops.insert(0, next(filter(None, kinds), None))
    for table in _KEYED_TABLES:
        if (old := getattr(before, table)) and (new := getattr(after, table)) is not None:
            kept = {row_key(table, row) for row in new}
            gone = [row for row in old if row_key(table, row) not in kept]
            tonnes = math.fsum(row.stock_t for row in gone) if table == "articles" else 0.0
            drops.append(Drop(table, len(gone), len(old), tonnes) if _is_large(len(gone), len(old)) else None)
    return [drop for drop in drops if drop]


def is_other_plant(before: Draft, after: Draft) -> bool:
    """Say whether two drafts are different plants, as they share less than half of the shorter list of articles."""
    old, new = ({article.name.casefold() for article in draft.articles or ()} for draft in (before, after))
    return 2 * len(old & new) < min(len(old), len(new))


def _is_studied(before: Draft, after: Draft, today: date) -> bool:
    """Say whether both drafts are about days that are all over, so that a row does not go because of its date."""
    return all(row.last < today for draft in (before, after) for row in draft.demand or ())


def _is_large(rows: int, of_rows: int) -> bool:
    return 0 < rows == of_rows or rows >= max(LARGE_ROWS, LARGE_SHARE * of_rows)


def _calendar_drop(before: Sequence[CalendarRule], after: Sequence[CalendarRule], since: date) -> Drop | None:
    """A row whose days have only been corrected is not dropped."""

    def is_kept(old: CalendarRule) -> bool:
        same = (new for new in after if (new.machine, new.rule) == (old.machine, old.rule))
        return any(new.first <= old.last and old.first <= new.last for new in same)

    kept = [is_kept(rule) for rule in before if rule.last >= since]
    return Drop("calendar", kept.count(False), len(kept)) if _is_large(kept.count(False), len(kept)) else None


def _demand_drop(before: Sequence[Demand], after: Sequence[Demand], since: date) -> Drop | None:
    """Rows that only have other dates or numbers drop nothing, so tonnes or whole articles must go too.

    A few large rows stand for many only if they add up to the same. A table that begins several days ahead drops the
    days before it, however few they are of the whole.
    """
    old = [row for row in before if row.last >= since]
    numbers, days = {(row.order, row.article) for row in after if row.order}, {(row.date, row.article) for row in after}
    gone = [row for row in old if (row.order, row.article) not in numbers]
    gone = [row for row in gone if (row.order and numbers) or (row.date, row.article) not in days]
    if not gone:
        return None
    ends, begins = max(row.last for row in old), min((row.date for row in after if row.last >= since), default=since)
    new, lost = [row for row in after if row.last >= since and row.date <= ends], Counter[str]()
    for sign, rows in ((1, old), (-1, new)):
        for row in rows:
            lost[row.article] += sign * row.demand_t  # type: ignore[assignment]
    loses_much = sum((+lost).values()) >= LARGE_SHARE * tonnes_of(old)
    is_sparse = 2 * len(new) <= len(old) and not any(row.until for row in new)
    loses_much |= is_sparse and not math.isclose(tonnes_of(new), tonnes_of(old), rel_tol=_SAME_TOTAL)
    articles = {row.article for row in old}
    loses_much |= 2 * len(articles - {row.article for row in after}) >= len(articles)
    skipped = sum((row.last - row.date).days + 1 for row in gone if row.last < begins and row.until)
    skipped += len({row.date for row in gone if since < row.date < begins and not row.until})
    if (loses_much and _is_large(len(gone), len(old))) or skipped >= LARGE_ROWS:
        return Drop("demand", len(gone), len(old), tonnes_of(gone))
    return None


def _with_totals(change: TableChange, before: Draft, after: Draft) -> TableChange:
    """Add the tonnes of a change in stock or demand. Orders count once, although they are in a forecast too."""
    if change.table == "articles":
        old, new = (math.fsum(row.stock_t for row in draft.articles or ()) for draft in (before, after))
    elif change.table == "demand":
        rows = due(before.demand or ()), due(after.demand or ())
        old, new = (math.fsum(row.demand_t for row in each) for each in rows)
        change = replace(change, shifts=_demand_shifts(*rows))
    else:
        return change
    return replace(change, tonnes=None if _same(old, new) else (old, new))


def _compare(before: Exported, after: Exported) -> TableChange:
    old, new = _keyed(before), _keyed(after)

    def cells() -> Iterator[CellChange]:
        for key, row in new.items():
            if old.get(key, row) != row:
                pairs = zip(after.columns, old[key], row, strict=True)
                yield from (CellChange(key, column, was, now) for column, was, now in pairs if not _same(was, now))

    added, removed = tuple(key for key in new if key not in old), tuple(key for key in old if key not in new)
    return TableChange(after.table, added, removed, tuple(cells()), None)


def _keyed(table: Exported) -> dict[Key, tuple[Value, ...]]:
    """Index the rows by keys that are the same in every language.

    A calendar row is all key, so it is only ever added or removed. Its key ends with a count, which tells equal rows
    apart. A key of demand goes on with whatever its row has of a kind, an order, a customer and a last day.
    """
    if table.table == "plant":
        return {(name,): row for name, row in zip(table.fields, table.rows, strict=True)}
    if table.table == "calendar":
        rows = Counter((*row[:3], calendar_rule_named(str(row[3])), row[4]) for row in table.rows)
        return {(*key, repeat): () for key, count in rows.items() for repeat in range(count)}
    if table.table == "demand":
        return {(*row[:2], *filter(None, row[3:])): row for row in table.rows}
    return {row[: len(TABLES[table.table].keys)]: row for row in table.rows}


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
