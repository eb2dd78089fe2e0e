"""Checking that a multiplier in a title, such as "thousands", has reached the figures below it."""

from __future__ import annotations

from collections.abc import Iterator

from planning.files.grid import NumberWithUnit, cell_text, is_blank
from planning.files.grid_to_table.raw_table import Column, RawTable
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.numbers import read_number
from planning.vocabulary.units import Words


def unused_multipliers(raw: RawTable) -> Iterator[Problem]:
    """Yield a problem for a title whose multiplier may be meant for figures that would be read without it.

    Either the title's wording is not read as a unit, or a header gives the same unit without the multiplier. Such a
    header is trusted only if other figures account for the title.
    """
    region = raw.region
    for title in (*raw.captions, *region.labels):
        if (goods := units.multiplied_in(title)) is None:
            continue
        figures = dict.fromkeys(_columns_with_units(raw))
        is_used = any(units.has_multiplier(unit) for _, unit in figures)
        for column, unit in figures:
            if _may_multiply(goods, column, unit) and not (is_used and units.is_amount(unit)):
                label = column.label if region.shape == "list" else ""
                yield Problem("multiplier_unclear", {}, region.sheet.place, region.header.number, label, title[:80])
                return


def _columns_with_units(raw: RawTable) -> Iterator[tuple[Column, Words]]:
    """Yield the column of each figure of glass or money, with all that its header, row and cell say of its unit."""
    for row, columns in raw.rows:
        in_row = units.read_code(cell_text(row.at(columns["unit"].at))) if "unit" in columns else ()
        for column in columns.values():
            cell = row.at(column.at)
            if column.field.kind in units.MULTIPLIED_MEASURES and not is_blank(cell) and not column.answer:
                number = read_number(cell_text(cell)) if isinstance(cell, str | NumberWithUnit) else None
                yield column, (column.unit or in_row) + (number.unit if number else ())


def _may_multiply(goods: Words, column: Column, unit: Words) -> bool:
    """Say whether a multiplier of `goods` could be about a column. "Million bottles" is not about one in tonnes."""
    if column.field.kind in ("money", "price"):
        return goods == ("money",) or (not goods and column.field.kind == "money")
    return goods != ("money",) and (not units.is_amount(unit) or set(goods) <= set(units.base_units(unit)))
