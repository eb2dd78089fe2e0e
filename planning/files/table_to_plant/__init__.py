"""Step 3 of reading: from tables of values to a draft of the plant.

Each table has a module that builds its rows, and says what it keeps of the stored version. `parsed_upload` holds what
they share, `codes`, `stock` and `count_dates` deal with how ERPs list articles, and `left_out`, `line_statuses`,
`currencies` and `warnings` report.
"""

from __future__ import annotations

from dataclasses import replace

from planning.files.draft import Draft
from planning.files.grid_to_table.cells import UNREADABLE
from planning.files.table_to_plant.articles_and_machines import build_articles, build_machines
from planning.files.table_to_plant.calendar import build_calendar
from planning.files.table_to_plant.changeovers import build_changeovers
from planning.files.table_to_plant.codes import match_articles
from planning.files.table_to_plant.currencies import foreign_costs
from planning.files.table_to_plant.demand import build_demand
from planning.files.table_to_plant.furnaces import build_colour_changes, build_furnaces
from planning.files.table_to_plant.left_out import report_left_out
from planning.files.table_to_plant.parsed_upload import NameSpellings, ParsedUpload
from planning.files.table_to_plant.rates import build_rates
from planning.files.table_to_plant.settings import build_settings
from planning.plant import Rate
from planning.problems import Problem
from planning.vocabulary.numbers import round_off


def build_draft(upload: ParsedUpload, broken: set[str]) -> Draft:
    """Put the tables of an upload into the stored draft.

    The tables in `broken` could not be read. They count as missing, so that nothing is checked against their stored
    versions.
    """
    tables, draft = upload.parsed_rows, upload.base
    if "plant" in tables:
        draft = replace(draft, settings=build_settings(upload))
    if "articles" in tables:
        draft = replace(draft, articles=build_articles(upload))
    match_articles(upload, [article.name for article in draft.articles or ()])
    if "furnaces" in tables:
        draft = replace(draft, furnaces=build_furnaces(upload, NameSpellings.of(draft)))
    if "machines" in tables:
        draft = replace(draft, machines=build_machines(upload, NameSpellings.of(draft)))
    upload.spelling = NameSpellings.of(draft)
    upload.weights = None if draft.articles is None else {each.name: each.weight_g for each in draft.articles}
    upload.pallets = {each.name: each.pieces_per_pallet for each in draft.articles or ()}
    if tables.keys() & {"articles", "machines", "furnaces"}:
        just_built = {name: getattr(draft, name) for name in ("machines", "furnaces") if name in tables}
        draft = replace(upload.spelling.respell(draft), **just_built)
    if "rates" in tables:
        rates, in_bottles = build_rates(upload)
        draft = replace(draft, rates=rates, rates_in_bottles=in_bottles)
    if "changeovers" in tables:
        draft = replace(draft, changeovers=build_changeovers(upload))
    if "demand" in tables:
        demand, orders_in_bottles = build_demand(upload)
        draft = replace(draft, demand=demand, demand_in_bottles=orders_in_bottles)
    if "calendar" in tables:
        draft = replace(draft, calendar=build_calendar(upload, draft))
    if "colour_changes" in tables:
        draft = replace(draft, colour_changes=build_colour_changes(upload))
    draft = _with_bottles_weighed(draft, upload)
    upload.report.extend(foreign_costs(upload, draft))
    report_left_out(upload)
    return draft.without(broken - {"plan", "produced"})


def _with_bottles_weighed(draft: Draft, upload: ParsedUpload) -> Draft:
    """Convert and add the rates and the demand that came in bottles before the articles gave their weights."""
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
        return replace(rate, pull_t_per_day=round_off(pull), good_t_per_day=round_off(good))

    waiting = {(rate.machine.casefold(), rate.article.casefold()): rate for rate in draft.rates_in_bottles}
    orders = tuple(
        replace(row, article=upload.spelling.article(row.article), demand_t=tonnes(row.demand_t, row.article, "demand"))
        for row in draft.demand_in_bottles
    )
    rates = draft.rates and tuple(map(whole, draft.rates))
    demand = None if draft.demand is None else draft.demand + orders
    return replace(draft, rates=rates, demand=demand, rates_in_bottles=(), demand_in_bottles=())
