"""`solve` and `improve`: planning the plant, and searching further from an earlier plan."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from bot.commands.command import Command
from bot.commands.daily.alerts import clear_infeasible, raise_infeasible
from bot.commands.daily.proposal import compare_replan
from bot.commands.infeasible import report_infeasible
from bot.commands.lookup import basis_notes, current_plan, numbered_plan, plant_today
from bot.commands.plan.plans import post_plan
from bot.commands.task import Control, Task
from bot.commands.turn import CommandError, Turn
from bot.commands.whatif_log import remember_keeping, start_for
from bot.history import PlantState
from bot.message import Message
from bot.store.records import PlanRecord, plan_kind
from planning import engines
from planning.names import fold
from planning.plan import Plan
from planning.plant import MOST_DAYS, Plant
from planning.result import Result
from planning.running.replan import Replan, replan

IMPROVE_FACTOR = 3

_DAYS = {"d day days dia dias": 1, "w week weeks sem semana semanas": 7}
_SECONDS = {"s sec secs second seconds seg segundo segundos": 1, "m min mins minute minutes minuto minutos": 60}
_BARE_NUMBER = re.compile(r"(?:(?:for|in|por|em|durante) )?(\d{1,6})[ .!]*")
_AMOUNT = re.compile(r"(?:\b(?:for|in|por|em|durante)\s+)?(\d{1,6}(?:[.,]\d+)?)\s*([a-z]+)")


@dataclass(frozen=True)
class SolveTask(Task[Result]):
    """Plans a plant, and then stores and posts the plan.

    Attributes:
        version: The data version that `plant` comes from.
        start: A plan for the search to start from.
        notes: Remarks to add to the reply.
        improves: For `improve`, the plan to beat.
    """

    kind = "solve"
    returns = Result
    waiting = "solve.waiting"

    plant: Plant
    version: int
    seconds: float
    solver: str
    seed: int = 0
    start: Plan | None = None
    notes: tuple[Message, ...] = ()
    improves: PlanRecord | None = None

    def run(self, control: Control) -> Result:
        result = engines.solve(
            self.plant,
            seconds=self.seconds,
            solver=self.solver,
            seed=self.seed,
            start=self.start,
            on_progress=control.report,
            should_stop=control.should_stop,
        )
        return _with_bound(result, self.improves) if self.improves else result

    def finish(self, turn: Turn, result: Result) -> None:
        if result.status == "infeasible":
            report_infeasible(turn, self.plant)
            raise_infeasible(turn)
        elif result.plan is None:
            longer = min(self.seconds * 6, turn.config.max_solve_seconds)
            turn.say("solve.nothing_in_time", seconds=self.seconds, longer=round(longer), days=self.plant.settings.days)
        else:
            gain = (turn.renderer.message("solve.improved", old=self.improves, new=result),) if self.improves else ()
            post_plan(turn, self._store(turn, result), self.plant, gain + self.notes)
            if not self.improves:  # improving an older plan proves nothing about today's data
                clear_infeasible(turn)

    def cancelled(self, turn: Turn, result: Result | None) -> None:
        if result and result.plan:
            turn.say("solve.cancelled", record=self._store(turn, result))
        else:
            super().cancelled(turn, result)

    def _store(self, turn: Turn, result: Result) -> PlanRecord:
        old = self.improves
        if old and old.kind == "whatif":
            return turn.store.add_plan(self.plant, result, self.version, "whatif", old.note, old.base)
        kind = plan_kind(self.plant)
        return turn.store.add_plan(self.plant, result, self.version, kind, base=old.number if old else None)


@dataclass(frozen=True)
class ReplanTask(Task[Replan]):
    """A solve while plan number `published` is in force. The result is compared with keeping that plan."""

    kind = "replan"
    returns = Replan
    waiting = "solve.waiting"

    solve: SolveTask
    seconds: float
    published: int

    def run(self, control: Control) -> Replan:
        return replan(
            self.solve.plant,
            seconds=self.seconds,
            solver=self.solve.solver,
            seed=self.solve.seed,
            start=self.solve.start,
            on_progress=control.report,
            should_stop=control.should_stop,
        )

    def finish(self, turn: Turn, result: Replan) -> None:
        remember_keeping(turn.store, result)
        note = turn.renderer.message("publish.comparison", self.published, compare_replan(self.solve.plant, result))
        replace(self.solve, plant=result.plant, notes=(note, *self.solve.notes)).finish(turn, result.result)

    def cancelled(self, turn: Turn, result: Replan | None) -> None:
        if result:
            replace(self.solve, plant=result.plant).cancelled(turn, result.result)
        else:
            super().cancelled(turn, result)


def _with_bound(result: Result, earlier: PlanRecord) -> Result:
    """Give the result the lower bound that was proven earlier for the same plant and days, if that one is better."""
    bound = earlier.result.lower_bound
    if result.plan is None or result.plan.last != earlier.plan.last or bound is None:
        return result
    return result.with_bound(bound) if bound > (result.lower_bound or 0) else result


def _limits(turn: Turn, words: str) -> tuple[int | None, float | None]:
    """Read the horizon in days and the time limit in seconds from `14d`, `for 2m` or `2 semanas por 30 s`."""
    days = seconds = None
    text = fold(words)
    understood = not _AMOUNT.sub("", text).strip(" ,.;!*_`")
    for digits, unit in _AMOUNT.findall(text):
        amount = float(digits.replace(",", "."))
        if factor := sum(each for units, each in _DAYS.items() if unit in units.split()):
            days = round(amount * factor)
        elif factor := sum(each for units, each in _SECONDS.items() if unit in units.split()):
            seconds = amount * factor
        else:
            understood = False
    if not understood:
        raise CommandError("solve.usage", words=words[:100])
    if days is not None and not 1 <= days <= MOST_DAYS:
        raise CommandError("solve.bad_days", most=MOST_DAYS)
    if seconds is not None and not 0 < seconds <= turn.config.max_solve_seconds:
        raise CommandError("solve.bad_seconds", most=turn.config.max_solve_seconds)
    return days, seconds


def _seed(turn: Turn) -> int:
    """Return a seed that differs for each new plan, so that asking again does not repeat the same search."""
    return turn.store.last_plan_number()


def submit_solve(turn: Turn, state: PlantState, seconds: float, start: Plan | None, seed: int = 0) -> None:
    """Queue a solve of today's plant, starting from the plan `start`. It is a replan while a plan is published."""
    task = SolveTask(state.plant, state.version, seconds, turn.config.solver, seed, start, basis_notes(turn, state))
    turn.submit(ReplanTask(task, seconds, state.committed_to) if state.committed_to else task)


def _solve(turn: Turn, words: str) -> None:
    if bare := _BARE_NUMBER.fullmatch(fold(words)):
        raise CommandError("solve.days_or_seconds", count=int(bare[1]))
    days, seconds = _limits(turn, words)
    state = plant_today(turn).with_days(days)
    earlier = current_plan(turn)
    start = start_for(turn.store, state.plant, earlier.plan if earlier else None)
    submit_solve(turn, state, seconds or turn.config.solve_seconds, start, _seed(turn))


def _improve(turn: Turn, words: str) -> None:
    # In "improve 12 for 30s", mask the plan's number first, or "12 for" would be read as an amount and its unit.
    timed = _AMOUNT.search(re.sub(r"\d+(?=\s+(for|in|por|em|durante)\b)", lambda n: "_" * len(n[0]), words.lower()))
    split = timed.start() if timed else len(words)
    record = numbered_plan(turn, words[:split])
    days, seconds = _limits(turn, words[split:])
    if days:
        raise CommandError("solve.usage", words=words[:100])
    if record.result.status == "optimal":
        raise CommandError("solve.already_best", record=record)
    config = turn.config
    seconds = seconds or min(config.solve_seconds * IMPROVE_FACTOR, config.max_solve_seconds)
    plant = turn.store.plant_of(record)
    turn.submit(SolveTask(plant, record.version, seconds, config.solver, _seed(turn), record.plan, improves=record))


COMMANDS = (
    Command(
        "solve",
        ("resolver", "planejar", "otimizar", "resolva", "optimise", "optimize", "replan", "replanejar"),
        _solve,
        "solve.help_solve",
    ),
    Command("improve", ("melhorar",), _improve, "solve.help_improve"),
)
