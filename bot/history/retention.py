"""Deleting the records, plans and data versions that are no longer needed."""

from __future__ import annotations

import time
from datetime import datetime, timedelta
from functools import partial

from sqlalchemy import delete, select

from bot.history.versions import VersionTree
from bot.logs import GuardedStep, log_event
from bot.store import schema
from bot.store.database import Database
from bot.store.plants import PlantStore, conversations
from bot.store.records import PlanRecord

KEYS_KEPT_S = 14 * 24 * 3600.0  # Slack repeats an event for a day at most
UNDO_STEPS_KEPT = 10


def tidy(database: Database, retention_days: int | None, now: datetime) -> None:
    """Delete old inbox keys and receipts and, if `retention_days` is set, older plans and data versions too."""
    inbox, receipts, forgotten = schema.inbox, schema.receipts, time.time() - KEYS_KEPT_S
    database.change(delete(inbox).where(inbox.c.done, inbox.c.at < forgotten))
    unused = receipts.c.slot.not_in(select(schema.outbox.c.slot))
    database.change(delete(receipts).where(receipts.c.at < forgotten, unused))
    if retention_days:
        for each in conversations(database):
            GuardedStep(
                f"retention for {each}", partial(_prune, database, each, now - timedelta(days=retention_days))
            )()


def _prune(database: Database, conversation: str, cutoff: datetime) -> None:
    if _is_busy(database, conversation):
        return  # unfinished work may start from any plan or version
    store, plans, versions = PlantStore(database, conversation, "", cutoff), schema.plans, schema.versions
    records = store.plans()
    kept = _plans_to_keep(records, {publication.plan for publication in store.publications()}, cutoff)
    first = _first_version_to_keep(store, {plan.version for plan in records if plan.number in kept}, cutoff)
    old = [plan.number for plan in records if plan.number not in kept]
    with database.transaction() as connection:
        dropped = {
            table.name: connection.execute(delete(table).where(table.c.conversation == conversation, which)).rowcount
            for table, which in ((plans, plans.c.number.in_(old)), (versions, versions.c.number < first))
        }
    if any(dropped.values()):
        log_event("retention", conversation=conversation, **dropped)


def _is_busy(database: Database, conversation: str) -> bool:
    requests = select(schema.inbox.c.id).where(schema.inbox.c.conversation == conversation, ~schema.inbox.c.done)
    jobs = select(schema.jobs.c.id).where(schema.jobs.c.conversation == conversation)
    return bool(database.rows(requests.union(jobs)))


def _plans_to_keep(plans: list[PlanRecord], published: set[int], cutoff: datetime) -> set[int]:
    """Choose the plans to keep: published ones, recent ones, the latest of each kind, and those they started from.

    Keeping the latest means that no number is used twice, and that the next solve has a plan to start from.
    """
    latest = {plan.kind: plan.number for plan in reversed(plans)}
    kept = published | set(latest.values()) | {plan.number for plan in plans if plan.at >= cutoff}
    return kept | {plan.base for plan in plans if plan.number in kept and plan.base}


def _first_version_to_keep(store: PlantStore, planned_on: set[int], cutoff: datetime) -> int:
    """Return the number of the oldest data version to keep.

    Versions are deleted only from the old end, because rolling forward replays every change since the first published
    plan.
    """
    versions = {version.number: version for version in store.versions()}  # newest first
    first = max(versions, default=0)
    for _ in range(UNDO_STEPS_KEPT):
        first = (versions[first].previous if first in versions else None) or first
    recent = [version.previous or number for number, version in versions.items() if version.at >= cutoff]
    first = min([first, *recent, *planned_on])
    tree = VersionTree(store)
    for number, version in versions.items():
        if number >= first and version.action == "undo":
            first = min(first, version.previous or 1)  # an undo is resolved through the version that it copies
        elif number < first and version.action == "example" and tree.same_plant(number, first):
            first = number  # without it, the versions that grew out of the example would pass for real data
    return first
