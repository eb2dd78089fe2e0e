"""Delivering the posts in the outbox."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from sqlalchemy.exc import OperationalError

from bot.logs import log_event, log_failure
from bot.message import Attachment
from bot.metrics import POSTS
from bot.render.renderer import Renderer
from bot.store import outbox
from bot.store.database import Database
from bot.transport import Address, Receipt, Transport, TryLaterError, UndeliverableError

# A post is given up only when both limits are passed, so that neither a long stop of the bot nor a burst of rate limits
# loses it.
GIVE_UP_AFTER_S = 3 * 24 * 3600.0
GIVE_UP_AFTER_ATTEMPTS = 100

LONGEST_BACKOFF_S = 60.0


def backoff(error: TryLaterError, attempts: int) -> float:
    """Return the seconds to wait before the next try: what the chat system asked for, or else a doubling delay."""
    return error.seconds if error.seconds is not None else min(0.5 * 2.0 ** min(attempts, 7), LONGEST_BACKOFF_S)


@dataclass(frozen=True)
class OutboxSender:
    """Hands posts to the transport, and retries those that fail.

    A post leaves the outbox only after the transport has taken it. A crash between the two therefore repeats a post,
    and never loses one.
    """

    database: Database
    transport: Transport
    renderer: Callable[[str], Renderer]
    on_closed: Callable[[str], None]  # called with each conversation that the bot cannot post in
    draw: Callable[[str, bytes], bytes]  # turns a conversation's stored sketch into a picture
    # Posts that were sent but could not be removed from the outbox. On a full disk they would otherwise be sent again
    # and again.
    _unrecorded: dict[int, Receipt | None] = field(default_factory=dict)

    def deliver(self, number: int) -> None:
        """Try once to deliver the outbox item with that id."""
        if (item := outbox.get(self.database, number)) is None:
            return
        try:
            if number not in self._unrecorded:
                self._unrecorded[number] = self._send(item.post, item.data)
        except TryLaterError as error:
            self._postpone(item, error)
        except UndeliverableError as error:
            if not error.closed:
                self._apologise(item, log_failure("post refused", conversation=item.conversation))
                return
            self._drop(item, error)
            # Failing to reach one person does not mean that the conversation is closed.
            if not item.post.address.private:
                self.on_closed(item.conversation)
        except OperationalError:
            raise  # the database is at fault, not the post, so the post stays in the outbox
        except Exception:
            self._apologise(item, log_failure("post failed", conversation=item.conversation))
        else:
            outbox.mark_sent(self.database, item, self._unrecorded[number])
            landed = self._unrecorded.pop(number)
            POSTS.labels("sent").inc()
            if landed and landed.closed:
                self.on_closed(item.conversation)

    def _send(self, post: outbox.Post, data: bytes | None) -> Receipt | None:
        """Send the post. Return a receipt if it created or replaced the main message of its slot."""
        address, parent = post.address, outbox.receipt(self.database, post.slot)
        if post.message is not None and not post.threaded:
            if parent and not parent.id and post.passing:
                return None  # the message cannot be edited, so each update would be a new one
            return self.transport.send(address, post.message, parent if parent and parent.id else None)
        if parent and parent.id:
            thread = address.thread if parent.conversation == address.conversation else ""
            address = replace(address, conversation=parent.conversation, thread=thread or parent.id)
        if post.message is not None:
            diverted = address.conversation != post.address.conversation
            self.transport.send(address, post.message.without_buttons() if diverted else post.message)
        else:
            if post.sketched and data:
                data = self.draw(post.address.conversation, data)
            self.transport.upload(address, Attachment(post.file_name, data or b"", post.file_title))
        return None

    def _postpone(self, item: outbox.Outgoing, error: TryLaterError) -> None:
        """Retry the post later, unless it is too old or only updates progress."""
        if item.attempts >= GIVE_UP_AFTER_ATTEMPTS and time.time() - item.at > GIVE_UP_AFTER_S:
            self._drop(item, error)
        elif item.post.passing and outbox.receipt(self.database, item.slot):
            # A retry would spend the next free call on outdated progress, ahead of an answer.
            outbox.mark_sent(self.database, item)
            POSTS.labels("skipped").inc()
        else:
            outbox.put_off(self.database, item.id, backoff(error, item.attempts))
            POSTS.labels("postponed").inc()
            if item.attempts.bit_count() == 1:  # log only the 2nd, 3rd, 5th, 9th… failure
                log_event("post put off", logging.WARNING, conversation=item.conversation, cause=error)

    def _drop(self, item: outbox.Outgoing, cause: object) -> None:
        log_event("post dropped", logging.ERROR, conversation=item.conversation, cause=cause)
        outbox.mark_sent(self.database, item)
        POSTS.labels("dropped").inc()

    def _apologise(self, item: outbox.Outgoing, reference: str) -> None:
        """Replace a post that failed unexpectedly with an apology. Progress and apologies are just dropped."""
        try:
            post = item.post
        except ValueError:
            post = outbox.Post(Address(item.conversation), item.slot)
        if post.passing or post.apology:
            self._drop(item, reference)
        else:
            message = self.renderer(item.conversation).message("queue.not_delivered", reference=reference)
            outbox.substitute(
                self.database, item, outbox.Post(post.address, post.slot, message, post.threaded, apology=True)
            )
