"""What must be true of a plant before it can be priced, whether it came from files or was changed in chat.

An upload may bring only some of the tables, so each check runs as soon as the tables that it needs are there.
`site` has the checks of furnaces and colours, and `faults` what all the checks share.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from itertools import chain, islice, pairwise

import numpy as np

from planning.arrays import NONE, TOLERANCE_T, Bools, Ints, covering_rules
from planning.demand import forecasts_in
from planning.fields import CALENDAR_RULES, CHANGEOVERS, LARGEST_NUMBER, RATES, SETTINGS, TABLES, Field, TableSpec
from planning.plant import ANY, MOST_DAYS, Plant, Rate, Settings
from planning.problems import Problem
from planning.validation.faults import KnownNames, PartialPlant, RowFault, faults_in
from planning.validation.site import machines_named, site_faults

PLANT_LIMITS = {"articles": 500, "machines": 20, "colours": 20, "days": MOST_DAYS}

_MOST_UNCOVERED_LISTED = 500
_NO_SETTINGS = Settings(date.min, 1, 0, 0, 0, 0, 0, 0)
_RANGE_PROBLEMS = {
    "too_large": "number_too_large",
    "negative": "number_negative",
    "zero": "number_zero",
    "not_whole": "number_not_whole",
}


def check(plant: Plant) -> list[Problem]:
    """Return the problems that make a plant unusable, each once. This is for a plant that was not read from files."""
    found = [*_range_problems(plant)] or [fault.problem for fault in find_faults(plant)]
    return list({repr(problem): problem for problem in found}.values())


def range_problem(field: Field, value: float) -> str | None:
    """Return the code of the problem with one number, or `None` if it has none.

    A number above the field's `most` is left to `find_faults`, which can often say more about it: that a changeover's
    hours may be minutes, for example. A share above 100% is the exception, as it is a slip in writing it.
    """
    fault = field.range_fault(value)
    if fault == "above_most" and field.kind == "share":
        return "share_above_one"
    return _RANGE_PROBLEMS.get(fault or "")


def find_faults(tables: PartialPlant, rates_in_bottles: Collection[Rate] = ()) -> Iterator[RowFault]:
    """Yield every fault other than those that `range_problem` finds in a single number.

    Args:
        tables: The tables to check.
        rates_in_bottles: The rates that still wait for their article's weight, whose figures cannot be compared yet.
    """
    if oversized := [*_size_faults(tables)]:
        yield from oversized
        return
    names = KnownNames(tables)
    found = chain(
        _definition_faults(tables),
        _machine_faults(tables, names),
        _rate_faults(tables, names, rates_in_bottles),
        _changeover_faults(tables, names),
        _demand_faults(tables, names),
        _calendar_faults(tables, names),
        site_faults(tables, names),
        _uncovered_changeovers(tables),
    )
    if first := next(found, None):
        yield from chain([first], found)
    else:
        yield from _above_most(tables)


def applying_changeovers(tables: PartialPlant) -> tuple[Ints, Bools] | None:
    """Work out which row of the changeovers table applies to each changeover.

    Returns:
        Two arrays indexed by machine, old article and new article: the index of the row, and whether the machine can
        make both articles. `None` if a table is missing or repeats a name.
    """
    if not tables.articles or not tables.machines or tables.rates is None or tables.changeovers is None:
        return None
    articles = {article.name: i for i, article in enumerate(tables.articles)}
    machines = {machine.name: m for m, machine in enumerate(tables.machines)}
    if len(articles) < len(tables.articles) or len(machines) < len(tables.machines):
        return None
    makes = np.zeros((len(machines), len(articles)), dtype=bool)
    for rate in tables.rates:
        if rate.machine in machines and rate.article in articles:
            makes[machines[rate.machine], articles[rate.article]] = True
    possible = makes[:, :, None] & makes[:, None, :] & ~np.eye(len(articles), dtype=bool)
    return covering_rules(Plant(_NO_SETTINGS, tables.articles, tables.machines, (), tables.changeovers, ())), possible


def _number_columns(tables: PartialPlant) -> Iterator[tuple[TableSpec, Field, Collection[object]]]:
    """Yield each stored field that holds a number, with its table and that table's rows."""
    rows_by_table = {table: getattr(tables, table.name) or () for table in TABLES.values() if table.row_type}
    for table, rows in ({SETTINGS: [tables.settings] if tables.settings else []} | rows_by_table).items():
        yield from ((table, field, rows) for field in table.stored_fields if field.is_number)


def _range_problems(plant: Plant) -> Iterator[Problem]:
    for _, field, rows in _number_columns(plant):
        may_be_zero = field.name == "furnace_t_per_day" and any(furnace.name for furnace in plant.furnaces)
        for value in set(map(field.value_in, rows)) - {None, 0 if may_be_zero else None}:
            if code := range_problem(field, value):
                yield Problem(code, column=field.name, value=f"{value:g}")
    for rule in plant.calendar:
        if rule.rule == "furnace" and (code := range_problem(RATES.field("pull_t_per_day"), rule.tonnes or 0)):
            yield Problem(code, column="furnace", value=f"{rule.tonnes:g}")
        elif rule.rule in ("hours_down", "efficiency"):
            declared, value = CALENDAR_RULES[rule.rule].value, rule.hours if rule.rule == "hours_down" else rule.share
            if value is None:
                yield Problem("calendar_value_missing", {"rule": rule.rule})
            elif declared and declared.range_fault(value):
                code = range_problem(declared, value) or "number_too_large"
                yield Problem(code, column=rule.rule, value=f"{value:g}")


def _above_most(tables: PartialPlant) -> Iterator[RowFault]:
    for table, field, rows in _number_columns(tables):
        if field.most == LARGEST_NUMBER or max(filter(None, map(field.value_in, rows)), default=0) <= field.most:
            continue
        for row in rows:
            if (value := field.value_in(row) or 0) > field.most:
                problem = Problem("number_too_large", column=field.name, value=f"{value:g}")
                yield RowFault(table.name, None if table is SETTINGS else row, field.name, problem)


def _size_faults(tables: PartialPlant) -> Iterator[RowFault]:
    colours = {article.colour for article in tables.articles or ()}
    sizes = {"articles": len(tables.articles or ()), "machines": len(tables.machines or ()), "colours": len(colours)}
    for what, size in (sizes | {"days": tables.settings.days if tables.settings else 0}).items():
        if size > PLANT_LIMITS[what]:
            problem = Problem("over_limit", {"what": what, "limit": PLANT_LIMITS[what]})
            yield RowFault({"days": "plant", "colours": "articles"}.get(what, what), None, "", problem)


def _definition_faults(tables: PartialPlant) -> Iterator[RowFault]:
    for table, rows in (("articles", tables.articles), ("machines", tables.machines), ("rates", tables.rates)):
        if rows == ():
            yield RowFault(table, None, "", Problem("table_empty", {"table": table}))
    for table in ("articles", "machines", "furnaces"):
        named = getattr(tables, table) or ()
        counts = Counter(row.name.casefold() for row in named)
        for row in named:
            if row.name == ANY or counts[row.name.casefold()] > 1:
                yield RowFault(table, row, table[:-1], Problem("name_taken", value=row.name))


def _machine_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for machine in tables.machines or ():
        problem = names.article(machine.article) or names.rate("mounted_without_rate", machine.name, machine.article)
        yield from faults_in("machines", machine, article=problem)


def _rate_faults(tables: PartialPlant, names: KnownNames, in_bottles: Collection[Rate]) -> Iterator[RowFault]:
    waiting = {(rate.machine.casefold(), rate.article.casefold()) for rate in in_bottles}
    for rate in tables.rates or ():
        yield from faults_in("rates", rate, machine=names.machine(rate.machine), article=names.article(rate.article))
        weighed = (rate.machine.casefold(), rate.article.casefold()) not in waiting
        if weighed and rate.good_t_per_day > rate.pull_t_per_day + TOLERANCE_T:
            details = {"machine": rate.machine, "article": rate.article}
            figures = {"good": rate.good_t_per_day, "pull": rate.pull_t_per_day}
            yield RowFault("rates", rate, "good_t_per_day", Problem("good_above_pull", details | figures))


def _changeover_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    setup, warmup = CHANGEOVERS.field("setup_h"), CHANGEOVERS.field("warmup_h")
    for rule in tables.changeovers or ():
        old, new = names.article_or_family(rule.from_article), names.article_or_family(rule.to_article)
        if (machine := names.machine_or_all(rule.machine)) or old or new:
            yield from faults_in("changeovers", rule, machine=machine, from_article=old, to_article=new)
        if rule.setup_h > setup.most or rule.warmup_h > warmup.most:
            field = setup if rule.setup_h > setup.most else warmup
            details = {"old": rule.from_article, "new": rule.to_article, "hours": field.value_in(rule)}
            problem = Problem("changeover_too_long", details | {"field": field.name, "most": field.most})
            yield RowFault("changeovers", rule, field.name, problem)


def _demand_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for order in tables.demand or ():
        if problem := names.article(order.article):
            yield RowFault("demand", order, "article", problem)
        if order.last < order.date:
            problem = Problem("ends_before_start", {"first": order.date, "last": order.last})
            yield RowFault("demand", order, "until", problem)
    yield from _overlapping_forecasts(tables)


def _overlapping_forecasts(tables: PartialPlant) -> Iterator[RowFault]:
    """Each forecast is all that is expected in its period, so two cannot share a day. Those of one period add up."""
    rows = (row for row in forecasts_in(tables.demand or ()) if row.demand_t)
    for one, other in pairwise(sorted(rows, key=lambda row: (row.article, row.date, row.last))):
        if one.article == other.article and other.date <= one.last and (one.date, one.last) != (other.date, other.last):
            details = {"article": one.article, "one": (one.date, one.last), "other": (other.date, other.last)}
            yield RowFault("demand", other, "date", Problem("forecasts_overlap", details))


def _calendar_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    for rule in tables.calendar:
        if rule.last < rule.first:
            yield RowFault(
                "calendar", rule, "to", Problem("ends_before_start", {"first": rule.first, "last": rule.last})
            )
        if problem := names.machine_or_furnace(rule.machine):
            yield RowFault("calendar", rule, "machine", problem)
        elif rule.rule == "colour":
            yield from faults_in("calendar", rule, value=names.colour(rule.colour))
        elif rule.rule in ("pin", "bar", "mould_away") and (problem := names.article(rule.article)):
            yield RowFault("calendar", rule, "value", problem)
        elif rule.rule == "pin":
            for machine in machines_named(tables, rule.machine):
                yield from faults_in("calendar", rule, value=names.rate("pinned_without_rate", machine, rule.article))


def _uncovered_changeovers(tables: PartialPlant) -> Iterator[RowFault]:
    if (found := applying_changeovers(tables)) is None or not tables.articles or not tables.machines:
        return
    gaps = np.argwhere((found[0] == NONE) & found[1])
    for m, i, j in islice(gaps, _MOST_UNCOVERED_LISTED):
        details = {"machine": tables.machines[m].name, "old": tables.articles[i].name, "new": tables.articles[j].name}
        yield RowFault("changeovers", None, "", Problem("changeover_uncovered", details))
    if len(gaps) > _MOST_UNCOVERED_LISTED:
        yield RowFault(
            "changeovers", None, "", Problem("more_uncovered", {"count": len(gaps) - _MOST_UNCOVERED_LISTED})
        )
