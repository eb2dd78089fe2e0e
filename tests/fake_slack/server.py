"""The fake Slack's server: the Web API, files, response URLs and Socket Mode on one loopback port."""

import asyncio
import hashlib
import hmac
import json
import math
import threading
import time
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlencode

import aiohttp
from aiohttp import web

from tests.fake_slack.methods import METHODS, OTHER_RATE_LIMIT, RATE_LIMITS, content, need_scope
from tests.fake_slack.workspace import APP, APP_TOKEN, BOT_TOKEN, SIGNING_SECRET, Post, Refusal, Workspace

LOGIN_PAGE = "<!DOCTYPE html><html lang='en'><head><title>Slack</title></head><body>Sign in</body></html>"


@dataclass
class Fault:
    call: str
    times: float = 1
    error: str = ""
    status: int = 200
    retry_after: int | None = None
    location: str = ""
    hang_up: bool = False
    delay: float = 0
    after: bool = False


class Server(Workspace):
    """The server, which can also fail calls on demand.

    `deadline` is the time allowed for an acknowledgement or a trigger. Slack allows 3 s, which is too tight for a busy
    CI.
    """

    def __init__(self, port=0, deadline=20.0, rate_limits=True):
        super().__init__()
        self.port, self.deadline, self.rate_limits = port, deadline, rate_limits
        self.events_url = ""  # where the bot takes HTTP; without it, requests go by Socket Mode
        self.sockets, self.connections = [], 0
        self.socket_app = APP  # the app that the app-level token belongs to
        self.tokens_seen = []  # the Authorization header of every request
        self._faults, self._acks, self._recent = [], {}, defaultdict(deque)
        self._wires = {}
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="fake-slack", daemon=True)

    def __enter__(self):
        self._thread.start()
        self.run(self._start())
        return self

    def __exit__(self, *_):
        self.run(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    def fail(self, call, **how):
        """Spoil the next `times` calls of an API method, of `download`, `upload`, `response_url` or `socket`.

        `*` stands for all but the socket.
        With a Slack `error`, an HTTP `status` (and `retry_after` or `location`), a `hang_up` or a `delay` in
        seconds. With `after=True` the call takes effect first.
        """
        self._faults.append(Fault(call, **how))

    def heal(self):
        self._faults = []

    def refresh_socket(self):
        """Ask the bot to reconnect, as Slack does every few hours."""
        self.run(self.sockets[-1].send_json({"type": "disconnect", "reason": "refresh_requested"}))

    def drop_sockets(self):
        self.run(self._close_sockets())

    def cut_sockets(self):
        """Break the connections without a closing frame, as a proxy or a network fault does."""
        for wire in list(self._wires.values()):
            self._loop.call_soon_threadsafe(wire.abort)

    async def send(self, kind, payload, retry):
        """The acknowledgement's payload (`{}` if it has none), or `None` if there was no acknowledgement."""
        with suppress(OSError, aiohttp.ClientError, TimeoutError):
            send = self._by_http if self.events_url else self._by_socket
            return await asyncio.wait_for(send(kind, payload, retry), self.deadline)
        return None

    async def _by_http(self, kind, payload, retry):
        if kind == "events_api":
            body, headers = json.dumps(payload), {"Content-Type": "application/json"}
        else:
            body = urlencode({"payload": json.dumps(payload)} if kind == "interactive" else payload)
            headers = {"Content-Type": "application/x-www-form-urlencoded"}
        headers |= signature(body) | ({"X-Slack-Retry-Num": str(retry)} if retry else {})
        async with self._client.post(self.events_url, data=body, headers=headers) as response:
            return json.loads(await response.text() or "{}") if response.status == 200 else None

    async def _by_socket(self, kind, payload, retry):
        envelope = self.new_id("e")
        return await self.send_frame(envelope, self.frame(envelope, kind, payload, retry))

    def frame(self, envelope, kind, payload, retry):
        frame = {"envelope_id": envelope, "type": kind, "payload": payload, "retry_attempt": retry}
        return json.dumps(frame | {"accepts_response_payload": kind != "events_api"})

    async def send_frame(self, envelope, frame):
        if not (self.sockets and self.socket_mode):
            return None
        socket, answered = self.sockets[-1], self._loop.create_future()
        self._acks[envelope] = (socket, answered)
        try:
            await socket.send_str(frame)
            return await answered
        finally:
            del self._acks[envelope]

    async def _start(self):
        app = web.Application(client_max_size=2**27, middlewares=[self._spoil])
        app.router.add_route("*", "/api/{method}", self._api)
        app.router.add_get("/download/{file}", self._download)
        app.router.add_post("/upload/{file}", self._upload)
        app.router.add_post("/response_url/{id}", self._respond)
        app.router.add_get("/login", self._login)
        app.router.add_get("/socket", self._socket)
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        self.port = self._runner.addresses[0][1]
        self._client = aiohttp.ClientSession(connector=aiohttp.TCPConnector(force_close=True))

    async def _stop(self):
        await self._close_sockets()
        await self._client.close()
        await self._runner.cleanup()

    async def _close_sockets(self):
        for socket in list(self.sockets):
            await socket.close()

    @web.middleware
    async def _spoil(self, request, handler):
        call = request.match_info.get("method") or request.path.split("/")[1]
        self.calls.append(call)
        self.tokens_seen.append(request.headers.get("Authorization"))
        anything = "" if call == "socket" else "*"
        fault = next((f for f in self._faults if f.times > 0 and f.call in {call, anything}), None)
        if fault is None:
            return await handler(request)
        fault.times -= 1
        await request.read()
        await asyncio.sleep(fault.delay)
        if not (fault.error or fault.hang_up or fault.status != 200):
            return await handler(request)
        if fault.after:
            await handler(request)
        if fault.hang_up and request.transport:
            request.transport.abort()
        return _failure(fault.status, fault.error, fault.retry_after, fault.location)

    async def _api(self, request):
        name = request.match_info["method"]
        body = await request.json() if request.content_type == "application/json" else await request.post()
        args = {**request.query, **body}
        if wait := self._over_rate_limit(name, args):
            self.refusals.append((name, "ratelimited", ""))
            return _failure(429, retry_after=wait)
        if self.crashes_on and name.startswith(("chat.", "views.")) and self.crashes_on in json.dumps(args):
            return _failure(500)
        try:
            if name not in METHODS:
                raise Refusal("unknown_method")
            token = APP_TOKEN if name == "apps.connections.open" else BOT_TOKEN
            if request.headers.get("Authorization") != f"Bearer {token}":
                raise Refusal("invalid_auth")
            function, scope = METHODS[name]
            need_scope(self, scope)
            answer = {"ok": True, **function(self, args)}
        except Refusal as refusal:
            self.refusals.append((name, refusal.code, refusal.detail))
            answer = {"ok": False, "error": refusal.code, "response_metadata": {"messages": [refusal.detail]}}
            if refusal.code == "missing_scope":
                answer = {"ok": False, "error": refusal.code, "needed": refusal.detail}
        return web.json_response(answer, headers={"X-OAuth-Scopes": ",".join(sorted(self.scopes))})

    def _over_rate_limit(self, name, args):
        """Return the seconds that the caller must wait, or 0 if it is within the limit."""
        recent, now = self._recent[name, args.get("channel") if name == "chat.postMessage" else ""], time.monotonic()
        while recent and recent[0] < now - 60:
            recent.popleft()
        if self.rate_limits and len(recent) >= RATE_LIMITS.get(name, OTHER_RATE_LIMIT):
            return math.ceil(recent[0] + 60 - now)
        recent.append(now)
        return 0

    async def _download(self, request):
        if request.headers.get("Authorization") != f"Bearer {BOT_TOKEN}" or "files:read" not in self.scopes:
            raise web.HTTPFound("/login")
        if request.match_info["file"] not in self.files:
            raise web.HTTPNotFound
        return web.Response(body=self.files[request.match_info["file"]]["data"])

    async def _login(self, request):
        return web.Response(text=LOGIN_PAGE, content_type="text/html")

    async def _upload(self, request):
        self.files[request.match_info["file"]]["data"] = await request.read()
        return web.Response(text="OK")

    async def _respond(self, request):
        url, args = self.response_urls.get(request.match_info["id"]), await request.json()
        try:
            if url is None or url["uses"] >= 5 or time.monotonic() - url["made"] > 1800:
                raise Refusal("expired_url")
            if url["pressed"] and args.get("replace_original") is not False:
                raise Refusal("would_replace_the_original")
            shown = content(self, args)
        except Refusal as refusal:
            self.refusals.append(("response_url", refusal.code, refusal.detail))
            return web.Response(status=404 if refusal.code == "expired_url" else 400, text=refusal.code)
        url["uses"] += 1
        to = "" if args.get("response_type") == "in_channel" else url["user"]
        self.posts.append(Post(url["channel"], self.new_ts(), args.get("thread_ts", ""), to=to, **shown))
        return web.Response(text="ok")

    async def _socket(self, request):
        socket = web.WebSocketResponse(timeout=0.1)
        await socket.prepare(request)
        hello = {"type": "hello", "num_connections": len(self.sockets) + 1}
        await socket.send_json(hello | {"connection_info": {"app_id": self.socket_app}})
        self._wires[id(socket)] = request.transport
        self.sockets.append(socket)
        self.connections += 1
        try:
            async for frame in socket:
                ack = frame.json() if frame.type == aiohttp.WSMsgType.TEXT else {}
                _, answered = self._acks.get(ack.get("envelope_id"), (None, None))
                if answered and not answered.done():
                    answered.set_result(ack.get("payload") or {})
        finally:
            self.sockets.remove(socket)
            del self._wires[id(socket)]
            for sent_on, answered in self._acks.values():
                if sent_on is socket and not answered.done():
                    answered.set_result(None)
        return socket


def signature(body, secret=SIGNING_SECRET, age=0):
    stamp = str(int(time.time()) - age)
    digest = hmac.new(secret.encode(), f"v0:{stamp}:{body}".encode(), hashlib.sha256).hexdigest()
    return {"X-Slack-Request-Timestamp": stamp, "X-Slack-Signature": f"v0={digest}"}


def _failure(status, error="", retry_after=None, location=""):
    headers = ({"Retry-After": str(retry_after)} if retry_after else {}) | ({"Location": location} if location else {})
    if error or status == 429:
        return web.json_response({"ok": False, "error": error or "ratelimited"}, status=status, headers=headers)
    return web.Response(status=status, text="<html>Server Error</html>", content_type="text/html", headers=headers)
