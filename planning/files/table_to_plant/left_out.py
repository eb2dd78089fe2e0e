"""Telling of the rows that do not count, and asking about those that a sheet hides. Both need their tonnes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from planning.files.grid_to_table.asking import question_key, sample
from planning.files.grid_to_table.raw_table import LeftOut, RawTable
from planning.files.questions import Option, Question
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.problems import Problem


def report_left_out(upload: ParsedUpload) -> None:
    """Note the rows that a status rules out, and ask whether hidden rows count. A sheet's pages are taken together."""
    by_status: dict[tuple[str, str], list[LeftOut]] = defaultdict(list)
    hidden: dict[str, list[tuple[RawTable, LeftOut]]] = defaultdict(list)
    for raw in upload.raw_tables:
        for each in raw.left_out:
            if each.column:
                by_status[raw.region.sheet.place, each.column].append(each)
            else:
                hidden[question_key(raw.region, "hidden")].append((raw, each))
    for (place, column), groups in by_status.items():
        marks = tuple(dict.fromkeys(mark for each in groups for mark in each.marks if mark))
        upload.report.note(Problem("rows_left_out", _size(upload, groups) | {"marks": marks}, place, column=column))
    for key, found in hidden.items():
        region, size = found[0][0].region, _size(upload, [each for _, each in found])
        place = ", ".join(dict.fromkeys(raw.region.sheet.place for raw, _ in found))
        options = Option("skip", "option_skip_hidden"), Option("read", "option_read_hidden")
        shown = sample(region, rows=[row for row in region.body if row.number in region.sheet.hidden_rows])
        if answer := upload.report.ask(Question(key, Problem("rows_hidden", size, place), options, shown, False)):
            upload.report.note(Problem("hidden_rows_settled", size | {"read": answer == "read"}, place))


def _size(upload: ParsedUpload, groups: Sequence[LeftOut]) -> dict[str, Any]:
    """Count the rows and their tonnes, which are `None` unless every amount can be weighed."""
    each_row = (upload.weigh(amount, upload.spelling.article(name)) for each in groups for name, amount in each.amounts)
    weights = list(each_row)
    known = [tonnes for tonnes in weights if tonnes is not None and tonnes >= 0]
    count = sum(len({row.number for row, _ in each.rows}) for each in groups)
    return {"count": count, "tonnes": sum(known) if known and len(known) == len(weights) else None}
