"""Write the manual's reference tables from the declarations in `planning.fields`.

    python -m scripts.field_reference

It replaces whatever stands between the two markers on each page. A test fails while a page is out of date.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from planning.fields import (
    ARTICLES,
    CHANGEOVERS,
    COLOUR_CHANGES,
    FURNACES,
    LARGEST_NUMBER,
    PLANT,
    RATES,
    SETTINGS,
    TABLES,
    UNIT,
    Field,
    chat_fields,
)
from planning.vocabulary.units import STORED_UNITS

DOCS = Path(__file__).parents[1] / "docs"
START = "<!-- Written by `python -m scripts.field_reference` from planning/fields. Do not edit by hand. -->"
END = "<!-- End of the written part. -->"


def main() -> None:
    for path, text in up_to_date_pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")


def up_to_date_pages() -> dict[Path, str]:
    """Return the text that each page should have."""
    pages = {}
    for name, lines in (("files.md", _file_tables()), ("what-if.md", _chat_table())):
        before, rest = (DOCS / name).read_text(encoding="utf-8").split(START)
        _, after = rest.split(END)
        pages[DOCS / name] = "\n".join([before + START, "", *lines, END + after])
    return pages


def _file_tables() -> Iterator[str]:
    for table in TABLES.values():
        yield from (f"### `{table.name}` ({table.title_pt})", "", table.help.en, "")
        if table is PLANT:
            yield from ("Its columns are `setting` and `value`, with one row for each of these settings.", "")
        fields = [field for field in (SETTINGS if table is PLANT else table).fields if field is not UNIT]
        rows = (
            (f"`{each.name}`", each.header_pt, "no" if each.optional else "yes", _values(each), each.help.en)
            for each in fields
        )
        yield from _markdown(("Name", "In Portuguese", "Needed", "Values", "Meaning"), rows)


def _chat_table() -> Iterator[str]:
    applies_to: dict[str, list[str]] = {}
    fields: dict[str, Field] = {}
    for table, subject in (
        (SETTINGS, "the plant"),
        (ARTICLES, "articles"),
        (RATES, "machines and articles"),
        (CHANGEOVERS, "all changeovers"),
        (FURNACES, "furnaces"),
        (COLOUR_CHANGES, "colour changes"),
    ):
        for name, field in chat_fields(table).items():
            fields.setdefault(name, field)
            applies_to.setdefault(name, []).append(subject)
    rows = (
        (f"`{field.keyword}`", " or ".join(applies_to[name]), _values(field), field.help.en)
        for name, field in fields.items()
    )
    yield from _markdown(("Keyword", "Applies to", "Values", "Meaning"), rows)


def _values(field: Field) -> str:
    """Describe a field's unit and range, or its type if it is not a number."""
    unit = next((unit for measure, unit in STORED_UNITS.items() if measure == field.kind), None)
    if unit is None:
        return {"period": "date, week or month", "name": "text", "choice": "text"}.get(field.kind, field.kind)
    least = "above 0" if field.positive and not field.is_whole else f"from {int(field.positive)}"
    most = f" to {field.most:g}" if field.most < LARGEST_NUMBER else ""
    return f"{unit}, {least}{most}"


def _markdown(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |"
    yield "|---" * len(header) + "|"
    yield from (f"| {' | '.join(row)} |".replace("*", "`*`") for row in rows)
    yield ""


if __name__ == "__main__":
    main()
