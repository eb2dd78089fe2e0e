"""Reading the files that people drop in a conversation, and the commands that answer questions about them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from bot.commands.ask.manual import receive_plan
from bot.commands.command import Command
from bot.commands.daily.counts import as_of_note, figures_given
from bot.commands.data.lookahead import with_lookahead
from bot.commands.data.pending import FileConventions, PendingUpload, drop_pending, keep_pending, pending_uploads
from bot.commands.turn import CommandError, Turn
from bot.message import Attachment
from bot.render.data_workbook import problems_csv
from planning import files
from planning.fields import OPTIONAL_TABLES, REQUIRED_TABLES
from planning.names import fold
from planning.problems import InputError, Problem

MOST_SHOWN = 8

_TABLES = (*REQUIRED_TABLES, *OPTIONAL_TABLES)
_ANSWERS = {
    ("decimal", "point"): ("point", "dot", "ponto"),
    ("decimal", "comma"): ("comma", "virgula"),
    ("dates", "dmy"): ("dmy", "dma", "day", "dia"),
    ("dates", "mdy"): ("mdy", "mda", "month", "mes"),
}
_FORGET = {"ask", "perguntar", "forget", "esquecer", "reset", "auto"}
_IGNORED_WORDS = {"decimal", "decimals", "dates", "date", "datas", "data", "first", "primeiro", "and", "e"}


def receive_files(turn: Turn) -> bool:
    """Fetch, read and store the request's files, and return whether they were accepted.

    Files that were shared without addressing the bot are ignored unless they hold plant data.

    Raises:
        CommandError: The files would change the data, and the sender is not a planner.
    """
    overheard = turn.request.source == "overheard"
    sources, unfetched = _fetch(turn)
    by_name = [files.Source(problem.file, b"") for problem in unfetched]
    tables = files.tables_in([*sources, *by_name]) if overheard or not turn.is_planner else ()
    if overheard and not tables:
        return False
    if tables != ("plan",):  # pricing a plan changes no data, so anyone may
        turn.require_planner()
    if unfetched:
        _refuse(turn, unfetched)
        return False
    return _receive(turn, sources)


def _fetch(turn: Turn) -> tuple[list[files.Source], list[Problem]]:
    """Download the request's files. Return those that arrived, and the problems with the others."""
    problems: list[Problem] = []
    sources, room = [], files.LIMITS["bytes"]
    for file in turn.request.files[: files.LIMITS["files"] + 1]:
        try:
            sources.append(files.Source(*turn.transport.fetch(file, files.LIMITS["bytes"])))
        except InputError as error:
            problems += error.problems
            continue
        if (room := room - len(sources[-1].data)) < 0:
            break  # this is already over the limit, so the reader will refuse it
    return sources, problems


def _receive(turn: Turn, sources: Sequence[files.Source], set_aside: tuple[str, ...] = ()) -> bool:
    """Read the files on top of the stored data less the tables in `set_aside`. Return whether they were accepted."""
    before = turn.store.draft()
    try:
        reading = files.read(sources, before.without(set_aside), turn.store.get(FileConventions).conventions)
    except files.AmbiguityError as ambiguity:
        keep_pending(turn, PendingUpload.of(turn.now, sources, files.tables_in(sources)))
        turn.say("upload.question", kind=ambiguity.kind, p=ambiguity.problem)
        return False
    except InputError as error:
        _refuse(turn, error.problems, _offer(turn, sources, before, error.problems))
        return False
    tables = {each.table for each in reading.tables}
    drop_pending(turn, tables)
    if tables == {"plan"} and reading.notes:
        turn.post(
            turn.renderer.message("upload.notes", reading.notes, _unshown(reading.notes)), _list(turn, reading.notes)
        )
    elif tables != {"plan"}:
        _store(turn, before, reading, ", ".join(source.name for source in sources), set_aside)
    if reading.plan and not reading.draft.missing:
        receive_plan(turn, reading.plan)
    elif reading.plan:
        turn.say("upload.plan_too_early", missing=reading.draft.missing)
    return True


def _store(turn: Turn, before: files.Draft, reading: files.Reading, names: str, set_aside: tuple[str, ...]) -> None:
    tables = {each.table for each in reading.tables} - {"plan"}
    were_example = _from_example(turn)
    from_example = [name for name in were_example if name not in (*tables, *set_aside)]
    other_plant = files.is_other_plant(before, reading.draft)
    comparable = before != files.Draft() and not tables <= set(before.missing) and not other_plant
    # What takes the example's place is a new plant too, even if it comes one table at a time.
    new = bool(before.missing or other_plant or {"plant", "demand"} & tables & set(were_example))
    reading, lookahead_note = with_lookahead(turn, before, reading, new=new, own_demand="demand" not in from_example)
    version = turn.store.add_version(reading.draft, "upload", names, counted=(*sorted(tables), *figures_given(reading)))
    message = turn.renderer.message(
        "upload.accepted",
        version=version,
        reading=reading,
        changes=files.changes(before, reading.draft, turn.renderer.language) if comparable else None,
        other_plant=other_plant,
        from_example=from_example,
        set_aside=set_aside,
        more_notes=_unshown(reading.notes),
    )
    message += lookahead_note + as_of_note(turn) + turn.renderer.message("upload.actions", reading.draft.missing)
    turn.post(message, _list(turn, reading.notes))


def _from_example(turn: Turn) -> list[str]:
    """List the tables that no upload has replaced since the example was loaded."""
    latest = turn.store.version()
    example = next((version for version in turn.store.versions() if version.action == "example"), None)
    if latest is None or example is None:
        return []
    untouched = [name for name in _TABLES if latest.counted.get(name) == example.at]
    if not untouched:
        return []
    now, then = turn.store.draft(), turn.store.draft(example.number)
    return [name for name in untouched if then.table(name) and now.table(name) == then.table(name)]


def _offer(
    turn: Turn, sources: Sequence[files.Source], before: files.Draft, problems: Sequence[Problem]
) -> PendingUpload | None:
    """Keep refused files pending if they are valid in themselves and clash only with stored tables.

    They may be the first part of a new plant that arrives one table at a time, so the reply offers to drop those
    tables.
    """
    clashing = {problem.details["table"] for problem in problems if problem.code == "stored_conflict"}
    if not (clashing := clashing | set(_from_example(turn))) or not turn.is_planner:
        return None
    try:
        reading = files.read(sources, before.without(clashing), turn.store.get(FileConventions).conventions)
    except InputError:
        return None
    tables = [each.table for each in reading.tables]
    set_aside = [name for name in _TABLES if name in clashing and name not in tables]
    if tables == ["plan"] or not set_aside:
        return None
    offer = PendingUpload.of(turn.now, sources, tables, set_aside)
    keep_pending(turn, offer)
    return offer


def _refuse(turn: Turn, problems: Sequence[Problem], offer: PendingUpload | None = None) -> None:
    problems = _varied(problems)
    turn.post(turn.renderer.message("upload.refused", problems, _unshown(problems), offer), _list(turn, problems))


def _varied(problems: Sequence[Problem]) -> list[Problem]:
    """Put one problem of each kind first, so that a hundred rows with one fault do not hide a second fault."""
    firsts = {(problem.file, problem.code): index for index, problem in reversed(list(enumerate(problems)))}
    leading = set(firsts.values())
    shown = sorted(range(len(problems)), key=lambda index: index not in leading)
    return [problems[index] for index in (*sorted(shown[:MOST_SHOWN]), *sorted(shown[MOST_SHOWN:]))]


def _unshown(problems: Collection[Problem]) -> int:
    return max(len(problems) - MOST_SHOWN, 0)


def _list(turn: Turn, problems: Sequence[Problem]) -> list[Attachment]:
    """Return all the problems as a CSV attachment, if there are too many to show in the message."""
    if not _unshown(problems):
        return []
    return [
        Attachment("problems.csv", problems_csv(problems, turn.renderer), turn.renderer.text("upload.problems_title"))
    ]


def _format(turn: Turn, words: str) -> None:
    """Show or set how files write decimals and dates, and read again the uploads that waited for the answer."""
    typed = set(re.findall(r"\w+", fold(words))) - _IGNORED_WORDS
    given = [answer for answer, spellings in _ANSWERS.items() if typed.intersection(spellings)]
    answers: dict[str, Any] = dict(given)
    if len(answers) < len(given) or typed - _FORGET - {word for each in _ANSWERS.values() for word in each}:
        raise CommandError("upload.format_usage")
    conventions = replace(
        files.Conventions() if typed & _FORGET else turn.store.get(FileConventions).conventions, **answers
    )
    if typed:
        turn.store.put(FileConventions(conventions))
    turn.say("upload.conventions", answers=conventions)
    for upload in pending_uploads(turn) if answers else ():
        if not upload.set_aside:
            drop_pending(turn, upload.tables)
            _receive(turn, upload.sources)


def _accept(turn: Turn, words: str) -> None:
    """Store a pending upload, and drop the stored tables that it clashed with."""
    offers = [upload for upload in pending_uploads(turn) if upload.set_aside and words.strip() in ("", upload.token)]
    if not offers:
        raise CommandError("upload.nothing_held")
    drop_pending(turn, offers[-1].tables)
    _receive(turn, offers[-1].sources, offers[-1].set_aside)


COMMANDS = (
    Command("format", ("formato",), _format, "upload.help_format", "setting"),
    Command("accept", ("aceitar",), _accept, role="planner"),
)
