"""Building the settings from the plant table."""

from __future__ import annotations

from dataclasses import MISSING, asdict, fields, replace
from datetime import date
from typing import Any

from planning.fields import SETTINGS
from planning.files.grid_to_table.cells import UNREADABLE
from planning.files.table_to_plant.parsed_upload import ParsedUpload, merge_duplicates
from planning.plant import Settings
from planning.problems import Problem

_CAPACITY = "furnace_t_per_day"
_REQUIRED = [field.name for field in SETTINGS.fields if not field.optional]
_DEFAULTS = {field.name: field.default for field in fields(Settings) if field.default is not MISSING}


def build_settings(upload: ParsedUpload) -> Settings | None:
    """Return the new settings, or `None` if they are faulty.

    A table with every required setting replaces them all. A shorter one changes only those that it names. The furnace's
    capacity is 0 if it is left to a furnaces table.
    """
    parsed_rows = upload.parsed_rows["plant"]
    given: dict[str, Any] = {}
    for name in {name: None for parsed in parsed_rows for name in parsed.values}:
        about = [replace(parsed, values={name: parsed.get(name)}) for parsed in parsed_rows if name in parsed.values]
        given[name] = merge_duplicates(about, (), upload.report)[0].get(name)
    if (last := given.pop("end_date", None)) is not None:
        given["days"] = _days_until(upload, last, given)
    required = [name for name in _REQUIRED if name != _CAPACITY or not _may_list_furnaces(upload)]
    defaults = _DEFAULTS | ({} if _CAPACITY in required else {_CAPACITY: 0.0})
    is_complete = given.keys() >= set(required)
    stored = asdict(upload.base.settings) if upload.base.settings and not is_complete else {}
    values: dict[str, Any] = defaults | stored
    values |= {name: defaults.get(name) if value is None else value for name, value in given.items()}
    for name in _REQUIRED:
        if values.get(name) is None:
            problem = Problem("setting_missing", {"spellings": SETTINGS.headers_by_language([name])})
            empty = next((parsed for parsed in parsed_rows if name in parsed.values), None)
            upload.report.error(empty.locate(problem, name) if empty else replace(problem, file=upload.file("plant")))
    if kept := [name for name in stored if name not in given and stored[name] != defaults.get(name)]:
        upload.note("settings_kept", "plant", spellings=SETTINGS.headers_by_language(kept))
    if any(values.get(name) is None for name in _REQUIRED) or any(value is UNREADABLE for value in values.values()):
        return None
    return Settings(**values)


def _may_list_furnaces(upload: ParsedUpload) -> bool:
    """Say whether the plant has a furnaces table, or may yet get one: its machines name furnaces, or have not come."""
    rows, base = upload.parsed_rows, upload.base
    if rows.get("furnaces", base.furnaces):
        return True
    if base.settings and base.settings.furnace_t_per_day:
        return False
    if "machines" in rows:
        return any(parsed.get("furnace") for parsed in rows["machines"])
    return base.machines is None or any(machine.furnace for machine in base.machines)


def _days_until(upload: ParsedUpload, last: object, given: dict[str, Any]) -> float:
    """Work out the horizon's length from its last day. If a length is also given, the two must agree."""
    first = given.get("start_date") or (upload.base.settings and upload.base.settings.start_date)
    if not (isinstance(first, date) and isinstance(last, date)) or given.get("days") is UNREADABLE:
        return UNREADABLE
    days = (last - first).days + 1
    if days > 0 and given.get("days") in (None, days):
        return days
    details = {"first": first, "last": last, "days": given.get("days")}
    parsed = next(parsed for parsed in upload.parsed_rows["plant"] if parsed.get("end_date"))
    upload.report.error(
        parsed.locate(Problem("end_disagrees" if days > 0 else "ends_before_start", details), "end_date")
    )
    return UNREADABLE
