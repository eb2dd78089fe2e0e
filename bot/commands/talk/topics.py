"""Deciding what a message asks. The first topic whose signs it has is the one; `Heard.has` explains the conditions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from bot.commands.lookup import current_plan
from bot.commands.talk import figures, referrals, runs, stocks
from bot.commands.talk.fields import field_in
from bot.commands.talk.heard import Heard, Mention
from bot.commands.talk.inquiry import Inquiry
from bot.commands.turn import CommandError
from bot.message import Message
from planning.names import fold, suggest
from planning.scenario.writing import quoted

Answering = Callable[[Inquiry], Message | str]
"""It returns the reply, or else the words of a command that gives the reply and changes no data."""

_EDIT = "move|earlier|later|extend|shorten|remove|keep|limit|allow"


def _command(words: str) -> Answering:
    return lambda _: words


def _button(command: str) -> Answering:
    """Offer a command that changes something, with the plan that is named."""

    def offer(q: Inquiry) -> Message:
        latest = current_plan(q.turn) if command == "publish" else None
        numbers = [each.number for each in (*q.heard.of("plan"), latest) if each]
        return q.reply("talk.offer", command=command, numbers=numbers[:1])

    return offer


def _how_far(q: Inquiry) -> Message:
    """Ask by how much a run is to be moved, extended or shortened."""
    verb = "shorten" if q.has("shorten") else "extend" if q.has("extend") else "move"
    way = "" if verb != "move" else "earlier" if q.has("earlier") else "later"
    return q.reply("talk.how_far", choices={days: f"{verb} {q.one_article()} {days} days {way}" for days in (1, 3, 7)})


def _said(macro: str) -> Answering:
    return lambda q: q.reply(macro)


REQUESTS: tuple[tuple[str, Answering], ...] = (
    ("publish not|wait !question", _said("talk.not_published")),
    ("wait !name|question|amount|changeover", _said("talk.waiting")),
    ("upload question|help", _said("talk.uploads")),
    ("delivered order|order_word|goods !question|not|if", _said("talk.deliveries")),
    ("publish if|help", lambda q: q.reply("glossary.term", term="publish")),
    ("help !name|amount|when", referrals.help_on),
    ("publish !question|not|name|amount", _button("publish")),
    ("undo !question|not", _button("undo")),
    ("apply !question|not|name", _button("apply")),
    ("portuguese !not", _button("language pt-BR")),
    ("english !not", _button("language en")),
    ("solve not !question", _said("talk.waiting")),
    ("solve !question|name|amount|when|days|send", _command("solve")),
    ("solve can !name|amount|when|days|what", _command("solve")),
    (
        "goods quantity promise !if|move|cancel|scrap|past|order_word|customer_word|count|wants|fall|place",
        referrals.promise,
    ),
    (
        "goods quantity question !if|place|reason|scrap|count|move|past|cancel|block|safety|fall|up|make",
        referrals.promise,
    ),
    ("goods quantity question can !if|reason|scrap|count|move|cancel|block|safety|fall", referrals.promise),
    ("goods quantity question demand when !if|fall|past", referrals.promise),
    ("changeover when question not !can|if|reason", runs.changeovers),
    ("goods quantity wants !when|if|place|stock|fall|less", referrals.promise),
    (
        "article earlier|later|extend|shorten !days|when|amount|order_word|late|reason|what|what_time|how_much|limit"
        "|short",
        _how_far,
    ),
    (
        f"changeover when !{_EDIT}|if|not|only|holiday|weekends|amount|cancel|colour_word|shake|pull|article|reason",
        runs.changeovers,
    ),
)
"""What is looked for before a message is tried as a statement."""

QUESTIONS: tuple[tuple[str, Answering], ...] = (
    ("outside question !run|make|changeover|stop|stock_word|order_word", _said("talk.outside")),
    ("price", _said("talk.no_prices")),
    ("order|customer", referrals.orders),
    ("reason goods !colour", referrals.why),
    ("reason changeover !colour_word|cost", figures.changeover_rules),
    ("compare plan|plan_word|published !progress|make", referrals.compare),
    ("pdf", referrals.week),
    ("workbook|send data_word !plan_word|plan", _command("export")),
    ("chart article", referrals.stock_chart),
    ("workbook|chart", referrals.show),
    ("progress !goods", referrals.report),
    ("overview when !now|name|changeover|stock_word|order_word|cost|run", referrals.report),
    ("overview !name|changeover|stock_word|order_word|cost|run|pull|storage|make", _command("today")),
    ("colour_word !article|stock_word|demand|how_much", runs.colours),
    ("colour_word changeover|change_word", runs.colours),
    ("colour_word article what", runs.colours),
    (
        "colour what_time|changeover|change_word|furnace|how_long|where|ending !article|stock_word|short|cover",
        runs.colours,
    ),
    ("shake", figures.swings),
    ("changeover pull|furnace_word", figures.swings),
    ("changeover", runs.changeovers),
    ("mould when !goods|stop", runs.changeovers),
    ("sequence name|when", runs.runs),
    ("run how_long most|least", runs.extreme_run),
    ("run how_long goods|place !stock_word|cover", runs.runs),
    ("changed !name", figures.changed),
    ("change_word place|next|goods !stock_word|demand|order_word|pull", runs.changeovers),
    ("change_word !name|stock_word|demand|order_word|pull|can", figures.changed),
    ("safety under|short|what !article|how_much", stocks.under_safety),
    ("safety under|short", stocks.under_safety),
    ("setting !cost|strange", figures.setting),
    ("setting !plan_word|plan|when|how_much", figures.setting),
    ("free|promise goods can|free !order_word|mould|place", referrals.promise),
    ("free goods !mould|place", referrals.promise),
    ("cost late|short !goods", figures.cost),
    ("surplus", stocks.surplus),
    ("stock_word most what_time !goods", stocks.storage),
    ("order_word how_much goods !late", stocks.demand),
    ("order_word", referrals.orders),
    ("customer_word late|short|affected", referrals.orders),
    ("promise goods|when !make|demand|cover|stock_word", referrals.orders),
    ("cost goods short|late", referrals.stock_chart),
    ("cost goods", _said("talk.no_prices")),
    ("cost|holding !place|optimal|can", figures.cost),
    ("on_time !goods", figures.service),
    ("storage !goods", stocks.storage),
    ("cover !run|place", stocks.stock),
    ("short|late|on_time !place", stocks.shortages),
    ("can demand promise|cover|stock", stocks.shortages),
    ("optimal !demand|name", figures.gap),
    ("solve", _command("today")),
    ("pull !goods", figures.pull),
    ("pull goods", figures.rates),
    ("stop|broke|idle|back !goods|stock_word", runs.stops),
    ("not run|make !goods where|place", runs.stops),
    ("not run|make what !name|strange", runs.not_run),
    ("stock_word !place", stocks.stock),
    ("demand", stocks.demand),
    ("furnace_word !run|make|name", figures.pull),
    ("furnace rate|how_much|free !make", figures.pull),
    ("rate|efficiency name !when", figures.rates),
    ("where make goods machines !when|what_time", figures.rates),
    ("can make|run name !when|what_time", figures.rates),
    ("next|after place !when|goods", runs.changeovers),
    ("after article what", runs.changeovers),
    ("how_long|what_time|where run|make", runs.runs),
    ("how_long|what_time|where goods|place !stock|strange", runs.runs),
    ("how_much|most make|run", runs.output),
    ("tonnage when|place !stock", runs.output),
    ("output_word !what|plan_word", runs.output),
    ("output_word what !plan_word|run", runs.output),
    ("stock|storage goods", stocks.stock),
    ("how_much goods|stock !place", stocks.stock),
    ("publish|published plan_word|plan|publish !name|when|send", figures.which_plan),
    ("plan_word ending|how_long|what_time !name", figures.which_plan),
    ("plan_word|plan !name|when|strange|make", referrals.show),
    ("trouble !name", _command("alerts")),
    ("run|make name|when|what|plan_word", runs.runs),
    ("plan_word name|when", runs.runs),
    ("when place !strange", runs.runs),
    ("when question|brief !name|strange|amount", runs.runs),
    ("next place|goods !strange", runs.runs),
)

_ON_FEW_CUES = (runs.runs, runs.output, runs.changeovers, runs.stops, stocks.stock, stocks.demand, figures.setting)
"""The topics that one everyday word is enough for."""

_ABOUT_ARTICLES = (
    stocks.stock,
    stocks.demand,
    stocks.shortages,
    runs.runs,
    runs.output,
    referrals.orders,
    figures.cost,
)
_OBJECT = re.compile(
    r"\b(?:(?:of|de|d[ao]s?|for)(?: the)?|how (?:much|many)|(?:when|where) (?:is|does|do|will|are)(?: the| we \w+)?"
    r"|(?:quando|onde) (?:vai |vamos )?\w+(?: [ao]s?)?) (?=(\w+))"
)


def topic_of(heard: Heard, topics: Iterable[tuple[str, Answering]]) -> Answering | None:
    """Return the first topic that fits. A question with an exception in it fits none, as no answer would heed that."""
    more = {
        "setting": field_in(heard) and heard.has("!amount|days"),
        "strange": heard.strange_words,
        "now": re.search(r"\b(?:now|today|agora|hoje)\b", heard.sentence.folded),
        "brief": len(heard.outline.split()) < 6,
        "machines": re.search(r"\b(?:machines|lines|maquinas|linhas)\b", heard.outline),
    }
    signs = frozenset(sign for sign, holds in more.items() if holds)
    fitting = (answer for condition, answer in topics if heard.has(condition, signs))
    topic = next(fitting, None)
    return None if heard.has("except") and topic is not figures.rates else topic


def is_doubtful(heard: Heard, topic: Answering) -> bool:
    """Whether the message may well be something else that was not understood, as "knock a bit off the JAR run" is."""
    strange, is_long = len(heard.strange_words), len(heard.outline.split()) > 4
    wishes = heard.has("swap|move|wait|limit !changeover|what|what_time|where") or heard.has(
        "keep|later|extend|shorten|days !how_long|cover|what"
    )
    tells = heard.has("!question") and ((strange and is_long) or len(heard.of("article")) > 1)
    return topic in _ON_FEW_CUES and bool(wishes or tells or strange > 2)


def unknown_subject(q: Inquiry, answer: Answering) -> CommandError | None:
    """Return the error for `stock of whisky`, which names nothing known and must not be answered for the plant."""
    if answer in _ABOUT_ARTICLES and q.has("!goods|order|customer"):
        strange, words = q.heard.strange_words, q.heard.outline.split()
        objects = [each[1] for each in _OBJECT.finditer(q.heard.outline)] + (words if len(words) <= 2 else [])
        if answer is referrals.orders:
            objects += [fold(each) for each in re.findall(r"(?<=[^.?!] )[A-ZÀ-Ý]\w+", q.heard.sentence.original)]
        if word := next((each for each in objects if each in strange), None):
            names = [each.name for each in q.state.plant.articles]
            typed = re.compile(rf"\b{word}\b").search(q.heard.sentence.folded)
            mention = Mention("unknown", typed.start(), typed.end(), word) if typed else None
            choices = {name: q.heard.replacing({mention: quoted(name)}) for name in suggest(word, names) if mention}
            return CommandError(
                "talk.unknown_name", words=word, choices=choices, names=names * (answer is not referrals.orders)
            )
    return None
