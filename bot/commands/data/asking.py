"""Asking the planners about an upload, which waits meanwhile."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from bot.commands.data.pending import (
    CONVENTIONS,
    ROWS,
    AskedQuestion,
    PendingUpload,
    keep_pending,
    next_number,
    waiting_uploads,
)
from bot.commands.turn import Turn
from bot.message import Button, Buttons, Message, Picker
from bot.store.inbox import FeedOutcome
from planning import files
from planning.files.differences import Drop
from planning.files.questions import Question

MOST_AT_ONCE = 5


def reader_question(turn: Turn, question: Question) -> AskedQuestion:
    """Word one of the reader's questions, with a few rows of its file. Like the others, it has no number yet."""
    renderer = turn.renderer
    options = tuple((each.value, renderer.text("asking.label", each)) for each in question.options)
    text, body = renderer.text("common.problem", question.problem), renderer.message("asking.about_file", question)
    return AskedQuestion(0, question.key, options, text, question.remember, body=body)


def convention_question(turn: Turn, ambiguity: files.AmbiguityError) -> AskedQuestion:
    """Word the question of how a number or a date is written."""
    kind, problem, renderer = ambiguity.kind, ambiguity.problem, turn.renderer
    options = tuple(
        (answer, renderer.text("asking.convention_label", kind, answer, value))
        for answer, value in problem.details.items()
    )
    return AskedQuestion(0, kind, options, body=renderer.message("upload.question", kind, problem))


def rows_question(turn: Turn, drops: Sequence[Drop], choices: Sequence[str]) -> AskedQuestion:
    """Word "add or replace?", with what replacing would drop. `choices` are those of the two that can be done."""
    options = tuple((each, turn.renderer.text("asking.rows_label", each)) for each in choices)
    return AskedQuestion(0, ROWS, options, body=turn.renderer.message("asking.about_rows", drops, choices))


def ask(turn: Turn, upload: PendingUpload, questions: Sequence[AskedQuestion]) -> None:
    """Keep the upload, and post those of the questions that are not on show already."""
    showing = {each.key: each for each in upload.unanswered}
    questions = sorted(questions, key=lambda each: each.key not in showing)[:MOST_AT_ONCE]
    still = [showing[each.key] for each in questions if each.key in showing]
    new = [replace(each, number=next_number(turn)) for each in questions if each.key not in showing]
    keys = {each.key for each in questions}
    answered = [each for each in upload.questions if each.chosen is not None and each.key not in keys]
    upload = replace(upload, questions=(*answered, *still, *new))
    keep_pending(turn, upload)
    if still:
        turn.say("asking.still_open", questions=still)
    show(turn, upload, new)
    options = tuple((each.key, *option) for each in upload.unanswered for option in each.options)
    turn.outcome = FeedOutcome("waiting", options=options)


def show(turn: Turn, upload: PendingUpload, questions: Sequence[AskedQuestion]) -> None:
    """Post each question as a message of its own. The last also says what happens next."""
    renderer = turn.renderer
    for question in questions:
        options = tuple(map(Button, (label for _, label in question.options), answer_commands(question)))
        message = renderer.message("asking.title", question, upload) + question.body
        if question.key not in (ROWS, *CONVENTIONS):
            message, options = message + Message((Picker(renderer.text("asking.choose"), options),)), ()
        message += Message(
            (Buttons((*options, Button(renderer.text("asking.discard"), f"discard {question.number}"))),)
        )
        turn.post(message + renderer.message("asking.meanwhile", upload) if question is questions[-1] else message)


def answer_commands(question: AskedQuestion) -> list[str]:
    """Return the command for each option: `answer 7 add` if the values are short words, and else `answer 7.2`."""
    values = [value for value, _ in question.options]
    if all(re.fullmatch(r"[a-z]{1,12}", value) for value in values):
        return [f"answer {question.number} {value}" for value in values]
    return [f"answer {question.number}.{place}" for place in range(1, len(values) + 1)]


def remind(turn: Turn) -> None:
    """Say that files are waiting, before a command that goes by the stored data without them."""
    for upload in waiting_uploads(turn):
        turn.say("asking.reminder", upload=upload)
