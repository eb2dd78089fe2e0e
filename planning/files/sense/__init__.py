"""Does it make sense? Holding an upload against the furnace, the storage, what is usual, and the previous version.

`figures` gathers a column, `yardsticks` says what it may be, and `doubts` finds what is out and why. This module asks.
`jumps` asks about a stock count that could be right, but is far from the last one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from planning.files.draft import Draft
from planning.files.grid_to_table.asking import AS_IS, question_key, sample, unit_question
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.questions import Option, Question, digest
from planning.files.sense.doubts import Doubt, doubt_about, shares_doubt, unit_of, wild_figures
from planning.files.sense.figures import Figure, FigureColumn, article_of, stored_column, stored_rows, uploaded_columns
from planning.files.sense.jumps import ask_about_jump
from planning.files.sense.scaled import settle_scaled
from planning.files.sense.yardsticks import expectation
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.problems import Problem
from planning.vocabulary.numbers import round_off

__all__ = ["check_sense", "settle_scaled"]

_ROUNDS = (
    (
        ("articles", ("weight_g",)),
        ("furnaces", ("capacity_t_per_day", "min_pull_t_per_day")),
        ("changeovers", ("setup_h", "warmup_h")),
        *(("plant", (name,)) for name in ("furnace_t_per_day", "storage_t")),
        *(("plant", (f"{name}_cost",)) for name in ("melt", "holding", "backlog", "lost_sale")),
    ),
    (
        ("rates", ("pull_t_per_day", "good_t_per_day")),
        ("rates", ("per_section_per_min",)),
        ("articles", ("stock_t", "backlog_t", "blocked_t", "safety_stock_t")),
        ("demand", ("demand_t",)),
    ),
)
"""The fields to check, in groups that tend to share a unit. The second round is held against the first."""

_MOST_ROWS_NAMED = 5


def check_sense(upload: ParsedUpload, draft: Draft) -> Draft:
    """Ask about each column that is out by a factor, and each wild cell.

    A table that came early had little to be held against, so the upload that completes a plant checks the stored ones
    too. The draft is returned with those converted, where an answer says so.
    """
    is_completed = bool(upload.base.missing) and not draft.missing
    for groups in _ROUNDS:
        answers = [answer for table, names in groups for answer in _ask_uploaded(upload, draft, table, names)]
        for table, names in groups if is_completed else ():
            stored = [name for name in names if name not in upload.fields_given(table)]
            if table in ("articles", "plant") or table not in upload.parsed_rows:  # Those two may be sent in part.
                draft = _ask_stored(upload, draft, table, stored, answers)
        if None in answers:
            break
    return draft


def _ask_uploaded(upload: ParsedUpload, draft: Draft, table: str, names: Sequence[str]) -> Iterator[str | None]:
    """Ask about these fields of the upload. Yield the answer to each question, which is `None` while it is open."""
    columns = [column for name in names for column in uploaded_columns(upload, draft, table, name)]
    may_jump = "stock_t" in names
    for raw in upload.raw_tables_of(table):
        own = [column for column in columns if _row_of(column.figures[0]).raw is raw]
        for group, found in _doubts(own, draft, upload.base):
            column, name = group[0], group[0].field.name
            if isinstance(found, Doubt):
                parsed, may_jump = _row_of(column.figures[0]), False
                offered = _offered(group, found, draft)
                labels = tuple(_row_of(each.figures[0]).raw_row.columns[each.field.name].label for each in group[1:])
                details = _details(found, offered) | {"also": labels if raw.region.shape == "list" else ()}
                problem = parsed.locate(Problem("figures_out", details), name)
                if len(column.figures) > 1:
                    problem = replace(problem, row=None, value="", column=problem.column * (raw.region.shape == "list"))
                yield upload.report.ask(unit_question(raw, [each.field.name for each in group], problem, offered))
            else:
                yield _ask_wild(upload, column, found)
    if may_jump:
        yield from ask_about_jump(upload, draft, [column for column in columns if column.field.name == "stock_t"])


def _doubts(
    columns: Sequence[FigureColumn], draft: Draft, base: Draft
) -> Iterator[tuple[list[FigureColumn], Doubt | dict[str, Any]]]:
    """Yield the columns that share a doubt, with that doubt, or else a column's wild figures with their details."""
    previous = {column.field: stored_column(base, column.table, column.field.name) for column in columns}
    expected = {column.field: expectation(column, draft, previous[column.field]) for column in columns}
    doubts, wilds, left = {}, {}, {}
    for column in columns:
        field = column.field
        if not base.missing and column.by_key.items() <= previous[field].by_key.items():
            continue  # These very figures were accepted before.
        left[field] = column
        wild, details = wild_figures(column, expected[field], previous[field])
        odd = set(map(id, wild))
        tame = column.only(each for each in column.figures if id(each) not in odd) if wild else column
        if doubt := doubt_about(tame, expected[field], previous[field]):
            doubts[field] = doubt_about(column, expected[field], previous[field]) or doubt
        elif wild:
            wilds[field] = column.only(wild), details
    for field, doubt in doubts.items():
        if first := left.pop(field, None):
            alike = [each for each in left.values() if shares_doubt(each, expected[each.field], first, doubt)]
            yield [first, *(left.pop(each.field) for each in alike)], doubt
    yield from (([column], details) for field, (column, details) in wilds.items() if field in left)


def _offered(group: Sequence[FigureColumn], doubt: Doubt, draft: Draft) -> list[str]:
    """Return the units that can be applied. Demand and rates in bottles can wait for the articles to come."""
    may_wait = draft.articles is None and group[0].table in ("demand", "rates")
    return [
        unit
        for unit in doubt.units
        if all(column.converts(unit) for column in group) or (may_wait and "bottles" in unit)
    ]


def _details(doubt: Doubt, offered: Sequence[str]) -> dict[str, Any]:
    return doubt.details | {"causes": doubt.causes, "lacking": tuple(u for u, _ in doubt.causes if u not in offered)}


def _ask_wild(upload: ParsedUpload, wild: FigureColumn, details: dict[str, Any]) -> str | None:
    first, name = wild.figures[0], wild.field.name
    rows = list(dict.fromkeys(_row_of(figure).raw_row.row.number for figure in wild.figures))
    details = details | {
        "figure": first.value,
        "unit": unit_of(wild),
        "article": "",
        "rows": tuple(rows[1:_MOST_ROWS_NAMED]),
    }
    problem = _row_of(first).locate(Problem("figure_wild", details | {"count": len(wild.figures) - 1}), name)
    region = _row_of(first).raw.region
    key = question_key(region, "cell", name, digest([(figure.key, figure.value) for figure in wild.figures]))
    options = Option("wrong", "option_wrong"), Option(AS_IS, "option_right")
    at = next((index for index, row in enumerate(region.body) if row.number == rows[0]), 0)
    shown = sample(region, rows=region.body[max(at - 1, 0) :])
    answer = upload.report.ask(Question(key, problem, options, shown, remember=False))
    if answer == "wrong":
        upload.report.extend(_row_of(figure).locate(Problem("figure_wrong"), name) for figure in wild.figures)
    return answer


def _ask_stored(
    upload: ParsedUpload, draft: Draft, table: str, names: Sequence[str], answers: list[str | None]
) -> Draft:
    """Ask about these fields of a stored table, add to `answers`, and return the draft with the answers applied."""
    columns = [column for name in names if (column := stored_column(draft, table, name)).figures]
    for group, found in list(_doubts(columns, draft, Draft())):
        column = group[0]
        if isinstance(found, Doubt):
            offered = [unit for unit in found.units if all(each.converts(unit) for each in group)]
            problem = Problem("figures_out", _details(found, offered) | {"also": ()})
        else:
            first, offered = column.figures[0], []
            about: dict[str, Any] = {"figure": first.value, "unit": unit_of(column), "article": first.article}
            problem = Problem("figure_wild", found | about | {"rows": (), "count": len(column.figures) - 1})
        fields = tuple(each.field.name for each in group)
        about = {"table": table, "fields": fields, "problem": problem}
        options = [Option(unit, "option_convert", {"unit": unit}) for unit in offered]
        options += Option("wrong", "option_wrong"), Option(AS_IS, "option_right")
        key = f"stored-{table}-{digest(fields, sorted(column.daily))}"
        answer = upload.report.ask(Question(key, Problem("stored_doubt", about), tuple(options), remember=False))
        answers.append(answer)
        if answer == "wrong":
            upload.report.error(Problem("stored_wrong", {"table": table}))
        elif answer and answer in offered:
            draft = _converted(draft, group, answer)
            upload.report.note(Problem("stored_converted", {"table": table, "unit": answer}))
    return draft


def _converted(draft: Draft, columns: Sequence[FigureColumn], unit: str) -> Draft:
    def converted(row: Any) -> Any:
        for column in columns:
            if value := column.field.value_in(row):
                value = round_off(value * column.factor(unit, article_of(row)))
                row = replace(row, **{column.field.attribute or column.field.name: value})
        return row

    table = columns[0].table
    rows: Any = tuple(map(converted, stored_rows(draft, table)))
    return replace(draft, settings=rows[0]) if table == "plant" else replace(draft, **{table: rows})


def _row_of(figure: Figure) -> ParsedRow:
    if figure.parsed is None:
        raise ValueError("a stored figure has no row")
    return figure.parsed
