"""Sending `chaos`'s commands as Slack would, and timing each acknowledgement."""

from __future__ import annotations

import asyncio
import json
import socket
import time
from collections import defaultdict
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any
from urllib.parse import urlencode, urlsplit

from aiohttp import ClientError, web

from bot.resources import CONFIG
from tests.fake_slack import FakeSlack, Post
from tests.fake_slack.server import signature

DEADLINE_S = 3
RETRY_EVERY_S, MOST_RETRIES = 2, 30
FIRST_NUMBER = 30_000

Place = tuple[str, str]  # a channel, and its one member
Payload = tuple[str, dict[str, Any]]  # after its kind


@dataclass(frozen=True)
class Attempt:
    """One sending of a payload. `burst` is the number of the burst that it was part of, if it was."""

    acked: bool
    started: float
    seconds: float
    burst: int | None


@dataclass
class Command:
    """A command of the run.

    Each is sent in a thread of its own, so that its replies can be found. A slash command has no thread, so it is a
    unique unknown word, which the reply repeats. What changes the data bears the command's unique `number`.
    """

    text: str
    number: int
    channel: str
    user: str
    thread: str
    sent: float = 0
    response_url: str = ""
    attempts: list[Attempt] = field(default_factory=list, repr=False)

    @property
    def is_slash(self) -> bool:
        return self.text.startswith("/")

    @property
    def word(self) -> str:
        return self.text.split()[0]

    def posts(self, slack: BusySlack) -> list[Post]:
        if self.is_slash:
            return slack.find(self.text[1:], channel=self.channel) or slack.responses[self.response_url]
        return slack.find(channel=self.channel, thread=self.thread)

    def answers(self, slack: BusySlack) -> list[Post]:
        return [post for post in self.posts(slack) if not post.file and "Cancel" not in post.buttons]


class BusySlack(FakeSlack):
    """The tests' Slack, with many channels, and a way to send many commands in the same instant."""

    def __init__(self, channels: int) -> None:
        super().__init__(deadline=DEADLINE_S)
        users = [self.add_user(f"U{number:04d}") for number in range(channels)]
        self.places = [(self.add_channel(f"C{user[1:]}", members=[user]), user) for user in users]
        self.commands: list[Command] = []
        self.responses: dict[str, list[Post]] = defaultdict(list)  # by response URL
        self._numbers, self._bursts = count(FIRST_NUMBER), count()
        self._sending: list[Future[None]] = []

    def ask(self, asked: list[tuple[str, Place]], *, burst: bool = False) -> Future[None]:
        """Start sending these commands, all at once. The result comes when each is acknowledged or given up."""
        commands = []
        for text, place in asked:
            number = next(self._numbers)
            commands.append(Command(text.format(number=number), number, *place, self.new_ts()))
        payloads = [(command, payload) for command in commands for payload in self._payloads(command)]
        self.commands += commands
        sending = self._send_all(payloads, next(self._bursts) if burst else None)
        self._sending.append(sent := asyncio.run_coroutine_threadsafe(sending, self._loop))
        return sent

    def finish_asking(self) -> None:
        for sent in self._sending:
            sent.result()

    def deliver(self, kind: str, payload: dict[str, Any], retry: int = 0) -> Payload:
        """Only return what `event` or `command` has built, for `ask` to send."""
        return kind, payload

    async def _attempt(self, kind: str, payload: dict[str, Any], retry: int, burst: int | None) -> Attempt:
        """Send a payload, timed from just before it is written. A whole burst is encoded before any is written."""
        if self.events_url:
            write = partial(self._post, _http_request(kind, payload))
        else:
            envelope = self.new_id("e")
            write = partial(self.send_frame, envelope, self.frame(envelope, kind, payload, retry))
        await asyncio.sleep(0)
        started, answer = time.perf_counter(), None
        with suppress(OSError, ClientError):  # a time-out is an OSError too
            async with asyncio.timeout(DEADLINE_S):
                answer = await write()
        return Attempt(answer is not None, started, time.perf_counter() - started, burst)

    async def _post(self, request: bytes) -> dict[str, Any] | None:
        """Post on a bare socket. A full client would take more of the bot's two cores than the bot does."""
        with socket.socket() as link:
            link.connect(("127.0.0.1", urlsplit(self.events_url).port))  # on loopback, the kernel answers at once
            link.setblocking(False)
            await self._loop.sock_sendall(link, request)
            return {} if (await self._loop.sock_recv(link, 4096)).startswith(b"HTTP/1.1 200") else None

    async def _respond(self, request: web.Request) -> web.Response:
        """Note which command a post answers, because an apology does not repeat a slash command's word."""
        response: web.Response = await super()._respond(request)
        if response.status == 200:
            self.responses[f"{self.url}{request.path}"].append(self.posts[-1])
        return response

    def _payloads(self, command: Command) -> list[Payload]:
        """Build what Slack sends for a command. A mention comes as two events."""
        if command.is_slash:
            kind, payload = self.command(command.text[1:], command.channel, command.user)
            command.response_url = payload["response_url"]
            return [(kind, payload)]
        text, files = ("", [self._articles(command.number)]) if command.text == "upload" else (command.text, [])
        message = self.message(text, command.channel, command.user, command.thread, files)
        return [self.event(message), self.event(self.mention(message))]

    def _articles(self, number: int) -> dict[str, object]:
        """Upload the example's articles and one more, so that each upload changes the data."""
        header, *rows = (CONFIG / "example" / "articles.csv").read_text("utf-8").splitlines()
        extra = f"NEW{number}{rows[0][rows[0].index(',') :]}"
        return self.file(f"articles {number}.csv", "\n".join([header, *rows, extra]))

    async def _send_all(self, payloads: list[tuple[Command, Payload]], burst: int | None) -> None:
        await asyncio.gather(*(self._send_until_acked(command, payload, burst) for command, payload in payloads))

    async def _send_until_acked(self, command: Command, payload: Payload, burst: int | None) -> None:
        """An event is sent again until it is acknowledged, and a slash command is not."""
        command.sent = time.time()
        for retry in range(1 if command.is_slash else MOST_RETRIES):
            command.attempts.append(attempt := await self._attempt(*payload, retry, None if retry else burst))
            if attempt.acked:
                return
            await asyncio.sleep(RETRY_EVERY_S)


def _http_request(kind: str, payload: dict[str, Any]) -> bytes:
    is_event = kind == "events_api"
    body = json.dumps(payload) if is_event else urlencode(payload)
    headers = signature(body) | {
        "Host": "127.0.0.1",
        "Content-Type": "application/json" if is_event else "application/x-www-form-urlencoded",
        "Content-Length": len(body),
        "Connection": "close",
    }
    lines = ("POST /slack/events HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", body)
    return "\r\n".join(lines).encode()
