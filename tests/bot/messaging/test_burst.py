from types import SimpleNamespace

import pytest

from bot.messaging import burst


@pytest.fixture
def passed(monkeypatch):
    """The seconds that have passed, in a list to add to."""
    seconds = [100.0]
    monkeypatch.setattr(burst, "time", SimpleNamespace(monotonic=lambda: sum(seconds), sleep=seconds.append))
    return seconds


@pytest.mark.parametrize(
    ("batches", "apart", "waits"),
    [([2], 0, 0), ([2] * 9, 0.1, 0), ([50], 0, burst.LULL_S), ([1] * 9, 0.01, burst.LULL_S)],
)
def test_only_a_burst_makes_other_work_wait(passed, batches, apart, waits):
    arrivals = burst.Burst()
    for batch in batches:
        passed.append(apart)
        arrivals.note(batch)
    before = sum(passed)
    arrivals.wait()
    assert sum(passed) - before == pytest.approx(waits)


def test_a_flood_that_never_ends_does_not_stop_other_work(passed):
    arrivals = burst.Burst()
    arrivals.note(50)
    burst.time.sleep = lambda seconds: (passed.append(seconds), arrivals.note(50))
    arrivals.wait()
    assert sum(passed) - 100 == pytest.approx(burst.LONGEST_WAIT_S)
