"""Answers about stock: how much there is and how long it lasts, what is short or too high, storage and demand."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from bot.commands.talk.inquiry import AskedDays, Inquiry
from bot.message import Message
from planning.arrays import TOLERANCE_T
from planning.beyond import beyond
from planning.cover import Cover, days_of_cover
from planning.demand import by_article, due
from planning.evaluate import find_shortage
from planning.running.past import DAY

MOST_ROWS = 15


@dataclass(frozen=True)
class StockLevel:
    """An article's stock at some moment, what is owed of it then, and how long that stock lasts."""

    article: str
    stock_t: float
    owed_t: float
    cover: Cover


def levels(q: Inquiry, day: date | None) -> list[StockLevel]:
    """The articles that are named, or else all, at the close of `day` or, with none, at the plan's opening."""
    plant, found = q.plant, []
    demand = by_article(plant.demand)
    latest = max(plant.demand, key=lambda row: row.last, default=None)
    for i, article in enumerate(plant.articles):
        if article.name in (q.articles or [article.name]):
            stock, owed, opens = article.stock_t, article.backlog_t, plant.dates[0]
            if day:
                net = float(q.evaluation.net_stock[i, (day - opens).days])
                stock, owed, opens = max(net, 0), max(-net, 0), day + DAY
            # Cutting the table down to the article keeps a plant of 500 quick. Its last row tells how far it goes.
            rows = (*demand[article.name], *([replace(latest, demand_t=0)] if latest else ()))
            cover = days_of_cover(replace(plant, demand=rows), article.name, opens, stock - owed)
            found.append(StockLevel(article.name, stock, owed, cover))
    return found


def this_morning(q: Inquiry) -> date | None:
    """The day at whose close stock is as it is this morning, or `None` if that is the plan's opening."""
    return q.now - DAY if q.has_plan and q.now > q.evaluation.plan.start else None


def stock(q: Inquiry) -> Message:
    """Give stock and days of cover, this morning or at the close of a day."""
    named, day = q.named_days(), None
    if named and named != (q.now, q.now):
        is_open = any(each.period and not each.period.last for each in q.heard.of("when"))
        day = None if named == (q.now - DAY,) * 2 else q.days().first if is_open else q.days().last
    elif q.has("ending !cover"):
        day = q.days().last
    if len(q.articles) == 1 and q.has("most|least !cover"):
        days, net = q.days(), q.evaluation.net_stock[q.plant.arrays.article_index[q.articles[0]]]
        closes = {each: tonnes for each, tonnes in zip(q.evaluation.plant.dates, net, strict=True) if each in days}
        day = (min if q.has("least") else max)(closes, key=closes.__getitem__)
    found = levels(q, day or this_morning(q))
    by_cover = q.has("cover")
    found.sort(
        key=lambda each: each.cover.days if by_cover else each.stock_t,
        reverse=q.has("most") or not (by_cover or q.has("least")),
    )
    return q.reply(
        "stocks.levels",
        levels=found,
        names=q.subject,
        closes=day,
        opens=q.now,
        today=q.turn.today,
        by_cover=by_cover,
        leads=len(found) > 1 and (by_cover or q.has("most|least")),
        most=MOST_ROWS,
    )


def shortages(q: Inquiry) -> Message:
    """List the articles that fall short, the soonest first."""
    days, evaluation = q.days(), q.evaluation
    plant = evaluation.plant
    inside = np.array([day in days for day in plant.dates])
    found = []
    for name, net in zip(plant.arrays.articles, evaluation.net_stock, strict=True):
        if name in (q.articles or [name]) and (short := find_shortage(plant, name, net * inside)):
            owed = -float(net[inside][-1])
            last = plant.dates[int(np.flatnonzero(net * inside < -TOLERANCE_T)[-1])]
            found.append((replace(short, lost_t=owed if owed > TOLERANCE_T else 0.0), last))
    soon = beyond(evaluation).running_out if days.last == q.plant.dates[-1] else ()
    return q.reply(
        "stocks.shortages",
        found=sorted(found, key=lambda each: (each[0].first, -each[0].peak_t)),
        names=q.subject,
        days=days,
        late_t=float(np.minimum(np.maximum(-evaluation.net_stock, 0), plant.arrays.demand)[:, inside].sum())
        if q.has("how_much !goods")
        else 0,
        soon=[each for each in soon if each.article in (q.articles or [each.article])],
        level=levels(q, this_morning(q))[0] if len(q.articles) == 1 else None,
    )


def under_safety(q: Inquiry) -> Message:
    """List the articles that go under their safety stock."""
    days, evaluation, found = q.days(), q.evaluation, []
    for article, net in zip(evaluation.plant.articles, evaluation.net_stock, strict=True):
        if article.safety_stock_t and article.name in (q.articles or [article.name]):
            closes = zip(evaluation.plant.dates, net.tolist(), strict=True)
            under = [(day, t) for day, t in closes if day in days and t < article.safety_stock_t - TOLERANCE_T]
            found += [(under[0][0], article, len(under), max(min(t for _, t in under), 0))] if under else []
    return q.reply("stocks.under_safety", found=sorted(found, key=lambda each: each[0]), days=days, names=q.subject)


def surplus(q: Inquiry) -> Message:
    """List the articles whose closing stock is far too high."""
    outlook = beyond(q.evaluation)
    found = [each for each in outlook.overstock if each.article in (q.articles or [each.article])]
    largest = max(levels(q, outlook.last), key=lambda each: each.stock_t)
    return q.reply("stocks.surplus", found=found, last=outlook.last, largest=largest, names=q.subject)


def storage(q: Inquiry) -> Message:
    """Say how full the warehouse is, and how full it gets."""
    days, plant = q.days(), q.evaluation.plant
    held = dict(zip(plant.dates, (q.evaluation.total_stock + plant.arrays.blocked).tolist(), strict=True))
    peak = max((day for day in held if day in days), key=held.__getitem__)
    limit = plant.settings.storage_t
    return q.reply(
        "stocks.storage",
        days=days,
        peak=peak,
        peak_t=held[peak],
        limit=limit,
        full=next((day for day in held if day in days and held[day] > limit + TOLERANCE_T), None),
        opens=q.now,
        opening_t=held.get(q.now - DAY, float(plant.arrays.stock.sum()) + plant.arrays.blocked),
        blocked=plant.arrays.blocked,
        of_now=q.has("!fills|most|when"),
    )


def demand(q: Inquiry) -> Message:
    """Add up what is due, from today on. This needs no plan, and goes as far as the table does."""
    plant = q.state.plant
    first, last = q.named_days() or (plant.dates[0], q.plant.dates[-1])
    known = max((row.last for row in plant.demand), default=first)
    days = AskedDays(max(first, plant.dates[0]), last, first < plant.dates[0])
    tonnes = defaultdict[str, float](float)
    for row in due(row for row in plant.demand if row.article in (q.articles or [row.article])):
        if row.date in days and row.demand_t:
            tonnes[row.article] += row.demand_t
    ranked = dict(sorted(tonnes.items(), key=lambda each: each[1], reverse=not q.has("least")))
    leads = q.has("most|least") or "best" in q.heard.outline
    return q.reply("stocks.demand", tonnes=ranked, names=q.subject, days=days, known=known, leads=leads, most=MOST_ROWS)
