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
from planning.fields import is_site
from planning.names import fold
from planning.plant import ANY, Plant

WHATIF = "whatif"
_MOST_OPTIONS = 100  # in a select, or in each of its groups
# The most characters of options in one select, because a whole view is limited to 250 kB. With more, the field takes a
# typed name.
_MOST_JSON = 65_000

# Each change, with its fields in order; a field is named "change.field".
_CHANGES = {
    "demand": ("target", "percent", "first", "last"),
    "order": ("article", "tonnes", "by", "kind"),
    "down": ("machine", "first", "last"),
    "pin": ("machine", "article", "first", "last"),
    "colour": ("which", "colour", "first", "last"),
    "capacity": ("which", "capacity", "first", "last"),
    "moulds": ("article", "first", "last"),
    "limits": ("furnace", "storage", "idle", "campaign"),
}
_OPTIONAL = {
    *("demand.first", "demand.last", "order.kind", "down.last", "pin.last", "moulds.last"),
    *("colour.which", "colour.first", "colour.last", "capacity.first", "capacity.last"),
    *(f"limits.{name}" for name in _CHANGES["limits"]),
}
_DATES = {"first", "last", "by"}
_SETTINGS = {
    "furnace": "furnace_t_per_day",
    "storage": "storage_t",
    "idle": "idle_cost",
    "campaign": "min_campaign_days",
}
_NUMBERS = {"percent", "tonnes", "capacity", *_SETTINGS}


def whatif_form(renderer: Renderer, address: Address, plant: Plant) -> Json:
    """Build the form, with the plant's own names to pick from."""
    articles = _choices("name", (article.name for article in plant.articles))
    families = _choices("family", (article.family for article in plant.articles if article.family))
    furnaces = _choices("name", (furnace.name for furnace in plant.furnaces if furnace.name))
    choices = {
        "which": furnaces,
        "colour": _choices("name", (article.colour for article in plant.articles)),
        "kind": {f"kind:{kind}": renderer.text("forms.order_kind", kind) for kind in ("order", "firm")},
        "article": articles,
        "machine": _choices("name", (machine.name for machine in plant.machines)),
        "target": {"all:": renderer.text("forms.all_articles")}
        | {value: renderer.text("forms.family", name) for value, name in families.items()}
        | articles,
    }
    blocks = to_blocks(renderer.message("forms.whatif_help", plant.dates[0], plant.dates[-1]))
    with_furnaces = choices | {"machine": choices["machine"] | furnaces}
    for change, names in _fields_for(plant).items():
        blocks += to_blocks(renderer.message("forms.change", change))
        for name in names:
            element = _element(name, with_furnaces if change == "down" else choices)
            blocks.append(field(f"{change}.{name}", renderer.text("forms.caption", name, plant, change), element))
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
    for change, given in started.items():
        # A missing date is that end of the horizon. A capacity without any is the nominal one.
        if change in ("demand", "colour") or (change == "capacity" and _DATES & given.keys()):
            started[change] = remembered(view) | given
    faults = {f"{change}.{name}": fault for change, given in started.items() for name, fault in _faults(change, given)}
    if "colour" in started and "colour.which" in entries(view).keys() - values.keys():
        faults["colour.which"] = "needed"
    if faults:
        raise FieldError(faults)
    return "whatif " + scenario.write(each for change, given in started.items() for each in _read(change, given))


def _fields_for(plant: Plant) -> dict[str, list[str]]:
    """Return the changes and fields that mean something for this plant. Those of a site are only for a site."""
    site, several = is_site(plant), len(plant.furnaces) > 1
    has_colours = len({article.colour for article in plant.articles}) > 1
    shown = {
        "colour": has_colours,
        "colour.which": several,
        "capacity": several,
        "moulds": site and any(article.mould_sets is not None for article in plant.articles),
        "order.kind": site,
        "limits.furnace": not several,
        "limits.idle": site,
        "limits.campaign": has_colours,
    }
    return {
        change: [name for name in names if shown.get(f"{change}.{name}", True)]
        for change, names in _CHANGES.items()
        if shown.get(change, True)
    }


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
    if name in ("idle", "campaign"):
        return "negative" if float(text) < 0 else ""
    return "not_positive" if float(text) <= 0 else ""


def _read(change: str, given: Mapping[str, str]) -> Iterator[scenario.Change]:
    picked = (given.get(name, "").partition(":")[2] for name in ("machine", "article", "which", "colour"))
    machine, article, furnace, colour = picked
    days = {name: date.fromisoformat(given[name]) for name in _DATES & given.keys()}
    match change:
        case "demand":
            kind, _, name = given["target"].partition(":")
            scope = scenario.Scope(name if kind == "name" else "", name if kind == "family" else "")
            amount = scenario.Amount("percent", float(given["percent"]))
            yield scenario.DemandChange(scope, amount, days["first"], days["last"])
        case "order":
            yield scenario.Order(article, float(given["tonnes"]), days["by"], firm=given.get("kind") == "kind:firm")
        case "down" | "pin":
            yield scenario.Booking(change, machine, days["first"], days.get("last", days["first"]), article)
        case "moulds":
            yield scenario.Booking("mould_away", ANY, days["first"], days.get("last", days["first"]), article)
        case "colour":
            yield scenario.Booking("colour", furnace or ANY, days["first"], days["last"], colour=colour)
        case "capacity":
            amount = scenario.Amount("to", float(given["capacity"]))
            if days:
                yield scenario.FurnaceChange(amount, days["first"], days["last"], furnace=furnace)
            else:
                yield scenario.FurnaceColumnChange("capacity_t_per_day", furnace, amount)
        case _:
            for limit, figure in given.items():
                yield scenario.SettingChange(_SETTINGS[limit], scenario.Amount("to", float(figure)))
