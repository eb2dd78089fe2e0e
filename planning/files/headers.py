"""Which field a header names, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from planning.files import units
from planning.files.schema import CHANGEOVERS, NUMERIC, RATES, TABLES, UNIT, Field, Table
from planning.files.sheet import Cell
from planning.files.units import Words, words
from planning.names import suggest

WIDEST_LIST = 200
"""Columns past this are not searched for headers: only a matrix is that wide."""

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_DAY = re.compile(r"\d+/\d+(/\d+)?")
_CORNER = re.compile(r"^(\w{4,}|sku) ?[\\/] ?(?:dates?|datas?)$|^(\w+) ?\\ ?(?:days?|dias?)$", re.IGNORECASE)
"""The corner of a matrix may name both of its sides, as in "Machine / Date"."""
_QUALIFIERS = frozenset(
    words("no n nr num number numero id total daily diaria diario net planned planejada prevista ordered demandada")
)
"""Words that a header may add without changing what it means. A header without them is preferred."""
_QUALIFIED = 100
_WEIGHT = 1000
"""The rank of an order's weight. It is a last resort, as a column of that name may also hold one bottle's."""
_MEASURES = {
    "setup_h": ("t1", "setup", "setups", "preparacao", "mecanica"),
    "warmup_h": ("t2", "warmup", "warm", "aquecimento"),
    "extra_cost": ("extra", "cost", "costs", "custo", "custos"),
}


class Match(NamedTuple):
    field: Field
    unit: Words
    rank: int

    @property
    def has_usable_unit(self) -> bool:
        return self.field.kind not in NUMERIC or units.scale(self.field.kind, self.unit) is not None

    @property
    def is_bulk(self) -> bool:
        """Whether it is in tonnes or kilograms, and says so."""
        scale = units.scale(self.field.kind, self.unit)
        return scale is not None and units.is_amount(self.unit) and not scale.bottles and scale.factor >= 1e-3


@lru_cache(maxsize=8192)
def matches(table: Table, header: str) -> tuple[Match, ...]:
    """The fields that the header's longest known beginning names. What follows it must be a unit."""
    header = _CORNER.sub(r"\1\2", header)
    outside, inside = name_of(_DAY.sub(" ", header)), words(" ".join(_BRACKETS.findall(header)))
    if table is RATES and re.search(r"\bper (section|secao|seccao)\b", " ".join(outside + inside)):
        return (Match(RATES.field("per_section_per_min"), units.times_in(outside + inside), 0),)
    bare = tuple(word for word in outside if word not in _QUALIFIERS)
    found = _matches(table, outside, inside)
    return found or tuple(each._replace(rank=each.rank + _QUALIFIED) for each in _matches(table, bare, inside))


def _matches(table: Table, outside: Words, inside: Words) -> tuple[Match, ...]:
    for length in range(min(len(outside), 6), 0, -1):
        found = []
        for field, rank in _aliases(table).get(outside[:length], ()):
            own_unit = tuple(filter(units.is_unit, outside[:length])) if field.kind == "demand" else ()
            after = _unit(field, outside[length:])
            if not after or (field.kind in NUMERIC and units.scale(field.kind, after)):
                found.append(Match(field, own_unit + after + _unit(field, inside), rank))
        if found and found[0].field.kind == "demand" and outside[0] in ("weight", "peso"):
            return tuple(each._replace(rank=_WEIGHT) for each in found if each.is_bulk)
        if found:
            return tuple(found)
    return ()


def assign(table: Table, header: Sequence[Cell]) -> dict[str, tuple[int, Match]]:
    """The best column for each field that has one."""
    cells = [(index, cell) for index, cell in enumerate(header) if _is_word(cell)][:WIDEST_LIST]
    named = [(index, match) for index, cell in cells for match in matches(table, cell)]
    unit_column = any(match.field is UNIT for _, match in named)
    in_bulk = not unit_column and any(match.is_bulk and match.field.kind == "demand" for _, match in named)

    def doubts(each: tuple[int, Match]) -> tuple[int, ...]:
        index, match = each
        maybe_bottles = _counts_bottles(match) or (in_bulk and not match.unit and is_quantity(str(header[index])))
        return not match.has_usable_unit, match.rank >= _WEIGHT, maybe_bottles, match.rank

    named.sort(key=doubts)
    chosen: dict[str, tuple[int, Match]] = {}
    for field in table.fields:
        taken = {index for index, _ in chosen.values()}
        if best := next((each for each in named if each[1].field is field and each[0] not in taken), None):
            chosen[field.name] = best
    return chosen


def name_of(header: str) -> Words:
    """A header's words, without what it has in brackets."""
    return words(_BRACKETS.sub(" ", header))


def is_quantity(header: str) -> bool:
    """Whether it speaks of a "quantity", which in an ERP is as often bottles as tonnes."""
    return any(word.startswith(("qt", "quant")) for word in name_of(header))


def is_heading(cell: Cell) -> bool:
    """Whether the cell could head a column of any table."""
    return _is_word(cell) and _is_heading(str(cell))


def hints(name: str) -> tuple[str, ...]:
    """The tables that the name of a file or sheet speaks of, in the order it does."""
    return tuple(dict.fromkeys(_titles()[stem] for word in words(name) if (stem := _stem(word)) in _titles()))


def measure_in(title: str) -> Field | None:
    """What a matrix of changeovers holds (T1, T2 or the extra cost), if its title speaks of just one."""
    said = set(words(title))
    found = [name for name, names in _MEASURES.items() if names[0] in said]
    found = found or [name for name, names in _MEASURES.items() if said.intersection(names)]
    return CHANGEOVERS.field(found[0]) if len(found) == 1 else None


def nearest(header: str, absent: Sequence[Field]) -> tuple[str, ...]:
    """The header that may have been meant, in the language it seems to be in."""
    spellings: dict[str, str] = {}
    for field in absent:
        spellings |= dict.fromkeys(field.aliases.split(", ")[:3], field.name)
        spellings |= {field.name: field.name, " ".join(name_of(field.portuguese)): field.portuguese}
    typed = " ".join(name_of(header))
    return tuple(spellings[each] for each in suggest(typed, spellings, most=1)) if len(typed) > 2 else ()


def _is_word(cell: Cell) -> bool:
    """It starts with a letter, perhaps after a comment mark; `#REF!` is no "ref" column."""
    return isinstance(cell, str) and re.match(r"(# ?(?![A-Z/]+\d?[!?]|N/)|[*_ ]*)[^\W\d_]", cell) is not None


@lru_cache(maxsize=8192)
def _is_heading(text: str) -> bool:
    return any(matches(table, text) for table in TABLES.values())


def _counts_bottles(match: Match) -> bool:
    scale = units.scale(match.field.kind, match.unit)
    return scale is not None and scale.bottles


def _unit(field: Field, rest: Words) -> Words:
    """What is left once repeats of the field's name ("Setup T1") and asides are taken out."""
    return units.without_asides(word for word in rest if units.is_unit(word) or word not in _vocabulary(field))


@cache
def _vocabulary(field: Field) -> frozenset[str]:
    return frozenset(word for alias in field.aliases.split(", ") for word in words(alias))


@cache
def _aliases(table: Table) -> dict[Words, list[tuple[Field, int]]]:
    index: dict[Words, list[tuple[Field, int]]] = {}
    for field in table.fields:
        for rank, alias in enumerate(field.aliases.split(", ")):
            for spelling in dict.fromkeys((words(alias), ("".join(words(alias)),))):
                index.setdefault(spelling, []).append((field, rank))
    return index


def _stem(word: str) -> str:
    return (word if word in ("t1", "t2") else word.rstrip("0123456789")).removesuffix("s")


@cache
def _titles() -> dict[str, str]:
    return {_stem(word): table.name for table in TABLES.values() for word in words(table.titles)}
