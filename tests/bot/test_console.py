from datetime import UTC, datetime, timedelta

import pytest

from bot.cli import main
from bot.commands import router
from bot.console import _PORTUGUESE_WORDS, CONVERSATION, Console
from bot.message import Attachment
from bot.runtime import Runtime
from bot.settings import Config
from bot.transport import Address, Request
from tests.chat import NO_BACKGROUND_JOBS, InlinePool


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setattr("bot.console.Runtime", lambda *parts, **more: Runtime(*parts, **more, pool=InlinePool))
    return Config(data_dir=tmp_path, timezone="America/Sao_Paulo", **NO_BACKGROUND_JOBS)


@pytest.fixture
def sitting(config, tmp_path):
    """Type one command in a terminal that starts at `now`, and return the latest version."""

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


def test_a_portuguese_chat_shows_buttons_as_portuguese_commands(sitting, capsys):
    sitting("2027-03-03T12:00", "example")
    assert ": solve]" in capsys.readouterr().out
    sitting("2027-03-03T12:00", "idioma pt-BR")
    sitting("2027-03-03T12:00", "definir armazenagem 17000")
    assert ": desfazer 2]" in (shown := capsys.readouterr().out) and ": resolver]" in shown


def test_each_portuguese_word_runs_the_same_command():
    assert [each.name for each in router.COMMANDS if each.role != "schedule" and not each.aliases] == []
    for name, word in _PORTUGUESE_WORDS.items():
        assert router._read(f"{word} 12")[::2] == router._read(f"{name} 12")[::2]


def test_a_job_left_by_the_last_chat_is_announced(config, sitting, tmp_path, monkeypatch, capsys):
    sitting("2027-03-03T12:00", "example")
    monkeypatch.setattr(Runtime, "start", lambda _: None)
    with (console := Console(config, tmp_path, datetime.fromisoformat("2027-03-03T12:00"))).running():
        console.runtime.accept(Request("solve", Address(CONVERSATION), "solve"))
        console.runtime._inbox.step()
    assert "The last chat" not in capsys.readouterr().out
    with Console(config, tmp_path).running():
        assert "The last chat ended" in (shown := capsys.readouterr().out) and "• Solving" in shown


def test_a_file_that_cannot_be_replaced_is_saved_beside_it(config, tmp_path, capsys):
    (tmp_path / "plan-1.xlsx").mkdir()
    with (console := Console(config, tmp_path)).running():
        console.upload(Address(CONVERSATION), Attachment("plan-1.xlsx", b"new"))
    assert (tmp_path / "plan-1 (2).xlsx").read_bytes() == b"new" and "plan-1 (2).xlsx" in capsys.readouterr().out


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_chat_that_ends_at_once_prints_nothing(config, tmp_path, capsys):
    for _ in range(8):
        with Console(config, tmp_path).running():
            pass
    assert capsys.readouterr() == ("", "")
