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
from bot.slack.receiver import Receiver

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
    app = web.Application(client_max_size=MOST_BODY_BYTES)
    app.router.add_post(path, partial(_handle, receiver))
    runner = web.AppRunner(app, access_log=None, auto_decompress=False, shutdown_timeout=1)
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="slack-http", daemon=True)

    async def start() -> None:
        await runner.setup()
        await web.SockSite(runner, listener, backlog=_BACKLOG).start()

    thread.start()
    try:
        asyncio.run_coroutine_threadsafe(start(), loop).result()
        yield thread, listener.getsockname()[1]
    finally:
        asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


async def _handle(receiver: Receiver, request: web.Request) -> web.Response:
    try:
        async with asyncio.timeout(LONGEST_READ_S):
            body = (await request.read()).decode(errors="replace")
    except OSError:  # the sender has gone, or has stalled
        return web.Response(status=408)
    loop = asyncio.get_running_loop()
    answered: asyncio.Future[BoltResponse] = loop.create_future()

    def answer(response: BoltResponse) -> None:
        loop.call_soon_threadsafe(answered.set_result, response)

    receiver.receive(answer, body=body, query=request.query_string, headers=dict(request.headers))
    response = await asyncio.shield(answered)
    return web.Response(status=response.status, body=response.body.encode(), headers=response.first_headers())
