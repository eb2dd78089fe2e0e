from dataclasses import replace

import pytest

from bot.commands.turn import CommandError
from bot.store.queue import Job, Ticket
from bot.transport import Address
from bot.workers.fairness import next_background_job, next_job, waiting_order
from tests.tasks import Scripted, submit


def jobs(names, state="queued"):
    """`A1` is conversation A's first solve, and `a1` its first quick job."""
    tickets = [Ticket(name, "", Address(name[0].upper()), "", 10, name[0].islower(), "") for name in names.split()]
    return [Job(ticket, state, 0, False, None, None, None, queued=at) for at, ticket in enumerate(tickets)]


def keys(found):
    return " ".join(job.ticket.key for job in found)


def test_quick_jobs_go_first_and_conversations_take_turns():
    assert keys(waiting_order(jobs("A1 A2 A3 B1 C1 B2 c1 c2 a1"), {})) == "c1 a1 c2 A1 B1 C1 A2 B2 A3"


def test_a_conversation_that_was_just_served_goes_behind_one_that_asked_later():
    assert keys(waiting_order(jobs("A2 A3 B1"), {"A": 100})) == "B1 A2 A3"


@pytest.mark.parametrize(
    ("running", "waiting", "workers", "chosen"),
    [
        ("A1", "B1", 3, "B1"),  # two plants solve at once
        ("A1 B1", "C1", 3, None),  # the last worker is kept
        ("A1 B1", "c1 C1", 3, "c1"),  # for a what-if
        ("A1", "A2", 3, None),  # one plant never takes all
        ("A1", "A2", 4, "A2"),
        ("a1 b1", "c1 C1", 3, "C1"),  # what-ifs starve no solve
        ("a1 b1", "c1", 3, "c1"),
        ("", "a1 A1", 1, "a1"),
        ("", "A1", 1, "A1"),
    ],
)
def test_who_takes_a_free_worker(running, waiting, workers, chosen):
    job = next_job(jobs(waiting), jobs(running, "running"), workers)
    assert (job and job.ticket.key) == chosen


@pytest.mark.parametrize(
    ("running", "waiting", "background", "chosen"),
    [
        ("", "", "settle", "settle"),
        ("", "", "settle refine", "refine"),
        ("A1", "", "settle", None),
        ("A1", "", "refine", "refine"),  # a long solve does not hold up a promise
        ("a1", "", "refine", None),
        ("", "A1", "refine", None),
    ],
)
def test_who_takes_a_spare_worker(running, waiting, background, chosen):
    spare = [
        replace(job, ticket=replace(job.ticket, quick=False, background=True, slot="x" * (job.ticket.key == "refine")))
        for job in jobs(background)
    ]
    job = next_background_job(spare + jobs(running, "running") + jobs(waiting))
    assert (job and job.ticket.key) == chosen


def test_a_users_jobs_are_bounded_across_conversations(make_chat, setup):
    chat = make_chat(jobs_per_user=2, **setup)
    for conversation in ("C1", "C2"):
        submit(chat, Scripted(), conversation=conversation)
    with pytest.raises(CommandError, match=r"queue\.full"):
        submit(chat, Scripted(), conversation="C3")
    submit(chat, Scripted(), user="bia")
    assert chat.wait().text.count("finished") == 3
