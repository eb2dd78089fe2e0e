"""Storing an upload that was read, and the replies that say what was stored or why nothing was."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from bot.commands.daily.counts import as_of_note, closing_mark, figures_given, without_counts
from bot.commands.daily.made import made_note
from bot.commands.daily.orders import marks, orders_note, without_ended
from bot.commands.data.lookahead import with_lookahead
from bot.commands.data.pending import PendingUpload
from bot.commands.lookup import plant_today
from bot.commands.turn import Turn
from bot.message import Attachment, Message
from bot.render.data_workbook import problems_csv
from planning import files
from planning.fields import OPTIONAL_TABLES, REQUIRED_TABLES
from planning.problems import Problem

MOST_SHOWN = 8

_PASSED_OVER = ("file_passed_over", "sheet_passed_over", "sheet_hidden", "file_repeated")


def store_upload(
    turn: Turn, upload: PendingUpload, before: files.Draft, reading: files.Reading, added: Collection[str]
) -> None:
    """Store the reading as a new version, and reply. The rows of the `added` tables were put on top of the old."""
    tables = {each.table for each in reading.tables} - {"plan"}
    were_example, renderer = from_example(turn), turn.renderer
    still_example = [name for name in were_example if name not in (*tables, *upload.set_aside)]
    other_plant = files.is_other_plant(before, reading.draft)
    comparable = before != files.Draft() and not tables <= set(before.missing) and not other_plant
    # What takes the example's place is a new plant too, even if it comes one table at a time.
    new = bool(before.missing or other_plant or {"plant", "demand"} & tables & set(were_example))
    reading, lookahead_note = with_lookahead(turn, before, reading, new=new, own_demand="demand" not in still_example)
    reading = without_ended(reading) if "demand" in added else reading
    counted = (*sorted(tables), *figures_given(reading), *marks(reading, added))
    counted += closing_mark(turn, upload.at) if "articles" in tables else ()
    names = ", ".join(upload.names)
    version = turn.store.add_version(reading.draft, "upload", names, counted=counted, statuses=reading.statuses)
    state = None if reading.draft.missing else plant_today(turn)
    running = state.plant if state and state.is_running else None  # its stored stock is not today's
    changes = files.changes(before, reading.draft, renderer.language) if comparable else None
    as_of, is_count = as_of_note(turn, state) if state else (Message(()), False)
    if changes and running:
        changes = without_counts(changes)
    if is_count or reading.draft.produced != before.produced:
        changes = changes or None  # those two have notes of their own
    message = renderer.message(
        "upload.accepted",
        version=version,
        reading=reading,
        changes=changes,
        other_plant=other_plant,
        from_example=still_example,
        set_aside=upload.set_aside,
        added=sorted(tables.intersection(added) - {"plant"}),
    )
    message += as_of
    if is_count and (came := upload.at.astimezone(turn.zone).date()) < turn.today:
        message += renderer.message("roll.count_waited", came)
    if state and comparable and not (new and "demand" not in added):
        message += orders_note(turn, state, before, reading.draft)
    message += made_note(turn, before, reading.draft)
    notes, listed = notes_on(turn, upload, reading)
    outline = Message(()) if is_count else renderer.message("upload.outline", reading, running)
    message += notes + outline + lookahead_note
    turn.post(message + renderer.message("upload.actions", version, reading.draft.missing), listed)


def notes_on(turn: Turn, upload: PendingUpload, reading: files.Reading) -> tuple[Message, list[Attachment]]:
    """Word the notes on an upload, and list them in a file if they are many. What was passed over is always named."""
    skipped = list(filter(_skips, reading.notes))
    places = [each.file for each in reading.tables] + [note.file for note in skipped]
    unread = [name for name in upload.names if not any(place.startswith(name) for place in places)]
    skipped += [Problem("file_passed_over", file=name) for name in upload.passed_over]
    skipped += [Problem("sheet_passed_over", file=name) for name in unread]
    others = _varied([note for note in reading.notes if not _skips(note)])
    message = turn.renderer.message("upload.notes", skipped, others, _unshown(others), upload.to_remember)
    return message, _listed(turn, [*skipped, *others]) if _unshown(others) else []


def refuse(turn: Turn, problems: Sequence[Problem], ending: Message) -> None:
    """Reply with the problems for which nothing was stored, and then with `ending`."""
    faults = _faults(problems)
    codes = {each.code for each in faults}
    problems = [*_varied(faults), *_varied([each for each in problems if each.code not in codes])]
    message = turn.renderer.message("upload.refused", problems, len(faults), _unshown(problems))
    turn.post(message + ending, _listed(turn, problems) if _unshown(problems) else [])


def from_example(turn: Turn) -> list[str]:
    """List the tables that no upload has replaced since the example was loaded."""
    latest = turn.store.version()
    example = next((version for version in turn.store.versions() if version.action == "example"), None)
    if latest is None or example is None:
        return []
    untouched = [name for name in (*REQUIRED_TABLES, *OPTIONAL_TABLES) if latest.counted.get(name) == example.at]
    if not untouched:
        return []
    now, then = turn.store.draft(), turn.store.draft(example.number)
    return [name for name in untouched if then.table(name) and now.table(name) == then.table(name)]


def _faults(problems: Sequence[Problem]) -> list[Problem]:
    """Return the problems that refuse an upload, without the notes that only help to explain them."""
    if no_tables := [each for each in problems if each.code == "no_tables"]:
        return no_tables
    return [each for each in problems if each.code not in (*_PASSED_OVER, "setting_unknown")] or list(problems)


def _skips(note: Problem) -> bool:
    """Whether the note says that a file or a sheet was not read."""
    return note.code in _PASSED_OVER and not note.details.get("read")


def _varied(problems: Sequence[Problem]) -> list[Problem]:
    """Put one problem of each kind first, so that a hundred rows with one fault do not hide a second fault."""
    firsts = {(problem.file, problem.code): index for index, problem in reversed(list(enumerate(problems)))}
    leading = set(firsts.values())
    shown = sorted(range(len(problems)), key=lambda index: index not in leading)
    return [problems[index] for index in (*sorted(shown[:MOST_SHOWN]), *sorted(shown[MOST_SHOWN:]))]


def _unshown(problems: Collection[Problem]) -> int:
    return max(len(problems) - MOST_SHOWN, 0)


def _listed(turn: Turn, problems: Sequence[Problem]) -> list[Attachment]:
    title = turn.renderer.text("upload.problems_title")
    return [Attachment("problems.csv", problems_csv(problems, turn.renderer), title)]
