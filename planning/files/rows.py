"""Rates, changeovers and the calendar, from their records."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from planning.files.assembly import Assembly
from planning.files.draft import Draft
from planning.files.numbers import tidy
from planning.files.records import UNREADABLE, Record, merged
from planning.files.schema import spellings
from planning.files.sheet import is_dash
from planning.files.values import Bottles
from planning.plant import ANY, CalendarRule, ChangeoverRule, Demand, Rate
from planning.problems import Problem

_MINUTES_A_DAY = 1440


def rates_of(upload: Assembly) -> tuple[tuple[Rate, ...], tuple[Rate, ...]]:
    """In tonnes, and in bottles where those cannot be weighed yet."""
    rates, waiting = [], []
    for record in merged(upload.records["rates"], ("machine", "article"), upload.report):
        if _is_dashed_out(record):
            continue
        machine, article = (
            upload.spelling.machine(record.get("machine")),
            upload.spelling.article(record.get("article")),
        )
        pull, name = _pull(upload, record)
        pull_t, pull_bottles = upload.weighed(pull, article, record, name)
        good, efficiency = record.get("good_t_per_day"), record.get("efficiency")
        if not good and efficiency is not None:
            good_t, good_bottles = tidy(pull_t * efficiency), pull_bottles * efficiency
        else:
            good = _needed(upload, record, "good_t_per_day", "efficiency")
            good_t, good_bottles = upload.weighed(good, article, record, "good_t_per_day")
        rates.append(upload.made(Rate(machine, article, pull_t, good_t), record))
        if pull_bottles or good_bottles:
            waiting.append(Rate(machine, article, pull_bottles, good_bottles))
    return tuple(rates), tuple(waiting)


def changeovers_of(upload: Assembly) -> tuple[ChangeoverRule, ...]:
    spelling, rules, without_warmup = upload.spelling, [], 0
    for record in upload.records["changeovers"]:  # spelt first, as "all" and "*" are one key
        values = record.values
        values["machine"] = spelling.machines(values["machine"])
        for name in ("from_article", "to_article"):
            values[name] = spelling.articles(values[name])
    for record in merged(upload.records["changeovers"], ("machine", "from_article", "to_article"), upload.report):
        machine, old, new = record.get("machine"), record.get("from_article"), record.get("to_article")
        if old == new and old in (upload.weights or ()):
            continue  # the diagonal of a matrix: no article changes over to itself
        if record.get("setup_h") is None:
            upload.report.error(record.placed(Problem("setup_missing", {"old": old, "new": new})))
        without_warmup += record.get("warmup_h") is None
        times = (record.get(name) or 0.0 for name in ("setup_h", "warmup_h", "extra_cost"))
        rules.append(upload.made(ChangeoverRule(machine, old, new, *times), record))
    if without_warmup:
        upload.note("warmup_assumed", "changeovers", count=without_warmup)
    return tuple(rules)


def calendar_of(upload: Assembly) -> tuple[CalendarRule, ...]:
    rules = []
    for record in upload.records["calendar"]:
        first, last, kind = record.get("from"), record.get("to"), record.get("rule")
        if last is None and "to" in record.values:
            upload.report.note(record.placed(Problem("one_day_assumed"), "to"))
        last = last or first
        if not (isinstance(first, date) and isinstance(last, date) and isinstance(kind, str)):
            continue
        machine = record.get("machine") or (ANY if kind in ("furnace", "no_changeover") else None)
        machine = machine or _needed(upload, record, "machine")
        value = _needed(upload, record, "value") if kind in ("pin", "furnace") else None
        if machine is UNREADABLE or value is UNREADABLE:
            continue
        rule = CalendarRule(first, last, upload.spelling.machines(str(machine)), record.get("rule"))
        if kind == "pin":
            rule = replace(rule, article=upload.spelling.article(str(value)))
        elif kind == "furnace":
            rule = replace(rule, tonnes=value)
        elif record.get("value") is not None:
            upload.report.note(record.placed(Problem("value_not_used"), "value"))
        rules.append(upload.made(rule, record))
    return tuple(rules)


def with_bottles_weighed(draft: Draft, upload: Assembly) -> Draft:
    """Add in the figures that came in bottles before the articles did."""
    if draft.articles is None or not (draft.rates_in_bottles or draft.demand_in_bottles):
        return draft

    def tonnes(bottles: float, name: str, table: str) -> float:
        article = upload.spelling.article(name)
        weight = (upload.weights or {}).get(article, UNREADABLE)
        if weight is None:
            problem = Problem("weight_missing", {"article": article})
            upload.report.error(Problem("stored_conflict", {"table": table, "problem": problem}))
        return bottles * (weight or UNREADABLE) / 1e6

    def whole(rate: Rate) -> Rate:
        part = waiting.get((rate.machine.casefold(), rate.article.casefold()))
        if part is None:
            return rate
        pull = rate.pull_t_per_day + tonnes(part.pull_t_per_day, rate.article, "rates")
        good = rate.good_t_per_day + tonnes(part.good_t_per_day, rate.article, "rates")
        return replace(rate, pull_t_per_day=tidy(pull), good_t_per_day=tidy(good))

    waiting = {(rate.machine.casefold(), rate.article.casefold()): rate for rate in draft.rates_in_bottles}
    orders = tuple(
        Demand(row.date, upload.spelling.article(row.article), tonnes(row.demand_t, row.article, "demand"))
        for row in draft.demand_in_bottles
    )
    rates = draft.rates and tuple(map(whole, draft.rates))
    demand = None if draft.demand is None else draft.demand + orders
    return replace(draft, rates=rates, demand=demand, rates_in_bottles=(), demand_in_bottles=())


def _is_dashed_out(record: Record) -> bool:
    """Dashes for both rates say that the machine does not make the article."""
    row, columns = record.entry
    names = ("pull_t_per_day", "good_t_per_day")
    return not record.get("sections") and all(name in columns and is_dash(row.at(columns[name].at)) for name in names)


def _pull(upload: Assembly, record: Record) -> tuple[float, str]:
    """As given, or from the machine's speed. With it, the field to point at."""
    by_speed = record.get("sections") is not None or "pull_t_per_day" not in record.values
    if record.get("pull_t_per_day") or not by_speed:
        return _needed(upload, record, "pull_t_per_day"), "pull_t_per_day"
    speed = _needed(upload, record, "sections") * _needed(upload, record, "per_section_per_min")
    return Bottles(speed * _MINUTES_A_DAY), "per_section_per_min"


def _needed(upload: Assembly, record: Record, name: str, instead: str = "") -> float:
    """A value that this row cannot do without, though other rows may."""
    value: float | None = record.get(name)
    if value is None:
        place = name if name in record.entry.columns else instead
        code = "cell_empty" if place in record.entry.columns else "column_needed"
        details = {"spellings": spellings(record.block.section.table, [name])}
        upload.report.error(record.placed(Problem(code, details), place))
    return UNREADABLE if value is None else value
