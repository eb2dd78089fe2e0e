"""Slow work that a command hands to a worker."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from bot import codec
from planning.lookahead import window_days
from planning.result import Progress

if TYPE_CHECKING:
    from bot.commands.turn import Turn
    from planning.plant import Plant

R = TypeVar("R")

QUICK_SECONDS = 2.5
"""The search time of a quick task on a month. With the queue and the chart, its answer then takes under 5 s."""
MONTH_MACHINE_DAYS = 125

TASKS: dict[str, type[Task[Any]]] = {}
"""Every subclass of `Task` that has been imported, by its `kind`."""


class Control(Protocol):
    """How a running task reports its progress and learns that it should stop."""

    def report(self, progress: Progress) -> None:
        """Show the best plan so far in the job's message."""

    def should_stop(self) -> bool:
        """Whether the job was cancelled or has to give way. The task should then return what it has."""


class Task(ABC, Generic[R]):
    """A piece of slow work, and what to do with its result.

    A subclass is a frozen dataclass of plain data. The task and its result are stored with `bot.codec`, so a job that
    one release queued must still load in the next.

    Attributes:
        kind: The name under which the task is stored. It must never change.
        returns: The type of the result.
        waiting: The template macro that says what the bot is doing meanwhile.
        quick: Whether it is only a few seconds' work, which may pass solves in the queue.
        background: Whether it runs only on a spare worker. When another job needs room, it is told to stop, and
            `finish` gets what it has by then.
        seconds: The whole time budget. A worker that takes much longer is killed.
    """

    kind: ClassVar[str]
    returns: ClassVar[type]
    waiting: ClassVar[str]
    quick: ClassVar[bool] = False
    background: ClassVar[bool] = False

    seconds: float

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        TASKS[cls.kind] = cls

    @abstractmethod
    def run(self, control: Control) -> R:
        """Do the work and return the result.

        This runs in a worker, perhaps on another machine and perhaps more than once, so it must have no side effects.
        """

    @abstractmethod
    def finish(self, turn: Turn, result: R) -> None:
        """Store the result and answer. This takes effect once, and its first post replaces the progress message."""

    def cancelled(self, turn: Turn, result: R | None) -> None:
        """Answer for a cancelled job, in place of `finish`. `result` is the result so far, if the task had begun."""
        turn.say("queue.cancelled")

    def failed(self, turn: Turn, reference: str) -> None:
        """Answer for a job that raised an error or kept losing its worker. `reference` finds the cause in the log."""
        turn.say("general.failed", reference=reference)


def machine_days(plant: Plant) -> int:
    """Return the size of the search for a plant, whose look-ahead is planned too."""
    return len(plant.machines) * window_days(plant)


def months(plant: Plant) -> float:
    """Return how many times as large as a usual month the plant is, or 1 if it is no larger."""
    return max(machine_days(plant) / MONTH_MACHINE_DAYS, 1)


def quick_seconds(turn: Turn, plant: Plant, on_a_month: float = QUICK_SECONDS) -> float:
    """Return the search time for a quick task. It grows with the plant, but never exceeds a solve's."""
    return min(on_a_month * months(plant), turn.config.solve_seconds)


def perform(kind: str, task: str, control: Control) -> str:
    """Run a stored task in this process, and return its result as it is stored."""
    return codec.dump(codec.load(TASKS[kind], task).run(control))
