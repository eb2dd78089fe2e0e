"""What each change does to a plant."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from planning import changes
from planning.changes import Amount, Change, Scope
from planning.fields import ARTICLES, chat_fields
from planning.forecast import forecast_of
from planning.names import suggest
from planning.plant import ANY, Article, Demand, Plant, Rate
from planning.problems import InputError, Problem
from planning.scenario.calendar_effects import book, change_capacity, release
from planning.scenario.demand_effects import cancel, change_demand
from planning.scenario.furnace_effects import allow_colour_change, change_colour_changes, change_furnace, colours_of
from planning.scenario.ranges import within_range
from planning.validation import check

_ROUNDING_T = 1e-6


def apply(plant: Plant, items: Iterable[Change]) -> Plant:
    """Return the plant as it is after some changes. The plant that is passed in stays as it was.

    Args:
        plant: The plant to change.
        items: The changes, as `parse` returns them. They are made in order.

    Returns:
        A new plant, which has passed the same checks as one that is read from files.

    Raises:
        InputError: A change names something that the plant lacks, takes a figure out of its range,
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
            return change_demand(plant, change)
        case changes.Order(article, tonnes, due):
            order = Demand(due, article, tonnes, "firm" if change.firm else "order", change.order, change.customer)
            return replace(plant, demand=(*plant.demand, order))
        case changes.Cancellation():
            return cancel(plant, change)
        case changes.Booking():
            return book(plant, change)
        case changes.Release():
            return release(plant, change)
        case changes.RunEdit():
            return _edit_runs(plant, change)
        case changes.FurnaceChange():
            return change_capacity(plant, change)
        case changes.FurnaceColumnChange(field, furnace, amount):
            return change_furnace(plant, field, furnace, amount)
        case changes.AllowedColourChange():
            return allow_colour_change(plant, change)
        case changes.ColourChangeChange():
            return change_colour_changes(plant, change)
        case changes.SettingChange("furnace_t_per_day", amount):
            return change_furnace(plant, "capacity_t_per_day", "", amount)
        case changes.SettingReset(field):
            return plant.with_settings(**{field: None})
        case changes.SettingChange(field, amount):
            return _change_setting(plant, field, amount)
        case changes.ArticleChange(field, scope, amount):
            return _change_articles(plant, field, amount, [each for each in plant.articles if scope.covers(each)])
        case changes.ArticleReset(scope=scope):
            lifted = (replace(each, max_run_days=None) if scope.covers(each) else each for each in plant.articles)
            return replace(plant, articles=tuple(lifted))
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


def _edit_runs(plant: Plant, change: changes.RunEdit) -> Plant:
    for step in change.steps:
        if isinstance(step, changes.Release):
            with suppress(InputError):  # someone has lifted it since
                plant = release(plant, step)
        else:
            plant = apply_trusted(plant, [step])
    return plant


def _check_names(plant: Plant, change: Change) -> None:
    """Refuse a change that names something which has been removed from the data since it was stored."""
    scope = getattr(change, "scope", Scope(getattr(change, "article", "")))
    furnaces, colours = [ANY, *(furnace.name for furnace in plant.furnaces)], [ANY, *colours_of(plant)]
    for part, name, known in (
        ("article", scope.article, [article.name for article in plant.articles]),
        ("scope", scope.family, [article.family for article in plant.articles]),
        ("machine", getattr(change, "machine", ""), [*furnaces, *(machine.name for machine in plant.machines)]),
        ("colour", scope.colour, colours),
        ("furnace", getattr(change, "furnace", ""), furnaces),
        *(("colour", getattr(change, each, ""), colours) for each in ("colour", "from_colour", "to_colour")),
    ):
        if name and name not in known:
            near = suggest(name, known)
            raise InputError(Problem("change_unknown_name", {"part": part}, value=name, suggestions=near))


def _change_setting(plant: Plant, field: str, amount: Amount) -> Plant:
    if (old := getattr(plant.settings, field)) is None and amount.how != "to":
        raise InputError(Problem("change_no_value_yet", {"field": field}))
    value = within_range(field, amount.of(old or 0))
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
    if amount.how != "to" and ARTICLES.field(field).positive and not default:
        chosen = [each for each in chosen if getattr(each, field) is not None]
        if not chosen:
            raise InputError(Problem("change_no_value_yet", {"field": field}))

    def changed(article: Article) -> Article:
        own = getattr(article, field)
        value = within_range(field, amount.of(default if own is None else own), article.name)
        return replace(article, **{field: value})  # type: ignore[arg-type]

    new = {article.name: changed(article) for article in chosen}
    return replace(plant, articles=tuple(new.get(each.name, each) for each in plant.articles))


def _change_rates(plant: Plant, change: changes.RateChange) -> Plant:
    names = {article.name for article in plant.articles if change.scope.covers(article)}
    machines = plant.machines_named(change.machine)
    hit = {rate for rate in plant.rates if rate.machine in machines and rate.article in names}
    if not hit:
        name = change.scope.article or change.scope.family or change.scope.colour
        raise InputError(Problem("change_no_rate", {"machine": change.machine}, value=name))
    return replace(plant, rates=tuple(_changed_rate(rate, change) if rate in hit else rate for rate in plant.rates))


def _changed_rate(rate: Rate, change: changes.RateChange) -> Rate:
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
    if good > pull + _ROUNDING_T:
        raise InputError(Problem("change_too_high", {"field": field, "name": name, "amount": good, "most": pull}))
    return replace(rate, pull_t_per_day=round(pull, 9), good_t_per_day=round(min(good, pull), 9))


def _change_changeovers(plant: Plant, field: str, amount: Amount) -> Plant:
    if field == "hours" and amount.how != "percent":
        raise InputError(Problem("change_which_time"))
    columns = ("setup_h", "warmup_h") if field == "hours" else (field,)
    rules = (
        replace(rule, **{each: within_range(each, amount.of(getattr(rule, each))) for each in columns})  # type: ignore[arg-type]
        for rule in plant.changeovers
    )
    return replace(plant, changeovers=tuple(rules))
