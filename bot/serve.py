"""The Slack bot, from start to a stop signal."""

import signal
import threading

from bot.runtime import Runtime
from bot.settings import Config
from bot.slack import SlackTransport, listen


def serve(config: Config) -> None:
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    transport = SlackTransport(config)
    runtime = Runtime(config, transport)
    runtime.start()
    try:
        with listen(config, transport, runtime):
            stopping.wait()
    finally:
        runtime.stop()
