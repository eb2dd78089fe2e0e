"""`answer`, `discard`, `accept` and `format`: answering the questions about an upload, and what is remembered."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from bot.commands.command import Command
from bot.commands.data.asking import show
from bot.commands.data.pending import (
    CONVENTIONS,
    ROWS,
    AskedQuestion,
    FileConventions,
    PendingUpload,
    PendingUploads,
    drop_pending,
    pending_uploads,
    waiting_uploads,
)
from bot.commands.data.upload import take_in
from bot.commands.turn import CommandError, Turn
from planning.names import fold

_SPELLINGS = {
    ("decimal", "point"): ("point", "dot", "ponto"),
    ("decimal", "comma"): ("comma", "virgula"),
    ("dates", "dmy"): ("dmy", "dma", "day", "dia"),
    ("dates", "mdy"): ("mdy", "mda", "month", "mes"),
}
_ROW_SPELLINGS = {
    (ROWS, "add"): ("adicionar", "adicione", "acrescentar", "acrescente", "somar"),
    (ROWS, "replace"): ("substituir", "substitua", "trocar"),
}
_FORGET = {"ask", "perguntar", "forget", "esquecer", "esqueca", "reset", "auto"}
_ALL = {"all", "everything", "tudo", "todas", "todos"}
_IGNORED_WORDS = {"decimal", "decimals", "dates", "date", "datas", "data", "first", "primeiro", "and", "e"}
_NUMBERED = re.compile(r"#?([0-9]{1,9})[.,: ]+(.+)", re.DOTALL)


def is_answer(turn: Turn, words: str) -> bool:
    """Whether the words, with no command before them, are exactly an option of a question that is open."""
    return any(_option(question, words) is not None for _, question in _open_questions(turn))


def _answer(turn: Turn, words: str) -> None:
    """Take `7.2`, `7 add` or, if it fits only one open question, `add`. With no words, ask the open ones again."""
    if not words:
        _ask_again(turn)
        return
    if (typed := _NUMBERED.fullmatch(words)) and not is_answer(turn, words):
        asked, words, numbered = [_question(turn, int(typed[1]))], typed[2], True
    else:
        asked, numbered = _open_questions(turn), False
    fitting = [(*pair, value) for pair in asked if (value := _option(pair[1], words, numbered)) is not None]
    if not asked:
        raise CommandError("asking.nothing_waits")
    if len(fitting) != 1:
        raise CommandError("asking.which_answer", questions=[each[1] for each in fitting or asked], fits=bool(fitting))
    ((upload, question, value),) = fitting
    question = replace(question, chosen=value)
    if question.key in CONVENTIONS:
        _set_conventions(turn, {question.key: value})
    turn.say("asking.answered", question=question, user=turn.user)
    questions = tuple(question if each.number == question.number else each for each in upload.questions)
    if upload.is_offer:  # adding the rows is the other way out of the clash
        upload = replace(upload, set_aside=())
    take_in(turn, replace(upload, questions=questions))


def _open_questions(turn: Turn) -> list[tuple[PendingUpload, AskedQuestion]]:
    return [(upload, question) for upload in pending_uploads(turn) for question in upload.unanswered]


def _question(turn: Turn, number: int) -> tuple[PendingUpload, AskedQuestion]:
    """Find the question with that number. It may have been answered, as long as its upload still waits."""
    for upload in pending_uploads(turn):
        for question in upload.questions:
            if question.number == number:
                return upload, question
    if not 0 < number <= turn.store.get(PendingUploads).asked:
        raise CommandError("asking.no_such_question", number=number)
    kept = any(each.number == number for each in turn.store.get(FileConventions).remembered)
    raise CommandError("asking.closed", number=number, kept=kept)


def _option(question: AskedQuestion, words: str, numbered: bool = False) -> str | None:
    """Return the value of the option that the words name: by its place, its value or its label.

    A lone number, without the question's own before it, is too slight a way to drop a table's rows.
    """
    typed = fold(words).strip(' .!`"')
    for place, (value, _) in enumerate(question.options, 1):
        if typed == str(place) and (numbered or question.key != ROWS):
            return value
    spellings = _SPELLINGS | _ROW_SPELLINGS
    named = [
        value
        for value, label in question.options
        if typed in (fold(value), fold(label), *spellings.get((question.key, value), ()))
    ]
    return named[0] if len(named) == 1 else None


def _ask_again(turn: Turn) -> None:
    if not (waiting := waiting_uploads(turn)):
        turn.say("asking.nothing_waits")
    for upload in waiting:
        if upload.unanswered:
            show(turn, upload, upload.unanswered)
        elif turn.is_planner:  # an earlier release kept the files without their question
            take_in(turn, upload)


def _discard(turn: Turn, words: str) -> None:
    """Drop the upload that a question is about or, with no number, the only one that waits."""
    number = words.strip(" #.")
    if re.fullmatch(r"[0-9]{1,9}", number):
        uploads = [_question(turn, int(number))[0]]
    elif not (uploads := pending_uploads(turn)):
        raise CommandError("asking.nothing_waits")
    elif number or len(uploads) > 1:
        raise CommandError("asking.which_upload", uploads=uploads)
    drop_pending(turn, uploads[0])
    turn.say("asking.discarded", upload=uploads[0])


def _accept(turn: Turn, words: str) -> None:
    """Store a refused upload, and drop the stored tables that it clashed with."""
    offers = [upload for upload in pending_uploads(turn) if upload.is_offer and words.strip() in ("", upload.token)]
    if not offers:
        raise CommandError("upload.nothing_held")
    answered = tuple(each for each in offers[-1].questions if each.chosen is not None)
    given = (*offers[-1].given, (ROWS, "replace"))
    take_in(turn, replace(offers[-1], agreed=True, questions=answered, shrinking=(), given=given))


def _format(turn: Turn, words: str) -> None:
    """List how files are read, forget answers, or set decimals and dates and read again what waited for that."""
    typed = set(re.findall(r"\w+", fold(words))) - _IGNORED_WORDS
    numbers = {word for word in typed if re.fullmatch(r"[0-9]{1,9}", word)} if typed & _FORGET else set()
    given = [each for each, spellings in _SPELLINGS.items() if typed.intersection(spellings)]
    known = {*_FORGET, *numbers, *(word for each in _SPELLINGS.values() for word in each)}
    if len(dict(given)) < len(given) or typed - known - (_ALL if typed & _FORGET else set()):
        raise CommandError("upload.format_usage")
    if typed & _FORGET:
        _forget(turn, set(map(int, numbers)), set(re.findall(r"\w+", fold(words))))
    if given:
        _set_conventions(turn, dict(given))
    turn.say("upload.conventions", kept=turn.store.get(FileConventions))
    for files in [upload.files for upload in pending_uploads(turn)] if given else ():
        for upload in pending_uploads(turn):  # storing one may drop another
            keys = {each.key for each in upload.unanswered}
            if upload.files == files and not upload.is_offer and (not keys or keys & dict(given).keys()):
                take_in(turn, upload)


def _forget(turn: Turn, numbers: set[int], words: set[str]) -> None:
    """Forget the answers with these numbers, or the convention that the words name, or else everything."""
    kept = turn.store.get(FileConventions)
    if unknown := numbers - {each.number for each in kept.remembered}:
        raise CommandError("upload.not_remembered", number=min(unknown))
    named = {key: None for key in CONVENTIONS if any(word.startswith(key[:3]) for word in words)}
    if numbers or named:
        turn.store.put(replace(kept, remembered=tuple(each for each in kept.remembered if each.number not in numbers)))
        _set_conventions(turn, named)
    else:
        turn.store.put(FileConventions())


def _set_conventions(turn: Turn, answers: dict[str, Any]) -> None:
    kept = turn.store.get(FileConventions)
    turn.store.put(replace(kept, conventions=replace(kept.conventions, **answers)))


ANSWER = Command("answer", ("responder", "resposta"), _answer, "asking.help_answer", "setting")

COMMANDS = (
    ANSWER,
    Command("discard", ("descartar", "descarte"), _discard, "asking.help_discard", "planner"),
    Command("format", ("formato",), _format, "upload.help_format", "setting"),
    Command("accept", ("aceitar",), _accept, role="planner"),
)
