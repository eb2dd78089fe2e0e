"""The card of an article, a machine or a furnace: the answer to a message that names one and asks nothing clear."""

from __future__ import annotations

from bot.commands.talk import figures, runs, stocks
from bot.commands.talk.heard import NAME_KINDS
from bot.commands.talk.inquiry import Inquiry
from bot.message import Message
from planning.scenario.writing import quoted


def card(q: Inquiry) -> Message:
    """Join the answers that are most often wanted of the thing that is named."""
    parts = (
        [doubt(q)]
        if q.heard.strange_words or q.has("except|not|amount|days|if|move|keep|order_word|cancel|can")
        else []
    )
    if not q.has_plan:
        parts += [stocks.stock(q)] if q.articles and not q.has("when") else []
        return sum([*parts, figures.rates(q)], Message(()))
    if q.articles:
        parts += [stocks.stock(q), runs.runs(q), _headline(stocks.shortages(q))]
        parts += [q.reply("talk.article_buttons", article=quoted(q.articles[0]))] if len(q.articles) == 1 else []
    else:
        parts += [runs.runs(q)]
        parts += [_headline(figures.pull(q))] if q.has("furnace") else []
        parts += [_headline(runs.colours(q))] if q.has("furnace") and q.plant.arrays.has_colours else []
    return sum(parts, Message(()))


def doubt(q: Inquiry) -> Message:
    return q.reply("talk.card", names=q.heard.names(*NAME_KINDS))


def _headline(answer: Message) -> Message:
    return Message(answer.blocks[:1])
