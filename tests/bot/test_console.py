from datetime import UTC, datetime, timedelta

import pytest

from bot.cli import main
from bot.console import CONVERSATION, Console
from bot.runtime import Runtime
from bot.settings import Config
from bot.transport import Address, Request
from tests.chat import NO_BACKGROUND_JOBS, InlinePool


@pytest.fixture
def sitting(tmp_path, monkeypatch):
    """Type one command in a terminal that starts at `now`, and return the latest version."""
    monkeypatch.setattr("bot.console.Runtime", lambda *parts, **more: Runtime(*parts, **more, pool=InlinePool))
    config = Config(data_dir=tmp_path, timezone="America/Sao_Paulo", **NO_BACKGROUND_JOBS)

    def sit(now, command):
        runtime = Console(config, tmp_path, datetime.fromisoformat(now)).runtime
        try:
            runtime.accept(Request(now + command, Address(CONVERSATION), command))
            runtime.drain()
            return runtime.store(CONVERSATION).version()
        finally:
            runtime.stop()

    return sit


def test_the_clock_starts_in_the_plant_s_zone_and_later_runs_carry_on(sitting, capsys):
    first = sitting("2027-03-03T12:00", "example")
    assert timedelta() < first.at - datetime(2027, 3, 3, 15, tzinfo=UTC) < timedelta(hours=1)
    assert sitting("2027-03-03T11:30", "set storage 17000").at > first.at
    later = sitting("2027-03-09T08:00Z", "set storage 17001")
    assert (later.number, later.at.astimezone(UTC).day) == (3, 9) and "go back" not in capsys.readouterr().out
    sitting("2027-03-01", "help")
    assert "before the last stored change, of 9 Mar 2027" in capsys.readouterr().out


@pytest.mark.parametrize("now", ["tomorrow", "0001-01-01T00:00"])
def test_a_bad_time_exits_2(now):
    with pytest.raises(SystemExit, match="2"):
        main(["chat", "--now", now])
