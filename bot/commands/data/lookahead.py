"""Giving an uploaded plant a look-ahead when its files do not mention one."""

from __future__ import annotations

from dataclasses import replace

from bot.commands.plan.offer import LookaheadChoice, has_later_demand
from bot.commands.turn import Turn
from bot.message import Message
from planning import files
from planning.lookahead import USUAL_LOOKAHEAD_DAYS


def with_lookahead(
    turn: Turn, before: files.Draft, reading: files.Reading, *, new: bool, own_demand: bool
) -> tuple[files.Reading, Message]:
    """Return the upload with the look-ahead that it should be stored with, and what to tell the planner of that.

    A `new` plant gets the usual one if its `own_demand`, and not the example's, reaches past its horizon. A stored
    plant keeps what it has. A value in the files always wins, and a 0 is remembered, because the demand may come in a
    later upload.
    """
    settings, silent = reading.draft.settings, Message(())
    if settings is None:
        return reading, silent
    stored = before.settings.lookahead_days if before.settings else 0
    given = [each for each in reading.tables if each.table == "plant"]
    named = any("lookahead_days" in each.columns for each in given)
    # An export lists every setting, so a stored plant's 0 that comes back is no decision.
    if (given and new) or (named and settings.lookahead_days != stored):
        turn.store.put(LookaheadChoice(declined=named and not settings.lookahead_days))
    if named or settings.lookahead_days:
        return reading, silent
    if not new:
        days, macro = stored, "ahead.kept"
    else:
        later = own_demand and not reading.draft.missing and has_later_demand(reading.plant)
        days = USUAL_LOOKAHEAD_DAYS if later and not turn.store.get(LookaheadChoice).declined else 0
        macro = "ahead.switched_on"
    draft = replace(reading.draft, settings=replace(settings, lookahead_days=days))
    return replace(reading, draft=draft), turn.renderer.message(macro, days) if days else silent
