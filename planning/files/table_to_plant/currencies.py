"""Checking that the costs of an upload are in the plant's currency, since none is ever converted."""

from __future__ import annotations

from collections.abc import Iterator

from planning.files.draft import Draft
from planning.files.grid import cell_text
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.problems import Problem
from planning.vocabulary.units import currency_in


def foreign_costs(upload: ParsedUpload, draft: Draft) -> Iterator[Problem]:
    """Yield a problem for each column or setting that names another currency. Without one, the first named counts."""
    own = draft.settings.currency if draft.settings else ""
    seen = set()
    for table in ("plant", "articles", "changeovers", "furnaces", "colour_changes"):
        for parsed in upload.parsed_rows.get(table, ()):
            row, columns = parsed.raw_row
            for name, column in columns.items():
                if column.field.kind not in ("money", "price") or not parsed.get(name):
                    continue
                is_setting = table == "plant" and parsed.raw.region.shape == "list"
                texts = [*map(cell_text, row.cells[: column.at + 2] if is_setting else [row.at(column.at)])]
                found = currency_in(" ".join((*texts, column.label)))
                own = own or found or ""
                if found and found != own and (parsed.raw, name) not in seen:
                    seen.add((parsed.raw, name))
                    yield parsed.locate(Problem("currency_differs", {"found": found, "own": own}), name)
