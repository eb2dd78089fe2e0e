from dataclasses import replace

import pytest

from bot.messaging.progress import ProgressMessages
from bot.store import queue
from planning.result import Progress
from tests.tasks import Scripted, submit


class Watched:
    """Forty queued jobs on a clock that the test moves. `edits` has the time and text of each edit."""

    def __init__(self, chat):
        self.chat, self.now, self.edits = chat, 0.0, []
        for number in range(40):
            submit(chat, Scripted(), conversation=f"C{number}")
        self.jobs = queue.active(chat.runtime.database)
        send = chat.send

        def record(address, message, replacing=None):
            if replacing:
                self.edits.append((self.now, str(message)))
            return send(address, message, replacing)

        chat.send = record
        self.restart()

    def restart(self):
        self.messages = ProgressMessages(self.chat.runtime.database, self.chat.runtime.renderer, lambda: self.now)
        self.after(0)

    def after(self, seconds):
        self.now += seconds
        self.messages.show(self.jobs, [job for job in self.jobs if job.state == "queued"])
        self.chat.runtime._outbox.step()

    def run(self, index, total):
        self.jobs[index] = replace(self.jobs[index], state="running", progress=Progress(self.now, total))


@pytest.fixture
def watched(make_chat):
    return Watched(make_chat(jobs_per_user=40))


def test_every_job_shows_its_place_at_once(watched):
    assert "Number 40 in the queue" in watched.chat.reply
    assert (len(watched.chat.reply.posts), watched.edits) == (40, [])


def test_a_long_queue_stays_under_the_limit_on_edits_and_still_shows_each_first_plan_at_once(watched):
    answers = []
    for second in range(150):
        if second % 10 == 0 and second:
            del watched.jobs[0]
            answers.append(watched.now)
        watched.run(0, total=900 - second)
        watched.after(1)
        if second % 10 == 0:
            assert any(at == watched.now and f"{900 - second}.00" in text for at, text in watched.edits)
    times = [at for at, _ in watched.edits] + answers
    assert 25 < max(sum(start <= at < start + 60 for at in times) for start in times) <= 40


def test_a_restart_does_not_edit_every_message_at_once(watched):
    watched.restart()
    assert 0 < len(watched.edits) <= 6
