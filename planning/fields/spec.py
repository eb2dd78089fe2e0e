"""What the declaration of a field or of a table holds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from planning.plant import Plant
from planning.vocabulary.units import STORED_UNITS, Measure, words

LARGEST_NUMBER = 1e12

Kind = Measure | Literal["name", "text", "currency", "date", "period", "weekdays", "rule", "choice"]
"""A field's type. A `name` is that of something in the plant, and a `period` may be a week or a month."""


class Translated(NamedTuple):
    """One text in English and in Brazilian Portuguese."""

    en: str
    pt: str

    def in_language(self, language: str) -> str:
        return self.en if language == "en" else self.pt


class Choice(NamedTuple):
    """One of the values that a column may hold, with its other spellings separated by commas."""

    name: str
    name_pt: str
    aliases: str


@dataclass(frozen=True, eq=False)
class Field:
    """A column of a table, or a setting.

    Attributes:
        name: Its header in English files, and its key in JSON.
        kind: Its type. For a number, this also gives the units that it accepts and the one it is stored in.
        label: What replies call it.
        help: One line that explains it in the template workbook and in the manual.
        header_pt: Its header in Portuguese files.
        aliases: The headers that mean this field, in either language, without units and separated by commas. The
            list must cover `name` and `header_pt`. If two columns fit, the one with the earlier alias is read.
        chat: The words that name it in `set` and `whatif`, as regular expressions without accents, separated by
            bars. The first must be plain, as the bot writes it. `name` works too. If empty, chat cannot change it.
        optional: Whether a complete table may leave it out.
        stored: False for a column that is only another way to give a stored one, such as `end_date` for `days`.
        per_day: Whether it counts by the day although its kind does not say so, like the holding cost. Chat then
            accepts `/day` after its amount.
        positive: Whether 0 is refused. No number may be negative.
        most: The largest value, in the stored unit.
        attribute: The attribute that holds it in the table's row type, if that is not `name`.
        change_name: What stored changes call it, if that is not `name`.
        if_empty: For an article's column, the value that an empty cell stands for when chat adds to it. Without
            this, it is the setting of the same name, or else 0.
        choices: For a `choice`, its values. The first is what an empty cell means.
        site: Whether it belongs to a site's rules. A plant that uses none of those is not shown it.
        extra: Whether most plants do without it. Such a column says nothing about which table a file holds.
    """

    name: str
    kind: Kind
    _: KW_ONLY
    label: Translated
    help: Translated
    header_pt: str = ""
    aliases: str = ""
    chat: str = ""
    optional: bool = False
    stored: bool = True
    per_day: bool = False
    positive: bool = False
    most: float = LARGEST_NUMBER
    attribute: str = ""
    change_name: str = ""
    if_empty: Callable[[Plant], float] | None = None
    choices: tuple[Choice, ...] = ()
    site: bool = False
    extra: bool = False

    @cached_property
    def is_number(self) -> bool:
        return self.kind in STORED_UNITS

    @cached_property
    def is_whole(self) -> bool:
        return self.kind in ("days", "count")

    @property
    def keyword(self) -> str:
        """The words with which the bot writes this field in a what-if."""
        return self.chat.partition("|")[0]

    @cached_property
    def value_in(self) -> Callable[[object], Any]:
        """A function that gets this field from a row of its table, or from `Settings`. It is fast on large tables."""
        return attrgetter(self.attribute or self.name)

    def header(self, language: str) -> str:
        return self.name if language == "en" else self.header_pt

    def choice_named(self, text: str) -> str | None:
        """Return the choice that the text names in either language, or `None` if it names none."""
        for each in self.choices:
            if words(text) in map(words, (each.name, each.name_pt, *each.aliases.split(", "))):
                return each.name
        return None

    def write_choice(self, name: str, language: str) -> str:
        """Spell a choice for a file. The default is left empty."""
        return next(
            (each.name if language == "en" else each.name_pt for each in self.choices[1:] if each.name == name), ""
        )

    def range_fault(self, value: float) -> Literal["too_large", "negative", "zero", "not_whole", "above_most"] | None:
        """Say what puts a number outside this field's range, or return `None` if it is within it."""
        if not math.isfinite(value) or value > LARGEST_NUMBER:
            return "too_large"
        if value < 0:
            return "negative"
        if value == 0 and self.positive:
            return "zero"
        if self.is_whole and value != int(value):
            return "not_whole"
        return "above_most" if value > self.most else None


@dataclass(frozen=True, eq=False)
class TableSpec:
    """A table that planners send.

    Attributes:
        name: Its name in English files, and the attribute of `Plant` that holds its rows.
        title_pt: Its name in Portuguese files.
        help: One line that explains it in the template workbook and in the manual.
        name_words: The words, separated by spaces, by which the name of a file or a sheet points to this table.
        row_type: The dataclass of its rows.
        fields: Its columns. Those that are stored are exported in this order.
        keys: The columns that say what a row is about.
        sufficient: Each set of columns that is enough for a header to be taken for this table. The first is the
            one that error messages ask for.
        must_fill: The columns in which an empty cell is an error.
        site: Whether it belongs to a site's rules. A plant that uses none of those is not shown it.
        extra: Whether most plants do without it. A file is taken for it only if its name or its header says so.
    """

    name: str
    _: KW_ONLY
    title_pt: str
    help: Translated
    name_words: str = ""
    row_type: type | None = None
    fields: tuple[Field, ...]
    keys: tuple[str, ...] = ()
    sufficient: tuple[tuple[str, ...], ...] = ()
    must_fill: tuple[str, ...] = ()
    site: bool = False
    extra: bool = False

    @cached_property
    def stored_fields(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.stored)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def title(self, language: str) -> str:
        return self.name if language == "en" else self.title_pt

    def headers_by_language(self, names: Iterable[str]) -> dict[str, tuple[str, ...]]:
        """Return these fields' headers in each language, for a problem that must name a column that is missing."""
        fields = [self.field(name) for name in names]
        return {language: tuple(field.header(language) for field in fields) for language in ("en", "pt-BR")}
