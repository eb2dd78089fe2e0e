"""Leaving out of a stock report the goods that the plant does not make, such as cartons and raw materials."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches

from planning.fields import ARTICLES
from planning.files.draft import Draft
from planning.files.grid import cell_text
from planning.files.grid_to_table.asking import question_key, sample
from planning.files.grid_to_table.contents import values_in
from planning.files.grid_to_table.raw_table import PlantNames, RawTable, TableRegion
from planning.files.questions import Option, Question, digest
from planning.files.upload import UploadReport
from planning.names import fold, suggest
from planning.problems import Problem

_VERY_CLOSE = 0.8


def own_articles(regions: Sequence[TableRegion], base: Draft) -> PlantNames:
    """Return the articles that the plant's other tables name. There are none while those may leave some out."""
    lists = [each for each in regions if each.shape == "list" and "article" in each.assigned and not _is_report(each)]
    has_all = base.articles or base.rates or any(each.table.name in ("articles", "rates") for each in lists)
    if not has_all or not any(map(_is_report, regions)):
        return PlantNames({}, frozenset())
    names = {name for each in lists for name in values_in(each.body, each.assigned["article"][0])}
    names |= {article.name for article in base.articles or ()}
    names |= {row.article for rows in (base.rates, base.machines, base.demand) for row in rows or ()}
    return PlantNames({}, frozenset(map(fold, names - {""})))


def screen_goods(raw: RawTable, own: PlantNames, report: UploadReport) -> None:
    """Ask whether to leave out what is not the plant's. A name that may be a misspelt article is asked about each time.

    A report with none of the plant's articles is left alone, and so is a plain list whose only fault is such a name.
    """
    region = raw.region
    if not (raw.rows and "stock_t" in raw.fields and _is_report(region)):
        return
    at = raw.rows[0].columns["article"].at
    listed = {name for name in values_in(region.sheet.rows, at) if own.is_article(name)}
    others = [name for name in values_in([row for row, _ in raw.rows], at) if name and name not in listed]
    if not listed or not others:
        return
    absent = sorted(own.articles - set(map(fold, listed)))
    near = [name for name in others if _resembles(name, own, absent)]
    far = sorted(set(others) - set(near))
    if far:
        _ask(raw, at, far, report, are_near=False)
    if near and (far or region.has_places):
        _ask(raw, at, near, report, are_near=True)


def _is_report(region: TableRegion) -> bool:
    """Say whether a list of articles only reports their stock, and so does not say which articles exist."""
    if region.table is not ARTICLES:
        return False
    is_bare = region.assigned.keys() <= {"article", "stock_t", "blocked_t", "unit"}
    return is_bare or region.is_named_stock or region.has_places


def _resembles(name: str, own: PlantNames, absent: Sequence[str]) -> bool:
    """Say whether a name is very close to any article's, or like that of one which the report lacks."""
    return bool(get_close_matches(fold(name), own.articles, 1, _VERY_CLOSE) or suggest(name, absent))


def _ask(raw: RawTable, at: int, names: Sequence[str], report: UploadReport, *, are_near: bool) -> None:
    region, asked = raw.region, set(names)
    details = {"names": tuple(name[:40] for name in names), "are_near": are_near}
    problem = Problem("goods_unclear", details, region.sheet.place, column=region.label(at))
    # Keeping them is an answer about these names alone, so its value changes with them.
    options = Option("out", "option_goods_out"), Option(f"own-{digest(names)}", "option_goods_own")
    key = question_key(region, "goods", *(names if are_near else ()))
    shown = sample(region, [at], [row for row, _ in raw.rows if cell_text(row.at(at)) in asked])
    answer = report.ask(Question(key, problem, options, shown, remember=not are_near))
    if answer in ("out", None):  # While the question is open, their units and figures need no questions of their own.
        raw.rows = [each for each in raw.rows if cell_text(each.row.at(at)) not in asked]
        report.note(Problem("goods_left_out", details, region.sheet.place))
