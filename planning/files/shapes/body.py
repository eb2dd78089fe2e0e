"""What lists and matrices have in common: rows that are not data, totals, merged cells, and stray commas."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from planning.files.report import Report
from planning.files.shapes.block import Column, Figure, Known, Section, is_numeric, looks_dated, looks_numeric
from planning.files.sheet import Row, is_blank, shown
from planning.names import fold

Role = Literal["part", "total", "unnamed"]


def classified(
    section: Section, rows: Sequence[Row], keys: Sequence[int], known: Known, report: Report
) -> list[tuple[Row, Role]]:
    """The rows of data and of totals, without comments and footers."""
    found: list[tuple[Row, Role]] = []
    labels = sorted({0, *keys})
    for row in _intact(section, rows, report):
        filled = row.filled
        if all(map(is_blank, filled)):
            continue
        if (_is_signature(row) and section.table.name != "plant") or (
            len(filled) == 1 and _is_remark(section, row, keys, known)
        ):
            report.note(section.problem("row_passed_over", row))
        else:
            found.append((row, "total" if any(known.is_total(row.at(at)) for at in labels) else "part"))
    if len(found) > 1 and found[-1][1] == "part":
        last = found[-1][0]
        if all(last.at(at) == "" and (last.number, at) not in section.sheet.merged for at in keys):
            found[-1] = last, "unnamed"
    return found


def column_tally(rows: Iterable[tuple[Row, Role]], column: Column) -> list[Figure]:
    return [Figure(row.number, column.label, row.at(column.at), role) for row, role in rows]


def unmerged(section: Section, row: Row, columns: Iterable[Column], report: Report) -> Row:
    """A merged cell holds for each row it spans. An amount cannot: it would be counted again and again."""
    if not section.sheet.merged:
        return row
    cells = list(row.cells)
    for column in columns:
        cell = section.sheet.merged.get((row.number, column.at), "")
        if cell == "" or row.at(column.at) != "":
            continue
        cells += [""] * (column.at + 1 - len(cells))
        cells[column.at] = cell
        if is_numeric(column) and column.field.kind in ("tonnes", "demand") and not is_blank(cell):
            report.error(section.problem("cell_merged", Row(row.number, cells), column.at))
    return Row(row.number, cells)


def _is_signature(row: Row) -> bool:
    """Such as "Issued by:", "Ana"."""
    first, *rest = row.filled
    return isinstance(first, str) and first.endswith(":") and not any(map(looks_numeric, rest))


def _is_remark(section: Section, row: Row, keys: Sequence[int], known: Known) -> bool:
    """A lone cell of prose. Anything that could be a row with its other cells missing is left to be refused."""
    text = row.filled[0]
    if not isinstance(text, str) or fold(text) in known.articles or fold(text) in known.machines:
        return False
    if text.startswith(("# ", "//", "* ")) or re.match(
        r"\(?\d+ (rows?|records?|items?|articles?|registros?|linhas?|ite[mn]s?|artigos?)\b", text
    ):
        return True
    if looks_numeric(text) or looks_dated(text) or section.table.name == "plant":
        return False
    if fold(text).strip("-*. ") in ("end", "fim") or (text.startswith("#") and text[1:].islower()):
        return True
    may_be_name = section.table.name == "articles" and row.at(keys[0]) == text
    return (": " in text or text.count(" ") >= 4) if may_be_name else " " in text


def _intact(section: Section, rows: Sequence[Row], report: Report) -> Iterable[Row]:
    """Between commas, an unquoted 80,5 becomes two cells and shifts the rest of its row."""
    width = len(section.header.cells)
    if section.sheet.delimiter != ",":
        yield from rows
        return
    named = max(index for index, cell in enumerate(section.header.cells) if cell != "") + 1
    usual = max(width, min((len(row.cells) for row in rows if len(row.filled) > 1), default=0))
    for row in rows:
        spills = len(row.cells) > usual or any(cell != "" for cell in row.cells[width:])
        spills = spills or looks_numeric(row.at(named))
        if spills and (split := _split_number(row)) is not None:
            whole = f"{shown(row.at(split))},{shown(row.at(split + 1))}"
            row = Row(row.number, [*row.cells[:split], whole, *row.cells[split + 2 :]])
            report.error(section.problem("row_too_long", row, split))
        yield row


def _split_number(row: Row) -> int | None:
    texts = [shown(cell) for cell in row.cells]
    pairs = range(len(texts) - 1)
    ends = [at for at in pairs if re.fullmatch(r"(\D*\$ ?)?[\d.]+", texts[at]) and texts[at + 1][:1].isdigit()]
    return ends[0] if ends else None
