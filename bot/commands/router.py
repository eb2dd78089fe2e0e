"""Finding the command that a request asks for, checking that the sender may run it, and `help`."""

from __future__ import annotations

import unicodedata
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain

from bot.commands import preferences, reports, sales
from bot.commands.ask import compare, whatif, why
from bot.commands.command import Command
from bot.commands.daily import alerts, counts, made, morning, orders, publish, schedule
from bot.commands.data import answers, asking, edits, example, pending, plain_words, stored, upload
from bot.commands.plan import plans, solve, status
from bot.commands.turn import CommandError, Turn
from planning.names import fold, suggest

_STRAIGHT = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\u200b": None, "\ufeff": None})
_GO_BY_STORED_DATA = ("solve", "publish", "data", "today")
_LACKS_DATA = ("general.no_plant", "general.missing_tables")
_CLOSE_TYPO = 0.75


def route(turn: Turn) -> None:
    """Answer the turn's request.

    A command that comes with files waits until they are stored, so that `solve` solves the new data. Words beside files
    that are not a command are ignored.

    Raises:
        CommandError: The command is unknown, not allowed or cannot be carried out.
        InputError: Its words or files have problems.
    """
    request = turn.request
    command, word, rest = _read(request.text, scheduled=request.source == "schedule")
    if request.files:
        then = replace(request, files=()) if command and request.source != "overheard" else None
        upload.receive_files(turn, then)
    elif command:
        _run(turn, command, rest)
    elif word and answers.is_answer(turn, request.text):
        _run(turn, answers.ANSWER, request.text)
    elif not word:
        _help(turn, "")
    elif not plain_words.offer(turn, _plain(request.text)):
        raise _unknown(word, is_question=plain_words.is_question(request.text))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_STRAIGHT).replace("\xa0", " ").strip()


def _read(text: str, *, scheduled: bool = False) -> tuple[Command | None, str, str]:
    """Split the text into its command (if any), its first word, and the words after the command.

    The commands that the bot sends itself are recognised only if `scheduled` is set.
    """
    words = _plain(text)
    for length in (1, 2, 3, 4):  # "what if" and "o que acontece se" are typed as several words
        parts = words.split(maxsplit=length)
        command = _BY_WORD.get(fold("".join(parts[:length])).replace("-", "").strip("/*_`.,:!?"))
        if command and (scheduled or command.role != "schedule"):
            return command, parts[0], "".join(parts[length:])
    return None, "".join(words.split()[:1]), ""


def _run(turn: Turn, command: Command, rest: str) -> None:
    if turn.request.source != "schedule" and (command.role == "planner" or (command.role == "setting" and rest)):
        turn.require_planner()
    if command.name in _GO_BY_STORED_DATA:
        asking.remind(turn)
    try:
        command.run(turn, rest)
    except CommandError as error:
        if error.macro in _LACKS_DATA:
            error.data["waiting"] = pending.waiting_uploads(turn)
        raise


def _unknown(word: str, *, is_question: bool = False) -> CommandError:
    """Return the error for an unknown word, with the commands that it may be a typo for.

    One that changes data has to be a close match, and is never suggested for a question.
    """
    known = [name for command in COMMANDS if command.help for name in (command.name, *command.aliases)]
    near: dict[str, str] = {}
    for name in suggest(word, known):
        command = _BY_WORD[fold(name).replace("-", "")]
        is_close = fold(name).startswith(fold(word)) or get_close_matches(fold(word), [fold(name)], cutoff=_CLOSE_TYPO)
        if command.role == "anyone" or (is_close and not is_question):
            near.setdefault(command.name, name)
    return CommandError("general.unknown_command", word=word[:60], near=list(near.values()))


def _help(turn: Turn, rest: str) -> None:
    command, word, _ = _read(rest)
    if command and command.help:
        turn.say("general.help_on", command=command)
    elif word:
        raise _unknown(word)
    else:
        listed = [each for each in COMMANDS if each.help and (turn.is_planner or each.role != "planner")]
        turn.say(
            "general.help", groups={name: [each for each in group if each in listed] for name, group in GROUPS.items()}
        )


_HELP = Command("help", ("ajuda", "commands", "comandos", "hello", "hi", "olá", "oi"), _help, "general.help_help")

GROUPS = {
    "data": (*example.COMMANDS, *stored.COMMANDS, *answers.COMMANDS, *edits.COMMANDS),
    "plan": (*solve.COMMANDS, *status.COMMANDS, *plans.COMMANDS),
    "ask": (*whatif.COMMANDS, *why.COMMANDS, *compare.COMMANDS, *sales.COMMANDS),
    "daily": (
        *publish.COMMANDS,
        *morning.COMMANDS,
        *reports.COMMANDS,
        *made.COMMANDS,
        *orders.COMMANDS,
        *schedule.COMMANDS,
        *alerts.COMMANDS,
        *counts.COMMANDS,
    ),
    "other": (*preferences.COMMANDS, _HELP),
}
"""The commands, as `help` lists them."""

COMMANDS = tuple(chain(*GROUPS.values()))

_BY_WORD = {fold(word).replace("-", ""): command for command in COMMANDS for word in (command.name, *command.aliases)}
