"""Opening forms and publishing App Home. Neither changes any data, so neither goes through the inbox."""

from __future__ import annotations

import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from bot.message import Message
from bot.render.plain import plain_text
from bot.slack.api import Json, SlackError, UncertainError
from bot.slack.blocks import label, layouts
from bot.slack.forms import UPLOAD, notice, upload_form
from bot.slack.split import fit_home
from bot.slack.transport import SlackTransport
from bot.slack.whatif_form import whatif_form
from bot.transport import Address, Backend, RefusedError, Request, TryLaterError

log = logging.getLogger(__name__)

PLACEHOLDER_AFTER_SECONDS = 1.0  # Slack's trigger for opening a form expires after 3 s
_TRIES = 3


class Views:
    """Builds and shows forms and App Home on threads of its own, so that the listeners can acknowledge at once."""

    def __init__(self, transport: SlackTransport, backend: Backend) -> None:
        self._transport, self._backend, self._api = transport, backend, transport.api
        # Separate pools, so that a slow Home never makes a form's trigger expire.
        self._openers = ThreadPoolExecutor(8, "slack-modal")
        self._builders = ThreadPoolExecutor(8, "slack-form")
        self._publishers = ThreadPoolExecutor(2, "slack-home")
        self._waiting_for_home: set[str] = set()
        self._closing = threading.Event()

    def open_form(self, form: str, trigger: str, address: Address, team: str) -> None:
        """Start opening the named form for the user at `address`, whose workspace is `team`."""
        self._openers.submit(self._open, form, trigger, address, team).add_done_callback(_log_failure)

    def publish_home(self, user: str, direct: str) -> None:
        """Start refreshing the user's Home. `direct` is their direct conversation with the bot, if it is known."""
        if user not in self._waiting_for_home:
            self._waiting_for_home.add(user)
            self._publishers.submit(self._with_retries, lambda: self._publish(user, direct)).add_done_callback(
                _log_failure
            )

    def tell(self, address: Address, macro: str) -> None:
        """Start sending the user at `address` a private notice, which must hold no plant data."""

        def send() -> None:
            message = self._backend.renderer(address.conversation).message(macro)
            self._transport.send(replace(address, private=True), message)

        self._builders.submit(self._with_retries, send).add_done_callback(_log_failure)

    def close(self) -> None:
        self._closing.set()
        for pool in (self._openers, self._builders, self._publishers):
            pool.shutdown(cancel_futures=True)

    def _open(self, form: str, trigger: str, address: Address, team: str) -> None:
        """Open the form if it is built in time. Otherwise open a placeholder, and replace it when the form is ready."""
        renderer = self._backend.renderer(address.conversation)
        built = self._builders.submit(self._build, form, address, team)
        try:
            if wait([built], PLACEHOLDER_AFTER_SECONDS).done:
                self._api.call("views.open", trigger_id=trigger, view=built.result())
                return
            placeholder = notice(form, renderer, renderer.message("forms.loading"))
            opened = self._api.call("views.open", trigger_id=trigger, view=placeholder)["view"]["id"]
            self._with_retries(lambda: self._api.call("views.update", view_id=opened, view=built.result()))
        except (SlackError, TryLaterError) as error:
            log.warning("The %s form did not open: %s", form, error)
            apology = renderer.message("forms.not_opened")
            self._with_retries(lambda: self._transport.send(replace(address, private=True), apology))

    def _build(self, form: str, address: Address, team: str) -> Json:
        """Build the form, or a notice that says why this user cannot have it."""
        renderer = self._backend.renderer(address.conversation)
        try:
            self._transport.admit(Request("", address, source="form", team=team))
            if form == UPLOAD:
                return upload_form(renderer, address)
            if plant := self._backend.plant(address.conversation):
                return whatif_form(renderer, address, plant)
            return notice(form, renderer, renderer.message("forms.no_plant"))
        except RefusedError as refusal:
            return notice(form, renderer, renderer.message(f"access.{refusal.reason}"))
        except TryLaterError:
            return notice(form, renderer, renderer.message("forms.not_opened"))
        except Exception:
            return notice(form, renderer, renderer.message("forms.failed", _logged(f"the {form} form")))

    def _publish(self, user: str, direct: str) -> None:
        self._waiting_for_home.discard(user)
        direct = direct or self._transport.direct(user)
        message = fit_home(self._home(user, direct))
        for view in (home_view(direct, blocks) for blocks in layouts(message)):
            try:
                self._api.call("views.publish", user_id=user, view=view)
            except (SlackError, UncertainError) as error:
                log.warning("Slack did not take a Home view (%s); publishing it in a plainer form", error)
            else:
                return
        words = {"type": "section", "text": label(plain_text(message), 3000)}
        self._api.call("views.publish", user_id=user, view=home_view(direct, [words]))

    def _home(self, user: str, direct: str) -> Message:
        """Build the overview of the plants in the user's own conversations, or say why they get none."""
        access, renderer = self._transport.access, self._backend.renderer(direct)
        try:
            access.admit_user(user)
            plants = self._backend.conversations()
            return self._backend.home(access.channels_of(user, plants) | ({direct: ""} if direct in plants else {}))
        except RefusedError as refusal:
            return renderer.message(f"access.{refusal.reason}")
        except TryLaterError:
            raise
        except Exception:  # Replace the old view even so, because it may show a channel that the user has left.
            return renderer.message("forms.failed", _logged("Home"))

    def _with_retries(self, call: Callable[[], object]) -> None:
        for tries_left in reversed(range(_TRIES)):
            try:
                call()
            except TryLaterError as error:
                if not tries_left or self._closing.wait(min(error.seconds or 1, 30)):
                    raise
            else:
                return


def home_view(direct: str, blocks: list[Json]) -> Json:
    """Wrap blocks as a Home view, whose buttons act on the conversation `direct`."""
    return {"type": "home", "private_metadata": direct, "blocks": blocks}


def _logged(what: str) -> str:
    """Log the exception being handled, and return its reference."""
    reference = uuid.uuid4().hex[:8]
    log.exception("Could not build %s (reference %s)", what, reference)
    return reference


def _log_failure(future: Future[None]) -> None:
    if not future.cancelled() and (error := future.exception()):
        log.error("A Slack view was not shown", exc_info=error)
