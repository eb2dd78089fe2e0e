"""Finding the command that a request asks for, checking that the sender may run it, and `help`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain

from bot.commands import preferences, reports, sales, status
from bot.commands.ask import compare, whatif, why
from bot.commands.command import Command
from bot.commands.daily import alerts, counts, made, morning, orders, publish, schedule
from bot.commands.data import answers, asking, edits, example, pending, stored, upload
from bot.commands.plan import plans, solve
from bot.commands.talk import captions, follow_ups
from bot.commands.talk.answering import follows_up, offer_portuguese, understand
from bot.commands.talk.heard import is_question
from bot.commands.talk.lexicon import is_known
from bot.commands.talk.proposals import is_no_change
from bot.commands.turn import CommandError, Turn
from planning.names import fold, suggest
from planning.problems import InputError

_STRAIGHT = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\u200b": None, "\ufeff": None})
_GO_BY_STORED_DATA = ("solve", "publish", "data", "today")
_LACKS_DATA = ("general.no_plant", "general.missing_tables")
_IGNORE_THEIR_WORDS = ("today", "status", "data", "history", "template", "example", "help")
_STRICT_WORDS = ("set", "definir", "defina", "pin", "unpin", "fixar", "desafixar", "answer", "format", "daily")
"""After these, words that are not understood get the command's own error."""
_CHANGES_AN_ORDER = re.compile(r"(?:change|alterar) (?:the |o )?(?:order|pedido)\b", re.IGNORECASE)
"""These words for `set` are part of the change too. Without them, it would add an order."""
_UNREAD = (
    "queue.nothing_to_cancel",
    "solve.cancel_order",
    "order_dates.unknown",
    "units.unknown",
    "schedule.unknown_language",
)
_NO_SUCH_NUMBER = ("general.no_such_plan", "edits.not_the_latest", "edits.nothing_to_undo")
_CLOSE_TYPO = 0.75


def route(turn: Turn) -> None:
    """Answer the turn's request.

    A command or a question that comes with files waits until they are stored, so that it goes by the new data. Other
    words beside files are taken for a caption, and ignored.

    Raises:
        CommandError: The command is unknown, not allowed or cannot be carried out.
        InputError: Its words or files have problems.
    """
    request = turn.request
    command, word, rest = _read(request.text, scheduled=request.source == "schedule")
    if request.files:
        asked = request.text if command else _asked_in_caption(request.text)
        then = replace(request, text=asked, files=()) if asked and request.source != "overheard" else None
        upload.receive_files(turn, then)
    elif command and (rest or command.name == "why") and request.source == "typed":
        with _keeping_the_question(turn, command):
            _run_or_understand(turn, command, word, rest)
    elif command:
        _run(turn, command, rest)
    elif word and answers.is_answer(turn, request.text):
        _run(turn, answers.ANSWER, request.text)
    elif not word:
        _help(turn, "")
    else:
        with _keeping_the_question(turn, _ASK):
            _ask(turn, _plain(request.text))


def _asked_in_caption(text: str) -> str:
    """Return what is to be answered of words that came with files and begin with no command, if anything is."""
    command, _, _ = _read(last := captions.last_clause(_plain(text)))
    if command and command.name == "solve":
        return last
    return text if captions.asks_a_question(_plain(text)) else ""


@contextmanager
def _keeping_the_question(turn: Turn, command: Command) -> Iterator[None]:
    """Refuse a question without dropping the turn, which has only remembered it. A follow-up then mends this one."""
    try:
        yield
    except (CommandError, InputError) as error:
        if (command is not _ASK and command.name not in follow_ups.FOLLOWED_COMMANDS) or not turn.store.version():
            raise
        if isinstance(error, CommandError):
            turn.say(error.macro, **error.data)
        else:
            turn.say("general.problems", problems=error.problems)


def _ask(turn: Turn, text: str) -> None:
    """Answer words that are no command."""
    if not understand(turn, text, _run_words):
        error = _unknown("".join(text.split()[:1]), is_question=is_question(text))
        if len(text.split()) == 1 or (
            error.data["near"] and len(text.split()) < 4 and not is_known(fold(text.split()[0]))
        ):
            raise error
        turn.say("talk.not_understood", plant=turn.store.draft())
        offer_portuguese(turn, text)


def _run_or_understand(turn: Turn, command: Command, word: str, rest: str) -> None:
    """Run a typed command, unless its word only begins a sentence, as in "show me next week's schedule"."""
    text = _plain(turn.request.text)
    if command.name == "whatif" and follows_up(turn, text, _run_words):
        return
    may_be_sentence = command.name in _IGNORE_THEIR_WORDS and not _is_own_argument(command, word, rest)
    if may_be_sentence and understand(turn, text, _run_words, guessing=command.name != "example"):
        return
    if command.name == "example" and is_question(text):
        _help(turn, "")
        return
    try:
        _run(turn, command, rest)
    except (CommandError, InputError) as error:
        is_final = may_be_sentence or fold(word) in _STRICT_WORDS or not _is_unread(error, command, rest)
        if is_final or not understand(turn, text, _run_words, guessing=False):
            follow_ups.remember_command(turn, command.name, rest)
            raise


def _is_unread(error: CommandError | InputError, command: Command, words: str) -> bool:
    """Whether a command could not read its words. One that read them and refused has the better answer."""
    if isinstance(error, InputError):
        is_incomplete = any(each.code == "change_incomplete" for each in error.problems)
        return is_no_change(error) and (command.name == "whatif" or not is_incomplete or is_question(words))
    if error.macro in _NO_SUCH_NUMBER:
        return not re.search(r"^\D{0,8}\d+\W*$", words)
    return error.macro.endswith("usage") or error.macro in _UNREAD


def _is_own_argument(command: Command, word: str, rest: str) -> bool:
    """Whether the words are those that the command takes, as in `help set` or `today in plan 12`."""
    if command.name == "help":
        return fold(word) in ("help", "ajuda") and _read(rest)[0] is not None and len(rest.split()) < 3
    return bool(re.fullmatch(r"(?:(?:in|on|no|do|em) )?(?:plano? )?#?\d+\W*|(?:site|plant|data|dados)\W*", fold(rest)))


def _run_words(turn: Turn, text: str) -> None:
    """Run the command that a sentence comes down to."""
    command, word, rest = _read(text)
    if command is None or command.role == "planner" or (command.role == "setting" and rest):
        raise ValueError(f"free text may not run {word!r}")
    follow_ups.remember_command(turn, command.name, rest)  # even if it refuses
    _run(turn, command, rest)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_STRAIGHT).replace("\xa0", " ").strip()


def _read(text: str, *, scheduled: bool = False) -> tuple[Command | None, str, str]:
    """Split the text into its command (if any), its first word, and the words after the command.

    The commands that the bot sends itself are recognised only if `scheduled` is set.
    """
    words = _plain(text)
    for length in (4, 3, 2, 1):  # "what if" and "o que acontece se" are typed as several words
        parts = words.split(maxsplit=length)
        command = _BY_WORD.get(fold("".join(parts[:length])).replace("-", "").strip("/*_`.,:!?"))
        if command and (scheduled or command.role != "schedule"):
            return command, parts[0], words if _CHANGES_AN_ORDER.match(words) else "".join(parts[length:])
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
    follow_ups.remember_command(turn, command.name, rest)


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
_ASK = Command("ask", ("pergunta",), lambda turn, words: _ask(turn, words) if words else _help(turn, ""), "talk.help")

GROUPS = {
    "data": (*example.COMMANDS, *stored.COMMANDS, *answers.COMMANDS, *edits.COMMANDS),
    "plan": (*solve.COMMANDS, *status.COMMANDS, *plans.COMMANDS),
    "ask": (_ASK, *whatif.COMMANDS, *why.COMMANDS, *compare.COMMANDS, *sales.COMMANDS),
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
