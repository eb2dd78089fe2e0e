"""The figures of a column, of an upload or of a stored table, and what they would be in another unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from planning.fields import SETTINGS, TABLES, Field
from planning.files.draft import Draft
from planning.files.grid import cell_text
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
    """The figures of one field in one table.

    Attributes:
        table: The table's name.
        field: The field.
        figures: Those above zero.
        articles: The plant's articles, whose weights and pallets other units need.
        is_part: Whether the upload has more of this field elsewhere, as with a file for each warehouse.
    """

    table: str
    field: Field
    figures: Sequence[Figure]
    articles: _Articles
    is_part: bool = False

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
    def unit_source(self) -> Literal["file", "answer", "none"]:
        """What gave the unit. A stored table is taken to have come with one."""
        parsed = self.figures[0].parsed
        if parsed is None or (column := parsed.raw_row.columns.get(self.field.name)) is None:
            return "file"
        is_given = column.unit or "unit" in parsed.raw_row.columns or self.figures[0].written is None
        return "answer" if column.answer else "file" if is_given else "none"

    def measured(self, measure: str) -> float:
        """Return the `total`, the `largest` or the `typical` figure."""
        if measure == "total":
            return sum(figure.value for figure in self.figures)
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
        return _tonnes_in(self._conversion(unit), self.articles.get(article))

    def converts(self, unit: str) -> bool:
        """Say whether every figure can be read in a unit, which may take its article's weight and pallet."""
        conversion, names = self._conversion(unit), {figure.article for figure in self.figures}
        return all(units.tonnes_in(conversion, self.articles.get(name)) for name in names)

    def _conversion(self, unit: str) -> units.Conversion:
        return units.conversion(self.field.kind, units.words(unit)) or units.Conversion()


def uploaded_columns(upload: ParsedUpload, draft: Draft, table: str, name: str) -> list[FigureColumn]:
    """Return a field's figures from each table of the upload that has some. Bottles without a weight count as usual."""
    field, articles = _field(table, name), _articles(draft)
    given = (parsed for parsed in upload.parsed_rows.get(table, ()) if (parsed.values.get(name) or 0) > 0)
    parts = [list(_uploaded(rows, table, field, upload, articles)) for _, rows in groupby(given, attrgetter("raw"))]
    return [FigureColumn(table, field, figures, articles, len(parts) > 1) for figures in parts]


def stored_column(draft: Draft, table: str, name: str) -> FigureColumn:
    """Return a field's figures in a draft. There may be none."""
    field, figures = _field(table, name), []
    keys = [_field(table, key) for key in _keys(table)]
    for row in stored_rows(draft, table) if field.stored else ():
        if (value := field.value_in(row) or 0) > 0:
            article, first = article_of(row), row.date if table == "demand" else date.min
            days = (row.last - first).days + 1 if table == "demand" else 1
            key = (*[each.value_in(row).casefold() for each in keys], article.casefold(), first, days)
            figures.append(Figure(value, value, article, key, first, days))
    return FigureColumn(table, field, figures, _articles(draft))


def stored_rows(draft: Draft, table: str) -> Sequence[Any]:
    rows: Any = draft.table(table)
    return () if not rows else (rows,) if table == "plant" else rows


def article_of(row: object) -> str:
    return row.name if isinstance(row, Article) else getattr(row, "article", "")


def _uploaded(
    rows: Iterable[ParsedRow], table: str, field: Field, upload: ParsedUpload, articles: _Articles
) -> Iterator[Figure]:
    names, spelt = _keys(table), cache(upload.spelling.article)
    for parsed in rows:
        values = parsed.values
        amount, article = values[field.name], spelt(values["article"]) if "article" in values else ""
        conversion = _conversion_of(parsed, field)
        value, written = float(amount), amount / conversion.factor if conversion else None
        if isinstance(amount, BottleCount):
            value *= _tonnes_in(
                units.PALLETS if isinstance(amount, PalletCount) else units.PIECES, articles.get(article)
            )
        first, days = date.min, 1
        if isinstance(period := values.get("date"), Period):
            first, days = period.first, max(((values.get("until") or period.last) - period.first).days + 1, 1)
        if conversion and conversion.period == "day" and written:
            value, written = value * days, written * days
        key = (*[str(values.get(name)).casefold() for name in names], article.casefold(), first, days)
        yield Figure(value, written, article, key, first, days, parsed)


def _tonnes_in(unit: units.Conversion, article: Article | None) -> float:
    """Return the tonnes in one of a unit. An article that lacks a weight or a pallet size counts as a usual one."""
    return units.tonnes_in(unit, article) or unit.factor * (_USUAL_PALLET_T if unit.pallets else _USUAL_WEIGHT_G / 1e6)


def _conversion_of(parsed: ParsedRow, field: Field) -> units.Conversion | None:
    """Return how a row's figure was converted, or `None` if its cell has a unit of its own."""
    row, columns = parsed.raw_row
    column = columns.get(field.name)
    if column is None:
        return None
    cell, unit = row.at(column.at), column.unit
    if not isinstance(cell, float) and not (isinstance(cell, str) and (read := read_number(cell)) and not read.unit):
        return None
    if not unit and "unit" in columns:
        unit = units.read_code(cell_text(row.at(columns["unit"].at)))
    return units.conversion(field.kind, unit) or units.Conversion()


def _field(table: str, name: str) -> Field:
    return (SETTINGS if table == "plant" else TABLES[table]).field(name)


def _keys(table: str) -> list[str]:
    """Return the columns that say what a figure is about, other than its article and its date."""
    return [] if table in ("plant", "demand") else [name for name in TABLES[table].keys if name != "article"]


def _articles(draft: Draft) -> _Articles:
    return {article.name: article for article in draft.articles or ()}
