"""`publish`: making a plan the one that the plant follows."""

from __future__ import annotations

from dataclasses import dataclass, replace

from bot.commands.command import Command
from bot.commands.daily.schedule import PostSchedule
from bot.commands.lookup import is_outdated, numbered_plan, plant_today, rival_plans
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState, VersionTree, can_run, rules_broken
from bot.message import Message
from bot.store.records import PlanRecord
from planning.evaluate import Violation, evaluate
from planning.names import fold
from planning.plan import Plan
from planning.plant import Plant
from planning.running.replan import PlanChange, changes

_CONFIRMING = ("confirm", "confirmed", "anyway", "yes", "confirmar", "confirmo", "confirma", "sim")


@dataclass(frozen=True)
class PublishWarnings:
    """The reasons to ask for confirmation before publishing a plan. It is false if there are none.

    Attributes:
        kind: `whatif` or `manual` for a plan of that kind, and otherwise empty.
        outdated: Whether the data have changed since the plan was made.
        broken: The rules that the plan breaks.
        frozen: Its changes to frozen days, apart from those that its replan announced.
    """

    kind: str
    outdated: bool
    broken: tuple[Violation, ...]
    frozen: tuple[PlanChange, ...]

    def __bool__(self) -> bool:
        return bool(self.kind or self.outdated or self.broken or self.frozen)


def departures(turn: Turn, record: PlanRecord) -> tuple[Message, ...]:
    """Return a note on how a replan differs from the plan that is published now, or nothing if it does not."""
    if record.kind != "replan" or turn.store.draft().missing:
        return ()
    state = plant_today(turn)
    commitment = state.plant.commitment
    if commitment is None or state.publication is None:
        return ()
    moved = changes(commitment.plan, record.firm_plan, state.plant)
    return (turn.renderer.message("publish.departures", state.publication.plan, moved),) if moved else ()


def _publish(turn: Turn, words: str) -> None:
    typed = words.split()
    naming = [word for word in typed if fold(word).strip(".,!") not in _CONFIRMING]
    record, state = numbered_plan(turn, " ".join(naming)), plant_today(turn)
    _refuse_if_pointless(turn, state, record)
    plant = state.plant
    warnings = _warnings(turn, plant, record)
    rivals = (each for each in rival_plans(turn, record) if round(record.total - each.total, 2) > 0)
    cheaper = min(rivals, key=lambda each: each.total, default=None)
    if warnings and naming == typed:
        turn.say("publish.confirm", record=record, warnings=warnings, cheaper=cheaper)
        return
    publication = turn.store.publish(record)
    after = plant_today(turn)
    turn.say(
        "publish.done",
        record=record,
        at=publication.at.astimezone(turn.zone),
        user=publication.user,
        replaced=state.committed_to,
        moved=changes(plant.commitment.plan, record.firm_plan, plant) if plant.commitment else (),
        frozen=_frozen_changes(plant, record.firm_plan),
        effect=_effect(after, record.firm_plan),
        first=after.past.first,
        scheduled=turn.store.get(PostSchedule).active,
        cheaper=cheaper,
    )


def _refuse_if_pointless(turn: Turn, state: PlantState, record: PlanRecord) -> None:
    if state.publication and state.publication.plan == record.number:
        at = state.publication.at.astimezone(turn.zone)
        raise CommandError("publish.already", number=record.number, user=state.publication.user, at=at)
    if not can_run(state.stored, record.plan) or not VersionTree(turn.store).same_plant(record.version, state.version):
        raise CommandError("publish.other_plant", number=record.number)
    if record.firm_plan.last < turn.today and state.past.published:
        raise CommandError("publish.over", record=record)


def _warnings(turn: Turn, plant: Plant, record: PlanRecord) -> PublishWarnings:
    own = turn.store.plant_of(record)
    # Compare the data, not the version numbers. After an undo two versions hold the same data, and on a later day one
    # version gives a different plant.
    same = _data(own) == _data(plant)
    outdated = not same and is_outdated(turn, record)
    broken = rules_broken(plant, record.firm_plan)
    if not broken and not same:
        broken = tuple(each for each in evaluate(own, record.firm_plan).violations if each.rule != "frozen")
    # A replan has already announced the frozen days that it freed, so those need no warning.
    thawed = own.commitment.plan if own.commitment else None
    unannounced = tuple(
        change
        for change in _frozen_changes(plant, record.firm_plan)
        if thawed is None or thawed.article_on(change.machine, change.first) != ""
    )
    return PublishWarnings(record.kind if record.kind in ("whatif", "manual") else "", outdated, broken, unannounced)


def _data(plant: Plant) -> Plant:
    """Strip the plant of its horizon, look-ahead and commitment, so that only its data are compared."""
    return replace(plant.with_settings(days=1, lookahead_days=0), commitment=None, forecast=None)


def _frozen_changes(plant: Plant, plan: Plan) -> tuple[PlanChange, ...]:
    if plant.commitment is None:
        return ()
    start, frozen_days = plant.dates[0], plant.commitment.frozen_days
    moved = changes(plant.commitment.plan, plan, plant)
    return tuple(each for each in moved if (each.first - start).days < frozen_days)


def _effect(state: PlantState, plan: Plan) -> str:
    """Name what publishing the plan does, for the reply.

    Returns:
        `over` if its last day has passed, `rolling` if the plant is now running, `waiting` if the plan binds days to
        come, and `apart` if it does not bind today's data.
    """
    if plan.last < state.today:
        return "over"
    if state.is_running:
        return "rolling"
    return "waiting" if state.plant.commitment else "apart"


COMMANDS = (Command("publish", ("publicar", "publique"), _publish, "publish.help_publish", "planner"),)
