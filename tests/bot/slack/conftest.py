from contextlib import ExitStack
from datetime import UTC, datetime

import pytest

from bot.runtime import Runtime
from bot.slack import SlackTransport, listen
from tests.bot.slack.stand_ins import RecordingBackend
from tests.chat import NO_BACKGROUND_JOBS, InlinePool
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
    """Starts listening, with these settings, and returns the backend."""
    with ExitStack() as stack:

        def start(way="http", **settings):
            config, backend = slack.config(free_port() if way == "http" else None, **settings), RecordingBackend()
            backend.transport = SlackTransport(config)
            backend.connection = stack.enter_context(listen(config, backend.transport, backend))
            slack.wait_until_listening()
            return backend

        yield start


@pytest.fixture
def backend(connect):
    return connect()


@pytest.fixture
def start_bot(slack, tmp_path):
    """Starts the whole bot in this process, with these settings. It works only when told to `drain()`."""
    with ExitStack() as stack:

        def start(clock=lambda: datetime(2027, 2, 26, 12, tzinfo=UTC), **settings):
            config = slack.config(free_port(), data_dir=tmp_path, solve_seconds=1, **NO_BACKGROUND_JOBS | settings)
            transport = SlackTransport(config)
            runtime = Runtime(config, transport, clock=clock, pool=InlinePool)
            stack.callback(runtime.stop)
            stack.enter_context(listen(config, transport, runtime))
            return runtime

        yield start


@pytest.fixture
def bot(start_bot):
    return start_bot()
