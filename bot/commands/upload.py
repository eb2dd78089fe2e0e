"""Files dropped in the conversation."""

from bot.commands.manual import receive_plan
from bot.commands.table import Command
from bot.commands.turn import Turn
from planning import files

MOST_BYTES = 50_000_000


def receive_files(turn: Turn) -> bool:
    """Fetch, read and store the request's files. Whether they were accepted."""
    turn.require_planner()
    sources = [files.Source(*turn.transport.fetch(file, MOST_BYTES)) for file in turn.request.files]
    reading = files.read(sources, turn.ledger.draft())
    if reading.tables:
        names = ", ".join(source.name for source in sources)
        turn.ledger.add_version(reading.draft, "upload", names, counted=tuple(each.table for each in reading.tables))
        turn.say("general.missing_tables", missing=reading.draft.missing)
    if reading.plan:
        receive_plan(turn, reading.plan)
    return True


COMMANDS: tuple[Command, ...] = ()
