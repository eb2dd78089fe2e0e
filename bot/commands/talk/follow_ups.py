"""Remembering each person's last question, and reading "and on Friday?" as that question with another day in it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import ClassVar

from bot.commands.talk.fields import field_in
from bot.commands.talk.heard import Heard, Mention
from bot.commands.talk.listener import Listener
from bot.commands.turn import Turn
from planning.names import fold
from planning.plant import Plant
from planning.scenario.writing import quoted

FOLLOWED_COMMANDS = ("whatif", "why", "stock", "promise", "orders", "week", "report")
"""The commands that a follow-up may run again. None of them changes the data."""

MOST_PEOPLE, MOST_LETTERS = 50, 500

_LEAD = re.compile(
    r"(?:ok |no |nao )?(?:and|e|or|ou|what about|how about|what if|same|que tal|o mesmo|mesma coisa|but|mas|correction"
    r"|correcao|corrigindo|se|if|only|just|so|they could|they can|make it|na verdade|sorry|desculpa|actually|i meant)\b"
)
_JOINING_WORDS = """
and or but what how about if same thing instead then now ok no sorry i meant mean make it its that is was were are for
on in at of by to from with the a an only just rather we do try until much many e ou mas que tal se fosse fossem forem
seja o os as mesmo mesma coisa agora entao nao na nas nos em de da para com por so apenas quanto quantos quantas ao vez
lugar starting comecando partir ate digo night morning afternoon noite manha tarde well too also tambem one more
quis dizer isso
"""
_JOINING = frozenset(_JOINING_WORDS.split())
_LEANING = frozenset(("instead", "just", "only", "so", "apenas", "meant", "make", "try"))
_EMPTY_IT = re.compile(r"\b(?:would it|it would|is it (?:possible|ok|true|worth)|it (?:be|take|takes|cost|looks?))\b")
_SHIFTED = re.compile(
    r"(?:and |e |what about |if |se |for |its |the |n?[oa] )*"
    r"(?:(?P<day>day after|next day|dia seguinte|outro dia)"
    r"|(?P<week>week after|following week|semana seguinte|outra semana)"
    r"|(?P<eve>day before|dia anterior|vespera)"
    r"|DAYS (?:later|after|depois|mais tarde|(?P<back>earlier|before|antes)))(?: that| disso)?"
)
_NO_SUBJECT = (
    "!stock|changeover|run|make|cost|order_word|stop|broke|pull|furnace_word|storage|demand|short|late|cover|reason"
    "|move|earlier|extend|shorten|swap|remove|cancel|allow|energy|efficiency|mould|what_time|where|promise|back|safety"
    "|pdf|published|lose|scrap"
)
_DIRECTION = re.compile(
    r"\b(?:up|down|(?:rise|drop|fall|jump|grow|\w+crease)s?|(?:sub|cai|aument|diminu)\w*)(?: by| em)? (?=[-+]\d)"
)
_UNITS = frozenset(["pallets", "paletes", "bottles", "garrafas", "pieces", "pecas"])
_GOODS, _PLACES = ("article", "family", "colour"), ("machine", "furnace")
_ALIKE = (_GOODS, _PLACES, ("customer", "order"))


@dataclass(frozen=True)
class LastQuestion:
    """What a person last asked on some day: the `words` of a `command`, or with none a message of their own."""

    user: str
    day: date
    command: str
    words: str


@dataclass(frozen=True)
class LastQuestions:
    """The last question of each person in a conversation, the latest first."""

    document: ClassVar[str] = "last_questions"

    questions: tuple[LastQuestion, ...] = ()


def remember(turn: Turn, command: str, words: str) -> None:
    user = turn.request.address.user
    others = [each for each in turn.store.get(LastQuestions).questions if each.user != user and each.day == turn.today]
    own = [LastQuestion(user, turn.today, command, words)] if len(words) <= MOST_LETTERS else []
    turn.store.put(LastQuestions((*own, *others)[:MOST_PEOPLE]))


def remember_command(turn: Turn, command: str, words: str) -> None:
    if command in FOLLOWED_COMMANDS:
        remember(turn, command, words)


def last_question(turn: Turn) -> LastQuestion | None:
    """Return the sender's last question, if it is of today. By tomorrow, its "tomorrow" would be another day."""
    questions, asker = turn.store.get(LastQuestions).questions, (turn.request.address.user, turn.today)
    return next((each for each in questions if (each.user, each.day) == asker), None)


def is_follow_up(heard: Heard) -> bool:
    """Whether it only mentions things, and brings no subject of its own. A name alone asks for that thing's card."""
    words = [word for word in heard.outline.split() if not word.isupper()]
    others = [word for word in words if word not in _JOINING | _UNITS]
    if _SHIFTED.fullmatch(heard.outline) or _widens(heard):
        return True
    if not (heard.mentions or _UNITS.intersection(words)):
        return False
    if _LEAD.match(heard.outline):
        is_short = (
            len(heard.mentions) == 1 and len(others) < (2 if heard.has("name") else 4) and len(heard.strange_words) < 2
        )
        return not others or (is_short and heard.has(_NO_SUBJECT) and not field_in(heard))
    leans = _LEANING.intersection(words) or heard.has("!name") or (heard.has("question") and heard.outline.isupper())
    return bool(leans) and not others and (len(heard.mentions) == 1 or heard.has("!name") or bool(words))


def continued(heard: Heard, last: LastQuestion, listener: Listener, plant: Plant) -> str:
    """Return the words of the last question, with what the follow-up mentions in the place of their like.

    A name or a number alone that has no like there continues nothing.
    """
    old = listener.hear(last.words)
    if size := _missing_size(heard, old, plant) if last.command == "promise" else "":
        return f"{last.words} of {size}"
    if _widens(heard):
        return old.replacing(dict.fromkeys(old.of(*_GOODS, *_PLACES), ""))
    if shift := _SHIFTED.fullmatch(heard.outline):
        days = 7 if shift["week"] else heard.mentions[0].number if heard.mentions else 1
        return _shifted(old, timedelta(days=-days if shift["back"] or shift["eve"] else days))
    swaps: dict[Mention, str] = {}
    added = [f"in {word}" for word in heard.outline.split() if word in _UNITS]
    for new in heard.mentions:
        if len(new.names) > 1:
            new = replace(new, names=_nearest(new.names, old.names(new.kind)))
        words, kinds = (
            heard.written(new) if len(new.names) < 2 else new.text,
            next((group for group in _ALIKE if new.kind in group), (new.kind,)),
        )
        if new.kind == "amount" and not old.of("amount") and not new.unit and old.of("days"):
            words, kinds = f"{words} days", ("days",)
        like = [each for each in (old.of("unknown") if new.names else []) or old.of(*kinds) if each not in swaps]
        if not like and new.kind in (*_GOODS, *_PLACES) and old.has("run|make !if") and not last.command:
            like = [each for each in old.of(*_GOODS, *_PLACES) if each not in swaps]
        if like:
            replaced = like[-1] if new.kind == "when" else like[0]
            swaps[replaced] = _in_place_of(replaced, new, words, old, heard)
        elif new.kind == "days" and (when := next(iter(old.of("when")), None)) and when not in swaps:
            swaps[when] = f"from {old.dates(when)[0]} for {words}"
        elif swaps and new.kind in (*_GOODS, *_PLACES) and (listed := next(reversed(swaps))).kind in kinds:
            swaps[listed] += f" and {words}"
        else:
            added.append(f"in {words}" if new.kind == "plan" else f"for {words}" if new.kind == "days" else words)
    if not swaps and (heard.has("in_nothing") or (heard.outline.isupper() and heard.has("name"))):
        return ""
    text = _DIRECTION.sub("", old.replacing(swaps))
    if _UNITS.intersection(heard.outline.split()) and old.has("!amount"):
        text = " ".join(word for word in text.split() if fold(word).strip("?") not in _UNITS)
    return " ".join([text.rstrip("?!. "), *added]) + "?" * (
        (old.has("question") or heard.has("question")) and not last.command
    )


def _widens(heard: Heard) -> bool:
    """Whether it asks the same of everything, as "and in total?" does."""
    return bool(_LEAD.match(heard.outline)) and not heard.mentions and heard.has(f"whole_plant {_NO_SUBJECT}")


def _shifted(asked: Heard, by: timedelta) -> str:
    """The question with its dates moved, or nothing if it has none."""
    words = {}
    for each in asked.of("when"):
        first, last = (day + by for day in asked.dates(each))
        is_range = each.period and each.period.first and first != last
        words[each] = (
            f"from {first}" if each.period and not each.period.last else f"{first}..{last}" if is_range else f"{last}"
        )
    return asked.replacing(words) if words else ""


def _nearest(names: tuple[str, ...], earlier: list[str]) -> tuple[str, ...]:
    """Of the names that "the 05" may mean, those that were offered before, or else begin like the last one."""
    alike = [name for name in names if name in earlier] or [n for n in names if any(n[:3] == e[:3] for e in earlier)]
    return tuple(alike) or names


def _in_place_of(old: Mention, new: Mention, words: str, asked: Heard, heard: Heard) -> str:
    """A bare number takes the old amount's unit and sign, and a new last day keeps the old first one."""
    if new.kind == old.kind == "when" and new.period and old.period and old.period.first and not new.period.first:
        return f"{asked.dates(old)[0]}..{heard.dates(new)[1]}" if asked.has("if|stop|broke") else words
    if new.kind == old.kind == "amount":
        is_bare = not new.unit and new.text[-1].isdigit()
        amount = new.text + re.sub(r"^[-+]?[\d.,]+", "", old.text) if is_bare else words
        way = "+" * heard.has("up") + "-" * heard.has("fall") or old.text[0] * (old.text[0] in "+-")
        return way * (amount[0] not in "+-") + amount
    return words


def _missing_size(heard: Heard, old: Heard, plant: Plant) -> str:
    """The answer to "how many bottles has a pallet?" or "what does one weigh?"."""
    articles = [each for each in plant.articles if each.name in old.names("article")]
    amounts = heard.of("amount")
    if len(heard.mentions) != 1 or not amounts or not articles or _LEAD.match(heard.outline):
        return ""
    if amounts[0].unit[:1] == ("g",):
        return amounts[0].text
    lacks_size = old.has("in_pallet") and len(old.of("amount")) == 1 and not articles[0].pieces_per_pallet
    return re.split(r" (?!\d)", amounts[0].text)[0] if lacks_size and heard.has("in_nothing|in_bottle|in_per") else ""


def with_subject(heard: Heard, last: LastQuestion, listener: Listener) -> str:
    """Return the message with the last question's article or machine, if it leans on that, as "move it" does."""
    leans = heard.has("that") or heard.has("after|reason !when|changeover") or _LEAD.match(heard.outline)
    is_whole = (
        heard.has("goods|order|customer|plan_word|plan|optimal|publish|wait")
        or heard.has("place|if|cost|amount|weekends !that")
        or heard.has("place stop|broke")
    )
    is_whole |= heard.has("furnace_word|pull|storage|energy") or bool(_EMPTY_IT.search(heard.outline))
    if not leans or is_whole or len(heard.strange_words) > heard.has("that"):
        return ""
    old = listener.hear(last.words)
    if old.has("changeover") and re.search(r"\b(?:that (?:one|change\w*)|essa troca)\b", heard.outline):
        return last.words if heard.has("how_long|cost|what_time") else ""
    if last.command == "promise" and heard.has("what_time"):
        return "promise " + old.replacing(dict.fromkeys(old.of("when"), ""))
    names = old.names("article") or ([] if heard.has("place") else old.names(*_PLACES))
    if len(names) != 1:
        return ""
    text, name = heard.sentence.original, quoted(names[0])
    if that := re.search(
        r"\b(?:(?:that|this|essa|esta|esse) (?:run|one|campanha|corrida)|it|el[ae])\b", heard.sentence.folded
    ):
        return text[: that.start()] + name + text[that.end() :]
    if not (
        heard.has("that") or heard.has("what|what_time|where|how_much|how_long|reason") or not heard.has(_NO_SUBJECT)
    ):
        return ""
    return f"{text.rstrip('?!. ')} {name}" + "?" * heard.has("question")
