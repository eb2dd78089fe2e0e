"""Choosing the next job, so that no conversation and no kind of job can keep the others waiting."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from bot.store.queue import Job


def waiting_order(jobs: list[Job], served: Mapping[str, float]) -> list[Job]:
    """Order the queued jobs: quick ones first, and conversations taking turns. Background jobs are left out.

    Args:
        jobs: All active jobs, oldest first.
        served: The time at which each conversation last had a job started.
    """
    jobs = [job for job in jobs if not job.ticket.background]
    ahead = Counter(_queue_of(job) for job in jobs if job.state == "running")
    turns = []
    for job in jobs:
        if job.state == "queued" and not job.cancelled:
            waiting_since = max(job.queued, served.get(job.ticket.address.conversation, 0))
            turns.append(((not job.ticket.quick, ahead[_queue_of(job)], waiting_since), job))
            ahead[_queue_of(job)] += 1
    return [job for _, job in sorted(turns, key=lambda turn: turn[0])]


def next_job(waiting: list[Job], running: list[Job], workers: int) -> Job | None:
    """Return the first waiting job that may take a free worker, in a pool of `workers`.

    Solves leave one worker for quick jobs, and quick jobs leave one for a waiting solve. A conversation's second solve
    leaves room for another conversation's first.
    """
    running = [job for job in running if not job.ticket.background]
    solves = [job for job in running if not job.ticket.quick]
    room_for_solves = max(1, workers - 1) - len(solves)
    solve_is_starved = not solves and any(not job.ticket.quick for job in waiting)
    room_for_quick = not (solve_is_starved and 0 < workers - 1 <= len(running))
    solving = {_queue_of(job) for job in solves}
    for job in waiting:
        room_needed = 2 if _queue_of(job) in solving else 1
        if room_for_quick if job.ticket.quick else room_for_solves >= room_needed:
            return job
    return None


def must_give_way(job: Job, jobs: list[Job]) -> bool:
    """Whether a background job has to stop, or stay in the queue, for the sake of one of `jobs`.

    A job that nobody asked for gives way to every other kind. One that refines an answer gives way to a job that waits
    for a worker, and to a quick job, which needs the cores as well. It does not wait for the end of a long solve.
    """
    if job.ticket.is_unasked:
        return any(not other.ticket.is_unasked for other in jobs)
    return any(other.ticket.quick or other.state == "queued" for other in jobs if not other.ticket.background)


def next_background_job(jobs: list[Job]) -> Job | None:
    """Return the background job that may take a spare worker. They run one at a time, the oldest first."""
    background = [job for job in jobs if job.ticket.background]
    if any(job.state == "running" for job in background):
        return None
    return next((job for job in background if not job.cancelled and not must_give_way(job, jobs)), None)


def _queue_of(job: Job) -> tuple[str, bool]:
    """Each conversation counts as two queues, one for its quick jobs and one for its solves."""
    return job.ticket.address.conversation, job.ticket.quick
