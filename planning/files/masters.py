"""Settings, articles and machines. These tables are often sent in part, so what a file leaves out stays as it was."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import MISSING, asdict, fields, replace
from datetime import date
from typing import Any

from planning.files.assembly import Assembly
from planning.files.records import UNREADABLE, Record, merged
from planning.files.schema import ARTICLES, END_DATE, MACHINES, SETTINGS, spellings
from planning.files.spelling import Spelling
from planning.names import suggest
from planning.plant import Article, Machine, Settings
from planning.problems import Problem

_COUNTED = {"stock_t", "backlog_t"}
_ARTICLE_FIELDS = [field.name for field in fields(Article) if field.name != "name"]
_DEFAULTS = {field.name: field.default for field in fields(Settings) if field.default is not MISSING}


def settings_of(upload: Assembly) -> Settings | None:
    """A table with every required setting replaces them all; a shorter one changes those it names. `None` if faulty."""
    records = upload.records["plant"]
    given: dict[str, Any] = {}
    for name in {name: None for record in records for name in record.values}:
        about = [replace(record, values={name: record.get(name)}) for record in records if name in record.values]
        given[name] = merged(about, (), upload.report)[0].get(name)
    if (last := given.pop(END_DATE.name, None)) is not None:
        given["days"] = _days_until(upload, last, given)
    is_complete = given.keys() >= set(SETTINGS.needs[0])
    stored = asdict(upload.base.settings) if upload.base.settings and not is_complete else {}
    values: dict[str, Any] = _DEFAULTS | stored
    values |= {name: _DEFAULTS.get(name) if value is None else value for name, value in given.items()}
    for name in SETTINGS.needs[0]:
        if values.get(name) is None:
            problem = Problem("setting_missing", {"spellings": spellings(SETTINGS, [name])})
            empty = next((record for record in records if name in record.values), None)
            upload.report.error(empty.placed(problem, name) if empty else replace(problem, file=upload.file("plant")))
    if kept := [name for name in stored if name not in given and stored[name] != _DEFAULTS.get(name)]:
        upload.note("settings_kept", "plant", spellings=spellings(SETTINGS, kept))
    if any(values.get(field.name) is None or values[field.name] is UNREADABLE for field in fields(Settings)):
        return None
    return Settings(**values)


def _days_until(upload: Assembly, last: object, given: dict[str, Any]) -> float:
    """The horizon's length from its last day, which must agree with a length that is also given."""
    first = given.get("start_date") or (upload.base.settings and upload.base.settings.start_date)
    if not (isinstance(first, date) and isinstance(last, date)) or given.get("days") is UNREADABLE:
        return UNREADABLE
    days = (last - first).days + 1
    if days > 0 and given.get("days") in (None, days):
        return days
    details = {"first": first, "last": last, "days": given.get("days")}
    record = next(record for record in upload.records["plant"] if record.get(END_DATE.name))
    upload.report.error(
        record.placed(Problem("end_disagrees" if days > 0 else "ends_before_start", details), END_DATE.name)
    )
    return UNREADABLE


def articles_of(upload: Assembly) -> tuple[Article, ...]:
    """A full table says which articles exist. A stock count, or a list with no stock, only updates those it names."""
    records = merged(upload.records["articles"], ("article",), upload.report)
    given = upload.fields("articles") & set(_ARTICLE_FIELDS)
    stored = {article.name.casefold(): article for article in upload.base.articles or ()}
    _check_counted(upload, given, bool(stored))
    articles = [_article(upload, record, stored.get(record.get("article").casefold())) for record in records]
    spelling = Spelling((), (article.family for article in articles), ())
    articles = [
        upload.made(replace(article, family=spelling.family(article.family)), record)
        for article, record in zip(articles, records, strict=True)
    ]
    listed = {article.name for article in articles}
    before = [article for article in stored.values() if article.name in listed]
    if kept := [name for name in _ARTICLE_FIELDS if name not in given and any(getattr(old, name) for old in before)]:
        upload.note("columns_kept", "articles", spellings=spellings(ARTICLES, kept))
    if any(old.weight_g not in (None, new.weight_g) for new in articles if (old := stored.get(new.name.casefold()))):
        upload.note("weights_changed", "articles")
    unlisted = [article for article in stored.values() if article.name not in listed]
    if given <= _COUNTED or "stock_t" not in given:
        return (*articles, *_kept(upload, "articles", "article", unlisted, records, list(stored.values())))
    return tuple(articles)


def machines_of(upload: Assembly, spelling: Spelling) -> tuple[Machine, ...]:
    records = merged(upload.records["machines"], ("machine",), upload.report)
    stored = {machine.name.casefold(): machine for machine in upload.base.machines or ()}
    machines = []
    for record in records:
        old, article = stored.get(record.get("machine").casefold()), spelling.article(record.get("article"))
        days = record.get("days_running")
        if "days_running" not in record.values and old and old.article == article and old.days_running is not None:
            days = old.days_running
            upload.note("columns_kept", "machines", spellings=spellings(MACHINES, ["days_running"]))
        machines.append(upload.made(Machine(old.name if old else record.get("machine"), article, days), record))
    listed = {machine.name for machine in machines}
    unlisted = [
        replace(old, article=spelling.article(old.article)) for old in stored.values() if old.name not in listed
    ]
    return (*machines, *_kept(upload, "machines", "machine", unlisted, records, list(stored.values())))


def _check_counted(upload: Assembly, given: set[str], updating: bool) -> None:
    """A misspelt stock or backlog header must not turn into a column of zeros."""
    for name in sorted(_COUNTED - given):
        field = ARTICLES.field(name)
        near = [note for note in upload.report.notes if {name, field.portuguese} & set(note.suggestions)]
        details = {"table": "articles", "spellings": spellings(ARTICLES, [name])}
        if near:
            upload.report.error(replace(near[0], code="column_missing", details=details))
        elif name == "stock_t" and not updating:
            upload.report.error(Problem("column_missing", details, upload.file("articles")))
        elif not updating:
            upload.note("backlog_assumed", "articles")


def _article(upload: Assembly, record: Record, old: Article | None) -> Article:
    blank = Article(record.get("article"))
    given = {name: value for name, value in record.values.items() if name in _ARTICLE_FIELDS}
    values = {name: getattr(blank, name) if value is None else value for name, value in given.items()}
    if values.get("family") is UNREADABLE:
        del values["family"]
    article = replace(old or blank, **values)
    weights = replace(upload, weights={article.name: article.weight_g})
    amounts: dict[str, Any] = {
        name: weights.weighed(values[name], article.name, record, name)[0]
        for name in (*_COUNTED, "safety_stock_t")
        if name in values
    }
    return replace(article, **amounts)


def _kept(
    upload: Assembly, table: str, key: str, unlisted: Sequence[Any], records: Sequence[Record], stored: Sequence[Any]
) -> list[Any]:
    """The stored rows that a partial list leaves out. New rates decide which of them are still in use."""
    if "rates" in upload.records:
        in_use = {record.get(key).casefold() for record in upload.records["rates"]}
        unlisted = [row for row in unlisted if row.name.casefold() in in_use]
    elif unlisted:  # one name gone and another new is most often a slip of the finger
        names = {row.name.casefold(): row.name for row in stored}
        for record in records:
            if (name := record.get(key)).casefold() not in names:
                problem = Problem(f"{key}_unknown", suggestions=suggest(name, names.values()))
                upload.report.error(record.placed(problem, key))
    if unlisted:
        upload.note("rows_kept", table, names=tuple(row.name for row in unlisted))
    return list(unlisted)
