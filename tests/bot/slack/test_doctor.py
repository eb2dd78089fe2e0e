import re

import pytest
from pydantic import SecretStr

from bot.ops import samples
from bot.slack import check_slack, doctor
from bot.slack.doctor import OPTIONAL_SCOPES, REQUIRED_SCOPES
from tests.fake_slack import CHANNEL, wait_until
from tests.fake_slack.workspace import APP_TOKEN, EVENT_SCOPES, MANIFEST


def failures(config):
    return [detail for _, ok, detail in check_slack(config) if not ok]


@pytest.mark.parametrize("port", [None, 3000])
def test_the_manifests_scopes_and_good_tokens_pass(slack, port):
    assert [ok for _, ok, _ in check_slack(slack.config(port))] == [True] * 3
    assert slack.scopes == {*REQUIRED_SCOPES, *OPTIONAL_SCOPES}


def test_the_manifest_lets_people_message_the_bot_and_sends_each_upload_one_way():
    assert "messages_tab_read_only_enabled: false" in MANIFEST
    events = set(re.findall(r"- (\S+)", MANIFEST.partition("bot_events:")[2]))
    assert events >= {"app_home_opened", "app_mention", "message.im"}
    assert "file_shared" not in events


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"slack_bot_token": None}, "SLACK_BOT_TOKEN: not set"),
        ({"slack_bot_token": SecretStr("xoxb-wrong")}, "Slack refuses SLACK_BOT_TOKEN (invalid_auth)"),
        ({"slack_app_token": SecretStr("xapp-wrong")}, "Slack refuses SLACK_APP_TOKEN (invalid_auth)"),
        ({"slack_app_token": None}, "set SLACK_APP_TOKEN"),
    ],
)
def test_a_bad_token_is_named(slack, settings, complaint):
    [detail] = failures(slack.config(**settings))
    assert detail.startswith(complaint)


def test_an_outage_is_not_blamed_on_the_token(slack):
    slack.fail("*", status=503)
    [detail] = failures(slack.config())
    assert detail.startswith("Slack is out of reach (auth.test: HTTP 503)")


def test_a_missing_scope_fails_only_if_it_is_needed(slack):
    slack.scopes -= {"groups:history", "users:read"}
    _, ok, detail = check_slack(slack.config(allow_guests=True))[-1]
    assert ok
    assert "groups:history" in detail
    slack.scopes.remove("files:read")
    assert failures(slack.config()) == ["missing files:read, users:read: add them and reinstall the app"]


def test_users_read_is_needed_only_if_nobody_would_get_in_without_it(slack):
    slack.scopes.remove("users:read")
    assert failures(slack.config(3000)) == ["missing users:read: add it and reinstall the app"]
    _, ok, detail = check_slack(slack.config(3000, planners=("U0ANA",)))[-1]
    assert ok and "only listed planners get in" in detail


def test_the_scopes_that_the_manifest_s_events_need_are_asked_for_and_those_for_sharing_are_required(slack):
    assert all(EVENT_SCOPES[event] <= slack.scopes for event in slack.subscribed & EVENT_SCOPES.keys())
    slack.scopes -= EVENT_SCOPES["channel_shared"]
    assert failures(slack.config(3000)) == ["missing channels:read, groups:read: add them and reinstall the app"]
    assert failures(slack.config(3000, allow_shared_channels=True)) == []


def test_an_app_from_the_manifest_of_0_1_0_passes_and_is_told_how_to_upgrade(slack):
    slack.scopes.remove("mpim:history")
    _, ok, detail = check_slack(slack.config(3000))[-1]
    assert ok and "mpim:history" in detail and "App Manifest" in detail


def test_the_socket_is_opened_and_closed_again(slack):
    assert check_slack(slack.config())[1] == ("Slack connection", True, "Socket Mode said hello")
    assert slack.connections == 1 and wait_until(lambda: not slack.sockets)


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (lambda slack: setattr(slack, "socket_mode", False), "Turn it on"),
        (lambda slack: setattr(slack, "socket_app", "A0OTHER"), "take both from one app"),
        (lambda slack: slack.fail("socket", status=403), "no socket to 127.0.0.1"),
        (lambda slack: slack.fail("socket", hang_up=True), "no socket to 127.0.0.1"),
    ],
)
def test_a_socket_that_would_bring_no_request_fails(slack, spoil, advice):
    spoil(slack)
    [detail] = failures(slack.config())
    assert advice in detail and "ticket" not in detail


@pytest.fixture
def trial(slack, monkeypatch):
    """Tries a channel, with a workbook that is quick to make, and returns the failed steps."""
    monkeypatch.setattr(samples, "data_workbook", lambda *_: b"PK")

    def run(channel=CHANNEL):
        run.checks = list(samples.try_channel(slack.config(), channel))
        return {name.removeprefix("Slack "): detail for name, ok, detail in run.checks if not ok}

    return run


@pytest.mark.slow
def test_a_channel_is_tried_with_everything_and_left_as_it_was(slack, trial):
    slack.fail("blocks.validate", status=429, retry_after=1)
    assert trial() == {}
    assert [slack.calls.count(call) for call in ("blocks.validate", "chat.update", "upload", "download")] == [
        8,
        1,
        3,
        1,
    ]
    assert (slack.posts, slack.files, slack.refusals) == ([], {}, [])


@pytest.mark.slow
def test_a_refused_sortable_table_is_noted_but_is_no_failure(slack, trial):
    slack.unknown_blocks = {"data_table"}
    assert trial() == {}
    assert [name for name, _, detail in trial.checks if "plainer" in detail] == [
        "Slack validates a sortable table",
        "Slack update",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "fault", "step", "advice"),
    [
        ("conversations.info", {"error": "channel_not_found"}, "channel", "/invite"),
        ("blocks.validate", {"error": "invalid_blocks"}, "validates text", "invalid_blocks"),
        ("chat.postMessage", {"error": "restricted_action"}, "post", "Slack admin"),
        ("chat.update", {"error": "block_mismatch", "times": 9}, "update", "block_mismatch"),
        ("upload", {"hang_up": True}, "upload of a chart", "firewall"),
        ("files.getUploadURLExternal", {"error": "file_uploads_disabled"}, "upload of a chart", "Slack admin"),
        ("download", {"status": 302, "location": "/login"}, "download", "files:read"),
        ("chat.delete", {"error": "cant_delete_message"}, "tidying up", "by hand"),
    ],
)
def test_the_one_step_that_fails_is_named_with_what_to_do(slack, trial, call, fault, step, advice):
    slack.fail(call, **fault)
    failed = trial()
    assert list(failed) == [step] and advice in failed[step]
    assert len(slack.posts) == (step == "tidying up")


@pytest.mark.slow
def test_messages_that_cannot_be_found_to_delete_are_said_to_remain(slack, trial):
    slack.scopes.remove("files:read")
    assert "3 messages that shared them remain" in trial()["tidying up"]
    assert (len(slack.posts), slack.files) == (3, {})


@pytest.mark.slow
def test_nothing_is_posted_in_a_shared_channel_or_for_a_name(slack, trial):
    assert "another organisation" in trial(slack.add_channel("C0SHARED", is_ext_shared=True))["channel"]
    assert "no id" in trial("#plant")["channel"]
    assert "chat.postMessage" not in slack.calls


def test_slack_s_warning_that_socket_mode_is_off_is_logged_once(slack, transport, caplog):
    slack.socket_mode = False
    for _ in range(2):
        transport.api.call("apps.connections.open", app_token=APP_TOKEN)
    assert caplog.text.count("Socket Mode is not turned on") == 1


def test_a_proxy_that_refuses_the_socket_is_named_without_its_password(slack, transport):
    transport.api.client.proxy = slack.url.replace("//", "//ana:secret@")  # the test Slack refuses CONNECT
    with pytest.raises(ConnectionError, match="proxy") as raised:
        doctor._hello(transport.api, f"ws://127.0.0.1:{slack.port}/socket")
    assert "secret" not in str(raised.value)
