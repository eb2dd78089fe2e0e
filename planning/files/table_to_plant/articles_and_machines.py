"""Building the articles and the machines.

These tables are often sent in part, as in a stock count, so what a file leaves out stays as it was.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from planning.fields import ARTICLES, MACHINES
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.table_to_plant.parsed_upload import NameSpellings, ParsedUpload, given_values, merge_duplicates
from planning.names import suggest
from planning.plant import Article, Machine
from planning.problems import Problem

_STOCK_COLUMNS = {"stock_t", "backlog_t"}
_ARTICLE_COLUMNS = [field.name for field in fields(Article) if field.name != "name"]
_RUN_COLUMNS = ("days_running", "days_idle", "lost_h")
"""What a machine keeps from the stored table only while it has the same article."""


def build_articles(upload: ParsedUpload) -> tuple[Article, ...]:
    """Return the new articles.

    A table with stock and some further column says which articles exist. A stock count, or a table without stock, only
    updates the articles that it names.
    """
    parsed_rows = merge_duplicates(upload.parsed_rows["articles"], ("article",), upload.report)
    given = upload.fields_given("articles") & set(_ARTICLE_COLUMNS)
    stored = {article.name.casefold(): article for article in upload.base.articles or ()}
    _require_stock_columns(upload, given, bool(stored))
    articles = [_article(upload, parsed, stored.get(parsed.get("article").casefold())) for parsed in parsed_rows]
    new = NameSpellings(families=(each.family for each in articles), colours=(each.colour for each in articles))
    known = NameSpellings.of(upload.base)
    articles = [
        upload.remember_origin(
            replace(article, family=new.family(article.family), colour=known.colour(new.colour(article.colour))), parsed
        )
        for article, parsed in zip(articles, parsed_rows, strict=True)
    ]
    listed = {article.name for article in articles}
    before = [article for article in stored.values() if article.name in listed]
    if kept := [name for name in _ARTICLE_COLUMNS if name not in given and any(getattr(old, name) for old in before)]:
        upload.note("columns_kept", "articles", spellings=ARTICLES.headers_by_language(kept))
    if any(old.weight_g not in (None, new.weight_g) for new in articles if (old := stored.get(new.name.casefold()))):
        upload.note("weights_changed", "articles")
    unlisted = [article for article in stored.values() if article.name not in listed]
    if given <= _STOCK_COLUMNS or "stock_t" not in given:
        return (*articles, *_rows_to_keep(upload, "articles", "article", unlisted, parsed_rows, list(stored.values())))
    return tuple(articles)


def build_machines(upload: ParsedUpload, spelling: NameSpellings) -> tuple[Machine, ...]:
    """Return the machines that the upload lists, and the stored ones that it leaves out but are still in use."""
    parsed_rows = merge_duplicates(upload.parsed_rows["machines"], ("machine",), upload.report)
    stored = {machine.name.casefold(): machine for machine in upload.base.machines or ()}
    machines = []
    for parsed in parsed_rows:
        old, article = stored.get(parsed.get("machine").casefold()), spelling.article(parsed.get("article"))
        values = given_values(parsed, Machine, ("furnace", *_RUN_COLUMNS))
        if old and old.article == article:
            kept = [
                name for name in _RUN_COLUMNS if name not in values and getattr(old, name) != getattr(Machine, name)
            ]
            values |= {name: getattr(old, name) for name in kept}
            if kept:
                upload.note("columns_kept", "machines", spellings=MACHINES.headers_by_language(kept))
        values["furnace"] = spelling.furnace(values.get("furnace", old.furnace if old else ""))
        machine = Machine(old.name if old else parsed.get("machine"), article, **values)
        machines.append(upload.remember_origin(machine, parsed))
    listed = {machine.name for machine in machines}
    unlisted = [
        replace(old, article=spelling.article(old.article), furnace=spelling.furnace(old.furnace))
        for old in stored.values()
        if old.name not in listed
    ]
    return (*machines, *_rows_to_keep(upload, "machines", "machine", unlisted, parsed_rows, list(stored.values())))


def _require_stock_columns(upload: ParsedUpload, given: set[str], updating: bool) -> None:
    """Report a missing stock or backlog column, so that a misspelt header does not become a column of zeros."""
    for name in sorted(_STOCK_COLUMNS - given):
        field = ARTICLES.field(name)
        near = [note for note in upload.report.notes if {name, field.header_pt} & set(note.suggestions)]
        details = {"table": "articles", "spellings": ARTICLES.headers_by_language([name])}
        if near:
            upload.report.error(replace(near[0], code="column_missing", details=details))
        elif name == "stock_t" and not updating:
            upload.report.error(Problem("column_missing", details, upload.file("articles")))
        elif not updating:
            upload.note("backlog_assumed", "articles")


def _article(upload: ParsedUpload, parsed: ParsedRow, old: Article | None) -> Article:
    """Return the stored article, or a new one, with the values of this row. An empty cell restores the default."""
    values = given_values(parsed, Article, _ARTICLE_COLUMNS)
    article = replace(old or Article(parsed.get("article")), **values)
    weights = replace(upload, weights={article.name: article.weight_g})
    amounts: dict[str, Any] = {
        name: weights.to_tonnes(value, article.name, parsed, name)[0]
        for name, value in values.items()
        if value is not None and ARTICLES.field(name).kind in ("tonnes", "flow")
    }
    return replace(article, **amounts)


def _rows_to_keep(
    upload: ParsedUpload,
    table: str,
    key: str,
    unlisted: Sequence[Any],
    parsed_rows: Sequence[ParsedRow],
    stored: Sequence[Any],
) -> list[Any]:
    """Return the stored rows that a partial list leaves out. If rates came too, keep only those that have a rate."""
    if "rates" in upload.parsed_rows:
        in_use = {parsed.get(key).casefold() for parsed in upload.parsed_rows["rates"]}
        unlisted = [row for row in unlisted if row.name.casefold() in in_use]
    elif unlisted:  # When one name is gone and another is new, the new one is most likely a typing error.
        names = {row.name.casefold(): row.name for row in stored}
        for parsed in parsed_rows:
            if (name := parsed.get(key)).casefold() not in names:
                problem = Problem(f"{key}_unknown", suggestions=suggest(name, names.values()))
                upload.report.error(parsed.locate(problem, key))
    if unlisted:
        upload.note("rows_kept", table, names=tuple(row.name for row in unlisted))
    return list(unlisted)
