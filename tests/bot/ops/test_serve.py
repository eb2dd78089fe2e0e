"""The real `glassplan serve`, killed and stopped."""

import json
import os
import sys
from pathlib import Path

import psutil
import pytest

from tests.fake_slack import FakeSlack, wait_until
from tests.tasks import is_gone

pytestmark = pytest.mark.slow

COMPILING_S = 600


@pytest.fixture
def slack():
    with FakeSlack() as slack:
        yield slack


@pytest.fixture
def start(slack, tmp_path):
    servers = []
    settings = {"DATA_DIR": tmp_path, "WORKERS": 1, "METRICS_PORT": 0, "LOG_LEVEL": "DEBUG"}
    environment = os.environ | slack.environment() | {f"GLASSPLAN_{key}": str(value) for key, value in settings.items()}

    def start(log="log"):
        with (tmp_path / log).open("ab") as file:
            command = [sys.executable, "-m", "bot", "serve"]
            servers.append(psutil.Popen(command, cwd=Path(__file__).parents[3], env=environment, stderr=file))
        return servers[-1]

    yield start
    for server in servers:
        if server.poll() is None:
            server.kill()
        server.wait()


def entries(path):
    """Parse the log. A line that is not JSON fails the test."""
    return [json.loads(line) for line in path.read_text().rpartition("\n")[0].splitlines()]


def test_a_solve_outlasts_a_kill_and_a_stop_leaves_no_process(slack, start, tmp_path):
    server = start()
    slack.wait_until_listening()
    slack.say("example")
    slack.command("solve for 5m")
    progress = slack.wait_for("Best so far", COMPILING_S)
    second = start("second")

    assert second.wait(60) == 2
    assert "another glassplan" in (tmp_path / "second").read_text()

    descendants = server.children(recursive=True)
    server.kill()
    wait_until(lambda: not slack.sockets and all(is_gone(process.pid) for process in descendants))
    server = start()
    wait_until(lambda: any(entry.get("attempt") == 2 for entry in entries(tmp_path / "log")), 120)
    slack.press(progress, "Cancel")
    assert slack.wait_for("Cancelled") is progress

    descendants = server.children(recursive=True)
    server.terminate()
    assert server.wait(60) == 0
    assert descendants and all(is_gone(process.pid) for process in descendants)
    assert entries(tmp_path / "log")[-1]["message"] == "stopped"
    log = (tmp_path / "log").read_text()
    assert [
        secret for secret in ("xoxb-", "xapp-", "/response_url/", "maximum number of running") if secret in log
    ] == []
