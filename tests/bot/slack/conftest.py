from contextlib import ExitStack

import pytest

from bot.slack import SlackTransport, listen
from tests.bot.slack.stand_ins import RecordingInbox
from tests.fake_slack import FakeSlack, free_port


@pytest.fixture
def slack():
    with FakeSlack() as slack:
        yield slack


@pytest.fixture
def transport(slack):
    return SlackTransport(slack.config())


@pytest.fixture
def connect(slack):
    """Starts listening, with these settings, and returns the inbox."""
    with ExitStack() as stack:

        def start(way="http", **settings):
            config, inbox = slack.config(free_port() if way == "http" else None, **settings), RecordingInbox()
            inbox.transport = SlackTransport(config)
            inbox.connection = stack.enter_context(listen(config, inbox.transport, inbox))
            slack.wait_until_listening()
            return inbox

        yield start


@pytest.fixture
def inbox(connect):
    return connect()
