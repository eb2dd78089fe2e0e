"""A table as it lies in a sheet, before its cells are interpreted, and what lists and matrices share in reading it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from planning.fields import SETTINGS, Field, TableSpec
from planning.files.grid import Cell, ErrorCell, Row, Sheet, cell_text, is_blank
from planning.files.grid_to_table import meanings
from planning.files.headers import HeaderMatch, assign_columns, unit_in_header
from planning.files.questions import digest
from planning.files.upload import UploadReport
from planning.names import bare_code, codes_in, fold
from planning.problems import Problem
from planning.vocabulary import units
from planning.vocabulary.dates import read_period
from planning.vocabulary.numbers import read_clock_hours, read_number
from planning.vocabulary.periods import YearUnknownError, period_readings
from planning.vocabulary.units import Words

Shape = Literal["list", "settings_across", "dates_across", "dates_down", "from_to"]
Role = Literal["part", "total", "unnamed"]
"""What a row or a column is to a sum. `unnamed` is a last row with figures but no name, which has to be a total."""
Ending = Literal["delivered", "cancelled", "closed", "no order"]
"""Why a row of orders is left out. `closed` does not tell, and `no order` is a quotation or a return."""

AMOUNTS = {"demand": "demand_t", "articles": "stock_t", "produced": "good_t"}
"""The tables that come from ERPs as lists of amounts, each with the field that holds the amount."""

_FINGERPRINT_ROWS = 300
_TOTAL = re.compile(r"(grand )?(sub-? ?)?(total|totals|totais|soma|sum)(\W.*)?|.*\W(sub-?)?total\W*")


@dataclass(eq=False)
class TableRegion:
    """The part of a sheet that one table takes up.

    Attributes:
        sheet: The sheet.
        table: Which table it is.
        shape: How it is laid out.
        header: Its header row.
        titles: The rows above the header.
        body: The rows below the header.
        unit_titles: The titles from which a unit was taken, in order, so that the reply can mention them.
        chosen: By field name, the columns that were found by their cells or by asking, and not by their headers.
        more_stock: Further columns that add to the stock, as each holds that of one place.
    """

    sheet: Sheet
    table: TableSpec
    shape: Shape
    header: Row
    titles: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    unit_titles: dict[str, None] = field(default_factory=dict)
    chosen: dict[str, int] = field(default_factory=dict)
    more_stock: list[int] = field(default_factory=list)

    @property
    def assigned(self) -> dict[str, tuple[int, HeaderMatch]]:
        """The column of each field in a list, with what its header says."""
        table = SETTINGS if self.shape == "settings_across" else self.table
        found = assign_columns(table, self.header.cells)
        found = {name: each for name, each in found.items() if each[0] not in self.chosen.values()}
        for name, at in self.chosen.items():
            found[name] = at, HeaderMatch(table.field(name), unit_in_header(table.field(name), self.heading(at)), 0)
        return found

    @cached_property
    def fingerprint(self) -> str:
        """Stands for this very file's figures, as they were when it was first asked for."""
        return digest(len(self.body), [[*map(cell_text, row.cells)] for row in self.body[:_FINGERPRINT_ROWS]])

    @property
    def is_named_stock(self) -> bool:
        return meanings.STOCK(f"{self.sheet.tab} {self.sheet.stem}")

    @property
    def has_places(self) -> bool:
        """Whether a column gives a warehouse, a batch or a pallet."""
        return any(meanings.is_place(cell_text(cell)) for cell in self.header.filled)

    def heading(self, column: int) -> str:
        return cell_text(self.header.at(column))

    @property
    def labels(self) -> list[str]:
        """The texts that describe the table, from the nearest title out to the sheet's and the file's name."""
        titles = [" ".join(map(cell_text, row.filled)) for row in reversed(self.titles)]
        return [label for label in (*titles, self.sheet.tab, self.sheet.stem) if label]

    @cached_property
    def filled_columns(self) -> set[int]:
        return {at for row in (self.header, *self.body) for at, cell in enumerate(row.cells) if cell != ""}

    def label(self, column: int) -> str:
        """Return a column's header, or its spreadsheet letters if it has none."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return cell_text(self.header.at(column))[:60] or letters

    def problem(self, code: str, row: Row, column: int | None = None, **details: Any) -> Problem:
        """Make a problem that points to a row of this region, or to one cell of it."""
        if column is None:
            return Problem(code, details, self.sheet.place, row.number, value=cell_text(row.filled[0])[:80])
        return Problem(code, details, self.sheet.place, row.number, self.label(column), cell_text(row.at(column))[:80])

    def stated_unit(self, field: Field, *nearer: str) -> Words:
        """Return the unit that a title gives to a field whose header has none. The `nearer` texts are tried first."""
        for label in (*nearer, *self.labels):
            if (unit := units.unit_in_title(label)) and _is_meant_for(field, unit):
                if label not in nearer and units.conversion(field.kind, unit) != units.Conversion():
                    self.unit_titles[label[:80]] = None
                return unit
        return ()


def _is_meant_for(field: Field, unit: Words) -> bool:
    """Say whether a title's unit is about a field. An amount is even if it cannot be converted, so it gets refused."""
    fits = units.conversion(field.kind, unit) is not None
    if field.kind in ("tonnes", "demand"):
        return fits or units.is_amount(unit)
    if field.kind == "flow":
        return fits and units.is_amount(unit) and bool(units.times_in(unit))
    return fits and (field.kind == "hours" or (field.kind == "money" and units.has_multiplier(unit)))


class Column(NamedTuple):
    """Where a raw row holds one field.

    Attributes:
        at: The cell's index in the row.
        label: The column's header, for problems to quote.
        field: The field.
        unit: The unit that the header or a title gives.
        row: The number of the sheet's row that the cell came from, if it is another row, like a matrix's header.
        sign: 1 or -1 if its amount is added to that of the field's own column, or taken off it.
        answer: The unit as a planner gave it, which then holds whatever the file says.
    """

    at: int
    label: str
    field: Field
    unit: Words = ()
    row: int | None = None
    sign: int = 0
    answer: str = ""


class RawRow(NamedTuple):
    """The cells of one row of a list, or of one cell of a matrix with its two headings, and which field each holds."""

    row: Row
    columns: dict[str, Column]


class SummedCell(NamedTuple):
    """A cell in a row or a column that has totals, with its place and its role in the sum."""

    row: int
    label: str
    cell: Cell
    role: Role


@dataclass(eq=False)
class LeftOut:
    """Rows that do not count, such as cancelled orders.

    Attributes:
        rows: The rows.
        column: The header of the column that says so. It is empty for rows that the sheet hides.
        marks: What that column says of them.
        amounts: The article and the amount of each row, once they have been parsed.
    """

    rows: list[RawRow]
    column: str = ""
    marks: tuple[str, ...] = ()
    amounts: list[tuple[str, float]] = field(default_factory=list)


@dataclass(eq=False)
class RawTable:
    """A table as a list of rows, whatever its shape in the sheet. Its cells are not interpreted yet.

    Attributes:
        region: Where it was found.
        rows: Its rows of data.
        fields: The fields that the file has a column for, even an empty one.
        lines_with_totals: Each row or column that holds a total, with the field that it sums.
        captions: The texts inside a matrix that may give its unit: its corner, and the row under its dates.
        unread: The columns that hold something, but no field.
        statuses: The columns that say whether a row counts.
        left_out: The rows that are not among `rows`, by their reason.
        blocked_rows: The numbers of the rows whose stock is marked as blocked.
        reversals: The numbers of the rows whose output is taken off that of the others.
        endings: By its number, why each row of orders is left out.
        deliveries: The columns of what was `ordered` and what has been `delivered`, as far as it has them.
        date_column: The column that gives the day of a stock count.
    """

    region: TableRegion
    rows: list[RawRow] = field(default_factory=list)
    fields: set[str] = field(default_factory=set)
    lines_with_totals: list[tuple[Field, list[SummedCell]]] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    statuses: list[int] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    blocked_rows: set[int] = field(default_factory=set)
    reversals: set[int] = field(default_factory=set)
    endings: dict[int, Ending] = field(default_factory=dict)
    deliveries: dict[str, Column] = field(default_factory=dict)
    date_column: int | None = None


@dataclass(frozen=True)
class PlantNames:
    """The plant's names, which keep a machine or an article called Total from being taken for a total.

    Attributes:
        machines: Each machine's name, by its folded spelling.
        articles: The articles' names, folded.
        other_total_word: One more word for a total, in a table where it can mean nothing else.
    """

    machines: dict[str, str]
    articles: frozenset[str]
    other_total_word: str | None = None

    def is_article(self, cell: Cell) -> bool:
        """Say whether a cell names one of the articles, perhaps as an ERP writes it."""
        return any(key in self._article_codes for key in codes_in(fold(cell_text(cell))))

    def is_machine(self, cell: Cell) -> bool:
        return fold(cell_text(cell)) in self.machines

    @cached_property
    def _article_codes(self) -> set[str]:
        return {bare_code(name) for name in self.articles}

    def is_total(self, cell: Cell) -> bool:
        if not isinstance(cell, str) or not (cell == self.other_total_word or _says_total(cell)):
            return False
        return fold(cell) not in self.articles and fold(cell) not in self.machines


@lru_cache(maxsize=4096)
def _says_total(text: str) -> bool:
    return _TOTAL.fullmatch(fold(text[:200])) is not None


def looks_like_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return read_number(cell) is not None or read_clock_hours(cell) is not None
    return not isinstance(cell, ErrorCell)


def looks_like_date(cell: Cell) -> bool:
    try:
        text, _ = units.split_off_unit(cell_text(cell))
        return text != "" and period_readings(text, None, leading_words=False) is not None
    except YearUnknownError:
        return True


def is_lone_date(region: TableRegion, cell: Cell) -> bool:
    """Say whether a cell that is alone in its row is the date of a row of data.

    Unless the dates run down the side of a matrix, a lone range such as "11 a 17 de janeiro" is a heading.
    """
    if not looks_like_date(cell):
        return False
    period = read_period(units.split_off_unit(cell_text(cell))[0])
    return region.shape == "dates_down" or period is None or period.first is period.last


def is_row_numbering(cells: Sequence[Cell]) -> bool:
    """Say whether these cells merely number the rows."""
    texts = [cell_text(cell) for cell in cells if cell != ""]
    return all(text.isascii() and text.isdigit() for text in texts) and len(set(texts)) == len(texts)


def classify_rows(
    region: TableRegion, rows: Sequence[Row], keys: Sequence[int], known: PlantNames, report: UploadReport
) -> list[tuple[Row, Role]]:
    """Tell the rows of data from the rows of totals, and drop comments and footers. `keys` are the columns of names."""
    found: list[tuple[Row, Role]] = []
    labels = sorted({0, *keys})
    for row in _with_split_numbers_refused(region, rows, report):
        filled = row.filled
        if all(map(is_blank, filled)):
            continue
        if (_is_signature(row) and region.table.name != "plant") or (
            len(filled) == 1 and _is_remark(region, row, keys, known)
        ):
            report.note(region.problem("row_passed_over", row))
        else:
            is_total = any(known.is_total(row.at(at)) for at in labels) or _is_starred(region, row, keys, known)
            found.append((row, "total" if is_total else "part"))
    if len(found) > 1 and found[-1][1] == "part":
        last = found[-1][0]
        if all(last.at(at) == "" and (last.number, at) not in region.sheet.merged for at in keys):
            found[-1] = last, "unnamed"
    return found


def summed_column(rows: Iterable[tuple[Row, Role]], column: Column) -> list[SummedCell]:
    return [SummedCell(row.number, column.label, row.at(column.at), role) for row, role in rows]


def fill_merged_cells(region: TableRegion, row: Row, columns: Iterable[Column], report: UploadReport) -> Row:
    """Copy a merged cell into each row that it spans. A merged amount is an error, as it would count many times."""
    if not region.sheet.merged:
        return row
    cells = list(row.cells)
    for column in columns:
        cell = region.sheet.merged.get((row.number, column.at), "")
        if cell == "" or row.at(column.at) != "":
            continue
        cells += [""] * (column.at + 1 - len(cells))
        cells[column.at] = cell
        if column.field.kind in ("tonnes", "demand") and not is_blank(cell):
            report.error(region.problem("cell_merged", Row(row.number, cells), column.at))
    return Row(row.number, cells)


def _is_starred(region: TableRegion, row: Row, keys: Sequence[int], known: PlantNames) -> bool:
    """Say whether a row opens with the stars by which SAP marks a subtotal. Among articles, `*` is a faulty name."""
    first = row.filled[0]
    if region.table.name not in AMOUNTS or not (isinstance(first, str) and re.match(r"\*+($| )", first)):
        return False
    is_name = first == "*" and region.table.name == "articles" and row.at(keys[0]) == first
    return not is_name and fold(first) not in known.articles


def _is_signature(row: Row) -> bool:
    """Say whether a row is a footer such as "Issued by:", "Ana"."""
    first, *rest = row.filled
    return isinstance(first, str) and first.endswith(":") and not any(map(looks_like_number, rest))


def _is_remark(region: TableRegion, row: Row, keys: Sequence[int], known: PlantNames) -> bool:
    """Say whether a lone cell is a comment.

    Anything that could be a row of data with its other cells missing is no comment, so that it gets refused.
    """
    text = row.filled[0]
    if not isinstance(text, str) or fold(text) in known.articles or fold(text) in known.machines:
        return False
    if text.startswith(("# ", "//", "* ")) or re.match(
        r"\(?\d+ (rows?|records?|items?|articles?|registros?|linhas?|ite[mn]s?|artigos?)\b", text
    ):
        return True
    if looks_like_number(text) or is_lone_date(region, text) or region.table.name == "plant":
        return False
    if fold(text).strip("-*. ") in ("end", "fim") or (text.startswith("#") and text[1:].islower()):
        return True
    may_be_name = region.table.name == "articles" and row.at(keys[0]) == text
    return (": " in text or text.count(" ") >= 4) if may_be_name else " " in text


def _with_split_numbers_refused(region: TableRegion, rows: Sequence[Row], report: UploadReport) -> Iterable[Row]:
    """Yield the rows, and report any in which a decimal comma, as in 80,5, has split a number into two cells."""
    width = len(region.header.cells)
    if region.sheet.delimiter != ",":
        yield from rows
        return
    named = max(index for index, cell in enumerate(region.header.cells) if cell != "") + 1
    usual = max(width, min((len(row.cells) for row in rows if len(row.filled) > 1), default=0))
    for row in rows:
        spills = len(row.cells) > usual or any(cell != "" for cell in row.cells[width:])
        spills = spills or looks_like_number(row.at(named))
        if spills and (split := _find_split_number(row)) is not None:
            whole = f"{cell_text(row.at(split))},{cell_text(row.at(split + 1))}"
            row = Row(row.number, [*row.cells[:split], whole, *row.cells[split + 2 :]])
            report.error(region.problem("row_too_long", row, split))
        yield row


def _find_split_number(row: Row) -> int | None:
    texts = [cell_text(cell) for cell in row.cells]
    pairs = range(len(texts) - 1)
    ends = [at for at in pairs if re.fullmatch(r"(\D*\$ ?)?[\d.]+", texts[at]) and texts[at + 1][:1].isdigit()]
    return ends[0] if ends else None
