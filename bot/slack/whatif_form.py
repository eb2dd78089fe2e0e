"""The what-if form. Its pickers compose a `whatif` command, which then runs as if it had been typed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from bot.render.renderer import Renderer
from bot.slack.api import Json
from bot.slack.blocks import label, to_blocks
from bot.slack.forms import FieldError, entries, field, modal, remembered
from bot.transport import Address
from planning import scenario
from planning.names import fold
from planning.plant import Plant

WHATIF = "whatif"
_MOST_OPTIONS = 100  # in a select, or in each of its groups
# The most characters of options in one select, because a whole view is limited to 250 kB. With more, the field takes a
# typed name.
_MOST_JSON = 65_000

# Each change, with its fields in order; a field is named "change.field".
_CHANGES = {
    "demand": ("target", "percent", "first", "last"),
    "order": ("article", "tonnes", "by"),
    "down": ("machine", "first", "last"),
    "pin": ("machine", "article", "first", "last"),
    "limits": ("furnace", "storage"),
}
_OPTIONAL = {"demand.first", "demand.last", "down.last", "pin.last", "limits.furnace", "limits.storage"}
_DATES = {"first", "last", "by"}
_NUMBERS = {"percent", "tonnes", "furnace", "storage"}
_SETTINGS = {"furnace": "furnace_t_per_day", "storage": "storage_t"}


def whatif_form(renderer: Renderer, address: Address, plant: Plant) -> Json:
    """Build the form, with the plant's own articles, families and machines to pick from."""
    articles = _choices("name", (article.name for article in plant.articles))
    families = _choices("family", (article.family for article in plant.articles if article.family))
    choices = {
        "article": articles,
        "machine": _choices("name", (machine.name for machine in plant.machines)),
        "target": {"all:": renderer.text("forms.all_articles")}
        | {value: renderer.text("forms.family", name) for value, name in families.items()}
        | articles,
    }
    blocks = to_blocks(renderer.message("forms.whatif_help", plant.dates[0], plant.dates[-1]))
    for change, names in _CHANGES.items():
        blocks += to_blocks(renderer.message("forms.change", change))
        for name in names:
            caption = renderer.text("forms.caption", name, plant.settings)
            blocks.append(field(f"{change}.{name}", caption, _element(name, choices)))
    horizon = {"first": plant.dates[0].isoformat(), "last": plant.dates[-1].isoformat()}
    return modal(WHATIF, renderer, address, blocks, **horizon)


def whatif_command(view: Json) -> str:
    """Write the command for a submitted form. Raises `FieldError` if a field is missing or invalid."""
    values = {name: value for name, state in entries(view).items() if (value := _value(state))}
    if not values:
        raise FieldError({"demand.target": "nothing_chosen"})
    filled = {
        change: {name: values[f"{change}.{name}"] for name in names if f"{change}.{name}" in values}
        for change, names in _CHANGES.items()
    }
    started = {change: given for change, given in filled.items() if given}
    if "demand" in started:  # without dates, it changes over the whole horizon
        started["demand"] = remembered(view) | started["demand"]
    faults = {f"{change}.{name}": fault for change, given in started.items() for name, fault in _faults(change, given)}
    if faults:
        raise FieldError(faults)
    return "whatif " + scenario.write(each for change, given in started.items() for each in _read(change, given))


def _choices(kind: str, names: Iterable[str]) -> dict[str, str]:
    """Map option values to names. A value is `kind:name`, because a family and an article may share a name."""
    return {f"{kind}:{name}": name for name in sorted(set(names), key=fold)}


def _element(name: str, choices: Mapping[str, Mapping[str, str]]) -> Json:
    if name in _DATES:
        return {"type": "datepicker"}
    if name in _NUMBERS:
        return {"type": "number_input", "is_decimal_allowed": True}
    options: list[Json] = [{"text": label(text, 75), "value": value} for value, text in choices[name].items()]
    if len(json.dumps(options)) > _MOST_JSON or any(len(value) > 150 for value in choices[name]):
        return {"type": "plain_text_input", "max_length": 300}
    if len(options) <= _MOST_OPTIONS:
        return {"type": "static_select", "options": options}
    groups = [options[start : start + _MOST_OPTIONS] for start in range(0, len(options), _MOST_OPTIONS)]
    labelled = [{"label": label(f"{group[0]['text']['text']} …", 75), "options": group} for group in groups]
    return {"type": "static_select", "option_groups": labelled}


def _value(state: Json) -> str:
    """Return what was entered in a field. A typed name is given the same form as a picked one."""
    if picked := (state.get("selected_option") or {}).get("value") or state.get("selected_date"):
        return str(picked)
    typed = str(state.get("value") or "").strip()
    if typed and state.get("type") == "plain_text_input":
        return f"{'all' if fold(typed) in {'all', 'todos'} else 'name'}:{typed}"
    return typed


def _faults(change: str, given: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield each faulty field of one change, with the name of the macro that explains the fault."""
    for name in _CHANGES[change]:
        if name not in given and f"{change}.{name}" not in _OPTIONAL:
            yield name, "needed"
        elif name in given and name in _NUMBERS and (fault := _number_fault(name, given[name])):
            yield name, fault
    if "last" in given and given["last"] < given.get("first", ""):
        yield "last", "ends_before_start"


def _number_fault(name: str, text: str) -> str:
    if not re.fullmatch(r"[+-]?(\d{1,12}(\.\d*)?|\.\d+)", text):
        return "not_a_number"
    if name == "percent":
        return "below_minus_100" if float(text) < -100 else ""
    return "not_positive" if float(text) <= 0 else ""


def _read(change: str, given: Mapping[str, str]) -> Iterator[scenario.Change]:
    machine, article = (given.get(name, "").partition(":")[2] for name in ("machine", "article"))
    days = {name: date.fromisoformat(given[name]) for name in _DATES & given.keys()}
    match change:
        case "demand":
            kind, _, name = given["target"].partition(":")
            scope = scenario.Scope(name if kind == "name" else "", name if kind == "family" else "")
            amount = scenario.Amount("percent", float(given["percent"]))
            yield scenario.DemandChange(scope, amount, days["first"], days["last"])
        case "order":
            yield scenario.Order(article, float(given["tonnes"]), days["by"])
        case "down" | "pin":
            yield scenario.Booking(change, machine, days["first"], days.get("last", days["first"]), article)
        case _:
            for limit, tonnes in given.items():
                yield scenario.SettingChange(_SETTINGS[limit], scenario.Amount("to", float(tonnes)))
