"""Reading the files that people drop in a conversation, and deciding whether to store them, ask, or refuse them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from bot.commands.ask.manual import receive_plan
from bot.commands.data.asking import answer_commands, ask, convention_question, reader_question, rows_question
from bot.commands.data.pending import (
    CONVENTIONS,
    ROWS,
    FileConventions,
    PendingUpload,
    drop_older,
    drop_pending,
    keep_pending,
    next_number,
)
from bot.commands.data.receipt import from_example, notes_on, refuse, store_upload
from bot.commands.lookup import plant_today
from bot.commands.turn import Turn
from bot.history import VersionTree
from bot.message import Message
from bot.store.inbox import FeedOutcome
from bot.transport import Request, pack, unpack
from planning import files
from planning.fields import OPTIONAL_TABLES, REQUIRED_TABLES
from planning.files.differences import Drop, large_drops
from planning.problems import InputError, Problem

_TABLES = (*REQUIRED_TABLES, *OPTIONAL_TABLES)


def receive_files(turn: Turn, then: Request | None) -> None:
    """Fetch the request's files and take them in. The request `then` is answered once they are stored, and not before.

    Files that were shared without addressing the bot are ignored unless they hold plant data.

    Raises:
        CommandError: The files would change the data, and the sender may not.
    """
    request = turn.request
    overheard = request.source == "overheard"
    sources, unfetched = _fetch(turn)
    by_name = [files.Source(problem.file, b"") for problem in unfetched]
    tables = files.tables_in([*sources, *by_name]) if overheard or not turn.may_upload else ()
    if overheard and not tables:
        return
    if tables != ("plan",) and not turn.may_upload:  # pricing a plan changes no data, so anyone may
        turn.require_planner()
    packed = tuple((each.name, pack(each.data)) for each in sources)
    upload = PendingUpload(turn.now, packed, given=request.answers, passed_over=request.passed_over, then=then)
    if request.source == "feed":
        turn.say("upload.from_feed", upload=upload)
    if unfetched:
        refuse(turn, unfetched, turn.renderer.message("upload.not_run", then))
        return
    drop_pending(turn, upload)
    take_in(turn, upload)


def take_in(turn: Turn, upload: PendingUpload) -> None:
    """Read an upload with the answers that it has so far, and store it, ask what is still open, or refuse it."""
    before, adding = turn.store.draft(), _adding(upload)
    base = before.without(upload.set_aside)
    try:
        reading = _read(turn, upload, base, _conventions(turn, upload), adding)
    except files.AmbiguityError as ambiguity:
        ask(turn, _with_tables(upload), [convention_question(turn, ambiguity)])
    except files.QuestionError as error:
        ask(turn, _with_tables(upload), [reader_question(turn, each) for each in error.questions])
    except InputError as error:
        _refuse(turn, _with_tables(upload), before, error.problems)
    else:
        if _tables_of(reading) != ("plan",) and not turn.may_upload:  # a remembered answer may make data of a plan
            turn.require_planner()
        if _is_overtaken(turn, upload, reading):
            drop_pending(turn, upload)
            turn.say("asking.overtaken", upload=upload)
        elif drops := _drops_to_ask_about(turn, upload, base, reading):
            _ask_about_rows(turn, upload, base, reading, drops)
        else:
            _accept(turn, upload, before, reading, set(adding) & set(_tables_of(reading)))


def _fetch(turn: Turn) -> tuple[list[files.Source], list[Problem]]:
    """Download the request's files. Return those that arrived, and the problems with the others."""
    problems: list[Problem] = []
    sources, room = [], files.LIMITS["bytes"]
    for file in turn.request.files[: files.LIMITS["files"] + 1]:
        try:
            found = (
                (file.name, unpack(file.packed)) if file.packed else turn.transport.fetch(file, files.LIMITS["bytes"])
            )
        except InputError as error:
            problems += error.problems
            continue
        sources.append(files.Source(*found))
        if (room := room - len(sources[-1].data)) < 0:
            break  # this is already over the limit, so the reader will refuse it
    return sources, problems


def _read(
    turn: Turn, upload: PendingUpload, base: files.Draft, conventions: files.Conventions, adding: Collection[str] = ()
) -> files.Reading:
    """Read the files. A count among them is of today if the plant has started, and otherwise of its start date."""
    has_started = base.settings and base.settings.start_date <= turn.today and turn.store.publications(1)
    if not has_started:
        return files.read(upload.sources, base, conventions, adding)
    return files.read(upload.sources, base, conventions, adding, turn.today, lambda: _projected_stock(turn))


def _projected_stock(turn: Turn) -> dict[str, float]:
    return {article.name: article.stock_t for article in plant_today(turn).plant.articles}


def _conventions(turn: Turn, upload: PendingUpload) -> files.Conventions:
    """Return all that is known of how to read these files: what the conversation remembers, and their own answers."""
    kept = turn.store.get(FileConventions)
    answers: dict[str, Any] = {each.key: each.chosen for each in kept.remembered} | upload.answers
    answers.pop(ROWS, None)
    own = {key: answers.pop(key) for key in CONVENTIONS if key in answers}
    return replace(kept.conventions, **own, answers=tuple(answers.items()))


def _adding(upload: PendingUpload) -> tuple[str, ...]:
    """Return the tables whose stored rows are to stay under the upload's."""
    if upload.answers.get(ROWS) != "add":
        return ()
    return upload.shrinking or _TABLES


def _with_tables(upload: PendingUpload) -> PendingUpload:
    return upload if upload.tables else replace(upload, tables=files.tables_in(upload.sources))


def _tables_of(reading: files.Reading) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.table for each in reading.tables))


def _is_overtaken(turn: Turn, upload: PendingUpload, reading: files.Reading) -> bool:
    """Whether the answers have shown the files to hold a table of which a newer one was stored while they waited."""
    latest, revealed = turn.store.version(), set(_tables_of(reading)) - {*upload.tables, "produced"}
    waited = bool(upload.questions)
    return waited and latest is not None and any(latest.counted.get(name, upload.at) > upload.at for name in revealed)


def _drops_to_ask_about(turn: Turn, upload: PendingUpload, base: files.Draft, reading: files.Reading) -> list[Drop]:
    """List the planners' own tables that would lose much, unless they have agreed to that for the data as they are."""
    if (ROWS, "replace") in upload.given or _tables_of(reading) == ("plan",):
        return []
    if upload.answers.get(ROWS) == "replace":
        seen = turn.store.draft(upload.asked_on)
        if all(seen.table(name) == base.table(name) for name in upload.shrinking):
            return []
    drops = [drop for drop in large_drops(base, reading.draft, turn.today) if drop.table not in _adding(upload)]
    outgoing = _outgoing_example(turn, _tables_of(reading)) if drops else ()
    return [drop for drop in drops if drop.table not in outgoing]


def _outgoing_example(turn: Turn, uploaded: Collection[str]) -> set[str]:
    """Return the example's tables, edited or not, if a real plant has begun to take its place.

    While its settings and articles stay, the example is being tried out, and is asked about like any plant.
    """
    latest = turn.store.version()
    example = next((version for version in turn.store.versions() if version.action == "example"), None)
    if latest is None or example is None:
        return set()
    tables = set(from_example(turn))
    if VersionTree(turn.store).same_plant(example.number, latest.number):
        tables |= {name for name in _TABLES if latest.counted.get(name, example.at) <= example.at}
    return set() if {"plant", "articles"} <= tables.difference(uploaded) else tables


def _ask_about_rows(
    turn: Turn, upload: PendingUpload, base: files.Draft, reading: files.Reading, drops: Sequence[Drop]
) -> None:
    latest = turn.store.version()
    shrinking = tuple(dict.fromkeys([*_adding(upload), *(drop.table for drop in drops)]))
    upload = replace(upload, tables=_tables_of(reading), shrinking=shrinking, asked_on=latest.number if latest else 0)
    can_add = not files.is_other_plant(base, reading.draft) and _reads(turn, upload, base, shrinking)
    ask(turn, upload, [rows_question(turn, drops, ("add", "replace") if can_add else ("replace",))])


def _reads(turn: Turn, upload: PendingUpload, base: files.Draft, adding: Collection[str] = ()) -> bool:
    """Whether the files can be read on top of `base`, if need be after more questions."""
    try:
        _read(turn, upload, base, _conventions(turn, upload), adding)
    except InputError as error:
        return isinstance(error, files.QuestionError | files.AmbiguityError)
    return True


def _accept(
    turn: Turn, upload: PendingUpload, before: files.Draft, reading: files.Reading, added: Collection[str]
) -> None:
    tables = _tables_of(reading)
    drop_older(turn, upload, tables, spare=lambda older: bool(added and older.shrinking))
    drop_pending(turn, upload)
    _remember(turn, upload)
    if tables != ("plan",):
        store_upload(turn, upload, before, reading, added)
    elif (notes := notes_on(turn, upload, reading))[0].blocks:
        turn.post(*notes)
    if reading.plan and reading.draft.missing:
        turn.say("upload.plan_too_early", missing=reading.draft.missing)
    elif reading.plan:
        receive_plan(turn, reading.plan, reading.plan_origin)
    if upload.then:
        turn.follow_with(upload.then)
    if tables != ("plan",) or not reading.draft.missing:
        turn.outcome = FeedOutcome("stored")


def _remember(turn: Turn, upload: PendingUpload) -> None:
    """Keep the answers for later files. That waits until they have worked, or a wrong one would refuse those too."""
    if new := {each.key: each for each in upload.to_remember}:
        kept = turn.store.get(FileConventions)
        others = (each for each in kept.remembered if each.key not in new)
        bare = (replace(each, body=Message(())) for each in new.values())  # the file's rows need not be kept
        turn.store.put(replace(kept, remembered=(*others, *bare)))


def _refuse(turn: Turn, upload: PendingUpload, before: files.Draft, problems: Sequence[Problem]) -> None:
    drop_pending(turn, upload)
    if offer := _offer(turn, upload, before, problems):
        keep_pending(turn, offer)
        adds = [command for question in offer.unanswered for command in answer_commands(question)]
        ending = turn.renderer.message("upload.offer", offer, adds)
    else:
        answered = [each for each in upload.questions if each.chosen is not None and each.key != ROWS]
        ending = turn.renderer.message("upload.read_with", answered, _may_follow_old_answers(turn, upload, before))
    refuse(turn, problems, turn.renderer.message("upload.not_run", upload.then) + ending)


def _may_follow_old_answers(turn: Turn, upload: PendingUpload, before: files.Draft) -> bool:
    """Whether the files would raise a question that a remembered answer has settled."""
    if not (keys := {each.key for each in turn.store.get(FileConventions).remembered}):
        return False
    try:
        _read(turn, upload, before, replace(_conventions(turn, upload), answers=tuple(upload.answers.items())))
    except InputError as error:
        return isinstance(error, files.QuestionError) and any(each.key in keys for each in error.questions)
    return False


def _offer(turn: Turn, upload: PendingUpload, before: files.Draft, problems: Sequence[Problem]) -> PendingUpload | None:
    """Return refused files as an offer if they are valid in themselves, and clash only with stored tables.

    They may be the first part of a new plant that arrives one table at a time, so the reply offers to drop those
    tables. Or they may be a few new rows, so it offers to add them if that works.
    """
    example = from_example(turn)
    clashing = {problem.details["table"] for problem in problems if problem.code == "stored_conflict"} | set(example)
    set_aside = tuple(name for name in _TABLES if name in clashing and name not in upload.tables)
    if not set_aside or not turn.may_upload or upload.tables in ((), ("plan",)) or upload.agreed or _adding(upload):
        return None
    if not _reads(turn, upload, before.without(clashing)):
        return None
    answered = tuple(each for each in upload.questions if each.chosen is not None)
    offer = replace(upload, set_aside=set_aside, questions=answered, then=None)
    own = tuple(name for name in upload.tables if name in _TABLES and name != "plant" and name not in example)
    if own and _reads(turn, upload, before, own):
        question = replace(rows_question(turn, (), ("add",)), number=next_number(turn))
        return replace(offer, shrinking=own, questions=(*answered, question))
    return offer
