"""Changing the plant from chat: `set`, `pin`, `unpin`, `apply` and `undo`. Each makes a new version."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from bot.commands.command import Command
from bot.commands.daily.alerts import clear_infeasible
from bot.commands.daily.made import record_output
from bot.commands.daily.which_unit import ask_unit_of_changes
from bot.commands.data.edit_notes import edit_notes, held_by_rolling
from bot.commands.data.edit_questions import ask_if_open
from bot.commands.lookup import RECENT_PLANS, latest_version, numbered_plan, plant_today, read_changes
from bot.commands.plan.offer import LookaheadChoice
from bot.commands.plan.solve import submit_solve
from bot.commands.turn import CommandError, Turn
from bot.commands.whatif_log import WhatIfLog, is_applied, mark_applied
from bot.history import PlantState
from bot.store.records import PlanRecord, Version, plan_kind
from planning import scenario
from planning.files import Draft
from planning.plant import Plant
from planning.problems import InputError
from planning.running.replan import thawed_for
from planning.running.revise import STEP
from planning.scenario import ArticleChange, Change


def _save(turn: Turn, state: PlantState, changes: tuple[Change, ...], action: str, note: str) -> Version | None:
    """Store the changes as a new data version and return it, or return `None` if they change nothing.

    On a running plant, a change to stock or backlog applies to today's projected figure. It is recorded as a count,
    unless it only moves the stock by a step. Every other change applies to the stored data.
    """
    stored, today = state.stored, state.plant
    # Only today's plant knows the published plan, so a new start date is tried on it, which refuses it if one binds.
    changed_today = scenario.apply(today, [each for each in changes if each.kind == "start" or _is_count(each)])
    steps: dict[str, float] = {}
    if today.settings.start_date == stored.settings.start_date:
        changed, counted = scenario.apply(stored, changes), []
    else:
        figures = [each for each in changes if isinstance(each, ArticleChange) and _is_count(each)]
        scopes = [each.scope for each in figures if each.field != "stock_t" or each.amount.how == "to"]
        counted = [each.name for each in stored.articles if any(scope.covers(each) for scope in scopes)]
        changed = _apply_to_stored(state, [each for each in changes if not _is_count(each)])
        changed = _with_stock_of(changed, changed_today, counted)
        pairs = zip(today.articles, changed_today.articles, strict=True)
        moved = {was.name: round(now.stock_t - was.stock_t, 9) for was, now in pairs if was.name not in counted}
        steps = {name: tonnes for name, tonnes in moved.items() if tonnes}
    if any(each.kind == "setting" and each.field == "lookahead_days" for each in changes):
        turn.store.put(LookaheadChoice(declined=not changed.settings.lookahead_days))
    if changed == stored and not counted and not steps:
        return None
    marks = tuple(f"{figure}:{name}" for name in counted for figure in ("stock", "backlog"))
    marks += tuple(f"{STEP}:{state.version}:{tonnes}:{name}" for name, tonnes in steps.items())
    return turn.store.add_version(Draft.of(changed), action, " ".join(note.split()), counted=marks)


def _apply_to_stored(state: PlantState, changes: list[Change]) -> Plant:
    # The stored table may lack orders that have been delivered, and so overstate what is left of a forecast.
    stored = state.with_todays_forecasts if any(each.kind == "demand" for each in changes) else state.stored
    try:
        return scenario.apply(stored, changes)
    except InputError as error:
        if error.problems[0].code == "change_nothing_to_lift" and (held := list(held_by_rolling(state, changes))):
            raise CommandError("edits.held", held=held) from error
        raise


def _is_count(change: Change) -> bool:
    """Whether the change sets or moves stock or backlog, which on a running plant means today's figure."""
    return isinstance(change, ArticleChange) and change.field in ("stock_t", "backlog_t")


def _with_stock_of(plant: Plant, source: Plant, names: list[str]) -> Plant:
    counts = {each.name: each for each in source.articles if each.name in names}
    articles = (
        replace(each, stock_t=count.stock_t, backlog_t=count.backlog_t) if (count := counts.get(each.name)) else each
        for each in plant.articles
    )
    return replace(plant, articles=tuple(articles))


def _edit(turn: Turn, action: str, text: str, words: str) -> None:
    state = plant_today(turn)
    try:
        changes = read_changes(turn, state.plant, text, later=True)
    except InputError:
        if not _reports_output(turn, state, text):
            raise
        record_output(turn, text)
        return
    if not (ask_unit_of_changes(turn, state.plant, text, "set") or ask_if_open(turn, state, changes)):
        _say_saved(turn, state, changes, _save(turn, state, changes, action, words))


def _reports_output(turn: Turn, state: PlantState, text: str) -> bool:
    """Whether the words are those of `made`, as in `set production IS1 60t yesterday`."""
    with suppress(InputError):
        scenario.parse_output(text, state.stored, state.past.first, turn.today, turn.renderer.language)
        return scenario.mentions_output(text)
    return False


def _say_saved(turn: Turn, before: PlantState, changes: tuple[Change, ...], version: Version | None) -> None:
    message = turn.renderer.message("edits.saved", changes, version, before.plant, turn.zone)
    message += edit_notes(turn, changes, before, plant_today(turn) if version else before)
    turn.post(message + turn.renderer.message("edits.next_steps", version))


def _set(turn: Turn, words: str) -> None:
    if words:
        _edit(turn, "set", words, words)
    else:
        turn.say("edits.settings", plant=plant_today(turn).plant)


def _pin(turn: Turn, words: str, action: str = "pin") -> None:
    if words:
        _edit(turn, action, f"{action} {words}", words)
        return
    plant = plant_today(turn).plant
    pins = [rule for rule in plant.calendar if rule.rule == "pin" and rule.last >= plant.settings.start_date]
    turn.say("edits.pins", pins=sorted(pins, key=lambda rule: rule.first))


def _apply(turn: Turn, words: str) -> None:
    """Make a what-if's changes part of the data. Its plan is reused if it still fits, or else a solve is queued."""
    record, store = _whatif_named(turn, words), turn.store
    if (whatif := store.get(WhatIfLog).find(record)) is None:
        raise CommandError("edits.forgotten", record=record)
    if is_applied(store, whatif):
        raise CommandError("edits.already_applied", record=record)
    before = plant_today(turn)
    version = _save(turn, before, whatif.changes, "apply", record.note)
    if version is None:
        _say_saved(turn, before, whatif.changes, None)
        return
    mark_applied(store, whatif, before.version)

    state, plan = plant_today(turn), None
    solved_for, thawed = store.plant_of(record), thawed_for(state.plant, record.plan)[0]
    if _same_problem(state.plant, solved_for) or _same_problem(thawed, solved_for):
        kind = plan_kind(solved_for)
        plan = store.add_plan(solved_for, record.result, version.number, kind, base=record.number)
    message = turn.renderer.message("edits.applied", record, whatif.changes, version, before.plant, turn.zone)
    message += edit_notes(turn, whatif.changes, before, state)
    turn.post(message + turn.renderer.message("edits.applied_plan", version, plan))
    if plan:
        clear_infeasible(turn)
    else:
        submit_solve(turn, state, turn.config.solve_seconds, record.plan)


def _same_problem(one: Plant, other: Plant) -> bool:
    same_calendar = Counter(one.calendar) == Counter(other.calendar)
    return same_calendar and replace(one, calendar=()) == replace(other, calendar=())


def _whatif_named(turn: Turn, words: str) -> PlanRecord:
    """Return the what-if with that plan number or, with no number, the latest one."""
    if words:
        record = numbered_plan(turn, words)
        if record.kind != "whatif":
            raise CommandError("edits.not_a_whatif", record=record)
        return record
    for record in turn.store.plans_as_asked(RECENT_PLANS):
        if record.kind == "whatif":
            return record
    raise CommandError("edits.no_whatif")


def _undo(turn: Turn, words: str) -> None:
    """Take back the latest change.

    An Undo button names the version that it undoes, so that pressing it late cannot take back someone else's change.
    """
    store, latest = turn.store, latest_version(turn)
    if latest.previous is None or (target := store.version(latest.previous)) is None:
        raise CommandError("edits.nothing_to_undo")
    undone = store.version(target.number + 1) or latest
    typed = words.lower().strip(" .*_`").removeprefix("version").removeprefix("versão").strip(" #")
    if typed not in ("", str(latest.number), str(undone.number)):
        raise CommandError("edits.not_the_latest", latest=undone, zone=turn.zone)
    version = store.add_version(store.draft(target.number), "undo", f"→ {target.number}", like=target)
    turn.say("edits.undone", undone=undone, target=target, version=version, zone=turn.zone)


COMMANDS = (
    Command("apply", ("aplicar", "aplique"), _apply, "edits.help_apply", "planner"),
    Command("set", ("definir", "defina", "alterar", "change"), _set, "edits.help_set", "setting"),
    Command("pin", ("fixar", "fixe", "pins"), _pin, "edits.help_pin", "setting"),
    Command(
        "unpin", ("desafixar", "soltar"), lambda turn, words: _pin(turn, words, "unpin"), "edits.help_unpin", "setting"
    ),
    Command("undo", ("desfazer", "desfaça"), _undo, "edits.help_undo", "planner"),
)
