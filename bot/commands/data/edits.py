"""Changing the plant from chat: `set`, `pin`, `unpin`, `apply` and `undo`. Each makes a new version."""

from __future__ import annotations

from dataclasses import replace

from bot.commands.ask.trials import Trials, is_applied, mark_applied
from bot.commands.daily.watch import clear_infeasible
from bot.commands.plan.solve import ReplanTask, SolveTask
from bot.commands.state import RECENT_PLANS, numbered_plan, stored_plant, working_plant
from bot.commands.table import Command
from bot.commands.turn import CommandError, Turn
from bot.store.records import PlanKind, PlanRecord, Version
from planning import scenario
from planning.files import Draft
from planning.plant import Plant
from planning.scenario import ArticleChange, Change


def _save(turn: Turn, changes: tuple[Change, ...], action: str, note: str) -> Version | None:
    """The new version, or `None` if the data already are so."""
    stored, _ = stored_plant(turn)
    today = working_plant(turn).plant
    changed_today = scenario.apply(today, [each for each in changes if each.kind == "start" or _is_count(each)])
    if today.settings.start_date == stored.settings.start_date:
        changed, counted = scenario.apply(stored, changes), []
    else:
        scopes = [each.scope for each in changes if isinstance(each, ArticleChange) and _is_count(each)]
        counted = [each.name for each in stored.articles if any(scope.covers(each) for scope in scopes)]
        changed = scenario.apply(stored, [each for each in changes if not _is_count(each)])
        changed = _with_stock_of(changed, changed_today, counted)
    if changed == stored and not counted:
        return None
    marks = tuple(f"{figure}:{name}" for name in counted for figure in ("stock", "backlog"))
    return turn.ledger.add_version(Draft.of(changed), action, " ".join(note.split()), counted=marks)


def _is_count(change: Change) -> bool:
    """On a running plant, stock is today's: the stored figure belongs to an earlier day."""
    return isinstance(change, ArticleChange) and change.field in ("stock_t", "backlog_t")


def _with_stock_of(plant: Plant, source: Plant, names: list[str]) -> Plant:
    counts = {each.name: each for each in source.articles if each.name in names}
    articles = (
        replace(each, stock_t=count.stock_t, backlog_t=count.backlog_t) if (count := counts.get(each.name)) else each
        for each in plant.articles
    )
    return replace(plant, articles=tuple(articles))


def _edit(turn: Turn, action: str, text: str, words: str) -> None:
    plant = working_plant(turn).plant
    changes = scenario.parse(text, plant, language=turn.renderer.language, today=turn.today, later=True)
    version = _save(turn, changes, action, words)
    turn.say("edits.saved", changes=changes, version=version, plant=plant, zone=turn.zone)


def _set(turn: Turn, words: str) -> None:
    if words:
        _edit(turn, "set", words, words)
    else:
        turn.say("edits.settings", plant=working_plant(turn).plant)


def _pin(turn: Turn, words: str, action: str = "pin") -> None:
    if words:
        _edit(turn, action, f"{action} {words}", words)
        return
    plant = working_plant(turn).plant
    pins = [rule for rule in plant.calendar if rule.rule == "pin" and rule.last >= plant.settings.start_date]
    turn.say("edits.pins", pins=sorted(pins, key=lambda rule: rule.first))


def _apply(turn: Turn, words: str) -> None:
    record, ledger = _whatif_named(turn, words), turn.ledger
    if (trial := ledger.get(Trials).behind(record)) is None:
        raise CommandError("edits.forgotten", record=record)
    if is_applied(ledger, trial):
        raise CommandError("edits.already_applied", record=record)
    before = working_plant(turn)
    version = _save(turn, trial.changes, "apply", record.note)
    if version is None:
        turn.say("edits.saved", changes=trial.changes, version=None, plant=before.plant, zone=turn.zone)
        return
    mark_applied(ledger, trial, before.version)

    working, plan = working_plant(turn), None
    if _same_problem(working.plant, solved_for := ledger.plant_of(record)):
        kind: PlanKind = "replan" if solved_for.commitment else "solve"
        plan = ledger.add_plan(solved_for, record.result, version.number, kind, base=record.number)
    facts = {"record": record, "changes": trial.changes, "version": version, "plant": before.plant, "plan": plan}
    turn.say("edits.applied", zone=turn.zone, **facts)
    if plan:
        clear_infeasible(turn)
    else:
        seconds, solver = turn.config.solve_seconds, turn.config.solver
        task = SolveTask(working.plant, version.number, seconds, solver, start=record.plan, notes=working.notes)
        turn.submit(ReplanTask(task, seconds, working.published) if working.published else task)


def _same_problem(one: Plant, other: Plant) -> bool:
    return replace(one, calendar=()) == replace(other, calendar=()) and set(one.calendar) == set(other.calendar)


def _whatif_named(turn: Turn, words: str) -> PlanRecord:
    """With no number, the latest what-if."""
    if words:
        record = numbered_plan(turn, words)
        if record.kind != "whatif":
            raise CommandError("edits.not_a_whatif", record=record)
        return record
    for record in turn.ledger.plans(RECENT_PLANS):
        if record.kind == "whatif":
            return record
    raise CommandError("edits.no_whatif")


def _undo(turn: Turn, words: str) -> None:
    """A button says which version it undoes, so that pressing it late cannot take back someone else's change."""
    ledger = turn.ledger
    if (latest := ledger.version()) is None:
        raise CommandError("general.no_plant")
    if latest.previous is None or (target := ledger.version(latest.previous)) is None:
        raise CommandError("edits.nothing_to_undo")
    undone = ledger.version(target.number + 1) or latest
    typed = words.lower().strip(" .*_`").removeprefix("version").removeprefix("versão").strip(" #")
    if typed not in ("", str(latest.number), str(undone.number)):
        raise CommandError("edits.not_the_latest", latest=undone, zone=turn.zone)
    version = ledger.add_version(ledger.draft(target.number), "undo", f"→ {target.number}", like=target)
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
