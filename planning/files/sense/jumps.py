"""A count in which most articles have fallen or risen several times over, although its figures could be right."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planning.files.draft import Draft
from planning.files.grid_to_table.asking import AMOUNT_UNITS, unit_question
from planning.files.questions import Option
from planning.files.sense.figures import FigureColumn
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.files.table_to_plant.stock import STOCK_FIELDS, stores_in
from planning.problems import Problem

_FACTOR = 3


def ask_about_jump(upload: ParsedUpload, draft: Draft, columns: Sequence[FigureColumn]) -> Iterator[str | None]:
    """Hold a count against the last one and the projection. Yield the answer, if asked. `columns` are its stock."""
    rows = [parsed for parsed in upload.parsed_rows.get("articles", ()) if "stock_t" in parsed.values]
    listed = {upload.spelling.article(parsed.get("article")) for parsed in rows}
    old = {each.name: each.stock_t for each in upload.base.articles or () if each.stock_t and each.name in listed}
    if upload.base.missing or not old:
        return
    new = {each.name: each.stock_t for each in draft.articles or () if each.name in old}
    before, after, stores = sum(old.values()), sum(new.values()), stores_in(rows)
    smaller, larger = (new, old) if after < before else (old, new)
    moved = sum(larger[name] >= _FACTOR * smaller[name] for name in old)
    if moved < (2 if len(stores) == 1 else 3) or 2 * moved <= len(old) or before / 2 < after < 2 * before:
        return
    projected = [tonnes for name, tonnes in upload.projected().items() if name in old]
    if projected and abs(after - sum(projected)) <= max(after / 2, sum(projected) / 2, before / 10):
        return
    raw, given = rows[0].raw, rows[0].raw_row.columns
    is_bare = len(columns) == 1 and columns[0].unit_source != "file"
    offered = [unit for unit in AMOUNT_UNITS if is_bare and _undoes(columns[0], unit, before / (after or 1))]
    details = {"count": moved, "of": len(old), "before": before, "after": after, "stores": stores, "is_bare": is_bare}
    problem = Problem("count_jumped", details, raw.region.sheet.place, column=given["stock_t"].label)
    fields = [name for name in STOCK_FIELDS if name in given and given[name].unit == given["stock_t"].unit]
    question = unit_question(raw, fields, problem, offered)
    wrong = Option("part", "option_count_part") if after < before else Option("wrong", "option_wrong")
    *units, as_is = question.options
    answer = upload.report.ask(replace(question, options=(*units, wrong, as_is)))
    if answer == wrong.value:
        upload.report.error(replace(problem, code="count_wrong"))
    yield answer


def _undoes(column: FigureColumn, unit: str, needed: float) -> bool:
    """Say whether reading a column in this unit would multiply it by about what is `needed`."""
    change = column.read_as(unit).measured("total") / column.measured("total")
    return column.converts(unit) and 1 / 2 < change / needed < 2
