"""Deciding which rows of stock add up, when an article has several: in warehouses, batches, pallets or files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from planning.files.grid import cell_text
from planning.files.grid_to_table.asking import name_words, question_key, sample, slug
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.grid_to_table.meanings import is_place, is_store, places_in
from planning.files.questions import Option, Question, digest
from planning.files.upload import UploadReport
from planning.problems import Problem

STOCK_FIELDS = ("stock_t", "backlog_t", "blocked_t")
"""The columns of an article that are a count, and so may be spread over several rows."""

_ADD = Option("add", "option_add_rows")


def rows_to_add(rows: Sequence[ParsedRow], name: str, report: UploadReport) -> list[ParsedRow]:
    """Return those of one article's rows whose figures for a field add up to its total.

    Rows add up without a question only if a column, a title or a file's name says that they are of different places.
    """
    given = [parsed for parsed in rows if parsed.get(name) is not None]
    if len(given) < 2 or not any(parsed.get(name) for parsed in given):
        return given
    sheets = [_in_sheet(own, name, report) for own in grouped(given, lambda parsed: parsed.sheet)]
    return _across_sheets(sheets, name, report) if len(sheets) > 1 else sheets[0]


def grouped(rows: Iterable[ParsedRow], key: Callable[[ParsedRow], Hashable]) -> list[list[ParsedRow]]:
    groups = defaultdict(list)
    for parsed in rows:
        groups[key(parsed)].append(parsed)
    return list(groups.values())


def is_blocked(parsed: ParsedRow) -> bool:
    """Say whether a status marks the stock in this row as blocked."""
    return parsed.raw_row.row.number in parsed.raw.blocked_rows


def stores_in(rows: Iterable[ParsedRow]) -> tuple[str, ...]:
    """Return the warehouses that these rows name."""
    names: dict[str, None] = {}
    for own in grouped(rows, lambda parsed: parsed.raw):
        columns = [at for at in own[0].raw.unread if is_store(own[0].raw.region.heading(at))]
        names |= dict.fromkeys(cell_text(parsed.raw_row.row.at(at))[:40] for parsed in own for at in columns[:1])
    return tuple(filter(None, names))


def note_saleable_stores(rows: Iterable[ParsedRow], report: UploadReport) -> None:
    """Name the warehouses whose stock is taken as saleable, if there are several, as one may hold blocked stock."""
    saleable = (parsed for parsed in rows if parsed.get("stock_t") and not is_blocked(parsed))
    for own in grouped(saleable, lambda parsed: parsed.sheet):
        if len(names := stores_in(own)) > 1:
            report.note(Problem("stores_saleable", {"names": names}, own[0].sheet.place))


def _place(parsed: ParsedRow) -> dict[str, str]:
    """Return what a row says of where its stock lies, by the header or the title that says it."""
    raw, region = parsed.raw, parsed.raw.region
    columns = (*(at for at in raw.unread if is_place(region.heading(at))), *raw.statuses)
    titles = [title for title in region.labels[: min(len(region.titles), 1)] if places_in(title)]
    return {region.label(at): cell_text(parsed.raw_row.row.at(at)) for at in columns} | dict.fromkeys(titles, "title")


def _in_sheet(rows: Sequence[ParsedRow], name: str, report: UploadReport) -> list[ParsedRow]:
    places = grouped(rows, lambda parsed: tuple(_place(parsed).items()))
    if name == "backlog_t" and len({parsed.get(name) for parsed in rows}) == 1:
        places = [list(rows)]  # A report may well repeat the article's whole backlog beside each place.
    elif len(places) > 1:
        labels = (label for label in _place(rows[0]) if len({_place(each).get(label) for each in rows}) > 1)
        if label := next(labels, ""):
            report.note(Problem("stock_added", {"by": label}, rows[0].sheet.place))
    return [parsed for same in places for parsed in _in_one_place(same, name, report)]


def _in_one_place(rows: Sequence[ParsedRow], name: str, report: UploadReport) -> Sequence[ParsedRow]:
    """Ask whether rows that no known column tells apart are parts of the stock, or the same stock again."""
    if len(rows) < 2 or not any(parsed.get(name) for parsed in rows):
        return rows
    region, cells = rows[0].raw.region, [parsed.raw_row.row for parsed in rows]
    varying = [at for at in rows[0].raw.unread if len({row.at(at) for row in cells}) > 1]
    details = {"article": rows[0].get("article"), "count": len(rows), "by": tuple(map(region.label, varying))}
    problem = rows[1].locate(Problem("stock_rows_unclear", details), name)
    key = question_key(region, "rows", name == "backlog_t", bool(varying))
    options = _ADD, Option("last", "option_last_row")
    answer = report.ask(Question(key, problem, options, sample(region, varying, cells), remember=bool(varying)))
    if answer and not varying:
        report.note(Problem("stock_rows_settled", {"added": answer == "add"}, region.sheet.place))
    return rows if answer == "add" else rows[-1:]


def _across_sheets(sheets: Sequence[list[ParsedRow]], name: str, report: UploadReport) -> list[ParsedRow]:
    """Add up files or sheets that are of different places. Otherwise one may be an older count, so ask."""
    names = [own[0].sheet.place for own in sheets]
    every = [parsed for own in sheets for parsed in own]
    by_name = [places_in(each) for each in names]
    by_cells = [{tuple(_place(parsed).items()) for parsed in own} - {()} for own in sheets]
    are_alike = len({frozenset(_place(own[0])) for own in sheets}) == 1 and not every[0].raw.statuses
    are_apart = are_alike and all(by_cells) and len(set().union(*by_cells)) == sum(map(len, by_cells))
    if are_apart or (all(by_name) and len(set(by_name)) == len(by_name)):
        report.note(Problem("stock_files_added", {"names": tuple(names)}))
        return every
    lasting = sorted(map(name_words, names))
    remember = len(set(lasting)) == len(lasting)
    values = [slug(" ".join(name_words(each))) if remember else str(number) for number, each in enumerate(names, 1)]
    values = values if len({*values, "add"}) > len(values) else [str(number + 1) for number in range(len(names))]
    only = [Option(value, "option_only_file", {"file": each}) for value, each in zip(values, names, strict=True)]
    details = {"article": every[0].get("article"), "names": tuple(names)}
    key = f"files-{digest(lasting if remember else names)}"
    shown = sample(every[0].raw.region, rows=[every[0].raw_row.row])
    answer = report.ask(Question(key, Problem("stock_files_unclear", details), (_ADD, *only), shown, remember))
    if answer == "add":
        report.note(Problem("stock_files_added", {"names": tuple(names)}))
        return every
    return sheets[values.index(answer) if answer else 0]
