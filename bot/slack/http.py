"""Serving Slack's requests over HTTP."""

from __future__ import annotations

import asyncio
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from aiohttp import web
from slack_bolt import BoltResponse

from bot.settings import SettingsError
from bot.slack.receiver import Arrival, Receiver

MOST_BODY_BYTES = 2**21
LONGEST_READ_S = 30
_BACKLOG = 1024  # a connection of a burst that finds no room is not tried again for a second


@contextmanager
def serving(receiver: Receiver, host: str, port: int, path: str) -> Iterator[tuple[threading.Thread, int]]:
    """Serve on a thread for the length of the block, and yield it with the port.

    Raises:
        SettingsError: The port cannot be served.
    """
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise SettingsError(f"PORT: cannot listen on {host}:{port} ({error.strerror})") from None
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="slack-http", daemon=True)

    async def start() -> web.ServerRunner:
        server = web.Server(
            _Endpoint(receiver, path).handle,
            request_factory=partial(web.BaseRequest, loop=loop, client_max_size=MOST_BODY_BYTES),
            access_log=None,
            auto_decompress=False,
        )
        runner = web.ServerRunner(server, shutdown_timeout=1)
        await runner.setup()
        await web.SockSite(runner, listener, backlog=_BACKLOG).start()
        return runner

    thread.start()
    runner = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield thread, listener.getsockname()[1]
    finally:
        asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


class _Endpoint:
    """Answers, as one batch, the requests that were read in one turn of the event loop.

    The batch is stored on the loop's own thread. Every request has to wait for that anyway, and a second thread would
    contend for the GIL at each system call.
    """

    def __init__(self, receiver: Receiver, path: str) -> None:
        self._receiver, self._path = receiver, path
        self._batch: list[Arrival] = []

    async def handle(self, request: web.BaseRequest) -> web.Response:
        if request.path != self._path:
            raise web.HTTPNotFound
        if request.method != "POST":
            raise web.HTTPMethodNotAllowed(request.method, ["POST"])
        try:
            async with asyncio.timeout(None if request.content.is_eof() else LONGEST_READ_S):
                body = (await request.read()).decode(errors="replace")
        except OSError:  # the sender has gone, or has stalled
            return web.Response(status=408)
        loop = asyncio.get_running_loop()
        answered: asyncio.Future[BoltResponse] = loop.create_future()
        if not self._batch:
            loop.call_soon(self._answer)
        self._receiver.note_arrival()
        self._batch.append(({"body": body, "headers": dict(request.headers)}, answered.set_result))
        response = await answered
        return web.Response(status=response.status, body=response.body.encode(), headers=response.first_headers())

    def _answer(self) -> None:
        batch, self._batch = self._batch, []
        self._receiver.answer(batch)
