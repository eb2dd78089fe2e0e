"""Building the articles and the machines.

These tables are often sent in part, as in a stock count, so what a file leaves out stays as it was.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from planning.fields import ARTICLES, MACHINES
from planning.files.grid_to_table.cells import ParsedRow
from planning.files.table_to_plant.codes import match_listed_articles
from planning.files.table_to_plant.parsed_upload import NameSpellings, ParsedUpload, given_values, merge_duplicates
from planning.files.table_to_plant.stock import STOCK_FIELDS, grouped, is_blocked, note_saleable_stores, rows_to_add
from planning.names import suggest
from planning.plant import Article, Machine
from planning.problems import Problem
from planning.vocabulary.numbers import round_off
from planning.vocabulary.units import words

_STOCK_COLUMNS = {"stock_t", "backlog_t"}
_ARTICLE_COLUMNS = [field.name for field in fields(Article) if field.name != "name"]
_RUN_COLUMNS = ("days_running", "days_idle", "lost_h")
"""What a machine keeps from the stored table only while it has the same article."""


def build_articles(upload: ParsedUpload) -> tuple[Article, ...]:
    """Return the new articles.

    A table with stock and some further column says which articles exist. A stock count, or a table without stock, only
    updates the articles that it names.
    """
    match_listed_articles(upload)
    given = upload.fields_given("articles") & set(_ARTICLE_COLUMNS)
    stored = {article.name.casefold(): article for article in upload.base.articles or ()}
    _require_stock_columns(upload, given, bool(stored))
    _note_empty_cells(upload)
    note_saleable_stores(upload.parsed_rows["articles"], upload.report)
    by_article = grouped(upload.parsed_rows["articles"], lambda parsed: parsed.get("article").casefold())
    parsed_rows = [rows[0] for rows in by_article]
    articles = [_article(upload, rows, stored.get(rows[0].get("article").casefold())) for rows in by_article]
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
    if "stock_t" not in given or _is_count(upload, given):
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


def _is_count(upload: ParsedUpload, given: set[str]) -> bool:
    """Say whether a table with stock is a count, which leaves the articles that it does not list alone.

    An ERP's stock report may have further columns. It is told by its name, by its places, or by its lack of backlog.
    """
    if given <= set(STOCK_FIELDS):
        return True
    regions = [raw.region for raw in upload.raw_tables_of("articles")]
    is_report = "backlog_t" not in given or all(each.is_named_stock or each.has_places for each in regions)
    stored = {article.name.casefold() for article in upload.base.articles or ()}
    return is_report and all(parsed.get("article").casefold() in stored for parsed in upload.parsed_rows["articles"])


def _note_empty_cells(upload: ParsedUpload) -> None:
    """Say where an empty stock or backlog is read as 0, since it may as well mean that nobody counted."""
    for name in sorted(_STOCK_COLUMNS):
        rows = (parsed for parsed in upload.parsed_rows["articles"] if parsed.values.get(name, 0) is None)
        for empty in grouped(rows, lambda parsed: parsed.sheet):
            names = tuple(dict.fromkeys(parsed.get("article") for parsed in empty))
            upload.report.note(empty[0].locate(Problem("empty_as_zero", {"names": names}), name))


def _require_stock_columns(upload: ParsedUpload, given: set[str], updating: bool) -> None:
    """Report a missing stock or backlog column, so that a misspelt header does not become a column of zeros."""
    for name in sorted(_STOCK_COLUMNS - given):
        field = ARTICLES.field(name)
        near = [note for note in upload.report.notes if {name, field.header_pt} & set(note.suggestions)]
        near = [
            note for note in near if any(suggest(word, field.aliases.split(", ")[:2]) for word in words(note.value))
        ]
        details = {"table": "articles", "spellings": ARTICLES.headers_by_language([name])}
        if near:
            upload.report.error(replace(near[0], code="column_missing", details=details))
        elif name == "stock_t" and not updating:
            upload.report.error(Problem("column_missing", details, upload.file("articles")))
        elif not updating:
            upload.note("backlog_assumed", "articles")


def _article(upload: ParsedUpload, rows: Sequence[ParsedRow], old: Article | None) -> Article:
    """Return the stored article, or a new one, with the values of its rows. An empty cell restores the default."""
    described = [replace(row, values={k: v for k, v in row.values.items() if k not in STOCK_FIELDS}) for row in rows]
    has_amounts = any(row.get(name) for row in rows for name in STOCK_FIELDS)
    (parsed,) = merge_duplicates(described, ("article",), upload.report, note_repeats=not has_amounts)
    values = given_values(parsed, Article, _ARTICLE_COLUMNS)
    article = replace(old or Article(parsed.get("article")), **values)
    own = replace(upload, weights={article.name: article.weight_g}, pallets={article.name: article.pieces_per_pallet})
    amounts: dict[str, Any] = {
        name: own.to_tonnes(value, article.name, parsed, name)[0]
        for name, value in values.items()
        if value is not None and ARTICLES.field(name).kind in ("tonnes", "flow")
    }
    parts: dict[str, list[float]] = {name: [] for name in STOCK_FIELDS if any(name in row.values for row in rows)}
    if any("blocked_t" in row.raw.fields for row in rows):
        parts["blocked_t"] = []
    for name in parts:
        for row in rows_to_add(rows, name, upload.report):
            tonnes, _ = own.to_tonnes(row.get(name), article.name, row, name)
            parts["blocked_t" if name == "stock_t" and is_blocked(row) else name].append(tonnes)
    amounts |= {name: round_off(sum(each)) for name, each in parts.items()}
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
