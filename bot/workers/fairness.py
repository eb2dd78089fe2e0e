"""Which queued job goes next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from bot.store.queue import Job


def waiting_order(jobs: list[Job], served: Mapping[str, float]) -> list[Job]:
    """Queued jobs, quick ones first, with conversations taking turns. `served` is when each last had a job started."""
    ahead = Counter(_queue_of(job) for job in jobs if job.state == "running")
    turns = []
    for job in jobs:
        if job.state == "queued" and not job.cancelled:
            waiting_since = max(job.queued, served.get(job.ticket.address.conversation, 0))
            turns.append(((not job.ticket.quick, ahead[_queue_of(job)], waiting_since), job))
            ahead[_queue_of(job)] += 1
    return [job for _, job in sorted(turns, key=lambda turn: turn[0])]


def next_job(waiting: list[Job], running: list[Job], workers: int) -> Job | None:
    """The first waiting job that may take a free worker.

    Solves leave one worker for quick jobs, and quick jobs leave one for a waiting solve. A conversation's second
    solve leaves room for another conversation's first.
    """
    solves = [job for job in running if not job.ticket.quick]
    room_for_solves = max(1, workers - 1) - len(solves)
    solve_is_starved = not solves and any(not job.ticket.quick for job in waiting)
    room_for_quick = not (solve_is_starved and 0 < workers - 1 <= len(running))
    solving = {_queue_of(job) for job in solves}
    for job in waiting:
        if room_for_quick if job.ticket.quick else room_for_solves > (_queue_of(job) in solving):
            return job
    return None


def _queue_of(job: Job) -> tuple[str, bool]:
    return job.ticket.address.conversation, job.ticket.quick
