"""Matching the text of a header to a field and a unit, and the name of a file or a sheet to a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from planning.fields import CHANGEOVERS, RATES, TABLES, UNIT, Field, TableSpec
from planning.files.grid import Cell
from planning.names import suggest
from planning.vocabulary import units
from planning.vocabulary.units import Words, words

WIDEST_LIST = 200
"""Columns beyond this number are not searched for headers, since only a matrix is that wide."""

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_DAY = re.compile(r"\d+/\d+(/\d+)?")
_CORNER = re.compile(r"^(\w{4,}|sku) ?[\\/] ?(?:dates?|datas?)$|^(\w+) ?\\ ?(?:days?|dias?)$", re.IGNORECASE)
"""The corner of a matrix may name both of its sides, as in "Machine / Date"."""
LINE_PREFIX = re.compile(r"^(?:order[ _]lines?|linhas? d[oa] (?:pedido|ordem)|itens do pedido) ?/ ?", re.IGNORECASE)
"""Odoo puts this before the columns of an order's lines. Its other columns are filled only in an order's first row."""
_WRAPPING = re.compile(
    r"^(?:sum of|soma de) |^(?:product|produto)(?:_id)? ?/ ?(?=internal|refer|default)"
    r"| ?\((?:(?:sales order )?item|header|schedule line|posição|cabeçalho)\)",
    re.IGNORECASE,
)
"""What pivot tables and ERPs put around a column's own name."""
_QUALIFIERS = frozenset(
    words("no n nr num number numero id total daily diaria diario net planned planejada prevista ordered demandada")
)
"""Words that a header may add without changing what it means. A header without them is preferred."""
_NAMED_BY_UNIT = ("demand_t", "good_t")
"""The fields whose header may be no more than a unit, such as "kg"."""
_QUALIFIED_RANK = 100
_WEIGHT_RANK = 1000
"""The rank of a demand column called "weight". It is the last resort, as it may hold the weight of one bottle."""
_CHANGEOVER_TITLE_WORDS = {
    "setup_h": ("t1", "setup", "setups", "preparacao", "mecanica"),
    "warmup_h": ("t2", "warmup", "warm", "aquecimento"),
    "extra_cost": ("extra", "cost", "costs", "custo", "custos"),
}
_COLOUR = "(?:colou?rs?|cor|cores)"
_COLOUR_CHANGES = re.compile(rf"\b(?:{_COLOUR} ?change(?:over)?s?|(?:troca|mudanca|change)s? ?{_COLOUR})\b")


class HeaderMatch(NamedTuple):
    """A field that a header could mean, with the unit that the header gives. The match with the lowest rank is best."""

    field: Field
    unit: Words
    rank: int

    @property
    def has_usable_unit(self) -> bool:
        return not self.field.is_number or units.conversion(self.field.kind, self.unit) is not None

    @property
    def is_in_tonnes_or_kg(self) -> bool:
        """Whether the header states a unit of mass that suits a whole order, unlike the grams of one bottle."""
        conversion = units.conversion(self.field.kind, self.unit)
        return (
            conversion is not None
            and units.is_amount(self.unit)
            and not conversion.bottles
            and conversion.factor >= 1e-3
        )


@lru_cache(maxsize=8192)
def match_header(table: TableSpec, header: str) -> tuple[HeaderMatch, ...]:
    """Return the fields of a table that a header could mean.

    The header must begin with one of a field's aliases, and the longest alias wins. Whatever follows must be a unit.
    """
    header = _unwrapped(_CORNER.sub(r"\1\2", header))
    outside, inside = header_words(_DAY.sub(" ", header)), _in_brackets(header)
    if table is RATES and re.search(r"\bper (section|secao|seccao)\b", " ".join(outside + inside)):
        return (HeaderMatch(RATES.field("per_section_per_min"), units.times_in(outside + inside), 0),)
    bare = tuple(word for word in outside if word not in _QUALIFIERS)
    found = _match_words(table, outside, inside)
    found = found or tuple(m._replace(rank=m.rank + _QUALIFIED_RANK) for m in _match_words(table, bare, inside))
    is_figure = "total" in outside or units.is_amount(inside)  # "Order (t)" and "Order total" name no order.
    return tuple(each for each in found if not (is_figure and each.field.name == "order"))


def unit_in_header(field: Field, header: str) -> Words:
    """Return the unit of a column that holds this field, even if its header does not name the field."""
    if not field.is_number:
        return ()
    header = _unwrapped(header)
    inside = units.without_asides(field.kind, _in_brackets(header))
    outside = tuple(word for word in header_words(header) if units.is_unit(word) and not word.isdigit())
    outside = outside if units.conversion(field.kind, outside) else ()
    return outside + (inside if any(map(units.is_unit, inside)) else ())


def _unwrapped(header: str) -> str:
    return _WRAPPING.sub("", LINE_PREFIX.sub("", header))


def _in_brackets(header: str) -> Words:
    return units.read_code(" ".join(_BRACKETS.findall(header)))


def _match_words(table: TableSpec, outside: Words, inside: Words) -> tuple[HeaderMatch, ...]:
    for length in range(min(len(outside), 6), 0, -1):
        found = []
        for field, rank in _aliases(table).get(outside[:length], ()):
            own_unit = tuple(filter(units.is_unit, outside[:length])) if field.name in _NAMED_BY_UNIT else ()
            after = _unit(field, outside[length:])
            if not after or (field.is_number and units.conversion(field.kind, after)):
                found.append(HeaderMatch(field, own_unit + after + _unit(field, inside), rank))
        if found and found[0].field.kind == "demand" and outside[0] in ("weight", "peso"):
            return tuple(each._replace(rank=_WEIGHT_RANK) for each in found if each.is_in_tonnes_or_kg)
        if found:
            return tuple(found)
    return ()


def assign_columns(table: TableSpec, header: Sequence[Cell]) -> dict[str, tuple[int, HeaderMatch]]:
    """Choose the best column of a header row for each field. Return its index and its match, by field name.

    A column whose unit is certain is preferred to one that might count bottles. After that, the earlier alias wins.
    """
    cells = [(index, cell) for index, cell in enumerate(header) if _is_word(cell)][:WIDEST_LIST]
    named = [(index, match) for index, cell in cells for match in match_header(table, cell)]
    unit_column = any(match.field is UNIT for _, match in named)
    has_mass_column = not unit_column and any(
        match.is_in_tonnes_or_kg and match.field.kind == "demand" for _, match in named
    )

    def preference(each: tuple[int, HeaderMatch]) -> tuple[int, ...]:
        index, match = each
        maybe_bottles = _counts_bottles(match) or (
            has_mass_column and not match.unit and is_quantity(str(header[index]))
        )
        return not match.has_usable_unit, match.rank >= _WEIGHT_RANK, maybe_bottles, match.rank

    named.sort(key=preference)
    chosen: dict[str, tuple[int, HeaderMatch]] = {}
    for field in table.fields:
        taken = {index for index, _ in chosen.values()}
        if best := next((each for each in named if each[1].field is field and each[0] not in taken), None):
            chosen[field.name] = best
    return chosen


def header_words(header: str) -> Words:
    """Return a header's words, without those in brackets."""
    return words(_BRACKETS.sub(" ", header))


def is_quantity(header: str) -> bool:
    """Say whether a header speaks of a "quantity", which in an ERP counts bottles as often as tonnes."""
    return any(word.startswith(("qt", "quant")) for word in header_words(header))


def is_heading(cell: Cell) -> bool:
    """Say whether a cell could be the header of a column in any table."""
    return _is_word(cell) and _is_heading(str(cell))


def tables_named_in(name: str) -> tuple[str, ...]:
    """Return the tables that the name of a file or a sheet mentions, in the order that it mentions them.

    Furnaces and colours often only narrow another table down, as in "Demand, furnace 2, green". So the furnaces count
    only in the plural and alone, and the colour changes only by both their words. So does "actual" in "Actual stock".
    """
    said = tuple(word for word in words(name) if not re.fullmatch(r"plan\d+", word))  # Excel's "Sheet1" in Brazil.
    if _COLOUR_CHANGES.search(" ".join(said)):
        return ("colour_changes",)
    found = dict.fromkeys(_tables_by_word()[stem] for word in said if (stem := _stem(word)) in _tables_by_word())
    if found.keys() - {"produced", "plan", "plant", "machines"}:
        found.pop("produced", None)
    return tuple(found) or (("furnaces",) if {"furnaces", "fornos"}.intersection(said) else ())


def mentions_colour(cell: Cell) -> bool:
    return isinstance(cell, str) and any(re.fullmatch(_COLOUR, word) for word in words(cell))


def changeover_field_in(title: str) -> Field | None:
    """Return the field (T1, T2 or the extra cost) that a changeover matrix's title names, if it names just one."""
    said = set(words(title))
    found = [name for name, names in _CHANGEOVER_TITLE_WORDS.items() if names[0] in said]
    found = found or [name for name, names in _CHANGEOVER_TITLE_WORDS.items() if said.intersection(names)]
    return CHANGEOVERS.field(found[0]) if len(found) == 1 else None


def suggest_header(header: str, absent: Sequence[Field]) -> tuple[str, ...]:
    """Suggest which of the absent fields a misspelt header meant, in the language that it seems to be in."""
    spellings: dict[str, str] = {}
    for field in absent:
        spellings |= dict.fromkeys(field.aliases.split(", ")[:3], field.name)
        spellings |= {field.name: field.name, " ".join(header_words(field.header_pt)): field.header_pt}
    typed = " ".join(header_words(header))
    return tuple(spellings[each] for each in suggest(typed, spellings, most=1)) if len(typed) > 2 else ()


def _is_word(cell: Cell) -> bool:
    """Say whether a cell starts with a letter, perhaps after a comment mark. `#REF!` does not head a "ref" column."""
    return isinstance(cell, str) and re.match(r"(# ?(?![A-Z/]+\d?[!?]|N/)|[*_ ]*)[^\W\d_]", cell) is not None


@lru_cache(maxsize=8192)
def _is_heading(text: str) -> bool:
    return any(match_header(table, text) for table in TABLES.values())


def _counts_bottles(match: HeaderMatch) -> bool:
    conversion = units.conversion(match.field.kind, match.unit)
    return conversion is not None and conversion.bottles


def _unit(field: Field, rest: Words) -> Words:
    """Return the unit in the rest of a header, without asides and repeats of the field's name, as in "Setup T1"."""
    unit = (word for word in rest if units.is_unit(word) or word not in _alias_words(field))
    return units.without_asides(field.kind, unit)


@cache
def _alias_words(field: Field) -> frozenset[str]:
    return frozenset(word for alias in field.aliases.split(", ") for word in words(alias))


@cache
def _aliases(table: TableSpec) -> dict[Words, list[tuple[Field, int]]]:
    index: dict[Words, list[tuple[Field, int]]] = {}
    for field in table.fields:
        for rank, alias in enumerate(field.aliases.split(", ")):
            for spelling in dict.fromkeys((words(alias), ("".join(words(alias)),))):
                index.setdefault(spelling, []).append((field, rank))
    return index


def _stem(word: str) -> str:
    return (word if word in ("t1", "t2") else word.rstrip("0123456789")).removesuffix("s")


@cache
def _tables_by_word() -> dict[str, str]:
    return {_stem(word): table.name for table in TABLES.values() for word in words(table.name_words)}
