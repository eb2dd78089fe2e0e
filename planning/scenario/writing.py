"""Writing changes as what-if text, for buttons and repairs."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from planning import changes
from planning.changes import Amount, Change, Scope
from planning.fields import field_named
from planning.plant import ANY, Produced
from planning.vocabulary.weekdays import write_weekdays

_BOOK = {
    "down": "down",
    "no_changeover": "no changeovers",
    "pin": "pin",
    "bar": "bar",
    "colour": "colour",
    "mould_away": "moulds away",
}
_RELEASE = {
    "down": "up",
    "no_changeover": "allow changeovers",
    "pin": "unpin",
    "bar": "unbar",
    "colour": "free colour",
    "mould_away": "moulds back",
    "hours_down": "down 0 h/day",
    "efficiency": "usual efficiency",
}
_RESET = {"idle_cost": "no idling", "firm_late_cost": "default firm late cost"}
_GLASS_UNITS = {"tonnes": "t", "demand": "t", "flow": "t/day"}


def write(items: Iterable[Change]) -> str:
    """Return text that `parse` reads back to the same changes, in either language and on any day.

    An edit of runs is written as its pins and bars.
    """
    return "; ".join(" ".join(filter(None, _words(change))) for change in items)


def write_output(rows: Iterable[Produced]) -> str:
    """Return text that `parse_output` reads back to the same rows."""
    return "; ".join(
        f"{quoted(each.machine)} {quoted(each.article)} {_number(each.good_t)}t {each.date}" for each in rows
    )


def _words(change: Change) -> tuple[str, ...]:
    match change:
        case changes.DemandChange(scope, amount, first, last):
            return "demand", _scope(scope), _amount_of(scope, amount, "demand"), _period(first, last)
        case changes.Order(article, tonnes, due):
            keyword, customer = "firm order" if change.firm else "order", _marked("customer ", change.customer)
            return keyword, _marked("#", change.order), quoted(article), f"{_number(tonnes)}t", f"by {due}", customer
        case changes.Cancellation(article, tonnes, first, last):
            keyword = "cancel firm order" if change.firm else "cancel order"
            part = f"{_number(tonnes)}t" if tonnes else ""
            whose = _marked("customer ", change.customer)
            return keyword, _marked("#", change.order), quoted(article), part, _period(first, last), whose
        case changes.Booking("hours_down", machine, first, last):
            return _machine(machine), f"down {_number(change.hours or 0)} h/day", _period(first, last)
        case changes.Booking("efficiency", machine, first, last):
            return "efficiency", _machine(machine), f"{_number((change.share or 0) * 100)}%", _period(first, last)
        case changes.Booking(rule, machine, first, last, article) | changes.Release(
            rule, machine, first, last, article
        ):
            keyword = (_BOOK if change.kind == "booking" else _RELEASE)[rule]
            on = "" if rule == "mould_away" else _machine(machine)
            opening = (on, keyword) if rule in ("down", "hours_down", "colour") else (keyword, on)
            return *opening, quoted(article or change.colour), _period(first, last)
        case changes.RunEdit():
            return (write(change.steps),)
        case changes.FurnaceChange(amount, first, last):
            return "furnace", quoted(change.furnace), _amount(amount), _period(first, last)
        case changes.FurnaceColumnChange(field, furnace, amount):
            return _keyword(field), quoted(furnace), _amount(amount, field)
        case changes.AllowedColourChange(furnace, old, new, days):
            return "allow colour change", _furnace(furnace), _colours(old, new), f"{days} days"
        case changes.ColourChangeChange(field, furnace, old, new, amount):
            return _keyword(field), _furnace(furnace), _colours(old, new), _amount(amount, field)
        case changes.SettingReset(field):
            return (_RESET[field],)
        case changes.SettingChange("idle_cost", Amount("to", price)):
            return "allow idling at", _number(price)
        case changes.SettingChange(field, amount) | changes.ChangeoverChange(field, amount):
            return _keyword(field), _amount(amount, field)
        case changes.ArticleChange(field, scope, amount):
            return _keyword(field), _scope(scope), _amount_of(scope, amount, field)
        case changes.ArticleReset(field, scope):
            return "no", _keyword(field), _scope(scope)
        case changes.RateChange(field, machine, scope, amount):
            on = "" if machine == ANY else quoted(machine)
            return _keyword(field), on, "" if scope == Scope() else _scope(scope), _amount_of(scope, amount, field)
        case changes.WeekdaysChange(weekdays):
            return "changeover weekdays", write_weekdays(weekdays, separator=",")
        case changes.StartChange(first):
            return "start", str(first)
        case changes.LabelChange(field, text):
            return _keyword(field), quoted(text)


def _keyword(field: str) -> str:
    return field_named(field).keyword


def quoted(name: str) -> str:
    return f'"{name}"' if name else ""


def _marked(mark: str, name: str) -> str:
    return mark + quoted(name) if name else ""


def _machine(name: str) -> str:
    return "all machines" if name == ANY else quoted(name)


def _furnace(name: str) -> str:
    return "all furnaces" if name == ANY else quoted(name)


def _colours(old: str, new: str) -> str:
    return " to ".join("any" if name == ANY else quoted(name) for name in (old, new))


def _scope(scope: Scope) -> str:
    if scope.colour:
        return f"colour {quoted(scope.colour)}"
    return f"family {quoted(scope.family)}" if scope.family else quoted(scope.article) or "all articles"


def _period(first: date, last: date | None) -> str:
    return f"from {first}" if last is None else str(first) if first == last else f"{first}..{last}"


def _amount(amount: Amount, field: str = "") -> str:
    sign = "" if amount.how == "to" else "-" if amount.value < 0 else "+"
    if amount.how == "percent":
        return f"{sign}{_number(abs(amount.value))}%"
    if field and field_named(field).kind == "share":
        return f"{sign}{_number(abs(amount.value) * 100)}{'pp' if sign else '%'}"
    return sign + _number(abs(amount.value))


def _amount_of(scope: Scope, amount: Amount, field: str) -> str:
    """An article's glass gets its unit, or a conversation that counts in pallets would have to ask for it."""
    unit = _GLASS_UNITS.get(field_named(field).kind, "") if scope.article and amount.how != "percent" else ""
    return _amount(amount, field) + unit


def _number(value: float) -> str:
    """Write a number, but never with exactly three decimals, which could be taken for thousands."""
    digits = f"{value:.9f}".rstrip("0").rstrip(".")
    return digits + "0" if digits[-4:-3] == "." else digits
