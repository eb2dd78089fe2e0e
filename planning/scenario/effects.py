"""What each change does to a plant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from planning.files import check
from planning.names import suggest
from planning.plant import ANY, Article, Demand, Plant, Rate
from planning.problems import InputError, Problem
from planning.scenario import calendar, changes
from planning.scenario.changes import Amount, Change, Scope
from planning.scenario.fields import ARTICLES, within_range

_CRUMB_T = 1e-6


def apply(plant: Plant, items: Iterable[Change]) -> Plant:
    """The plant after these changes, in order. Raises `InputError` if one cannot be made, or leaves it invalid."""
    plant = apply_trusted(plant, items)
    if problems := check(plant):
        raise InputError(problems)
    return plant


def apply_trusted(plant: Plant, items: Iterable[Change]) -> Plant:
    """Without checking the whole plant again, which is slow on a large one: for changes that only loosen rules."""
    for change in items:
        _check_names(plant, change)
        plant = _changed(plant, change)
    return plant


def _changed(plant: Plant, change: Change) -> Plant:
    match change:
        case changes.DemandChange():
            return _demand(plant, change)
        case changes.Order(article, tonnes, due):
            return replace(plant, demand=(*plant.demand, Demand(due, article, tonnes)))
        case changes.Cancellation():
            return _cancel(plant, change)
        case changes.Booking():
            return calendar.book(plant, change)
        case changes.Release():
            return calendar.release(plant, change)
        case changes.FurnaceChange():
            return calendar.change_furnace(plant, change)
        case changes.SettingChange(field, amount):
            return _setting(plant, field, amount)
        case changes.ArticleChange(field, scope, amount):
            return _articles(plant, field, amount, [each for each in plant.articles if scope.covers(each)])
        case changes.RateChange():
            return _rates(plant, change)
        case changes.ChangeoverChange(field, amount):
            return _changeovers(plant, field, amount)
        case changes.WeekdaysChange(weekdays):
            return plant.with_settings(changeover_weekdays=weekdays)
        case changes.StartChange(first):
            if plant.commitment is not None:
                raise InputError(Problem("change_start_is_today"))
            return plant.with_settings(start_date=first)
        case changes.LabelChange(field, text):
            return plant.with_settings(**{field: text})


def _check_names(plant: Plant, change: Change) -> None:
    """A stored change may meet data from which its article or machine has gone."""
    scope = getattr(change, "scope", Scope(getattr(change, "article", "")))
    for part, name, known in (
        ("article", scope.article, [article.name for article in plant.articles]),
        ("scope", scope.family, [article.family for article in plant.articles]),
        ("machine", getattr(change, "machine", ""), [ANY, *(machine.name for machine in plant.machines)]),
    ):
        if name and name not in known:
            near = suggest(name, known)
            raise InputError(Problem("change_unknown_name", {"part": part}, value=name, suggestions=near))


def _demand(plant: Plant, change: changes.DemandChange) -> Plant:
    names = [article.name for article in plant.articles if change.scope.covers(article)]
    hit = {each for each in plant.demand if change.first <= each.date <= change.last and each.article in names}
    old = sum(each.demand_t for each in plant.demand if each in hit)
    new = change.amount.of(old)
    if new < -_CRUMB_T:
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
    if not ordered or left > ordered + _CRUMB_T:
        details = {"tonnes": ordered, "first": change.first, "last": change.last}
        raise InputError(Problem("change_more_than_demand", details))
    for n in sorted(hit, key=lambda n: (rows[n].date, n), reverse=True):
        if rows[n].demand_t > left + _CRUMB_T:
            rows[n] = replace(rows[n], demand_t=round(rows[n].demand_t - left, 9))
            break
        left -= rows.pop(n).demand_t
    return replace(plant, demand=tuple(rows.values()))


def _setting(plant: Plant, field: str, amount: Amount) -> Plant:
    value = within_range(field, amount.of(getattr(plant.settings, field)))
    if field in ARTICLES and amount.how != "to":
        plant = _articles(plant, field, amount, [each for each in plant.articles if getattr(each, field) is not None])
    if field == "frozen_days" and plant.commitment:
        plant = replace(plant, commitment=replace(plant.commitment, frozen_days=int(value)))
    return plant.with_settings(**{field: value})


def _articles(plant: Plant, field: str, amount: Amount, chosen: list[Article]) -> Plant:
    default = len(plant.machines) if field == "mould_sets" else getattr(plant.settings, field, 0)

    def changed(article: Article) -> Article:
        own = getattr(article, field)
        value = within_range(field, amount.of(default if own is None else own), article.name)
        return replace(article, **{field: value})  # type: ignore[arg-type]

    new = {article.name: changed(article) for article in chosen}
    return replace(plant, articles=tuple(new.get(each.name, each) for each in plant.articles))


def _rates(plant: Plant, change: changes.RateChange) -> Plant:
    names = {article.name for article in plant.articles if change.scope.covers(article)}
    hit = {rate for rate in plant.rates if change.machine in (ANY, rate.machine) and rate.article in names}
    if not hit:
        name = change.scope.article or change.scope.family
        raise InputError(Problem("change_no_rate", {"machine": change.machine}, value=name))
    return replace(plant, rates=tuple(_rate(rate, change) if rate in hit else rate for rate in plant.rates))


def _rate(rate: Rate, change: changes.RateChange) -> Rate:
    pull, good, field = rate.pull_t_per_day, rate.good_t_per_day, change.field
    efficiency = good / pull if pull else 1.0
    old = {"pull": pull, "efficiency": efficiency}.get(field, good)
    name = f"{rate.machine} {rate.article}"
    new = within_range(field, change.amount.of(old), name)
    if abs(new - old) < 1e-9:
        return rate
    if field == "pull":
        pull, good = new, new * efficiency
    elif field == "rate":
        pull, good = new / efficiency if efficiency else max(pull, new), new
    else:
        good = new * pull if field == "efficiency" else new
    if good > pull + _CRUMB_T:
        raise InputError(Problem("change_too_high", {"field": field, "name": name, "amount": good, "most": pull}))
    return replace(rate, pull_t_per_day=round(pull, 9), good_t_per_day=round(min(good, pull), 9))


def _changeovers(plant: Plant, field: str, amount: Amount) -> Plant:
    if field == "hours" and amount.how != "percent":
        raise InputError(Problem("change_which_time"))
    columns = ("setup_h", "warmup_h") if field == "hours" else (field,)
    rules = (
        replace(rule, **{each: within_range(each, amount.of(getattr(rule, each))) for each in columns})  # type: ignore[arg-type]
        for rule in plant.changeovers
    )
    return replace(plant, changeovers=tuple(rules))
