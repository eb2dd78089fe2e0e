"""Finding the plant and the plan that a command starts from, or telling the user why there is none."""

from __future__ import annotations

from bot.commands.turn import CommandError, Turn
from bot.history import PlantState, VersionTree, plant_state
from bot.message import Message
from bot.store.records import PlanRecord, Version
from planning import scenario
from planning.changes import Change
from planning.plan import Plan
from planning.plant import Plant

RECENT_PLANS = 50


def latest_version(turn: Turn) -> Version:
    """Return the newest data version. Raises `CommandError` if the conversation has no data yet."""
    version = turn.store.version()
    if version is None:
        raise CommandError("general.no_plant")
    return version


def stored_plant(turn: Turn) -> Plant:
    """Return the latest data as they were uploaded and edited. Raises `CommandError` if a table is missing."""
    latest_version(turn)
    draft = turn.store.draft()
    if draft.missing:
        raise CommandError("general.missing_tables", missing=draft.missing)
    return draft.plant()


def plant_today(turn: Turn) -> PlantState:
    """Return how the plant stands today. Raises `CommandError` if a table is missing."""
    stored_plant(turn)
    return plant_state(turn.store, turn.zone, turn.today)


def basis_notes(turn: Turn, state: PlantState) -> tuple[Message, ...]:
    """Return the note that tells a planner which stock count a running plant's figures were projected from."""
    basis = state.basis
    return (turn.renderer.message("roll.basis", basis),) if basis else ()


def current_plan(turn: Turn) -> PlanRecord | None:
    """Return the latest optimised plan for the plant itself, which excludes what-ifs and planners' own plans.

    The plan may have been made for older data, but not for data that were since undone.
    """
    tree, latest = VersionTree(turn.store), turn.store.version()
    own = (record for record in turn.store.plans(RECENT_PLANS) if record.kind in ("solve", "replan"))
    return next((record for record in own if latest and tree.still_stands(record.version, latest.number)), None)


def plan_to_edit(turn: Turn, plant: Plant) -> Plan | None:
    """Return the plan whose runs a planner's words edit: the published one, or else the current one."""
    if plant.commitment:
        return plant.commitment.plan
    return current.plan if (current := current_plan(turn)) else None


def read_changes(turn: Turn, plant: Plant, words: str, *, later: bool = False) -> tuple[Change, ...]:
    """Do what `scenario.parse` does, with the conversation's language, day and plan."""
    language, plan = turn.renderer.language, plan_to_edit(turn, plant)
    return scenario.parse(words, plant, language=language, today=turn.today, later=later, plan=plan)


def rival_plans(turn: Turn, record: PlanRecord) -> list[PlanRecord]:
    """Return the other optimised plans for the same data and days, newest first. A what-if has none."""
    same = record.version, record.plan.start, record.plan.last
    own = (each for each in turn.store.plans(RECENT_PLANS) if each.kind in ("solve", "replan"))
    others = (each for each in own if each.number != record.number and record.kind != "whatif")
    return [each for each in others if (each.version, each.plan.start, each.plan.last) == same]


def is_outdated(turn: Turn, record: PlanRecord) -> bool:
    """Whether the data have changed since that plan was made."""
    latest = turn.store.version()
    return latest is not None and not VersionTree(turn.store).same_data(record.version, latest.number)


def numbered_plan(turn: Turn, words: str) -> PlanRecord:
    """Return the plan that `12`, `#12` or `plan 12` names or, with no words, the latest plan.

    Raises:
        CommandError: The conversation has no such plan.
    """
    typed = words.lower().strip(" .*_`").removeprefix("plano").removeprefix("plan").strip(" #")
    latest = next(iter(turn.store.plans_as_asked(RECENT_PLANS)), None)
    if latest is None:
        raise CommandError("general.no_plans")
    if not typed:
        return latest
    record = turn.store.plan(int(typed)) if typed.isdecimal() and len(typed) < 10 else None
    if record is None:
        raise CommandError("general.no_such_plan", words=words[:60], latest=turn.store.last_plan_number())
    return record
