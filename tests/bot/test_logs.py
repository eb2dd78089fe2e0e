import json

import pytest

from bot import logs
from bot.logs import GuardedStep, JsonFormatter, log_failure, redact


@pytest.mark.parametrize(
    "text",
    [
        "token xoxb-1-SECRET refused",
        "xapp-1-A-SECRET",
        "xoxe.xoxb-1-SECRET",
        "{'Authorization': 'Bearer SECRET'}",
        "postgresql://ana:S@ECRET@db.example/plans",
        "redis://:SECRET@db.example",
        "host=db password=SECRET",
        "POST https://hooks.slack.com/commands/T1/2/SECRET failed",
        "Address(response_url='http://127.0.0.1/SECRET')",
        '{"response_url": "http://127.0.0.1/SECRET"}',
        "wss://example/link/?ticket=SECRET&app_id=1",
    ],
)
def test_anything_shaped_like_a_secret_is_hidden(text):
    assert "ECRET" not in redact(text) and logs.HIDDEN in redact(text)


def test_ordinary_text_is_left_alone():
    text = "cannot post to C1 at http://127.0.0.1:80/api/: not_in_channel, ana@example"
    assert redact(text, ["", "post"]) == text


def test_a_failure_is_one_line_of_json_with_its_reference_and_no_secret(caplog):
    secret = "signing" + "-secret"
    try:
        raise ValueError(f"bad\n{secret}")
    except ValueError:
        reference = log_failure("request failed", conversation="C1", attempt=2, cause=secret)
    [line] = JsonFormatter([secret]).format(caplog.records[0]).splitlines()
    entry = json.loads(line)
    assert (entry["level"], entry["reference"], entry["attempt"]) == ("ERROR", reference, 2)
    assert "ValueError: bad" in entry["traceback"] and secret not in line


def test_a_lasting_fault_is_logged_once_a_minute(caplog, monkeypatch):
    step = GuardedStep("looking", lambda: 1 / 0)
    for second in range(150):
        monkeypatch.setattr(logs.time, "monotonic", lambda second=second: second)
        step()
    assert len(caplog.records) == 3
