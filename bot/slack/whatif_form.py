"""The what-if modal: pickers that compose a `whatif` command, which then runs as if it had been typed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from bot.render.voice import Voice
from bot.slack.api import Json
from bot.slack.blocks import label, to_blocks
from bot.slack.forms import FieldError, entries, field, modal
from bot.transport import Address
from planning.plant import Plant

WHATIF = "whatif"
_MOST_OPTIONS = 100  # in a select, or in each of its groups
_MOST_JSON = 65_000  # for each select, as a whole view is limited to 250 kB; beyond it the name is typed
_ALL = "all"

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


def whatif_form(voice: Voice, address: Address, plant: Plant) -> Json:
    articles = _quoted(article.name for article in plant.articles)
    families = _quoted(article.family for article in plant.articles if article.family)
    choices = {
        "article": articles,
        "machine": _quoted(machine.name for machine in plant.machines),
        "target": {_ALL: voice.text("forms.all_articles")}
        | {value: voice.text("forms.family", name) for value, name in families.items()}
        | articles,
    }
    blocks = to_blocks(voice.message("forms.whatif_help", plant.dates[0], plant.dates[-1]))
    for change, names in _CHANGES.items():
        blocks += to_blocks(voice.message("forms.change", change))
        for name in names:
            caption = voice.text("forms.caption", name, plant.settings)
            blocks.append(field(f"{change}.{name}", caption, _element(name, choices)))
    return modal(WHATIF, voice, address, blocks)


def whatif_command(view: Json) -> str:
    """Raises `FieldError`."""
    values = {name: value for name, state in entries(view).items() if (value := _value(state))}
    if not values:
        raise FieldError({"demand.target": "nothing_chosen"})
    changes = {
        change: {name: values[f"{change}.{name}"] for name in names if f"{change}.{name}" in values}
        for change, names in _CHANGES.items()
    }
    started = {change: given for change, given in changes.items() if given}
    faults = {f"{change}.{name}": fault for change, given in started.items() for name, fault in _faults(change, given)}
    if faults:
        raise FieldError(faults)
    return "whatif " + "; ".join(_clause(change, given) for change, given in started.items())


def _quoted(names: Iterable[str]) -> dict[str, str]:
    return {_quote(name): name for name in sorted(set(names), key=str.casefold)}


def _quote(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _element(name: str, choices: Mapping[str, Mapping[str, str]]) -> Json:
    if name in _DATES:
        return {"type": "datepicker"}
    if name in _NUMBERS:
        return {"type": "number_input", "is_decimal_allowed": True}
    options = [{"text": label(text, 75), "value": value} for value, text in choices[name].items()]
    if len(json.dumps(options)) > _MOST_JSON or any(len(value) > 150 for value in choices[name]):
        return {"type": "plain_text_input", "max_length": 300}
    if len(options) <= _MOST_OPTIONS:
        return {"type": "static_select", "options": options}
    starts = range(0, len(options), _MOST_OPTIONS)
    groups = [
        {
            "label": label(f"{n + 1}–{min(n + _MOST_OPTIONS, len(options))}", 75),
            "options": options[n : n + _MOST_OPTIONS],
        }
        for n in starts
    ]
    return {"type": "static_select", "option_groups": groups}


def _value(state: Json) -> str:
    if picked := (state.get("selected_option") or {}).get("value") or state.get("selected_date"):
        return str(picked)
    typed = str(state.get("value") or "").strip()
    return _quote(typed) if typed and typed != _ALL and state.get("type") == "plain_text_input" else typed


def _faults(change: str, given: Mapping[str, str]) -> Iterable[tuple[str, str]]:
    for name in _CHANGES[change]:
        if name not in given:
            if f"{change}.{name}" not in _OPTIONAL or (change == "demand" and {"first", "last"} & given.keys()):
                yield name, "needed"
        elif name in _NUMBERS and (fault := _number_fault(name, given[name])):
            yield name, fault
    if "last" in given and given["last"] < given.get("first", ""):
        yield "last", "ends_before_start"


def _number_fault(name: str, text: str) -> str:
    if not re.fullmatch(r"[+-]?(\d{1,12}(\.\d{0,12})?|\.\d{1,12})", text):
        return "not_a_number"
    if name == "percent":
        return "below_minus_100" if Decimal(text) < -100 else ""
    return "not_positive" if Decimal(text) <= 0 else ""


def _number(text: str, sign: str = "") -> str:
    """Never with three decimals, which in 1.250 could be read as thousands."""
    digits = f"{Decimal(text).normalize():{sign}f}"
    return digits + "0" if re.search(r"\.\d{3}$", digits) else digits


def _clause(change: str, given: Mapping[str, str]) -> str:
    days = f"{given['first']}..{given.get('last', given['first'])}" if "first" in given else ""
    match change:
        case "demand":
            return f"demand {given['target']} {_number(given['percent'], '+')}% {days}".rstrip()
        case "order":
            return f"order {given['article']} {_number(given['tonnes'])}t by {given['by']}"
        case "down":
            return f"{given['machine']} down {days}"
        case "pin":
            return f"pin {given['machine']} {given['article']} {days}"
        case _:
            return "; ".join(f"{limit} {_number(tonnes)}" for limit, tonnes in given.items())
