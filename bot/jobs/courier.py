"""Delivering the outbox."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from bot.logs import log, log_failure
from bot.message import Attachment
from bot.store import mail, schema
from bot.store.database import Database
from bot.transport import Receipt, Transport, TryLaterError, UndeliverableError

GIVE_UP_AFTER_S = 24 * 3600.0


def backoff(error: TryLaterError, attempts: int) -> float:
    return error.seconds if error.seconds is not None else min(0.5 * 2.0 ** min(attempts, 7), 60.0)


@dataclass(frozen=True)
class Courier:
    database: Database
    transport: Transport
    on_closed: Callable[[str], None]  # told of each conversation that takes no posts

    def deliver(self, number: int) -> None:
        if (item := mail.outgoing(self.database, number)) is None:
            return
        landed = None
        try:
            landed = self._send(item)
        except TryLaterError as error:
            if time.time() - item.at < GIVE_UP_AFTER_S:
                mail.put_off(self.database, schema.outbox, number, backoff(error, item.attempts))
                return
            log.error("gave up on a post to %s: %s", item.post.address.conversation, error)
        except UndeliverableError as error:
            log.warning("cannot post to %s: %s", item.post.address.conversation, error)
            self.on_closed(item.post.address.conversation)
        except Exception:
            log_failure("dropped a post", conversation=item.post.address.conversation)
        if landed and landed.closed:
            self.on_closed(item.post.address.conversation)
        mail.mark_sent(self.database, item, landed)

    def _send(self, item: mail.Outgoing) -> Receipt | None:
        post, address = item.post, item.post.address
        parent = mail.receipt(self.database, post.slot)
        if post.message is not None and not post.threaded:
            if parent and not parent.id and post.passing:
                return None  # each update would be a new message
            return self.transport.send(address, post.message, parent if parent and parent.id else None)
        if parent and parent.id:
            thread = address.thread if parent.conversation == address.conversation else ""
            address = replace(address, conversation=parent.conversation, thread=thread or parent.id)
        if post.message is not None:
            self.transport.send(address, post.message)
        else:
            self.transport.upload(address, Attachment(post.file_name, item.data or b"", post.file_title))
        return None
