"""Dropping what is no longer needed."""

from __future__ import annotations

import time
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from sqlalchemy import Connection, Table, delete, select, update

from bot import codec
from bot.logs import Routine, log_event
from bot.store import schema
from bot.store.database import Database
from bot.store.ledger import Ledger, conversations
from bot.store.records import PlanRecord, Version

KEYS_KEPT_S = 14 * 24 * 3600.0  # Slack repeats an event for a day at most
UNDO_STEPS_KEPT = 10


def tidy(database: Database, retention_days: int | None, now: datetime) -> None:
    """Old bookkeeping always goes; old plans and data versions only if `retention_days` is set."""
    inbox, receipts, forgotten = schema.inbox, schema.receipts, time.time() - KEYS_KEPT_S
    database.change(delete(inbox).where(inbox.c.done, inbox.c.at < forgotten))
    unused = receipts.c.slot.not_in(select(schema.outbox.c.slot))
    database.change(delete(receipts).where(receipts.c.at < forgotten, unused))
    if retention_days:
        for each in conversations(database):
            Routine(f"retention for {each}", partial(_prune, database, each, now - timedelta(days=retention_days)))()


def _prune(database: Database, conversation: str, cutoff: datetime) -> None:
    if _is_busy(database, conversation):
        return  # unfinished work may start from any plan or version
    ledger = Ledger(database, conversation, "", cutoff)
    plans, versions = ledger.plans(), ledger.versions()
    kept_plans = _plans_to_keep(plans, {publication.plan for publication in ledger.publications()}, cutoff)
    kept_versions = _versions_to_keep(versions, cutoff) | {plan.version for plan in plans if plan.number in kept_plans}
    old_plans = {plan.number for plan in plans} - kept_plans
    old_versions = {version.number for version in versions} - kept_versions
    if not (old_plans or old_versions):
        return
    with database.transaction() as connection:
        _drop(connection, schema.plans, conversation, old_plans)
        _drop(connection, schema.versions, conversation, old_versions)
        for version in versions:
            if version.previous in old_versions:  # undo ends here
                table, body = schema.versions, codec.dump(replace(version, previous=None))
                this = (table.c.conversation == conversation) & (table.c.number == version.number)
                connection.execute(update(table).where(this).values(body=body))
    log_event("retention", conversation=conversation, plans=len(old_plans), versions=len(old_versions))


def _is_busy(database: Database, conversation: str) -> bool:
    requests = select(schema.inbox.c.id).where(schema.inbox.c.conversation == conversation, ~schema.inbox.c.done)
    jobs = select(schema.jobs.c.id).where(schema.jobs.c.conversation == conversation)
    return bool(database.rows(requests.union(jobs)))


def _plans_to_keep(plans: list[PlanRecord], published: set[int], cutoff: datetime) -> set[int]:
    """The latest of each kind stays, so no number is used twice and there is a plan to start from."""
    latest = {plan.kind: plan.number for plan in reversed(plans)}
    kept = published | set(latest.values()) | {plan.number for plan in plans if plan.at >= cutoff}
    return kept | {plan.base for plan in plans if plan.number in kept and plan.base}


def _versions_to_keep(versions: list[Version], cutoff: datetime) -> set[int]:
    """The recent ones, the latest, and where `undo` leads from each."""
    previous = {version.number: version.previous for version in versions}
    recent = {version.number for version in versions if version.at >= cutoff}
    kept = recent | {number for each in recent if (number := previous[each])}
    step = max(previous, default=None)
    for _ in range(UNDO_STEPS_KEPT + 1):
        if step is not None:
            kept.add(step)
            step = previous.get(step)
    return kept


def _drop(connection: Connection, table: Table, conversation: str, numbers: Collection[int]) -> None:
    for number in numbers:
        connection.execute(delete(table).where(table.c.conversation == conversation, table.c.number == number))
