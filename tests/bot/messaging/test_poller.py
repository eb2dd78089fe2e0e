from types import SimpleNamespace

import pytest

from bot.logs import GuardedStep
from bot.messaging import poller


@pytest.mark.parametrize(("after", "held"), [(0, 0), (0.06, 0.06), (60, poller.LONGEST_HOLD_S)])
def test_a_step_waits_for_the_lull_that_was_asked_for_but_not_for_long(monkeypatch, after, held):
    slept = []
    monkeypatch.setattr(poller, "time", SimpleNamespace(monotonic=lambda: sum(slept), sleep=slept.append))
    polling = poller.Poller(GuardedStep("stopping", lambda: polling.stop()))
    polling.wake(after)
    polling._keep_polling()
    assert sum(slept) == held
