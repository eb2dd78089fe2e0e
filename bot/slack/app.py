"""The Bolt app. Its listeners must not wait for anything, because the `Receiver` runs them all on one thread."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Callable
from typing import Any

from slack_bolt import Ack, App, BoltRequest, BoltResponse
from slack_bolt.authorization import AuthorizeResult
from slack_sdk.signature import SignatureVerifier

from bot.slack.api import Json, library_log
from bot.slack.forms import UPLOAD, FieldError, submitted_at, uploaded
from bot.slack.incoming import ButtonPresses, from_command, from_message, pressed_at, sender_ids, team_of
from bot.slack.transport import SlackTransport
from bot.slack.views import Views
from bot.slack.whatif_form import WHATIF, whatif_command
from bot.transport import Backend, Request

log = logging.getLogger(__name__)

_ANY = re.compile("")
_MESSAGES = ("message", "app_mention")

Dispatch = Callable[[dict[str, Any]], BoltResponse]
"""Takes the arguments of a `BoltRequest`, and runs its listener."""


def build_dispatch(signing_secret: str, transport: SlackTransport, backend: Backend, views: Views) -> Dispatch:
    """Build what turns Slack's events, commands, presses and forms into calls on `backend`.

    Messages go straight to their listener. They are most of any burst, and Bolt's routing costs more than reading them.
    """
    listeners = _Listeners(transport, backend, views)
    app = _build_app(signing_secret, transport, listeners)

    def dispatch(request: dict[str, Any]) -> BoltResponse:
        body = _trusted_json(request, signing_secret)
        if body.get("type") != "event_callback" or body["event"]["type"] not in _MESSAGES:
            return app.dispatch(BoltRequest(**request))
        try:
            listeners.message(body, body["event"])
        except Exception as error:
            return _failed(error)
        return BoltResponse(status=200, body="")

    return dispatch


def _trusted_json(request: dict[str, Any], signing_secret: str) -> Json:
    """Return the body if it came over the socket, or is JSON that Slack has signed. Otherwise return an empty one."""
    body = request["body"]
    if request.get("mode") == "socket_mode":
        return dict(body)
    if body.lstrip().startswith("{") and SignatureVerifier(signing_secret).is_valid_request(body, request["headers"]):
        return dict(json.loads(body))
    return {}


def _build_app(signing_secret: str, transport: SlackTransport, listeners: _Listeners) -> App:
    app = App(
        name=library_log.name,  # Bolt gives the logger of this name the level of `logger`, so it must not be ours
        logger=library_log,
        client=transport.api.client,
        signing_secret=signing_secret,
        authorize=_authorize,
        process_before_response=True,  # by default, Bolt acknowledges an event before its listener runs
        attaching_conversation_kwargs_enabled=False,
    )
    app.event("app_home_opened")(listeners.home)
    app.event("channel_id_changed")(listeners.moved)
    app.event(re.compile("^channel_(un)?shared$"))(listeners.sharing)
    app.event(_ANY)(listeners.ignore)  # Slack would resend an event that is not acknowledged
    app.command(_ANY)(listeners.command)  # the admin may have renamed /plan
    app.action(re.compile("^run:"))(listeners.press)
    app.action(re.compile("^form:"))(listeners.open_form)
    app.action(_ANY)(listeners.ignore)
    app.message_shortcut(_ANY)(listeners.shortcut)  # there is only one, which the admin may have added by hand
    app.view(re.compile(f"^({UPLOAD}|{WHATIF})$"))(listeners.submit)
    app.error(_failed)
    return app


def _authorize(enterprise_id: str | None, team_id: str | None) -> AuthorizeResult:
    """Replace Bolt's check, which would call Slack before the first acknowledgement. `Access` checks users later."""
    return AuthorizeResult(enterprise_id=enterprise_id, team_id=team_id)


def _failed(error: Exception) -> BoltResponse:
    """Refuse to acknowledge. Slack then resends an event, or tells the user that their command or press failed."""
    log.error("A Slack request was not accepted", exc_info=error)
    return BoltResponse(status=500, body="")


class _Listeners:
    def __init__(self, transport: SlackTransport, backend: Backend, views: Views) -> None:
        self._transport, self._backend, self._views = transport, backend, views
        self._presses = ButtonPresses()

    def message(self, body: Json, event: Json) -> None:
        self._transport.access.note_sharing(event.get("channel", ""), bool(body.get("is_ext_shared_channel")))
        # The bot's own posts are never read, even if it is on the list: its workbooks would come back as uploads.
        identity = self._transport.api.known_identity
        own = sender_ids(event) & {body.get("api_app_id"), identity and identity.bot}
        if request := from_message(event, self._bot_user(body), () if own else self._transport.access.apps):
            self._backend.accept(request)
            if event["type"] == "message":
                self._transport.mentions.note_message(request)

    def command(self, ack: Ack, body: Json) -> None:
        self._backend.accept(from_command(body))
        ack()

    def press(self, ack: Ack, body: Json) -> None:
        self._backend.accept(self._presses.request(body))
        ack()

    def shortcut(self, ack: Ack, body: Json) -> None:
        request = self._presses.shortcut(body, self._bot_user(body))
        if request.files:
            self._backend.accept(request)
        else:
            self._views.tell(request.address, "access.no_files")
        ack()

    def open_form(self, ack: Ack, body: Json, action: Json) -> None:
        self._views.open_form(action["value"], body["trigger_id"], pressed_at(body), team_of(body))
        ack()

    def submit(self, ack: Ack, body: Json, view: Json) -> None:
        address = submitted_at(body)
        try:
            text, files = ("", uploaded(view)) if view["callback_id"] == UPLOAD else (whatif_command(view), ())
        except FieldError as error:
            renderer = self._backend.renderer(address.conversation)
            errors = {name: renderer.text(f"forms.{fault}") for name, fault in error.faults.items()}
            ack(response_action="errors", errors=errors)
            return
        self._backend.accept(Request(f"form:{view['id']}", address, text, files, "form", team=team_of(body)))
        ack()

    def home(self, event: Json) -> None:
        if event.get("tab", "home") == "home":
            self._views.publish_home(event["user"], event.get("channel", ""))

    def moved(self, event: Json) -> None:
        self._backend.move(event["old_channel_id"], event["new_channel_id"])

    def sharing(self, event: Json) -> None:
        shared = event["type"] == "channel_shared" or bool(event.get("is_ext_shared"))
        self._transport.access.note_sharing(event["channel"], shared)

    def ignore(self, ack: Ack) -> None:
        ack()

    def _bot_user(self, body: Json) -> str:
        """Return the bot's own user id, without calling Slack."""
        if identity := self._transport.api.known_identity:
            return identity.user
        for authorization in body.get("authorizations") or ():
            if authorization.get("is_bot"):
                return str(authorization["user_id"])
        raise LookupError("Slack has not yet said who the bot is, so a mention cannot be told from other talk")
