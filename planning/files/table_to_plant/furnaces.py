"""Building a site's furnaces and its colour changes."""

from __future__ import annotations

from dataclasses import fields, replace

from planning.fields import COLOUR_CHANGES, FURNACES
from planning.files.grid_to_table.cells import UNREADABLE, BottleCount, ParsedRow
from planning.files.table_to_plant.parsed_upload import NameSpellings, ParsedUpload, given_values, merge_duplicates
from planning.names import suggest
from planning.plant import ANY, ColourChangeRule, Furnace
from planning.problems import Problem

_COLUMNS = [field.name for field in fields(Furnace) if field.name != "name"]
_CAMPAIGN_COLUMNS = ("days_running", "changing_days")


def build_furnaces(upload: ParsedUpload, spelling: NameSpellings) -> tuple[Furnace, ...]:
    """Return the furnaces that the upload lists, and the stored ones that it leaves out but still feed a machine.

    A column that it leaves out stays as it was. A table without rows takes all the furnaces away.
    """
    readable = (parsed for parsed in upload.parsed_rows["furnaces"] if parsed.get("furnace") is not UNREADABLE)
    stored = {furnace.name.casefold(): furnace for furnace in upload.base.furnaces}
    furnaces = [
        upload.remember_origin(_furnace(upload, parsed, stored, spelling), parsed)
        for parsed in merge_duplicates(readable, ("furnace",), upload.report)
    ]
    updated = [furnace for furnace in furnaces if furnace.name.casefold() in stored]
    left_out = (name for name in _COLUMNS if name not in upload.fields_given("furnaces"))
    if kept := [name for name in left_out if any(getattr(furnace, name) for furnace in updated)]:
        upload.note("columns_kept", "furnaces", spellings=FURNACES.headers_by_language(kept))
    in_use = _feeding(upload) - {furnace.name.casefold() for furnace in furnaces} if furnaces else set()
    unlisted = [replace(old, colour=spelling.colour(old.colour)) for key, old in stored.items() if key in in_use]
    if unlisted:
        upload.note("rows_kept", "furnaces", names=tuple(furnace.name for furnace in unlisted))
    return (*furnaces, *unlisted)


def build_colour_changes(upload: ParsedUpload) -> tuple[ColourChangeRule, ...]:
    """Return the colour changes. A row from a colour to itself is no change, and is left out."""
    spelling, keys = upload.spelling, COLOUR_CHANGES.keys
    rows = [parsed for parsed in upload.parsed_rows["colour_changes"] if UNREADABLE not in map(parsed.get, keys)]
    for parsed in rows:  # Names are respelt before rows are merged, because "all" and "*" are the same key.
        parsed.values["furnace"] = spelling.furnace_or_all(parsed.get("furnace"))
        parsed.values |= {name: spelling.colour_or_all(parsed.get(name)) for name in ("from_colour", "to_colour")}
    rules = []
    for parsed in merge_duplicates(rows, keys, upload.report):
        furnace, old, new = map(parsed.get, keys)
        if old != new or old == ANY:
            rule = ColourChangeRule(furnace, old, new, parsed.get("days"), parsed.get("extra_cost") or 0.0)
            rules.append(upload.remember_origin(rule, parsed))
    return tuple(rules)


def _furnace(upload: ParsedUpload, parsed: ParsedRow, stored: dict[str, Furnace], spelling: NameSpellings) -> Furnace:
    """Return the stored furnace, or a new one, with the values of this row. A new colour starts a new campaign."""
    name, values = parsed.get("furnace"), given_values(parsed, Furnace, _COLUMNS)
    for column in (column for column, value in values.items() if isinstance(value, BottleCount)):
        upload.report.error(parsed.locate(Problem("furnace_in_bottles"), column))
    old = stored.get(name.casefold())
    if old is None and "capacity_t_per_day" not in values:
        near = suggest(name, (furnace.name for furnace in stored.values()))
        details = {"spellings": FURNACES.headers_by_language(["capacity_t_per_day"])}
        upload.report.error(parsed.locate(Problem("column_needed", details, suggestions=near)))
    old = old or Furnace(name, UNREADABLE)
    values["colour"] = spelling.colour(values.get("colour", old.colour))
    if old.colour and values["colour"] != spelling.colour(old.colour):
        values = {column: getattr(Furnace, column) for column in _CAMPAIGN_COLUMNS} | values
    return replace(old, **values)


def _feeding(upload: ParsedUpload) -> set[str]:
    """Return the furnaces that the machines will name once the upload is in, in lower case."""
    furnace_of = {machine.name.casefold(): machine.furnace for machine in upload.base.machines or ()}
    listed = {parsed.get("machine").casefold(): parsed for parsed in upload.parsed_rows.get("machines", ())}
    if listed and "rates" in upload.parsed_rows:  # Then a machine that has no rate is gone.
        in_use = {*listed, *(parsed.get("machine").casefold() for parsed in upload.parsed_rows["rates"])}
        furnace_of = {name: furnace for name, furnace in furnace_of.items() if name in in_use}
    furnace_of |= {
        name: str(parsed.get("furnace") or "") for name, parsed in listed.items() if "furnace" in parsed.values
    }
    return {furnace.casefold() for furnace in furnace_of.values()}
