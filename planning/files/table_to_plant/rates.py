"""Building the rates, which may be given in tonnes, in bottles, or as a machine's speed and efficiency."""

from __future__ import annotations

from planning.files.grid import is_dash
from planning.files.grid_to_table.cells import BottleCount, ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload, merge_duplicates, required_value
from planning.plant import Rate
from planning.vocabulary.numbers import round_off

_MINUTES_A_DAY = 1440


def build_rates(upload: ParsedUpload) -> tuple[tuple[Rate, ...], tuple[Rate, ...]]:
    """Return the rates in tonnes a day, and the parts of them in bottles that cannot be converted yet."""
    rates, waiting = [], []
    for parsed in merge_duplicates(upload.parsed_rows["rates"], ("machine", "article"), upload.report):
        if _is_dashed_out(parsed):
            continue
        machine, article = (
            upload.spelling.machine(parsed.get("machine")),
            upload.spelling.article(parsed.get("article")),
        )
        pull, name = _pull(upload, parsed)
        pull_t, pull_bottles = upload.to_tonnes(pull, article, parsed, name)
        good, efficiency = parsed.get("good_t_per_day"), parsed.get("efficiency")
        if not good and efficiency is not None:
            good_t, good_bottles = round_off(pull_t * efficiency), pull_bottles * efficiency
        else:
            good = required_value(upload, parsed, "good_t_per_day", "efficiency")
            good_t, good_bottles = upload.to_tonnes(good, article, parsed, "good_t_per_day")
        rates.append(upload.remember_origin(Rate(machine, article, pull_t, good_t), parsed))
        if pull_bottles or good_bottles:
            waiting.append(Rate(machine, article, pull_bottles, good_bottles))
    return tuple(rates), tuple(waiting)


def _is_dashed_out(parsed: ParsedRow) -> bool:
    """Say whether both rates are dashes, which means that the machine does not make the article."""
    row, columns = parsed.raw_row
    names = ("pull_t_per_day", "good_t_per_day")
    return not parsed.get("sections") and all(name in columns and is_dash(row.at(columns[name].at)) for name in names)


def _pull(upload: ParsedUpload, parsed: ParsedRow) -> tuple[float, str]:
    """Return the pull, as given or from the machine's speed, and the field that a problem with it should point to."""
    by_speed = parsed.get("sections") is not None or "pull_t_per_day" not in parsed.values
    if parsed.get("pull_t_per_day") or not by_speed:
        return required_value(upload, parsed, "pull_t_per_day"), "pull_t_per_day"
    speed = required_value(upload, parsed, "sections") * required_value(upload, parsed, "per_section_per_min")
    return BottleCount(speed * _MINUTES_A_DAY), "per_section_per_min"
