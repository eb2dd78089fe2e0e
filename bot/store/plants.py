"""Storing one conversation's plant: its data versions, plans, publications and documents."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, ClassVar, Protocol, TypeVar

from sqlalchemy import Connection, Table, delete, insert, select

from bot import codec
from bot.store import schema
from bot.store.database import Database
from bot.store.records import PlanKind, PlanRecord, Preferences, Publication, Version, VersionStatuses
from planning.demand import LineStatus
from planning.files.draft import Draft
from planning.plant import Article, Plant
from planning.result import Result


class Document(Protocol):
    """A small record such as a setting. It is a dataclass whose fields all have defaults.

    A conversation stores one value under each `document` name, so that name must never change.
    """

    document: ClassVar[str]


T = TypeVar("T")
D = TypeVar("D", bound=Document)


@dataclass(frozen=True)
class StoreChanges:
    """A store's new rows, each after its table's name, and its documents. Another process can commit them."""

    conversation: str
    rows: tuple[tuple[str, dict[str, Any]], ...]
    documents: dict[str, bytes]

    def commit(self, connection: Connection) -> None:
        for name, row in self.rows:
            connection.execute(insert(schema.metadata.tables[name]), row)
        table = schema.documents
        for name, body in self.documents.items():
            connection.execute(delete(table).where(table.c.conversation == self.conversation, table.c.name == name))
            connection.execute(insert(table), {"conversation": self.conversation, "name": name, "body": body})


class PlantStore:
    """Reads and changes one conversation's plant.

    Changes are held in memory until `commit`, but reads already see them. Every query is limited to the conversation,
    so no plan or version number can reach another conversation's plant.

    Args:
        database: The database.
        conversation: The conversation's id.
        user: The display name under which changes are recorded.
        now: The time at which they are recorded.
    """

    def __init__(self, database: Database, conversation: str, user: str, now: datetime) -> None:
        self._database, self.conversation, self._user, self._now = database, conversation, user, now
        self._added: list[tuple[Table, dict[str, Any]]] = []
        self._documents: dict[str, str] = {}
        self._articles: tuple[Article, ...] | None = None

    def get(self, kind: type[D]) -> D:
        """Return the conversation's document of that kind, or one with the defaults if none is stored."""
        table = schema.documents
        body = self._documents.get(kind.document) or self._database.value(
            select(table.c.body).where(table.c.conversation == self.conversation, table.c.name == kind.document)
        )
        return codec.load(kind, body) if body else kind()

    def put(self, document: Document) -> None:
        """Replace the conversation's document of that kind."""
        self._documents[document.document] = codec.dump(document)

    def version(self, number: int | None = None) -> Version | None:
        """Return the data version with that number or, with no number, the latest."""
        return next(iter(self._load(Version, schema.versions, "body", number, 1)), None)

    def versions(self, most: int | None = None) -> list[Version]:
        """Return up to `most` data versions, newest first."""
        return self._load(Version, schema.versions, "body", None, most)

    def draft(self, number: int | None = None) -> Draft:
        """Return the data of that version, or of the latest. The draft is empty if there is no such version."""
        return next(iter(self._load(Draft, schema.versions, "draft", number, 1)), Draft())

    def statuses(self, number: int) -> tuple[LineStatus, ...]:
        """Return what the export of orders that came with that version said of its lines."""
        return next(iter(self._load(VersionStatuses, schema.versions, "statuses", number, 1)), VersionStatuses()).lines

    def articles(self) -> tuple[Article, ...]:
        """Return the articles of the latest version. They are loaded once, as every reply in pallets needs them."""
        if self._articles is None:
            self._articles = self.draft().articles or ()
        return self._articles

    def add_version(
        self,
        draft: Draft,
        action: str,
        note: str = "",
        *,
        counted: tuple[str, ...] = (),
        statuses: tuple[LineStatus, ...] = (),
        like: Version | None = None,
    ) -> Version:
        """Add a new version of the data.

        Args:
            draft: The complete new data.
            action: The command that made it, or `upload`.
            note: The files' names, or the words that were typed.
            counted: The tables and single figures that arrived with this version.
            statuses: What its export of orders says of its lines. Later versions do not inherit them.
            like: For an undo, the earlier version to return to. The new one takes over its counts and its own undo
                target.
        """
        latest = self.version()
        source = like or latest
        version = Version(
            number=latest.number + 1 if latest else 1,
            user=self._user,
            at=self._now,
            action=action,
            note=note,
            previous=like.previous if like else latest.number if latest else None,
            counted=(source.counted if source else {}) | dict.fromkeys(counted, self._now),
        )
        said = codec.dump(VersionStatuses(statuses)) if statuses else None
        self._add(schema.versions, version, draft=codec.dump(draft), statuses=said)
        self._articles = draft.articles or ()
        if draft.settings:
            self.put(replace(self.get(Preferences), currency=draft.settings.currency))
        return version

    def plan(self, number: int) -> PlanRecord | None:
        return next(iter(self._load(PlanRecord, schema.plans, "body", number, 1)), None)

    def plans(self, most: int | None = None) -> list[PlanRecord]:
        """Return up to `most` plans, newest first."""
        return self._load(PlanRecord, schema.plans, "body", None, most)

    def plans_as_asked(self, most: int) -> list[PlanRecord]:
        """Return the newest of `most` plans first, with a refined what-if in the place of the one that it replaces.

        A refinement may end after later questions. A command without a number must not take it for the latest one.
        """
        records = self.plans(most)
        replaced = {record.refines for record in records}
        standing = (record for record in records if record.number not in replaced)
        return sorted(standing, key=lambda record: -(record.refines or record.number))

    def last_plan_number(self) -> int:
        """Return the number of the newest plan, or 0 if there is none."""
        return next((latest.number for latest in self.plans(1)), 0)

    def plant_of(self, record: PlanRecord) -> Plant:
        """Return the very plant that the plan was made for: rolled forward, shortened or changed by a what-if."""
        return self._load(Plant, schema.plans, "plant", record.number, 1)[0]

    def add_plan(
        self,
        plant: Plant,
        result: Result,
        version: int,
        kind: PlanKind,
        note: str = "",
        base: int | None = None,
        refines: int | None = None,
    ) -> PlanRecord:
        """Add a plan under the next number, together with its plant. `PlanRecord` describes the arguments."""
        later = max((result.plan.last - plant.dates[-1]).days, 0) if result.plan else 0
        number = self.last_plan_number() + 1
        record = PlanRecord(number, self._user, self._now, version, kind, result, note, base, later, refines)
        self._add(schema.plans, record, plant=codec.dump(plant))
        return record

    def publications(self, most: int | None = None) -> list[Publication]:
        """Return up to `most` publications, newest first."""
        return self._load(Publication, schema.publications, "body", None, most)

    def publish(self, record: PlanRecord) -> Publication:
        """Record that the plan is published from now on."""
        number = sum(latest.number for latest in self.publications(1)) + 1
        publication = Publication(number, self._user, self._now, record.number)
        self._add(schema.publications, publication, plan=record.number)
        return publication

    def has_added(self, *tables: Table) -> bool:
        """Whether a row has been added to one of those tables through this store."""
        return any(table in tables for table, _ in self._added)

    def changes(self) -> StoreChanges:
        """Return what `commit` would write."""
        rows = tuple((table.name, _packed(table, row)) for table, row in self._added)
        documents = {name: schema.Packed.pack(body) for name, body in self._documents.items()}
        return StoreChanges(self.conversation, rows, documents)

    def commit(self, connection: Connection) -> None:
        """Write the changes within the caller's transaction."""
        self.changes().commit(connection)

    def _add(self, table: Table, record: Version | PlanRecord | Publication, **more: object) -> None:
        row = {"conversation": self.conversation, "number": record.number, "at": self._now.timestamp()}
        self._added.append((table, row | {"body": codec.dump(record)} | more))

    def _load(self, kind: type[T], table: Table, column: str, number: int | None, most: int | None) -> list[T]:
        """Decode a column of the newest `most` rows, or of the row `number`, including rows not yet committed."""
        if number is not None and not 0 < number < 2**31:
            return []
        bodies = [row[column] for to, row in reversed(self._added) if to is table and number in (None, row["number"])]
        if most is None or len(bodies) < most:
            query = select(table.c[column]).where(table.c.conversation == self.conversation)
            if number is not None:
                query = query.where(table.c.number == number)
            bodies += [row[0] for row in self._database.rows(query.order_by(table.c.number.desc()).limit(most))]
        return [codec.load(kind, body) for body in bodies[:most] if body is not None]


def _packed(table: Table, row: dict[str, Any]) -> dict[str, Any]:
    long = (column.name for column in table.c if isinstance(column.type, schema.Packed))
    return row | {name: schema.Packed.pack(row[name]) for name in long if row[name] is not None}


def conversations(database: Database) -> list[str]:
    """List every conversation that has stored anything."""
    query = select(schema.versions.c.conversation).union(select(schema.documents.c.conversation))
    return [row[0] for row in database.rows(query)]
