"""What a command hands to a worker."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from bot import codec
from planning.result import Progress

if TYPE_CHECKING:
    from bot.commands.turn import Turn
    from planning.plant import Plant

R = TypeVar("R")

QUICK_SECONDS = 2.5
"""With the queue and the chart, an answer on a month then takes under 5 s."""
MONTH_MACHINE_DAYS = 125

TASKS: dict[str, type[Task[Any]]] = {}


class Control(Protocol):
    """A running task's line to the queue."""

    def report(self, progress: Progress) -> None: ...

    def should_stop(self) -> bool: ...


class Task(ABC, Generic[R]):
    """Subclasses are frozen dataclasses of plain data, stored by `bot.codec`, as their `returns` type is."""

    kind: ClassVar[str]  # the stored name
    returns: ClassVar[type]
    waiting: ClassVar[str]  # the macro that says what the bot is doing meanwhile
    quick: ClassVar[bool] = False  # a few seconds' work that may pass solves in the queue

    seconds: float  # the whole time budget; a worker that takes much longer is replaced

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        TASKS[cls.kind] = cls

    @abstractmethod
    def run(self, control: Control) -> R:
        """A pure function, run in a worker: perhaps on another machine, perhaps more than once."""

    @abstractmethod
    def finish(self, turn: Turn, result: R) -> None:
        """Store and answer, exactly once. The first post takes the place of the progress message."""

    def cancelled(self, turn: Turn, result: R | None) -> None:
        """Called instead of `finish`, with the result so far if the task had begun."""
        turn.say("queue.cancelled")

    def failed(self, turn: Turn, reference: str) -> None:
        """Called instead of `finish` when the task raised an error or kept losing its worker."""
        turn.say("general.failed", reference=reference)


def quick_seconds(turn: Turn, plant: Plant) -> float:
    """More for a plant that is larger than a month of a few machines, but never more than a solve takes."""
    size = len(plant.machines) * plant.settings.days / MONTH_MACHINE_DAYS
    return min(QUICK_SECONDS * max(size, 1), turn.config.solve_seconds)


def perform(kind: str, task: str, control: Control) -> str:
    """Run a stored task in this process, and return its result as it is stored."""
    return codec.dump(codec.load(TASKS[kind], task).run(control))
