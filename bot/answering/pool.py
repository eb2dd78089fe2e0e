"""Where the work of answering runs: in the calling thread, or in a pool of processes with limits."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import Concatenate, Literal, ParamSpec, Protocol, TypeVar

import psutil

from bot.answering import link
from bot.answering.process import AnswererLostError, AnsweringProcess, Launcher
from bot.answering.work import Desk
from bot.children import ANSWERING_NICENESS, SOLVING_NICENESS, lower_priority
from bot.logs import GuardedStep, log_event, log_failure
from bot.transport import TryLaterError

P = ParamSpec("P")
T = TypeVar("T")

Lane = Literal["questions", "files"]
"""Each lane has room for `answerers` pieces of work, so that files and charts never keep a question waiting."""

SLOW_AFTER_S = 1.0  # work then leaves its lane to the next, if fewer than `MOST_SLOW` have done so
MOST_SLOW = 6
DEMOTE_AFTER_S = 3.0  # work then gets a solver's priority, and its process is replaced afterwards
BLOATED_MB = 400  # an idle process of this size is replaced, which gives its memory back
SPARE_KEPT_S = 60.0  # processes beyond the usual number are ended after this long without any work
KILL_GRACE_S = 2.0  # a process ends itself when its time is up, and is killed only if that fails
WATCH_EVERY_S, IDLE_WATCH_EVERY_S = 0.05, 0.5
MOST_CRASHES = 10  # work that is cut short so often is given up
MOST_FAILED_STARTS = 3  # after this many in a row, work stops waiting for a process
FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.5, 60.0


class OverLimitError(Exception):
    """The work was ended because it took too much `time` or `memory`. Trying it again would not help."""

    def __init__(self, limit: Literal["time", "memory"]) -> None:
        super().__init__(f"over the limit on {limit}")
        self.limit = limit


class NoAnswerersError(Exception):
    """There is no answering process, and none is expected soon."""


class Answerer(Protocol):
    """A place to do one piece of work."""

    def run(self, work: Callable[Concatenate[Desk, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        """Call a function of `bot.answering.work`, and return or raise what it does.

        Raises:
            OverLimitError: It took too much time or memory.
            AnswererLostError: Its process died.
            TryLaterError: The bot is stopping.
        """


class Answering(Protocol):
    """The places where the work of answering is done. Any thread may use them."""

    @property
    def is_failing(self) -> bool:
        """Whether processes cannot be started."""

    def reserve(self, lane: Lane) -> AbstractContextManager[Answerer]:
        """Wait for a place, and keep it for the block. Raises `NoAnswerersError`, or `TryLaterError` once closed."""

    def close(self) -> None:
        """End the work that is under way, and release the processes."""


class InlineAnswering:
    """Answers in the calling thread, with no limits. It suits the terminal, where nobody else can be kept waiting."""

    is_failing = False

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def reserve(self, lane: Lane) -> AbstractContextManager[Answerer]:
        return nullcontext(self)

    def run(self, work: Callable[Concatenate[Desk, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        return work(self._desk, *arguments, **options)

    def close(self) -> None:
        pass


@dataclass(eq=False)
class _Reservation:
    """An `Answerer` in a process. `room` is the lane that it takes up, and `ended` is why its process was killed."""

    desk: Desk
    process: AnsweringProcess
    room: threading.Semaphore
    since: float = field(default_factory=time.monotonic)
    ended: Exception | None = None
    demoted: bool = False

    def run(self, work: Callable[Concatenate[Desk, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        try:
            message = self.process.perform((work, arguments, options), self.desk.transport)
        except BaseException as error:
            is_late = self.process.seconds >= self.desk.config.answer_seconds
            self.end(OverLimitError("time") if is_late else AnswererLostError(str(error)))
            if isinstance(error, AnswererLostError):
                raise self.ended or error from None
            raise
        try:
            result: T = link.outcome(message)
        except MemoryError as error:
            raise OverLimitError("memory") from error
        return result

    def end(self, cause: Exception) -> None:
        self.ended = self.ended or cause
        self.process.kill()


class AnsweringPool:
    """`Answering` in processes on this machine. It keeps `answerers` of them warm, and starts more when they are busy.

    Args:
        desk: The settings, and the transport that serves the processes' calls.
        preparation: The function that warms a process up, as `module:function`.
    """

    def __init__(self, desk: Desk, preparation: str = "bot.answering.warm_up:warm_up") -> None:
        self._desk, self._size = desk, desk.config.answerers
        self._launcher = Launcher(desk.config, preparation)
        self._lanes = {lane: threading.Semaphore(self._size) for lane in ("questions", "files")}
        self._slow = threading.Semaphore(MOST_SLOW)
        self._idle: list[AnsweringProcess] = []
        self._busy: set[_Reservation] = set()
        self._changed, self._closed, self._woken = threading.Condition(), threading.Event(), threading.Event()
        self._failed_starts, self._last_used = 0, time.monotonic()
        self._threads = [
            threading.Thread(target=target, name=name, daemon=True)
            for target, name in ((self._keep_starting, "answerer-start"), (self._keep_watching, "answerer-watch"))
        ]
        for thread in self._threads:
            thread.start()

    @property
    def is_failing(self) -> bool:
        return self._failed_starts >= MOST_FAILED_STARTS and not (self._idle or self._busy)

    @contextmanager
    def reserve(self, lane: Lane) -> Iterator[Answerer]:
        room = self._lanes[lane]
        room.acquire()
        try:
            reservation = self._take(room)
        except BaseException:
            room.release()
            raise
        try:
            yield reservation
        finally:
            self._give_back(reservation)

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            self._changed.notify_all()
            for reservation in self._busy:
                reservation.end(TryLaterError("the bot is stopping", 0))
        self._launcher.close()
        self._woken.set()
        for thread in self._threads:
            thread.join()
        while self._idle:
            self._idle.pop().close()

    def _take(self, room: threading.Semaphore) -> _Reservation:
        with self._changed:
            while True:
                if self._closed.is_set():
                    raise TryLaterError("the bot is stopping", 0)
                self._drop_dead()
                if self._idle:
                    # The one that worked last has the fullest caches.
                    self._busy.add(reservation := _Reservation(self._desk, self._idle.pop(), room))
                    if not self._idle:
                        self._changed.notify_all()
                    self._woken.set()
                    return reservation
                if self.is_failing:
                    raise NoAnswerersError("answering processes cannot start")
                self._changed.wait()

    def _give_back(self, reservation: _Reservation) -> None:
        process, megabytes = reservation.process, reservation.process.megabytes
        with self._changed:
            self._busy.remove(reservation)
            self._last_used = time.monotonic()
            reservation.room.release()
            is_spent = reservation.ended or reservation.demoted or megabytes > BLOATED_MB
            if kept := not is_spent and len(self._idle) <= 2 * self._size:
                self._idle.append(process)
            self._changed.notify_all()
        if not kept:
            process.close()

    def _drop_dead(self) -> None:
        for process in [process for process in self._idle if not process.is_alive]:
            log_event("answering process died", logging.WARNING, process=process.system.pid)
            self._idle.remove(process)
            process.close()
            self._changed.notify_all()

    def _keep_starting(self) -> None:
        """Start processes one at a time, so that there are enough of them and one is always to spare."""
        while True:
            with self._changed:
                self._changed.wait_for(
                    lambda: self._closed.is_set() or not self._idle or len(self._idle) + len(self._busy) < self._size
                )
            if self._closed.is_set():
                return
            try:
                process = self._launcher.launch()
            except (OSError, AnswererLostError):
                self._note_failed_start()
            else:
                with self._changed:
                    self._idle.insert(0, process)
                    self._failed_starts = 0
                    self._changed.notify_all()

    def _note_failed_start(self) -> None:
        if not self._closed.is_set():
            log_failure("an answering process could not start")
            with self._changed:
                self._failed_starts += 1
                self._changed.notify_all()
            self._closed.wait(min(FIRST_PAUSE_S * 2 ** min(self._failed_starts - 1, 10), LONGEST_PAUSE_S))

    def _keep_watching(self) -> None:
        watch = GuardedStep("watching the answering processes", self._watch)
        while not self._closed.wait(WATCH_EVERY_S):
            self._woken.clear()
            watch()
            if not (self._busy or self._closed.is_set()):
                self._woken.wait(IDLE_WATCH_EVERY_S)

    def _watch(self) -> None:
        with self._changed:
            if not self._busy:
                self._drop_dead()
                if len(self._idle) > self._size and time.monotonic() - self._last_used > SPARE_KEPT_S:
                    self._idle.pop(0).close()
            for reservation in self._busy:
                self._check(reservation)

    def _check(self, reservation: _Reservation) -> None:
        """End work that is over a limit, and move slow work out of the others' way."""
        process, config, waited = reservation.process, self._desk.config, time.monotonic() - reservation.since
        if process.megabytes > config.answer_megabytes:
            reservation.end(OverLimitError("memory"))
        elif process.seconds > config.answer_seconds + KILL_GRACE_S:
            reservation.end(OverLimitError("time"))
        if waited > SLOW_AFTER_S and reservation.room is not self._slow and self._slow.acquire(blocking=False):
            reservation.room.release()
            reservation.room = self._slow
        if waited > DEMOTE_AFTER_S and not reservation.demoted:
            reservation.demoted = True
            with suppress(psutil.Error):
                lower_priority(process.system, SOLVING_NICENESS - ANSWERING_NICENESS)


def run_to_the_end(
    answering: Answering, lane: Lane, work: Callable[Concatenate[Desk, P], T], *arguments: P.args, **options: P.kwargs
) -> T:
    """Do work that has no inbox item behind it, and try it again if its process dies."""
    for _ in range(MOST_CRASHES - 1):
        with suppress(AnswererLostError), answering.reserve(lane) as answerer:
            return answerer.run(work, *arguments, **options)
    with answering.reserve(lane) as answerer:
        return answerer.run(work, *arguments, **options)
