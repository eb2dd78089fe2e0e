"""A search whose findings a test chooses, and a pool whose background jobs wait for the test."""

import pytest

from bot.store import inbox, outbox, queue
from bot.workers.attempt import run_job
from planning import engines
from planning.lookahead import extended
from planning.result import Result
from tests.chat import InlinePool
from tests.plants import every_plan, small_plant


class RankedSearch:
    """Stands in for `engines.solve`. It finds the plan of that `rank`, where 0 is the cheapest, and proves nothing."""

    def __init__(self):
        self.rank, self.calls, self.error = 0, [], None
        self._plans = {}

    def plans(self, plant):
        """One plan for each total, the cheapest first."""
        if plant not in self._plans:
            totals = {round(each.total, 2): each for each in every_plan(extended(plant)) if each.feasible}
            self._plans[plant] = [totals[total] for total in sorted(totals)]
        return self._plans[plant]

    def __call__(self, plant, *, seconds, start=None, **_):
        self.calls.append((plant, start))
        if self.error:
            raise self.error
        found = self.plans(plant)[self.rank]
        return Result("feasible", found.plan, found.costs, seconds=seconds)


class HoldingPool(InlinePool):
    """Takes a background job and holds it until `run_held` is called."""

    held = None

    def start(self, key, attempt):
        if queue.job(self.database, key).ticket.background:
            self.held = key, attempt
        else:
            super().start(key, attempt)

    def holds(self, key):
        return self.held is not None and self.held[0] == key

    def run_held(self):
        held, self.held = self.held, None
        run_job(self.database, *held)


class Stepped:
    """A chat on a small plant, in which background jobs run only when the test says so."""

    def __init__(self, chat):
        self.chat = chat
        chat.load(small_plant().with_settings(days=3))

    @property
    def pool(self):
        return self.chat.runtime.supervisor._pool

    def say(self, text):
        """Send a request, and return all that has been posted, as it now stands."""
        self.chat.runtime.accept(self.chat.request(text))
        return self.step()

    def run_background(self):
        self.pool.run_held()
        return self.step()

    def finish_background(self):
        """Run background jobs until there are no more, and count them."""
        for count in range(20):
            if self.pool.held is None:
                return count
            self.run_background()
        raise AssertionError("the background jobs never end")

    def step(self):
        runtime = self.chat.runtime
        while True:
            runtime.supervisor.tick()
            asked = [job for job in queue.active(runtime.database) if not job.ticket.background]
            if not (asked or inbox.waiting(runtime.database) or outbox.waiting(runtime.database)):
                return self.chat.reply
            runtime._inbox.step()
            runtime._outbox.step()


@pytest.fixture
def search(monkeypatch):
    monkeypatch.setattr(engines, "solve", search := RankedSearch())
    return search


@pytest.fixture
def stepped(make_chat, monkeypatch):
    """`stepped(settle_seconds=5)` starts a `Stepped` chat with those settings. Its charts are left blank, for speed."""
    monkeypatch.setattr("bot.render.charts.later.comparison_chart", lambda *_: b"chart")
    monkeypatch.setattr("bot.commands.plan.plans.schedule_chart", lambda *_: b"chart")
    return lambda **settings: Stepped(make_chat(pool=HoldingPool, **settings))
