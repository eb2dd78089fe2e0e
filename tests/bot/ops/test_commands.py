"""The operator's subcommands, as typed."""

import os
from contextlib import closing

import pytest

from bot.cli import main
from bot.settings import Config, variable
from bot.store import migrations
from bot.store.database import Database
from tests.fake_slack import FakeSlack, free_port
from tests.plants import small_plant


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    for name in [name for name in os.environ if name.startswith(("GLASSPLAN_", "SLACK_"))]:
        monkeypatch.delenv(name)
    with FakeSlack() as slack:

        def run(*words, **settings):
            chosen = {variable(name): str(value) for name, value in ({"data_dir": tmp_path / "new"} | settings).items()}
            for name, value in (slack.environment() | chosen).items():
                monkeypatch.setenv(name, value)
            return main([str(word) for word in words]), "".join(capsys.readouterr())

        yield run


def failures(output):
    return [line.removeprefix("FAIL  ") for line in output.splitlines() if line.startswith("FAIL")]


def test_doctor_passes_beside_a_running_bot(run, chat):
    chat.load(small_plant())
    status, output = run("doctor", data_dir=chat.config.data_dir)
    assert (status, failures(output)) == (0, [])
    assert "all granted" in output and "cbc solved" in output and "plants 1" in output


def test_doctor_reports_every_fault_at_once(run, tmp_path):
    (tmp_path / "glassplan.db").write_text("not a database" * 99)
    status, output = run("doctor", slack_bot_token="xoxb-wrong", solver="gorubi", data_dir=tmp_path)
    assert status == 2 and "xoxb-wrong" not in output
    assert [line.split(":")[0] for line in failures(output)] == ["Slack bot token", "Solver", "Database"]


def test_doctor_says_when_a_group_has_no_worker_or_no_redis(run, group):
    assert failures(run("doctor", **group)[1]) == ["Workers: Redis answers, but no `glassplan worker` is ready"]
    [fault] = failures(run("doctor", **group | {"redis_url": f"redis://:very-secret@127.0.0.1:{free_port()}"})[1])
    assert "refused" in fault and "very-secret" not in fault


def test_a_backup_is_saved_and_restored_once(run, chat, tmp_path):
    chat.load(small_plant())
    assert "versions 1" in run("backup", tmp_path / "saved.db", data_dir=chat.config.data_dir)[1]
    assert [run("restore", tmp_path / "saved.db", *more)[0] for more in ([], [], ["--replace"])] == [0, 2, 0]


def test_a_worker_without_the_two_urls_says_so(run):
    status, output = run("worker")
    assert status == 2 and "GLASSPLAN_REDIS_URL" in output


def test_the_terminal_chats_database_is_backed_up_on_request(run, tmp_path):
    with (
        closing(Database(Config(data_dir=tmp_path / "new").for_terminal())) as database,
        database.transaction() as link,
    ):
        migrations.upgrade(link)
    status, output = run("backup", tmp_path / "saved.db")
    assert status == 2 and "--chat" in output
    assert run("backup", tmp_path / "saved.db", "--chat")[0] == 0
