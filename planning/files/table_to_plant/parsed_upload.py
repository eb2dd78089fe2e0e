"""What the builders of all the tables share: the parsed rows, the spelling of names, and the merging of rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from planning.files.draft import Draft
from planning.files.grid_to_table.cells import UNREADABLE, BottleCount, PalletCount, ParsedRow
from planning.files.grid_to_table.raw_table import RawTable
from planning.files.upload import UploadBudget, UploadReport
from planning.names import bare_code, fold
from planning.plant import ANY
from planning.problems import Problem
from planning.validation.faults import RowFault
from planning.vocabulary.numbers import round_off

T = TypeVar("T")
_EVERY = ("all", "any", "todas", "todos", "qualquer")


class NameSpellings:
    """Gives each name the spelling that it has in the table that lists it, whatever its case.

    A colour may differ in its accents too, and an article in what ERPs put around its code. A name that is not listed
    is returned unchanged, and the later checks refuse it.
    """

    def __init__(
        self,
        articles: Iterable[str] = (),
        families: Iterable[str] = (),
        machines: Iterable[str] = (),
        furnaces: Iterable[str] = (),
        colours: Iterable[str] = (),
    ) -> None:
        self._articles, self._machines = _by_folded_case(articles), _by_folded_case(machines)
        self._families, self._furnaces = _by_folded_case(filter(None, families)), _by_folded_case(furnaces)
        self._colours = _by_folded_case(filter(None, colours), fold)
        codes = Counter(map(bare_code, self._articles))
        self._codes = {bare_code(key): name for key, name in self._articles.items() if codes[bare_code(key)] == 1}

    @classmethod
    def of(cls, draft: Draft) -> NameSpellings:
        articles = draft.articles or ()
        return cls(
            (article.name for article in articles),
            (article.family for article in articles),
            (machine.name for machine in draft.machines or ()),
            (furnace.name for furnace in draft.furnaces),
            (article.colour for article in articles),
        )

    def article(self, name: str) -> str:
        return self.known_article(name) or name

    def known_article(self, name: str) -> str | None:
        return self._articles.get(name.casefold()) or self._codes.get(bare_code(name.casefold()))

    def family(self, name: str) -> str:
        return self._families.get(name.casefold(), name)

    def machine(self, name: str) -> str:
        return self._machines.get(name.casefold(), name)

    def furnace(self, name: str) -> str:
        return self._furnaces.get(name.casefold(), name)

    def colour(self, name: str) -> str:
        return self._colours.get(fold(name), name)

    def furnace_or_all(self, name: str) -> str:
        """Spell a furnace. A word such as "all" becomes `ANY`."""
        return self._furnaces.get(name.casefold()) or (ANY if name.casefold() in _EVERY else name)

    def colour_or_all(self, name: str) -> str:
        """Spell a colour. A word such as "any" becomes `ANY`."""
        return self._colours.get(fold(name)) or (ANY if name.casefold() in _EVERY else name)

    def machine_or_furnace(self, name: str) -> str:
        """Spell what a calendar row is about. A word such as "all" becomes `ANY`."""
        return self._furnaces.get(name.casefold()) or self.machine_or_all(name)

    def article_or_family(self, name: str) -> str:
        """Spell an article or a family. A word such as "all" becomes `ANY`."""
        key = name.casefold()
        return self._articles.get(key) or self._families.get(key) or (ANY if self._articles and key in _EVERY else name)

    def machine_or_all(self, name: str) -> str:
        """Spell a machine. A word such as "all" becomes `ANY`."""
        key = name.casefold()
        return self._machines.get(key) or (ANY if self._machines and key in _EVERY else name)

    def respell(self, draft: Draft) -> Draft:
        """Respell the names in tables that were stored before the articles, the machines or the furnaces came."""
        article, machine, some, colour = self.article, self.machine, self.article_or_family, self.colour
        return replace(
            draft,
            machines=draft.machines
            and tuple(
                replace(row, article=article(row.article), furnace=self.furnace(row.furnace)) for row in draft.machines
            ),
            rates=draft.rates
            and tuple(replace(row, machine=machine(row.machine), article=article(row.article)) for row in draft.rates),
            changeovers=draft.changeovers
            and tuple(
                replace(
                    row,
                    machine=self.machine_or_all(row.machine),
                    from_article=some(row.from_article),
                    to_article=some(row.to_article),
                )
                for row in draft.changeovers
            ),
            demand=draft.demand and tuple(replace(row, article=article(row.article)) for row in draft.demand),
            calendar=tuple(
                replace(
                    row,
                    machine=self.machine_or_furnace(row.machine),
                    article=article(row.article),
                    colour=colour(row.colour),
                )
                for row in draft.calendar
            ),
            furnaces=tuple(replace(row, colour=colour(row.colour)) for row in draft.furnaces),
            colour_changes=tuple(
                replace(
                    row,
                    furnace=self.furnace(row.furnace),
                    from_colour=colour(row.from_colour),
                    to_colour=colour(row.to_colour),
                )
                for row in draft.colour_changes
            ),
        )


def _by_folded_case(names: Iterable[str], key: Callable[[str], str] = str.casefold) -> dict[str, str]:
    """Choose one spelling of each name: the commonest, then the first in the alphabet, whatever the order of rows."""
    counts = Counter(names)
    return {key(name): name for name in sorted(sorted(counts, reverse=True), key=counts.__getitem__)}


@dataclass(eq=False)
class ParsedUpload:
    """The parsed tables of one upload, and what is needed to build a plant's rows from them.

    Attributes:
        base: The tables that were stored before.
        raw_tables: The tables as they were found.
        parsed_rows: Their values, by table name.
        budget: What the upload has used of the limits.
        report: Collects the problems.
        spelling: How the plant spells its names. It is set once the articles and the machines are built.
        weights: Each article's grams a bottle, or `None` while the articles have not come.
        pallets: The pieces on each article's pallet.
        projected: Returns the stock that a running plant's articles should have by now.
    """

    base: Draft
    raw_tables: Sequence[RawTable]
    parsed_rows: dict[str, list[ParsedRow]]
    budget: UploadBudget
    report: UploadReport
    spelling: NameSpellings = field(default_factory=NameSpellings)
    weights: dict[str, float | None] | None = None
    pallets: dict[str, int | None] = field(default_factory=dict)
    projected: Callable[[], Mapping[str, float]] = dict
    _origins: dict[int, tuple[object, ParsedRow]] = field(default_factory=dict)

    def remember_origin(self, row: T, parsed: ParsedRow) -> T:
        """Return a new row of the plant, noting where it was parsed from so that `locate` can find its cells."""
        self._origins[id(row)] = row, parsed  # Keeping the row stops Python from reusing its id.
        return row

    def raw_tables_of(self, table: str) -> list[RawTable]:
        return [raw for raw in self.raw_tables if raw.region.table.name == table]

    def fields_given(self, table: str) -> set[str]:
        """Return the fields of a table that the upload has a column for."""
        return {name for raw in self.raw_tables_of(table) for name in raw.fields}

    def file(self, table: str) -> str:
        """Return the first file that held this table."""
        return next((raw.region.sheet.place for raw in self.raw_tables_of(table)), "")

    def note(self, code: str, table: str, **details: Any) -> None:
        self.report.note(Problem(code, details, self.file(table)))

    def locate(self, fault: RowFault) -> Problem:
        """Return a fault as a problem at its cell.

        If the row is not from this upload, say that it is in a stored table.
        """
        if id(fault.row) in self._origins:
            return self._origins[id(fault.row)][1].locate(fault.problem, fault.field)
        if fault.row is None and fault.table in self.parsed_rows:
            return replace(fault.problem, file=self.file(fault.table))
        return Problem("stored_conflict", {"table": fault.table, "problem": fault.problem})

    def weigh(self, amount: float, article: str) -> float | None:
        """Return the tonnes in an amount that may be in bottles or pallets, or `None` if the articles do not tell."""
        if not isinstance(amount, BottleCount) or not amount:
            return float(amount)
        weight = (self.weights or {}).get(article)
        pieces = self.pallets.get(article) if isinstance(amount, PalletCount) else 1
        return round_off(amount * pieces * weight / 1e6) if weight and pieces else None

    def to_tonnes(self, amount: float, article: str, parsed: ParsedRow, name: str) -> tuple[float, float]:
        """Convert an amount that may be in bottles or pallets. `parsed` and `name` say which cell to blame.

        Returns:
            The tonnes and 0. If the articles have not come yet, 0 and the bottles, which have to wait for them.
        """
        if (tonnes := self.weigh(amount, article)) is not None:
            return tonnes, 0.0
        in_pallets = isinstance(amount, PalletCount)
        if self.weights is None and not in_pallets:
            return 0.0, float(amount)
        if self.weights is None:
            self.report.error(Problem("pallets_before_articles", file=parsed.sheet.place))
        elif article in self.weights:  # An unknown article is reported by the later checks.
            code = "pallet_size_missing" if in_pallets and self.pallets.get(article) is None else "weight_missing"
            self.report.error(parsed.locate(Problem(code, {"article": article}), name))
        return UNREADABLE, 0.0


def merge_duplicates(
    parsed_rows: Iterable[ParsedRow], keys: Sequence[str], report: UploadReport, *, note_repeats: bool = True
) -> list[ParsedRow]:
    """Merge the rows that have the same keys. They may repeat or complete one another, but not disagree."""
    firsts: dict[tuple[object, ...], ParsedRow] = {}
    sources: dict[tuple[ParsedRow, str], ParsedRow] = {}
    for parsed in parsed_rows:
        key = tuple(value.casefold() if isinstance(value := parsed.get(name), str) else value for name in keys)
        first = firsts.setdefault(key, parsed)
        if first is parsed:
            continue
        values = {name: value for name, value in parsed.values.items() if name not in keys}
        clashes = [name for name, value in values.items() if _disagree(first.get(name), value)]
        if clashes:
            other = sources.get((first, clashes[0]), first).locate(Problem("rows_conflict"), clashes[0])
            details = {"other": other.value, "other_row": other.row, "other_file": other.file}
            report.error(parsed.locate(Problem("rows_conflict", details), clashes[0]))
        elif note_repeats and values.keys() <= first.values.keys() and parsed.raw is first.raw:
            report.note(parsed.locate(Problem("row_repeated", {"other_row": first.raw_row.row.number})))
        for name, value in values.items():
            if first.get(name) is None:
                first.values[name], sources[first, name] = value, parsed
    return list(firsts.values())


def _disagree(first: Any, second: Any) -> bool:
    if first is None or second is None or first is UNREADABLE or second is UNREADABLE:
        return False
    return bool(first.casefold() != second.casefold() if isinstance(first, str) else first != second)


def given_values(parsed: ParsedRow, row_type: type, names: Iterable[str]) -> dict[str, Any]:
    """Return the row's values for those of these optional columns that it has. An empty cell gives the default.

    A name that was refused is left out, so that no later check meets a number in its place.
    """
    defaults = {name: getattr(row_type, name, None) for name in names if name in parsed.values}
    return {
        name: default if parsed.get(name) is None else parsed.get(name)
        for name, default in defaults.items()
        if not (isinstance(default, str) and parsed.get(name) is UNREADABLE)
    }


def required_value(upload: ParsedUpload, parsed: ParsedRow, name: str, instead: str = "") -> float:
    """Return a value that this row needs although other rows may not. If it is missing, report that.

    `instead` names the column that could have replaced it, which is blamed if the file has only that one.
    """
    value: float | None = parsed.get(name)
    if value is None:
        place = name if name in parsed.raw_row.columns else instead
        code = "cell_empty" if place in parsed.raw_row.columns else "column_needed"
        details = {"spellings": parsed.raw.region.table.headers_by_language([name])}
        upload.report.error(parsed.locate(Problem(code, details), place))
    return UNREADABLE if value is None else value
