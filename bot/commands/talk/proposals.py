"""Answering a message that states a change. It is shown as understood or tried as a what-if, and never recorded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from bot.commands.daily.which_unit import ask_unit_of_changes, button_for
from bot.commands.data.edit_questions import ask_if_open
from bot.commands.lookup import read_changes
from bot.commands.talk import statements
from bot.commands.talk.inquiry import Inquiry
from bot.commands.turn import CommandError
from bot.message import Message
from planning import scenario
from planning.problems import InputError
from planning.vocabulary.text import Sentence
from planning.vocabulary.units import times_in

_NO_CHANGE = (
    "change_not_understood",
    "change_stray_words",
    "change_incomplete",
    "change_unknown_name",
    "change_too_long",
)
_JOINT, _MOST_JOINTS = re.compile(r",? (?:and|e) |[;.] "), 4
_ASKING = re.compile(
    r"(?:(?:and|e|but|mas) )?(?:(?:what|how much|o que|quanto|como|qual)\b.{0,40}?\b)?"
    r"(?:if|se|caso|suppos(?:e|ing)|supondo|suponha|imagin[ae]|simul(?:ate|a|e|ar)|(?:can|could|shall) (?:we|you|i)"
    r"|is it possible to|lets|let's|(?:i|we) (?:want|need) to|da para|daria para|tem como|posso|podemos|pode|consigo"
    r"|vamos|quero|preciso)(?: que| that)? (?:nos |eu )?"
)


def is_no_change(error: InputError) -> bool:
    """Whether the words were not read at all, rather than read and found wrong."""
    return any(each.code in _NO_CHANGE for each in error.problems)


def propose(q: Inquiry) -> Message | str | None:
    """Return a proposal, or a `whatif` command, or `None` if the message states no change.

    Raises:
        InputError: It is a whole change, but something in it is unclear or wrong, such as its date.
    """
    heard, trial = q.heard, q.has("if")
    wordings = [*statements.wordings(heard), *_both_of_two(q)]
    text = heard.spelt_out
    lead = _ASKING.match(Sentence.of(text).folded)
    fault: InputError | None = None
    if (
        not trial
        and q.has("!question|rate|pull make|machine")
        and (report := _report(q, *[text] * q.has("make"), statements.output_words(heard)))
    ):
        return report
    for words in (text[lead.end() :] if lead else text, *wordings):
        try:
            changes = read_changes(q.turn, q.state.plant, words, later=not trial)
        except InputError as error:
            if not is_no_change(error):
                fault = fault or error
        else:
            q.require_clear_names()
            return f"whatif {words.strip(' ?')}" if trial or _is_edit(q, changes) else _offer(q, words, changes)
    if wordings:
        q.require_clear_names()
    if q.has("!question") and not trial and (report := _report(q, text)):
        return report
    if fault:
        raise fault
    if choices := statements.by_family(heard, q.state.plant):
        raise CommandError("talk.which_family", words=" ".join(heard.strange_words), choices=choices)
    if wordings and q.has("!question"):
        _say_what_is_missing(q, wordings[0])
    return None


def _both_of_two(q: Inquiry) -> Iterator[str]:
    """Yield the wordings of a message with two facts, as in "M1 is off tomorrow, and we scrapped 8 t of JAR"."""
    sentence, mentions = q.heard.sentence, q.heard.mentions
    for joint in list(_JOINT.finditer(sentence.folded))[:_MOST_JOINTS] if len(mentions) > 3 else ():
        if not any(each.start <= joint.start() < each.end for each in mentions):
            halves = sentence.original[: joint.start()], sentence.original[joint.end() :]
            first, second = (next(statements.wordings(q.listener.hear(each)), "") for each in halves)
            yield from [f"{first}; {second}"] if first and second else []


def _say_what_is_missing(q: Inquiry, words: str) -> None:
    """Raise `InputError` if the words are a change but for one part, such as an order's date."""
    try:
        read_changes(q.turn, q.state.plant, words, later=True)
    except InputError as error:
        if any(each.code == "change_incomplete" and each.details.get("part") == "period" for each in error.problems):
            raise


def _is_edit(q: Inquiry, changes: tuple[scenario.Change, ...]) -> bool:
    """Whether they are a wish for the schedule, which is tried at once. That a mould is late is a fact."""
    caps_a_run = any(each.kind == "article" and each.field == "max_run_days" for each in changes)
    pins = any(each.kind == "booking" and each.rule == "pin" for each in changes) and q.has("keep")
    return caps_a_run or pins or (scenario.edits_schedule(changes) and q.has("!mould"))


def _offer(q: Inquiry, words: str, changes: tuple[scenario.Change, ...]) -> Message | None:
    """Show the changes with a button to record them, which a question does not get, and one to try them."""
    turn, plant = q.turn, q.state.plant
    if ask_unit_of_changes(turn, plant, words, ""):
        return Message(())
    may_record = q.has("!question") and turn.is_planner
    if may_record and any(each.kind == "cancellation" for each in changes) and ask_if_open(turn, q.state, changes):
        return Message(())
    record = button_for(turn, plant, words, "set") if may_record else ""
    trial = button_for(turn, plant, words, "whatif")
    return q.reply("edits.offer_changes", changes=changes, record=record, trial=trial) if record or trial else None


def _report(q: Inquiry, *wordings: str) -> Message | None:
    """Show the first of the wordings that is a report of output, with a button to record it."""
    turn, state = q.turn, q.state
    for words in filter(None, wordings):
        with suppress(InputError):
            reports = scenario.parse_output(words, state.stored, state.past.first, turn.today, turn.renderer.language)
            # To `made`, any number is a report.
            if all((each.machine or each.article) and not times_in(each.amount.found.unit[:1]) for each in reports):
                return q.reply("made.offer", reports=reports, words=scenario.write_reports(reports))
    return None
