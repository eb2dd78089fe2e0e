"""Answering a message in a person's own words. It may run a command that changes no data, and never one that does."""

from __future__ import annotations

from collections.abc import Callable

from bot.commands.lookup import plant_today
from bot.commands.talk import courtesies, follow_ups, glossary, proposals, topics
from bot.commands.talk.cards import card, doubt
from bot.commands.talk.heard import Heard, outline_of
from bot.commands.talk.inquiry import Inquiry
from bot.commands.talk.lexicon import cues_in, language_of
from bot.commands.talk.listener import Listener
from bot.commands.talk.statements import wordings
from bot.commands.talk.tidy import tidied
from bot.commands.turn import CommandError, Turn
from bot.message import Message
from bot.render.renderer import get_renderer
from bot.store.records import Preferences
from planning.problems import InputError
from planning.scenario.writing import quoted
from planning.vocabulary.text import Sentence

MOST_LETTERS = 3000

_ASKS_FOR_A_CHANGE = (
    "move|earlier|later|extend|shorten|swap|remove|limit|keep|can|cancel"
    " !what|what_time|where|reason|how_much|how_long|past"
)

RunCommand = Callable[[Turn, str], None]
"""Runs the words of a command as the sender."""


def understand(turn: Turn, text: str, run: RunCommand, *, guessing: bool = True) -> bool:
    """Answer the message if it is understood, and return whether it was.

    Args:
        turn: The turn.
        text: The message.
        run: Runs a command to which the message comes down.
        guessing: Whether a name that comes with no clear question gets its card, and an unknown name an error.
    """
    if len(text) > MOST_LETTERS:
        return False
    last = follow_ups.last_question(turn)
    # "Até amanhã" is a farewell, unless it says until when a machine is down.
    ends_a_stop = last and text.lower().startswith("at") and {"stop", "broke"} & cues_in(outline_of(tidied(last.words)))
    understood = (not ends_a_stop and courtesies.courtesy(turn, text)) or glossary.explanation(turn, text)
    understood = understood or _about_the_plant(turn, text, run, guessing=guessing)
    understood = understood or (guessing and courtesies.courtesy(turn, text, loosely=True))
    if understood and not last:
        offer_portuguese(turn, text)
    return understood


def offer_portuguese(turn: Turn, text: str) -> None:
    """Offer Portuguese to someone who writes it, where nobody has chosen a language yet."""
    is_open = turn.renderer.language == "en" and not turn.store.get(Preferences).language and turn.is_planner
    if is_open and language_of(outline_of(Sentence.of(text))) == "pt-BR":
        turn.post(get_renderer("pt-BR").message("talk.offer_language"))


def follows_up(turn: Turn, text: str, run: RunCommand) -> bool:
    """Answer the message only if it continues the sender's last question, and return whether it did."""
    if len(text) > follow_ups.MOST_LETTERS or not follow_ups.last_question(turn):
        return False
    state = plant_today(turn)
    heard = Listener(state.plant, turn.today, turn.renderer.language).hear(text)
    return follow_ups.is_follow_up(heard) and _about_the_plant(turn, text, run, guessing=True)


def _about_the_plant(turn: Turn, text: str, run: RunCommand, *, guessing: bool) -> bool:
    try:
        state = plant_today(turn)
    except CommandError:
        cues = cues_in(outline_of(tidied(text)))
        if "help" in cues:
            run(turn, "help")
            return True
        if guessing and len(cues) > 1:
            raise
        return False
    listener = Listener(state.plant, turn.today, turn.renderer.language)
    heard = listener.hear(text)
    if unknown := heard.of("unknown"):
        if not guessing:
            return False
        choices = {name: heard.replacing({unknown[0]: quoted(name)}) for name in unknown[0].names}
        follow_ups.remember(turn, "", heard.sentence.original)
        raise CommandError("talk.unknown_name", words=unknown[0].text, choices=choices)
    if last := follow_ups.last_question(turn):
        if follow_ups.is_follow_up(heard) and (words := follow_ups.continued(heard, last, listener, state.plant)):
            heard = listener.hear(f"{last.command} {words}")
            is_clear = all(len(each.names) < 2 for each in heard.mentions)
            if last.command and is_clear and not (last.command == "stock" and heard.has("when|pallets|bottles")):
                run(turn, f"{last.command} {words}")
                return True
        elif words := follow_ups.with_subject(heard, last, listener):
            heard = listener.hear(words)
    return _answer(Inquiry(turn, state, listener, _best_reading(heard)), run, guessing=guessing)


def _best_reading(heard: Heard) -> Heard:
    """Choose the words to go by. A word is taken for a typo only if the message says nothing as it stands."""
    for each in (heard, heard.respelt):
        alone = each.question_alone
        is_one_wish = (
            each.has("if") or topics.topic_of(each, topics.REQUESTS) or (alone.has("can") and any(wordings(each)))
        )
        if each.has("question") and not is_one_wish and topics.topic_of(alone, topics.QUESTIONS):
            return alone
        if topics.topic_of(each, (*topics.REQUESTS, *topics.QUESTIONS)) or any(wordings(each)):
            return each
    return heard


def _answer(q: Inquiry, run: RunCommand, *, guessing: bool) -> bool:
    try:
        answer = _reading(q, guessing=guessing)
    except (CommandError, InputError):
        follow_ups.remember(q.turn, "", q.heard.sentence.original)
        raise
    if isinstance(answer, str):
        run(q.turn, answer)
    elif answer and answer.blocks:
        q.turn.post(answer + q.source())
    is_a_request = q.has("publish|undo|apply|wait|portuguese|english !question")
    if (isinstance(answer, Message) and not is_a_request) or (answer is None and guessing and q.heard.mentions):
        follow_ups.remember(q.turn, "", q.heard.sentence.original)
    return answer is not None


def _reading(q: Inquiry, *, guessing: bool) -> Message | str | None:
    """A question is first taken for one, and any other message first for a statement."""
    if request := topics.topic_of(q.heard, topics.REQUESTS):
        return request(q)
    states_first = q.has("!question") or q.has("if") or q.has(_ASKS_FOR_A_CHANGE)
    if states_first and (proposal := proposals.propose(q)) is not None:
        return proposal
    is_statement = q.has("if") or q.has(
        "!question|how_much amount|cancel|move|earlier|later|scrap|extend|shorten|remove|limit|allow"
    )
    has_stray_number = q.has("in_nothing !compare|most|least|order_word")
    if not (is_statement or has_stray_number) and (topic := topics.topic_of(q.heard, topics.QUESTIONS)):
        if error := topics.unknown_subject(q, topic):
            if guessing:
                raise error
            return None
        answer = topic(q)
        return doubt(q) + answer if isinstance(answer, Message) and topics.is_doubtful(q.heard, topic) else answer
    if not states_first and (proposal := proposals.propose(q)) is not None:
        return proposal
    if guessing and is_statement and q.has("name|changeover|order_word"):
        raise CommandError("talk.unclear_change", mentions=[each.text for each in q.heard.mentions])
    return card(q) if guessing and q.has("goods|place") else None
