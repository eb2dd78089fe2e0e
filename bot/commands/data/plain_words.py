"""Words with no command that `set` or `made` would understand. They are shown as understood, and change nothing."""

from __future__ import annotations

import re

from bot.commands.daily.which_unit import ask_unit_of_changes, button_for
from bot.commands.lookup import plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState
from planning import scenario
from planning.names import fold
from planning.problems import InputError
from planning.vocabulary.units import times_in

_QUESTION = re.compile(
    r"\?|^\W*(?:what|which|when|where|who|how|is|are|was|were|does|did|can|could|will|should"
    r"|qual|quais|quando|quant[ao]s?|como|onde|quem|cade|(?:o )?que|sera)\b"
)
_NO_CHANGE = (
    "change_not_understood",
    "change_stray_words",
    "change_incomplete",
    "change_unknown_name",
    "change_too_long",
)


def is_question(words: str) -> bool:
    return bool(_QUESTION.search(fold(words)))


def offer(turn: Turn, words: str) -> bool:
    """Offer to record the words or to try them, and return whether they were understood. A question is only tried.

    Raises:
        InputError: They are a whole change, but something in it is unclear or wrong, such as its date.
    """
    try:
        state = plant_today(turn)
    except CommandError:
        return False
    try:
        changes = scenario.parse(words, state.plant, language=turn.renderer.language, today=turn.today, later=True)
    except InputError as error:
        if not is_question(words) and _offer_output(turn, state, words):
            return True
        if any(each.code in _NO_CHANGE for each in error.problems):
            return False
        raise
    return ask_unit_of_changes(turn, state.plant, words, "") or _offer_changes(turn, state, words, changes)


def _offer_changes(turn: Turn, state: PlantState, words: str, changes: tuple[scenario.Change, ...]) -> bool:
    record = "" if is_question(words) else button_for(turn, state.plant, words, "set")
    trial = button_for(turn, state.plant, words, "whatif")
    if record or trial:
        turn.say("edits.offer_changes", changes=changes, record=record, trial=trial)
    return bool(record or trial)


def _offer_output(turn: Turn, state: PlantState, words: str) -> bool:
    try:
        reports = scenario.parse_output(words, state.stored, state.past.first, turn.today, turn.renderer.language)
    except InputError:
        return False
    # To `made`, any number is a report.
    if not all((each.machine or each.article) and not times_in(each.amount.found.unit[:1]) for each in reports):
        return False
    turn.say("made.offer", reports=reports, words=scenario.write_reports(reports))
    return True
