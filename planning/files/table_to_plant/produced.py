"""Building the table of what was really made."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from datetime import date

from planning.arrays import TOLERANCE_T
from planning.files.draft import Draft
from planning.files.grid_to_table.asking import unit_question
from planning.files.grid_to_table.cells import UNREADABLE, ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.plant import Produced
from planning.problems import Problem
from planning.validation.faults import KnownNames
from planning.validation.output import above_pull
from planning.vocabulary.numbers import round_off

_BOOKED_LATE = 0.1
"""A day's figure may be this share above the pull, since ware that is packed near midnight is booked on either day."""

_LIKELY_UNITS = ("kg", "bottles", "pallets", "thousand-bottles")


def build_produced(upload: ParsedUpload, draft: Draft) -> tuple[Produced, ...]:
    """Return the stored rows with the upload's machine-days in place of theirs.

    Rows of one day, machine and article are added up, as they are shifts or batches, and reversals are taken off. A
    blank amount says nothing.
    """
    tonnes, origins = defaultdict[tuple[date, str, str], float](float), dict[tuple[date, str, str], ParsedRow]()
    for parsed in upload.parsed_rows["produced"]:
        day, machine, article, amount = map(parsed.get, ("date", "machine", "article", "good_t"))
        if not (isinstance(day, date) and isinstance(machine, str) and isinstance(article, str)):
            continue
        if amount is None or amount is UNREADABLE:
            continue
        key = day, upload.spelling.machine(machine), upload.spelling.article(article)
        weighed, waiting = upload.to_tonnes(amount, key[2], parsed, "good_t")
        if waiting:
            upload.report.error(parsed.locate(Problem("weight_missing", {"article": key[2]}), "good_t"))
        if origins.setdefault(key, parsed) is not parsed:
            upload.note("output_added_up", "produced")
        if parsed.raw_row.row.number in parsed.raw.reversals:
            weighed, origins[key] = -weighed, parsed
        tonnes[key] += weighed
    for key in [key for key, amount in tonnes.items() if amount < -TOLERANCE_T]:
        upload.report.error(origins[key].locate(Problem("reversal_too_large", {"tonnes": -tonnes.pop(key)}), "good_t"))
    rows = {Produced(*key, round_off(max(amount, 0.0))): origins[key] for key, amount in tonnes.items()}
    stored = set(upload.base.produced)
    _check({row: parsed for row, parsed in rows.items() if row not in stored}, upload, draft)
    days = {(row.date, row.machine) for row in rows}
    kept = (replace(row, machine=upload.spelling.machine(row.machine)) for row in draft.produced)
    return *(row for row in kept if (row.date, row.machine) not in days), *rows


def _check(rows: dict[Produced, ParsedRow], upload: ParsedUpload, draft: Draft) -> None:
    """Refuse unknown names and an article that its machine cannot make, and ask about more than it can have made."""
    names = KnownNames(draft)
    for row, parsed in rows.items():
        lacks_rate = names.rate("output_without_rate", row.machine, row.article) if row.good_t else None
        if problem := names.machine(row.machine):
            upload.report.error(parsed.locate(problem, "machine"))
        elif problem := names.article(row.article) or lacks_rate:
            upload.report.error(parsed.locate(problem, "article"))
    too_much = list(above_pull(rows, () if draft.rates_in_bottles else draft.rates or (), _BOOKED_LATE))
    for raw in dict.fromkeys(rows[row].raw for row, _ in too_much):
        own = [(row, problem) for row, problem in too_much if rows[row].raw is raw]
        row, problem = max(own, key=lambda each: each[0].good_t)
        days = {(each.date, each.machine) for each, parsed in rows.items() if parsed.raw is raw and each.good_t}
        is_usual = 2 * len(own) > len(days)
        asked = Problem("output_in_doubt", {**problem.details, "more": len(own) - 1, "is_usual": is_usual})
        units = _LIKELY_UNITS if is_usual else ()
        upload.report.ask(unit_question(raw, "good_t", rows[row].locate(asked, "good_t"), units))
