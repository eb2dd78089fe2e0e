import json
import logging
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest
from pydantic import SecretStr

from bot.logs import log
from bot.message import Button, Buttons
from bot.settings import SettingsError
from bot.slack import SlackTransport, listen
from bot.slack.http import MOST_BODY_BYTES
from bot.transport import Address
from tests.bot.slack.stand_ins import RecordingBackend, buttons, said
from tests.fake_slack import ANA, CHANNEL, FakeSlack, free_port, wait_until
from tests.fake_slack.server import signature

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("way", ["socket", "http"])
def test_every_kind_of_request_is_stored_before_its_acknowledgement_with_no_call_to_slack(slack, connect, way):
    backend = connect(way)
    upload = Buttons((Button("Upload", form="upload"),))
    backend.transport.send(Address(CHANNEL), said("Ready", buttons(Solve="solve"), upload))
    modal = slack.open_form(slack.posts[0], "Upload")
    wait_until(lambda: modal.fields)
    calls = list(slack.calls)
    acts = [
        lambda: slack.command("status"),
        lambda: slack.say("history"),
        lambda: slack.say("data", slack.direct()),
        lambda: slack.press(slack.posts[0], "Solve"),
        lambda: slack.submit(modal, {"files": {"demand.csv": "x"}}),
    ]
    for count, act in enumerate(acts, 1):
        assert act().answer == {}
        assert len(backend.requests) == count
    assert [request.text for request in backend.requests] == ["status", "history", "data", "solve", ""]
    assert slack.submit(modal, {}).answer["errors"] == {"files": "This is needed too."}
    assert slack.calls == calls
    assert backend.connection.connected()


@pytest.mark.parametrize("way", ["socket", "http"])
def test_a_request_that_cannot_be_stored_is_not_acknowledged_so_slack_sends_it_again(slack, connect, way):
    backend = connect(way)
    backend.broken, slack.deadline = True, 0.5
    first = slack.event(slack.message("solve"))
    assert not first.acked
    backend.broken, slack.deadline = False, 30
    assert first.again().acked
    assert [request.text for request in backend.requests] == ["solve"]


@pytest.mark.parametrize("way", ["socket", "http"])
def test_a_burst_from_fifty_channels_is_all_acknowledged(slack, connect, way):
    backend = connect(way)
    with ThreadPoolExecutor(50) as pool:
        deliveries = list(pool.map(lambda n: slack.command(f"show {n}", f"C{n % 50}"), range(200)))
    assert all(delivery.acked for delivery in deliveries)
    assert sorted(request.text for request in backend.requests) == sorted(f"show {n}" for n in range(200))


@pytest.mark.parametrize("upset", [FakeSlack.refresh_socket, FakeSlack.drop_sockets, FakeSlack.cut_sockets])
def test_requests_arrive_again_after_the_socket_is_refreshed_or_dropped(slack, connect, upset):
    backend = connect("socket")
    upset(slack)
    wait_until(lambda: slack.connections == 2 and len(slack.sockets) == 1)
    assert slack.command("status").acked
    assert [request.address.user for request in backend.requests] == [ANA]


def test_slack_being_down_at_start_is_not_fatal(slack):
    slack.fail("*", status=503, times=float("inf"))
    config, backend = slack.config(), RecordingBackend()
    with listen(config, SlackTransport(config), backend) as connection:
        assert not connection.connected()
        slack.heal()
        wait_until(lambda: connection.connected() and slack.sockets)
        assert slack.say("status").acked
    assert [request.text for request in backend.requests] == ["status"]
    assert not connection.connected()


def test_a_mention_is_recognised_before_slack_has_said_who_the_bot_is(slack, connect):
    slack.fail("auth.test", hang_up=True, times=float("inf"))
    backend = connect()
    slack.event(slack.message("status"))
    assert [request.text for request in backend.requests] == ["status"]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"slack_bot_token": None}, "SLACK_BOT_TOKEN: not set"),
        ({"slack_app_token": None}, "set SLACK_APP_TOKEN for Socket Mode, or SLACK_SIGNING_SECRET for HTTP"),
        ({"slack_bot_token": SecretStr("xoxb-wrong")}, r"SLACK_BOT_TOKEN: Slack refuses it \(invalid_auth\)"),
        ({"slack_app_token": SecretStr("xapp-wrong")}, r"SLACK_APP_TOKEN: Slack refuses it \(invalid_auth\)"),
    ],
)
def test_a_missing_or_refused_token_is_named_but_not_shown(slack, caplog, settings, complaint):
    config = slack.config(**settings)
    with (
        pytest.raises(SettingsError, match=complaint) as raised,
        listen(config, SlackTransport(config), RecordingBackend()),
    ):
        pass
    assert "-wrong" not in str(raised.value) + caplog.text


def test_a_port_in_use_is_named(slack):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        config = slack.config(taken.getsockname()[1])
        with (
            pytest.raises(SettingsError, match=f"PORT: cannot listen on 127.0.0.1:{config.port}"),
            listen(config, SlackTransport(config), RecordingBackend()),
        ):
            pass


def test_the_port_is_free_again_after_listening(slack):
    config = slack.config(free_port())
    for _ in range(2):
        with listen(config, SlackTransport(config), RecordingBackend()) as connection:
            assert slack.command("status").acked
        assert not connection.connected()


@pytest.mark.parametrize(("signed", "status"), [({}, 200), ({"secret": "another"}, 401), ({"age": 600}, 401)])
def test_only_a_fresh_signature_is_accepted(slack, backend, signed, status):
    body = json.dumps({"type": "event_callback", "event": slack.message("solve")})
    client = HTTPConnection("127.0.0.1", backend.connection.port)
    client.request("POST", "/slack/events", body, signature(body, **signed) | {"Content-Type": "application/json"})
    assert client.getresponse().status == status
    client.close()
    assert len(backend.requests) == (status == 200)


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/slack/events", b"{\xff", 400),
        ("POST", "/slack/events", b" " * (MOST_BODY_BYTES + 1), 413),
        ("POST", "/", b"{}", 404),
        ("GET", "/slack/events", None, 405),
    ],
    ids=["not JSON", "too large", "wrong path", "wrong method"],
)
def test_a_malformed_request_is_refused_and_the_next_is_accepted(slack, backend, method, path, body, status):
    with closing(HTTPConnection("127.0.0.1", backend.connection.port)) as client:
        client.request(method, path, body, {"Content-Type": "application/json"})
        assert client.getresponse().status == status
    assert slack.command("status").acked


def test_a_request_from_slack_leaves_the_bots_own_log_level_alone(slack, backend):
    slack.command("status")
    assert log.level == logging.NOTSET
