"""Stock counts on a running plant: the `counted` command, and notes on the day from which uploaded figures hold."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from bot.commands.command import Command
from bot.commands.lookup import plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState, VersionTree, arrived, plant_state
from bot.history.replay import EVENING_HOUR
from bot.message import Message
from bot.store.plants import PlantStore
from bot.store.records import Version
from planning.arrays import TOLERANCE_T
from planning.files import Reading, TableChange
from planning.plant import Plant
from planning.running.past import DAY
from planning.running.revise import CLOSING, EVERY_FIGURE, STATELESS

CLOSING_HOUR = 21  # a count from this local hour on is the stock at the day's close

_STATE_COLUMNS = {
    "machines": {"article", "days_running", "days_idle", "lost_h"},
    "furnaces": {"colour", "days_running", "changing_days"},
}
_COUNTED = ("stock_t", "backlog_t")


@dataclass(frozen=True)
class CountedArticle:
    """An article's counted stock beside the projection that it replaces, and how far its backlog moved, in tonnes."""

    article: str
    projected: float
    counted: float
    backlog_moved: float

    @property
    def size(self) -> float:
        return abs(self.counted - self.projected) + abs(self.backlog_moved)


def figures_given(reading: Reading) -> list[str]:
    """List the single figures that an upload gives, as keys for `Version.counted` such as `stock:JAR`.

    A table that leaves out rows or columns counts only the figures that it has. A complete table needs no such keys,
    because its own name is recorded.
    """
    draft = reading.draft
    stock = {
        f"{column.removesuffix('_t')}:{name}"
        for each in reading.tables
        for column in set(_COUNTED) & set(each.columns)
        for name in each.names
    }
    machines = {f"machine:{name}" for each in reading.tables if each.table == "machines" for name in each.names}
    furnaces = {f"furnace:{name}" for each in reading.tables if each.table == "furnaces" for name in each.names}
    wholes = 2 * len(draft.articles or ()), len(draft.machines or ()), len(draft.furnaces)
    partial = (keys for keys, whole in zip((stock, machines, furnaces), wholes, strict=True) if len(keys) < whole)
    stateless = {
        f"{STATELESS}:{table}"
        for table, state in _STATE_COLUMNS.items()
        if (came := [each for each in reading.tables if each.table == table])
        and not any(state & set(each.columns) for each in came)
    }
    return sorted(stateless.union(*partial))


def closing_mark(turn: Turn, sent: datetime) -> tuple[str, ...]:
    """Return the key for `Version.counted` that makes a count the close of today, if it was sent that late today."""
    local = sent.astimezone(turn.zone)
    return (CLOSING,) if local.date() == turn.today and local.hour >= CLOSING_HOUR else ()


def next_morning(turn: Turn, version: Version) -> tuple[PlantState, PlantState]:
    """Return how the plant will stand tomorrow, without that version and with it."""
    numbers = version.previous, version.number
    before, after = (plant_state(turn.store, turn.zone, turn.today + DAY, number) for number in numbers)
    return before, after


def as_of_note(turn: Turn, after: PlantState) -> tuple[Message, bool]:
    """Explain what the upload that this turn has just stored does to a running plant, and say if it was a count.

    `after` is the plant with that upload. The message is empty if no plan was ever published.
    """
    store, version = turn.store, turn.store.version()
    if version is None or version.previous is None or not store.publications(1):
        return Message(()), False
    before = plant_state(store, turn.zone, turn.today, version.previous) if _was_complete(store, version) else None
    if before is None or after.first_version == version.number or not after.is_running:
        stated = after.publications and (arrived(version, "articles") or arrived(version, "machines"))
        return turn.renderer.message("roll.opening", after.past.first) if stated else Message(()), False
    closes = arrived(version, CLOSING) and after.past.closing is not None
    old, new = next_morning(turn, version) if closes else (before, after)
    counted = [name for name, count in new.past.counts.items() if count != old.past.counts.get(name)]
    note = _stock_note(turn, version, old, new, counted)
    if arrived(version, "machines"):
        note += _machines_note(turn, before, after)
    return note + _furnaces_note(turn, version, before, after), bool(counted)


def without_counts(changes: Sequence[TableChange]) -> list[TableChange]:
    """Leave stock and backlog out of the changes. A count is held against the projection, not against the last one."""
    rest = (
        replace(each, changed=tuple(cell for cell in each.changed if cell.column not in _COUNTED), tonnes=None)
        if each.table == "articles"
        else each
        for each in changes
    )
    return [each for each in rest if each.added or each.removed or each.changed]


def _was_complete(store: PlantStore, version: Version) -> bool:
    """Whether this plant had all its tables at some point before `version`."""
    tree = VersionTree(store)
    return any(not tree.draft(each).missing for each in tree.back_from(version.previous))


def _stock_note(turn: Turn, version: Version, before: PlantState, after: PlantState, counted: list[str]) -> Message:
    """Say which stock was counted and how it differs from the projection, or that the figures were no new count."""
    old, new, counts = before.plant, after.plant, after.past.counts
    note = Message(())
    if counted:
        previous = {(each.name, each.stock_t) for each in before.stored.articles if each.stock_t}
        same = sum((each.name, each.stock_t) in previous for each in after.stored.articles if each.name in counted)
        note = _count_note(turn, before, after, counted, same)
    elif arrived(version, "articles"):
        note = turn.renderer.message("roll.stock_unchanged", min(count.on for count in counts.values()))
    others = counts.keys() - counted
    # The notes on an export of open orders, and on what was made, say for themselves what they move.
    told = (
        after.past.reconciled and after.past.reconciled.is_export
    ) or after.stored.produced != before.stored.produced
    was = _net(old, others)
    moved = {name: net - was[name] for name, net in _net(new, others).items() if abs(net - was[name]) > TOLERANCE_T}
    if abs(sum(moved.values())) > TOLERANCE_T and old.dates[0] == new.dates[0] and not told:
        note += turn.renderer.message("roll.past_corrected", moved)
    return note


def _count_note(turn: Turn, before: PlantState, after: PlantState, names: Sequence[str], same: int = 0) -> Message:
    """Hold a count against the projection, and say when it holds. For a closing count, the states are tomorrow's."""
    old, new, day, closes = before.plant, after.plant, after.past.counts[names[0]].on, after.today > turn.today
    return turn.renderer.message(
        "roll.stock_counted",
        day=turn.today if closes else day,
        closes=closes,
        is_late=day == turn.today and turn.now.astimezone(turn.zone).hour >= EVENING_HOUR,
        hour=f"{CLOSING_HOUR}:00",
        net=_net(new, names),
        projected=_net(old, names),
        rows=_differences(old, new, names),
        articles=len(after.past.counts),
        same=same,
    )


def _differences(projected: Plant, counted: Plant, names: Collection[str]) -> list[CountedArticle]:
    """Hold the named articles' counts against the projection, the largest difference first."""
    expected = {each.name: (each.stock_t, each.backlog_t) for each in projected.articles}
    rows = []
    for each in counted.articles:
        if each.name in names:
            stock, backlog = expected.get(each.name, (0.0, 0.0))
            moved = each.backlog_t - backlog
            rows.append(CountedArticle(each.name, stock, each.stock_t, moved if abs(moved) > TOLERANCE_T else 0.0))
    return sorted(rows, key=lambda row: -row.size)


def _machines_note(turn: Turn, before: PlantState, after: PlantState) -> Message:
    """Say which mounted articles differ from what the published plan expected."""
    as_of = max(after.past.mounted)
    if as_of < turn.today and after.past.mounted == before.past.mounted:
        return turn.renderer.message("roll.machines_unchanged", as_of)
    expected = {machine.name: machine.article for machine in before.plant.machines}
    found = [(each, expected.get(each.name, each.article)) for each in after.plant.machines]
    return turn.renderer.message("roll.machines_counted", as_of, [pair for pair in found if pair[0].article != pair[1]])


def _furnaces_note(turn: Turn, version: Version, before: PlantState, after: PlantState) -> Message:
    """Say which furnaces' colours differ from what the published plan expected, or that the upload changed none."""
    expected, found = _colours(before.plant), _colours(after.plant)
    odd = [
        (name, colour, expected[name]) for name, colour in found.items() if expected.get(name) not in (None, "", colour)
    ]
    if any(found.values()) and (odd or arrived(version, "furnaces")):
        return turn.renderer.message("roll.furnaces", after.plant.dates[0], found, odd)
    return Message(())


def _colours(plant: Plant) -> dict[str, str]:
    data = plant.arrays
    return {name: data.colours[c] for name, c in zip(data.furnaces, data.opening_colour, strict=True)}


def _net(plant: Plant, names: Collection[str]) -> dict[str, float]:
    """Return the stock less the backlog of each named article, in tonnes."""
    net = {each.name: each.stock_t - each.backlog_t for each in plant.articles}
    return {name: net.get(name, 0.0) for name in names}


def _counted(turn: Turn, words: str) -> None:
    """Take the stored stock figures as today's count, although they have not changed."""
    if words:
        raise CommandError("roll.counted_usage")
    before = plant_today(turn)
    if not before.is_running:
        raise CommandError("roll.opening", day=before.past.first)
    closing = closing_mark(turn, turn.now)
    version = turn.store.add_version(turn.store.draft(), "set", turn.request.text, counted=(EVERY_FIGURE, *closing))
    before, after = next_morning(turn, version) if closing else (before, plant_today(turn))
    message = _count_note(turn, before, after, list(after.past.counts))
    turn.post(message + turn.renderer.message("upload.actions", version, ()))


COMMANDS = (Command("counted", ("contado",), _counted, role="planner"),)
