"""What each change does to a plant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from planning import changes
from planning.changes import Amount, Change, Scope
from planning.fields import ARTICLES, chat_fields, field_named
from planning.forecast import forecast_of
from planning.names import suggest
from planning.plant import ANY, Article, CalendarRule, Demand, Plant, Rate
from planning.problems import InputError, Problem
from planning.validation import check

_ROUNDING_T = 1e-6
_DAY = timedelta(days=1)


def apply(plant: Plant, items: Iterable[Change]) -> Plant:
    """Return the plant as it is after some changes. The plant that is passed in stays as it was.

    Args:
        plant: The plant to change.
        items: The changes, as `parse` returns them. They are made in order.

    Returns:
        A new plant, which has passed the same checks as one that is read from files.

    Raises:
        InputError: A change names an article or a machine that the plant lacks, takes a figure out of its range,
            cancels more than was ordered, or leaves the plant invalid.
    """
    plant = apply_trusted(plant, items)
    if problems := check(plant):
        raise InputError(problems)
    return plant


def apply_trusted(plant: Plant, items: Iterable[Change]) -> Plant:
    """Like `apply`, but without checking the whole plant afterwards, which is slow on a large one.

    Use it only for changes that cannot make a plant invalid, such as those that loosen a rule.
    """
    for change in items:
        _check_names(plant, change)
        if plant.settings.lookahead_days and change.kind in ("demand", "order", "cancellation"):
            # A change is about the days that it names, so it must not come back in the estimate of later days.
            plant = replace(plant, forecast=forecast_of(plant))
        plant = _changed(plant, change)
    return plant


def _changed(plant: Plant, change: Change) -> Plant:
    match change:
        case changes.DemandChange():
            return _change_demand(plant, change)
        case changes.Order(article, tonnes, due):
            return replace(plant, demand=(*plant.demand, Demand(due, article, tonnes)))
        case changes.Cancellation():
            return _cancel(plant, change)
        case changes.Booking():
            return _book(plant, change)
        case changes.Release():
            return _release(plant, change)
        case changes.FurnaceChange():
            return _change_furnace(plant, change)
        case changes.SettingChange(field, amount):
            return _change_setting(plant, field, amount)
        case changes.ArticleChange(field, scope, amount):
            return _change_articles(plant, field, amount, [each for each in plant.articles if scope.covers(each)])
        case changes.RateChange():
            return _change_rates(plant, change)
        case changes.ChangeoverChange(field, amount):
            return _change_changeovers(plant, field, amount)
        case changes.WeekdaysChange(weekdays):
            return plant.with_settings(changeover_weekdays=weekdays)
        case changes.StartChange(first):
            if plant.commitment is not None:
                raise InputError(Problem("change_start_is_today"))
            return plant.with_settings(start_date=first)
        case changes.LabelChange(field, text):
            return plant.with_settings(**{field: text})


def _check_names(plant: Plant, change: Change) -> None:
    """Refuse a change whose article, family or machine has been removed from the data since it was stored."""
    scope = getattr(change, "scope", Scope(getattr(change, "article", "")))
    for part, name, known in (
        ("article", scope.article, [article.name for article in plant.articles]),
        ("scope", scope.family, [article.family for article in plant.articles]),
        ("machine", getattr(change, "machine", ""), [ANY, *(machine.name for machine in plant.machines)]),
    ):
        if name and name not in known:
            near = suggest(name, known)
            raise InputError(Problem("change_unknown_name", {"part": part}, value=name, suggestions=near))


def _within_range(name: str, value: float, whose: str = "") -> float:
    """Return the value as the field stores it, or raise `InputError`. `whose` names the article or machine in it."""
    field = field_named(name)
    if fault := field.range_fault(value):
        details = {"field": name, "name": whose, "amount": value, "least": 0, "most": field.most}
        if fault == "not_whole":
            raise InputError(Problem("change_not_whole", details))
        if fault in ("too_large", "above_most"):
            raise InputError(Problem("change_too_high", details))
        least = {"least": 1} if field.is_whole else {"above_least": True}
        raise InputError(Problem("change_too_low", details | least if field.positive else details))
    return int(value) if field.is_whole else value


def _change_demand(plant: Plant, change: changes.DemandChange) -> Plant:
    names = [article.name for article in plant.articles if change.scope.covers(article)]
    hit = {each for each in plant.demand if change.first <= each.date <= change.last and each.article in names}
    old = sum(each.demand_t for each in plant.demand if each in hit)
    new = change.amount.of(old)
    if new < -_ROUNDING_T:
        raise InputError(
            Problem("change_more_than_demand", {"tonnes": old, "first": change.first, "last": change.last})
        )
    if old > 0:
        scale = Amount("percent", change.amount.value if change.amount.how == "percent" else (new / old - 1) * 100)
        rows = (
            replace(each, demand_t=max(scale.of(each.demand_t), 0)) if each in hit else each for each in plant.demand
        )
        return replace(plant, demand=tuple(rows))
    if new <= 0:
        return plant
    days = [change.first + timedelta(days=offset) for offset in range((change.last - change.first).days + 1)]
    spread = (Demand(day, name, new / len(days) / len(names)) for day in days for name in names)
    return replace(plant, demand=(*plant.demand, *spread))


def _cancel(plant: Plant, change: changes.Cancellation) -> Plant:
    rows = dict(enumerate(plant.demand))
    hit = [n for n, each in rows.items() if each.article == change.article and change.first <= each.date <= change.last]
    ordered = sum(rows[n].demand_t for n in hit)
    left = ordered if change.tonnes is None else change.tonnes
    if not ordered or left > ordered + _ROUNDING_T:
        details = {"tonnes": ordered, "first": change.first, "last": change.last}
        raise InputError(Problem("change_more_than_demand", details))
    for n in sorted(hit, key=lambda n: (rows[n].date, n), reverse=True):
        if rows[n].demand_t > left + _ROUNDING_T:
            rows[n] = replace(rows[n], demand_t=round(rows[n].demand_t - left, 9))
            break
        left -= rows.pop(n).demand_t
    return replace(plant, demand=tuple(rows.values()))


def _change_setting(plant: Plant, field: str, amount: Amount) -> Plant:
    value = _within_range(field, amount.of(getattr(plant.settings, field) or 0))
    if field in chat_fields(ARTICLES) and amount.how != "to":
        plant = _change_articles(
            plant, field, amount, [each for each in plant.articles if getattr(each, field) is not None]
        )
    if field == "frozen_days" and plant.commitment:
        plant = replace(plant, commitment=replace(plant.commitment, frozen_days=int(value)))
    return plant.with_settings(**{field: value})


def _change_articles(plant: Plant, field: str, amount: Amount, chosen: list[Article]) -> Plant:
    if_empty = ARTICLES.field(field).if_empty
    default = if_empty(plant) if if_empty else getattr(plant.settings, field, None) or 0

    def changed(article: Article) -> Article:
        own = getattr(article, field)
        value = _within_range(field, amount.of(default if own is None else own), article.name)
        return replace(article, **{field: value})  # type: ignore[arg-type]

    new = {article.name: changed(article) for article in chosen}
    return replace(plant, articles=tuple(new.get(each.name, each) for each in plant.articles))


def _change_rates(plant: Plant, change: changes.RateChange) -> Plant:
    names = {article.name for article in plant.articles if change.scope.covers(article)}
    hit = {rate for rate in plant.rates if change.machine in (ANY, rate.machine) and rate.article in names}
    if not hit:
        name = change.scope.article or change.scope.family
        raise InputError(Problem("change_no_rate", {"machine": change.machine}, value=name))
    return replace(plant, rates=tuple(_changed_rate(rate, change) if rate in hit else rate for rate in plant.rates))


def _changed_rate(rate: Rate, change: changes.RateChange) -> Rate:
    pull, good, field = rate.pull_t_per_day, rate.good_t_per_day, change.field
    efficiency = good / pull if pull else 1.0
    old = {"pull": pull, "efficiency": efficiency}.get(field, good)
    name = f"{rate.machine} {rate.article}"
    new = _within_range(field, change.amount.of(old), name)
    if abs(new - old) < 1e-9:
        return rate
    if field == "pull":
        pull, good = new, new * efficiency
    elif field == "rate":
        pull, good = new / efficiency if efficiency else max(pull, new), new
    else:
        good = new * pull if field == "efficiency" else new
    if good > pull + _ROUNDING_T:
        raise InputError(Problem("change_too_high", {"field": field, "name": name, "amount": good, "most": pull}))
    return replace(rate, pull_t_per_day=round(pull, 9), good_t_per_day=round(min(good, pull), 9))


def _change_changeovers(plant: Plant, field: str, amount: Amount) -> Plant:
    if field == "hours" and amount.how != "percent":
        raise InputError(Problem("change_which_time"))
    columns = ("setup_h", "warmup_h") if field == "hours" else (field,)
    rules = (
        replace(rule, **{each: _within_range(each, amount.of(getattr(rule, each))) for each in columns})  # type: ignore[arg-type]
        for rule in plant.changeovers
    )
    return replace(plant, changeovers=tuple(rules))


def _book(plant: Plant, change: changes.Booking) -> Plant:
    if change.rule == "pin":
        able = [rate.machine for rate in plant.rates if rate.article == change.article]
        for machine in plant.machines:
            if change.machine in (ANY, machine.name) and machine.name not in able:
                details = {"machine": machine.name, "able": able}
                raise InputError(Problem("change_no_rate", details, value=change.article))
    rule = CalendarRule(change.first, change.last, change.machine, change.rule, change.article)
    if rule in plant.calendar:
        return plant
    return replace(
        plant, calendar=(*_calendar_without(plant, change.rule, change.machine, change.first, change.last), rule)
    )


def _release(plant: Plant, change: changes.Release) -> Plant:
    kept = tuple(
        _calendar_without(plant, change.rule, change.machine, change.first, change.last or date.max, change.article)
    )
    if kept == plant.calendar:
        raise InputError(Problem("change_nothing_to_lift", {"rule": change.rule}))
    return replace(plant, calendar=kept)


def _change_furnace(plant: Plant, change: changes.FurnaceChange) -> Plant:
    def capacity(day: date) -> float:
        own = (
            rule.tonnes or 0.0 for rule in plant.calendar if rule.rule == "furnace" and rule.first <= day <= rule.last
        )
        tonnes = change.amount.of(min(own, default=plant.settings.furnace_t_per_day))
        return tonnes and _within_range("furnace_t_per_day", tonnes)  # Unlike the nominal capacity, it may be 0.

    rules = list(_calendar_without(plant, "furnace", ANY, change.first, change.last))
    period = (change.first + offset * _DAY for offset in range((change.last - change.first).days + 1))
    for tonnes, alike in groupby(period, capacity):
        days = list(alike)
        rules.append(CalendarRule(days[0], days[-1], ANY, "furnace", tonnes=tonnes))
    return replace(plant, calendar=tuple(rules))


def _calendar_without(
    plant: Plant, kind: str, machine: str, first: date, last: date, article: str = ""
) -> Iterator[CalendarRule]:
    """Yield the calendar with one kind of rule taken off a machine for a period.

    A rule that reaches further is cut, so that its other days and its other machines keep it.
    """
    for rule in plant.calendar:
        same = (
            rule.rule == kind and article in ("", rule.article) and (machine == ANY or rule.machine in (ANY, machine))
        )
        if not same or rule.last < first or last < rule.first:
            yield rule
            continue
        if rule.first < first:
            yield replace(rule, last=first - _DAY)
        if rule.machine == ANY != machine:
            shared = replace(rule, first=max(first, rule.first), last=min(last, rule.last))
            yield from (replace(shared, machine=other.name) for other in plant.machines if other.name != machine)
        if last < rule.last:
            yield replace(rule, first=last + _DAY)
