import re

import pytest
from pydantic import SecretStr

from bot.slack import check_slack
from bot.slack.doctor import OPTIONAL_SCOPES, REQUIRED_SCOPES
from tests.fake_slack.workspace import MANIFEST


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
    assert failures(slack.config()) == ["Slack is out of reach (auth.test: HTTP 503)"]


def test_a_missing_scope_fails_only_if_it_is_needed(slack):
    slack.scopes -= {"groups:history", "users:read"}
    _, ok, detail = check_slack(slack.config(allow_guests=True))[-1]
    assert ok
    assert "groups:history" in detail
    slack.scopes.remove("files:read")
    assert failures(slack.config()) == ["missing files:read, users:read: add them and reinstall the app"]
