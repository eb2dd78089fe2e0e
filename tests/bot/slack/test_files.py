import logging
from dataclasses import replace

import pytest

from bot.message import Attachment
from bot.slack.files import file_ref
from bot.slack.web import trusted
from bot.transport import Address, FileRef, TryLaterError
from planning.problems import InputError
from tests.bot.slack.stand_ins import said
from tests.fake_slack import ANA, CHANNEL, FakeSlack
from tests.fake_slack.workspace import APP_TOKEN, BOT_TOKEN


@pytest.fixture
def elsewhere():
    """A second server, on another port, that the bot is not configured for."""
    with FakeSlack() as server:
        yield server


def problem(transport, file, most_bytes=1000):
    with pytest.raises(InputError) as raised:
        transport.fetch(file, most_bytes)
    [found] = raised.value.problems
    assert found.file in transport.renderer("").text("common.problem", found)
    return found.code


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://files.slack.com/files-pri/T1-F1/a.csv", True),
        ("https://hooks.slack.com:443/commands/1", True),
        ("https://SLACK.com/x", True),
        ("http://proxy.example:8080/file", True),
        ("http://proxy.example:8081/file", False),
        ("http://proxy.example/file", False),
        ("https://proxy.example:8080/file", False),
        ("http://files.slack.com/a", False),
        ("https://files.slack.com:8443/a", False),
        ("https://notslack.com/a", False),
        ("https://slack.com.example/a", False),
        ("https://other.example@files.slack.com/a", False),
        ("https://slack.com@other.example/a", False),
        ("https://other.example\\.slack.com/a", False),
        ("https://other.example/.slack.com", False),
        ("https://slack.com:port/a", False),
        ("file:///plant.csv", False),
        ("", False),
    ],
)
def test_only_slacks_hosts_and_the_configured_one_are_trusted(url, expected):
    assert trusted(url, "http://proxy.example:8080/api/") is expected


def test_a_file_is_fetched_by_either_of_its_urls(slack, transport):
    file = slack.file("demand.csv", "a,b")
    assert transport.fetch(file_ref(file), 3) == ("demand.csv", b"a,b")
    snippet = {"id": "F1", "name": None, "title": "Untitled", "url_private": file["url_private_download"]}
    assert transport.fetch(file_ref(snippet), 3) == ("Untitled", b"a,b")


def test_a_url_with_accents_and_spaces_is_fetched(slack, transport):
    file = file_ref(slack.file("Máquinas (1).csv", "a,b"))
    assert transport.fetch(replace(file, url=f"{file.url}?name={file.name}"), 3) == (file.name, b"a,b")


def test_nothing_is_sent_to_another_host(slack, transport, elsewhere):
    theirs = file_ref(elsewhere.file("demand.csv", "x"))
    assert problem(transport, theirs) == "slack_file_elsewhere"
    slack.fail("download", status=302, location=theirs.url)
    assert problem(transport, file_ref(slack.file("demand.csv", "x"))) == "slack_file_elsewhere"
    transport.send(Address(CHANNEL, "", ANA, elsewhere.response_url(), private=True), said("Plan"))
    assert slack.wait_for("Plan").to == ANA
    assert elsewhere.calls == []


def test_a_redirected_api_call_does_not_carry_the_token(slack, transport, elsewhere):
    slack.fail("auth.test", status=302, location=f"{elsewhere.url}/api/auth.test")
    with pytest.raises(TryLaterError):
        transport.api.identity()
    assert elsewhere.tokens_seen == [None]


def test_uploads_and_response_urls_go_without_the_token(slack, transport):
    transport.upload(Address(CHANNEL), Attachment("a.png", b"x"))
    transport.send(Address(CHANNEL, "", ANA, slack.response_url(), private=True), said("Plan"))
    tokens = dict(zip(slack.calls, slack.tokens_seen, strict=True))
    assert (tokens["upload"], tokens["response_url"]) == (None, None)


def test_a_file_over_the_limit_is_refused_whatever_size_it_claims(slack, transport):
    file = file_ref(slack.file("big.csv", "x" * 1001))
    assert problem(transport, file) == "slack_file_too_large"
    assert slack.calls == []
    assert problem(transport, replace(file, size=5)) == "slack_file_too_large"


def test_a_deleted_file_or_an_endless_redirect_is_named(slack, transport):
    file = file_ref(slack.file("demand.csv", "x"))
    slack.fail("download", status=302, location=file.url, times=6)
    assert problem(transport, file) == "slack_file_gone"
    slack.files.clear()
    assert problem(transport, file) == problem(transport, FileRef("", file.id)) == "slack_file_gone"


def test_a_web_page_that_the_user_attached_is_left_to_the_reader(slack, transport):
    page = b"<html><table></table></html>"
    assert transport.fetch(file_ref(slack.file("erp.xls", page)), 1000) == ("erp.xls", page)


@pytest.mark.parametrize("fault", [{"status": 503}, {"status": 429, "retry_after": 3}, {"hang_up": True}], ids=str)
def test_a_failed_download_is_for_later(slack, transport, fault):
    slack.fail("download", **fault)
    with pytest.raises(TryLaterError) as raised:
        transport.fetch(file_ref(slack.file("demand.csv", "x")), 9)
    assert raised.value.seconds == fault.get("retry_after")


def test_no_token_or_response_url_reaches_the_log(slack, connect, caplog):
    caplog.set_level(logging.DEBUG)
    backend = connect("socket")
    slack.command("status")
    address = replace(backend.requests[0].address, private=True)
    for fault in ({"hang_up": True}, {"status": 500}, {"error": "invalid_auth"}):
        for act in (lambda: backend.transport.send(address, said("Hi")), lambda: backend.transport.direct(ANA)):
            slack.fail("*", **fault)
            try:
                act()
            except TryLaterError:
                logging.getLogger("glassplan").exception("as the outbox would")
    assert "invalid_auth" in caplog.text
    assert [secret for secret in (BOT_TOKEN, APP_TOKEN, address.response_url) if secret in caplog.text] == []
