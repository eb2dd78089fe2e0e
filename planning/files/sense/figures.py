"""The figures of a column, of an upload or of a stored table, and what they would be in another unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from planning.fields import SETTINGS, TABLES, Field
from planning.files.draft import Draft
from planning.files.grid import NumberWithUnit, cell_text
from planning.files.grid_to_table.cells import BottleCount, PalletCount, ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.plant import Article
from planning.vocabulary import units
from planning.vocabulary.numbers import read_number
from planning.vocabulary.periods import Period

_USUAL_WEIGHT_G, _USUAL_PALLET_T = 300.0, 0.5
_Articles = dict[str, Article]


class Figure(NamedTuple):
    """One figure above zero.

    Attributes:
        value: The figure in its stored unit.
        written: The number as it was written, or `None` if its cell has a unit of its own.
        article: The article that it is about, if any.
        key: What the same figure is known by in another version.
        first: For demand, the first day that it covers.
        days: For demand, how many days it covers.
        parsed: Its row, unless it is stored.
    """

    value: float
    written: float | None
    article: str
    key: tuple[object, ...]
    first: date = date.min
    days: int = 1
    parsed: ParsedRow | None = None


@dataclass(frozen=True)
class FigureColumn:
    """The figures of one field in one table. `articles` gives the weights and pallets for other units."""

    table: str
    field: Field
    figures: Sequence[Figure]
    articles: _Articles

    @cached_property
    def daily(self) -> list[float]:
        """The figures from the least to the most. One for several days counts by the day."""
        return sorted(figure.value / figure.days for figure in self.figures)

    @cached_property
    def by_key(self) -> dict[tuple[object, ...], float]:
        sums: dict[tuple[object, ...], float] = defaultdict(float)
        for figure in self.figures:
            sums[figure.key] += figure.value
        return sums

    @property
    def states_unit(self) -> bool:
        """Whether the file gives the unit. A stored table is taken to have done so."""
        parsed = self.figures[0].parsed
        if parsed is None or (column := parsed.raw_row.columns.get(self.field.name)) is None:
            return True
        return not column.answer and bool(column.unit or "unit" in parsed.raw_row.columns)

    def measured(self, measure: str) -> float:
        """Return the `total`, the `largest` or the `typical` figure."""
        if measure == "total":
            return sum(self.by_key.values())
        return self.daily[-1] if measure == "largest" else self.daily[(len(self.daily) - 1) // 2]

    def only(self, figures: Iterable[Figure]) -> FigureColumn:
        return replace(self, figures=list(figures))

    def read_as(self, unit: str) -> FigureColumn:
        """Return what the written numbers come to in a unit. An article that cannot convert it counts as usual."""
        factors = {name: self.factor(unit, name) for name in {figure.article for figure in self.figures}}
        return self.only(
            each if each.written is None else each._replace(value=each.written * factors[each.article])
            for each in self.figures
        )

    def factor(self, unit: str, article: str) -> float:
        """Return the stored amount in one of a unit."""
        conversion = self._conversion(unit)
        usual = _USUAL_PALLET_T if conversion.pallets else _USUAL_WEIGHT_G / 1e6
        return units.tonnes_in(conversion, self.articles.get(article)) or usual * conversion.factor

    def converts(self, unit: str) -> bool:
        """Say whether every figure can be read in a unit, which may take its article's weight and pallet."""
        conversion, names = self._conversion(unit), {figure.article for figure in self.figures}
        return all(units.tonnes_in(conversion, self.articles.get(name)) for name in names)

    def _conversion(self, unit: str) -> units.Conversion:
        return units.conversion(self.field.kind, units.words(unit)) or units.Conversion()


def uploaded_columns(upload: ParsedUpload, draft: Draft, table: str, name: str) -> list[FigureColumn]:
    """Return a field's figures from each table of the upload that has some. Bottles without a weight count as usual."""
    field, articles, columns = _field(table, name), _articles(draft), []
    for _, parsed_rows in groupby(upload.parsed_rows.get(table, ()), key=lambda parsed: parsed.raw):
        figures = [
            _uploaded(upload, parsed, table, field, articles) for parsed in parsed_rows if (parsed.get(name) or 0) > 0
        ]
        columns += [FigureColumn(table, field, figures, articles)] if figures else []
    return columns


def stored_column(draft: Draft, table: str, name: str) -> FigureColumn:
    """Return a field's figures in a draft. There may be none."""
    field, figures = _field(table, name), []
    keys = [_field(table, key) for key in _keys(table)]
    for row in stored_rows(draft, table) if field.stored else ():
        if (value := field.value_in(row) or 0) > 0:
            key, article = tuple(_folded(each.value_in(row)) for each in keys), article_of(row)
            first = row.date if table == "demand" else date.min
            days = (row.until - first).days + 1 if table == "demand" and row.until else 1
            figures.append(Figure(value, value, article, (*key, days), first, days))
    return FigureColumn(table, field, figures, _articles(draft))


def stored_rows(draft: Draft, table: str) -> Sequence[Any]:
    rows: Any = draft.table(table)
    return () if not rows else (rows,) if table == "plant" else rows  # type: ignore[no-any-return]


def article_of(row: object) -> str:
    return row.name if isinstance(row, Article) else getattr(row, "article", "")


def _uploaded(upload: ParsedUpload, parsed: ParsedRow, table: str, field: Field, articles: _Articles) -> Figure:
    amount, article = parsed.get(field.name), upload.spelling.article(parsed.get("article") or "")
    conversion = _conversion_of(parsed, field)
    value, written = float(amount), amount / conversion.factor if conversion else None
    if isinstance(amount, BottleCount):
        pallets = isinstance(amount, PalletCount)
        each = units.tonnes_in(units.PALLETS if pallets else units.PIECES, articles.get(article))
        value *= each or (_USUAL_PALLET_T if pallets else _USUAL_WEIGHT_G / 1e6)
    names = parsed.values | {"article": article}
    first, days = date.min, 1
    if isinstance(period := names.get("date"), Period):
        names["date"], first, days = period.first, period.first, (period.last - period.first).days + 1
    if isinstance(until := names.get("until"), date):
        days = max((until - first).days + 1, 1)
    if conversion and conversion.period == "day" and written:
        value, written = value * days, written * days
    key = tuple(_folded(names.get(name)) for name in _keys(table))
    return Figure(value, written, article, (*key, days), first, days, parsed)


def _conversion_of(parsed: ParsedRow, field: Field) -> units.Conversion | None:
    """Return how a row's figure was converted, or `None` if its cell has a unit of its own."""
    row, columns = parsed.raw_row
    if field.name not in columns:
        return None
    cell, unit = row.at(columns[field.name].at), columns[field.name].unit
    if isinstance(cell, NumberWithUnit | timedelta):
        return None
    if isinstance(cell, str) and ((number := read_number(cell)) is None or number.unit):
        return None
    if not unit and "unit" in columns:
        unit = units.read_code(cell_text(row.at(columns["unit"].at)))
    return units.conversion(field.kind, unit) or units.Conversion()


def _field(table: str, name: str) -> Field:
    return (SETTINGS if table == "plant" else TABLES[table]).field(name)


def _keys(table: str) -> tuple[str, ...]:
    return {"plant": (), "demand": ("date", "article")}.get(table, TABLES[table].keys)


def _folded(name: object) -> object:
    return name.casefold() if isinstance(name, str) else name


def _articles(draft: Draft) -> _Articles:
    return {article.name: article for article in draft.articles or ()}
