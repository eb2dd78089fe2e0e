"""Receiving from Slack, by Socket Mode or over HTTP."""

from __future__ import annotations

import json
import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue

from slack_bolt import BoltResponse
from slack_sdk.socket_mode.builtin import SocketModeClient
from slack_sdk.socket_mode.request import SocketModeRequest
from slack_sdk.socket_mode.response import SocketModeResponse

from bot.settings import Config, SettingsError
from bot.slack.api import Api, SlackError, TokenError, library_log
from bot.slack.app import build_dispatch
from bot.slack.receiver import Arrival, Receiver
from bot.slack.transport import SlackTransport
from bot.slack.views import Views
from bot.transport import Backend, TryLaterError

log = logging.getLogger(__name__)

PATH = "/slack/events"
CONNECTION_ADVICE = "set SLACK_APP_TOKEN for Socket Mode, or SLACK_SIGNING_SECRET for HTTP"


@dataclass(frozen=True)
class Connection:
    """The link to Slack. `connected()` says whether requests can arrive now. `port` is `None` in Socket Mode."""

    connected: Callable[[], bool]
    port: int | None = None


@contextmanager
def listen(config: Config, transport: SlackTransport, backend: Backend) -> Iterator[Connection]:
    """Pass Slack's requests to `backend` for the length of the block.

    While Slack is unreachable, this keeps trying in the background.

    Raises:
        SettingsError: A token is missing or refused, or the port cannot be served.
    """
    if not config.slack_app_token and not config.slack_signing_secret:
        raise SettingsError(f"SLACK_BOT_TOKEN is not enough: {CONNECTION_ADVICE}")
    transport.renderer, transport.accept = backend.renderer, backend.accept
    secret = config.slack_signing_secret.get_secret_value() if config.slack_signing_secret else ""
    with (
        closing(Views(transport, backend)) as views,
        _retrying_in_background("SLACK_BOT_TOKEN", transport.api.identity),
    ):
        receiver = Receiver(backend, lambda holding: build_dispatch(secret, transport, holding, views))
        token = config.slack_app_token.get_secret_value() if config.slack_app_token else ""
        link = _socket_mode(receiver, transport.api, token) if token else _http(receiver, config)
        with link as connection:
            yield connection


@contextmanager
def _retrying_in_background(setting: str, step: Callable[[], object]) -> Iterator[None]:
    """Call `step` now or, if Slack is unreachable, as soon as it is back. `setting` names the token it uses."""
    stop = threading.Event()

    def keep_trying(pause: float) -> None:
        while not stop.wait(pause):
            try:
                step()
            except (TryLaterError, SlackError) as error:
                pause = getattr(error, "seconds", None) or min(2 * pause, 15)
                log.warning("Still no answer from Slack with %s (%s); next try in %g s", setting, error, pause)
            else:
                return

    with ExitStack() as stack:
        try:
            step()
        except (TokenError, SlackError) as error:
            raise SettingsError(f"{setting}: Slack refuses it ({error})") from None
        except TryLaterError as error:
            log.warning("Slack is out of reach (%s); trying again in the background", error)
            thread = threading.Thread(target=keep_trying, args=[error.seconds or 0.5], name="slack-start", daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(stop.set)
        yield


class _SocketClient(SocketModeClient):
    """The SDK's Socket Mode client, changed to acknowledge, notice a lost connection and shut down quickly."""

    def __init__(self, api: Api, app_token: str, receiver: Receiver) -> None:
        # Ping often, because the SDK notices a lost connection only then. Use a large buffer, because the SDK recurses
        # once for each buffer in a burst.
        super().__init__(app_token, library_log, api.client, ping_interval=2, receive_buffer_size=2**16, concurrency=1)
        self.proxy, self._api = api.client.proxy, api
        self.current_session_runner.interval_seconds = 0.02  # how long a new connection may go unread
        self._receiver = receiver
        self._arrived: SimpleQueue[Arrival | None] = SimpleQueue()
        # The reading thread must not wait for the database, because it also answers Slack's pings.
        self._receiving = threading.Thread(target=self._keep_receiving, name="slack-receiver", daemon=True)
        self._receiving.start()

    def enqueue_message(self, message: str) -> None:
        """Pass a request straight to the receiver. The SDK would hand it through two more threads."""
        if request := SocketModeRequest.from_dict(json.loads(message) if message.startswith("{") else {}):
            self._receiver.note_arrival()
            self._arrived.put(({"mode": "socket_mode", "body": request.payload}, partial(self._acknowledge, request)))
        else:
            super().enqueue_message(message)

    def _keep_receiving(self) -> None:
        while True:
            batch = [self._arrived.get()]
            batch += [self._arrived.get() for _ in range(self._arrived.qsize())]
            self._receiver.answer([each for each in batch if each])
            if None in batch:
                return

    def _acknowledge(self, request: SocketModeRequest, response: BoltResponse) -> None:
        if response.status == 200:
            payload = json.loads(response.body) if response.body else None
            self.send_socket_mode_response(SocketModeResponse(request.envelope_id, payload))

    def issue_new_wss_url(self) -> str:
        """Ask for a socket URL without sleeping through a rate limit, which would delay a shutdown."""
        return str(self._api.call("apps.connections.open", app_token=self.app_token)["url"])

    def connect(self) -> None:
        self.disconnect()
        super().connect()
        if self.current_session and (sock := self.current_session.sock):
            with suppress(OSError):  # otherwise an acknowledgement is held back until TCP has confirmed the last
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def disconnect(self) -> None:
        """Wake the reading thread before closing. Waiting for it can take 3 s, which is Slack's whole deadline."""
        self.current_session_state.terminated = True
        if self.current_session and (sock := self.current_session.sock):
            with suppress(OSError):
                sock.shutdown(socket.SHUT_RD)
        super().disconnect()

    def _monitor_current_session(self) -> None:
        """Disconnect after one failed ping. The SDK would wait for five, and use a whole core meanwhile."""
        try:
            if self.current_session:
                self.current_session.ping()
        except OSError:
            self.disconnect()
        super()._monitor_current_session()  # type: ignore[no-untyped-call]

    def close(self) -> None:
        self._arrived.put(None)
        self._receiving.join()
        self.closed = True
        self.message_queue.put(None)  # wakes the thread that closing waits for
        super().close()


@contextmanager
def _socket_mode(receiver: Receiver, api: Api, app_token: str) -> Iterator[Connection]:
    client = _SocketClient(api, app_token, receiver)
    with closing(client), _retrying_in_background("SLACK_APP_TOKEN", client.connect):
        log.info("Listening to Slack by Socket Mode")
        yield Connection(client.is_connected)


@contextmanager
def _http(receiver: Receiver, config: Config) -> Iterator[Connection]:
    from bot.slack.http import serving  # aiohttp is slow to load, and Socket Mode does not need it

    with serving(receiver, config.host, config.port, PATH) as (thread, port):
        log.info("Listening to Slack on %s:%d%s", config.host, port, PATH)
        yield Connection(thread.is_alive, port)
