"""`alerts`: a plant's alert settings, and passing alerts on to the channel and the people who asked for them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from bot.commands.command import Command
from bot.commands.lookup import plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import Outlook, look_ahead
from bot.history.state import PlantState
from bot.message import Message
from bot.store.plants import PlantStore
from bot.transport import Address
from planning.alerts import Alert, Thresholds
from planning.names import fold
from planning.running.news import Told
from planning.running.service import ExpectedOrder
from planning.vocabulary.numbers import read_number

_TOPICS = {
    "pull": "pull extraction variation extracao variacao",
    "shortage": "shortage shortages falta faltas ruptura",
    "storage": "storage warehouse armazem armazenagem estoque",
    "saving": "saving savings proposal economia proposta",
    "channel": "channel canal",
    "mention": "mention mentions mencao mencoes mencionar avisar",
}
_TOPIC = {word: topic for topic, words in _TOPICS.items() for word in words.split()}
_NONE = {"off", "none", "nobody", "here", "nenhum", "nenhuma", "ninguem", "aqui", "desligar"}
_DEFAULT = {"default", "reset", "padrao", "redefinir"}
_FILLER = "and at to in of above over threshold t day tonnes tons e em de no para acima limite dia toneladas r brl"
_FILLERS = set(_FILLER.split())
_TOKEN = re.compile(r"[@#][\w.-]*|-?\d+(?:[.,]\d+)*(?: ?%)?|[^\W\d]+")


@dataclass(frozen=True)
class AlertSettings:
    """When a plant raises an alert or proposes a replan, and who is told.

    Attributes:
        pull_t_per_day: The change in furnace pull that raises an alert. `None` means the plant's pull step.
        shortage_t: The shortage, in tonnes, that raises an alert.
        storage_share: The share of the storage in use that raises an alert.
        saving_share: The least that a replan must save to be proposed, as a share of the cost of keeping the published
            plan.
        saving: The same as an amount of money. If it is set, it replaces `saving_share`.
        channel: Another channel that gets a copy of the alerts.
        mentions: The ids of the users and groups to mention.
    """

    document: ClassVar[str] = "watch"

    pull_t_per_day: float | None = Thresholds.pull_t_per_day
    shortage_t: float = Thresholds.shortage_t
    storage_share: float = Thresholds.storage_share
    saving_share: float = 0.01
    saving: float | None = None
    channel: str = ""
    mentions: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReportedAlerts:
    """The open alerts as they were last reported, so that the next post can tell what is new."""

    document: ClassVar[str] = "reported"

    told: tuple[Told, ...] = ()

    @property
    def infeasible(self) -> list[Alert]:
        return [each.alert for each in self.told if each.alert.kind == "infeasible"]


@dataclass(frozen=True)
class ReportedOrders:
    """The same for the firm orders that are in danger."""

    document: ClassVar[str] = "reported_orders"

    told: tuple[ExpectedOrder, ...] = ()


def thresholds_of(store: PlantStore) -> Thresholds:
    """Return the alert thresholds that the conversation has chosen."""
    settings = store.get(AlertSettings)
    return Thresholds(settings.pull_t_per_day, settings.shortage_t, settings.storage_share)


def outlook_of(turn: Turn, state: PlantState | None = None) -> Outlook | None:
    """Return what lies ahead under the published plan, or `None` if no published plan fits today's data."""
    return look_ahead(turn.store, turn.zone, state or plant_today(turn), thresholds_of(turn.store))


def forward_alerts(turn: Turn, alerts: Message, *, mention: bool = True) -> Message:
    """Copy the alerts to the alerts channel, if one is set, and mention the people who asked for it.

    Returns:
        The mentions for the caller to add to its own post. They are empty if they went to the alerts channel.
    """
    settings = turn.store.get(AlertSettings)
    mentions = turn.renderer.message("alerts.calling", settings.mentions if mention else ())
    if not settings.channel:
        return mentions
    source = turn.renderer.message("alerts.source", turn.store.conversation)
    turn.post(source + alerts + mentions, to=Address(settings.channel))
    return Message(())


def raise_infeasible(turn: Turn) -> None:
    """Tell the alerts channel and the people to mention that no plan is possible, unless they were told before."""
    reported, settings = turn.store.get(ReportedAlerts), turn.store.get(AlertSettings)
    if reported.infeasible or not (settings.channel or settings.mentions):
        return
    turn.store.put(ReportedAlerts((*reported.told, Told(Alert("infeasible", turn.today), turn.today))))
    alert = turn.renderer.message("alerts.infeasible")
    if (mentions := forward_alerts(turn, alert)).blocks:
        turn.post(alert + mentions, to=turn.request.address)


def clear_infeasible(turn: Turn) -> None:
    """Record that a plan was found, so that the next infeasibility is reported again."""
    reported = turn.store.get(ReportedAlerts)
    if reported.infeasible:
        turn.store.put(ReportedAlerts(tuple(each for each in reported.told if each.alert.kind != "infeasible")))
        forward_alerts(turn, turn.renderer.message("alerts.feasible_again"), mention=False)


def _alerts(turn: Turn, words: str) -> None:
    store = turn.store
    if words:
        store.put(_changed(turn, store.get(AlertSettings), words))
    draft = store.draft()
    message = Message(())
    if not words and not draft.missing and (outlook := outlook_of(turn)):
        message = turn.renderer.message("alerts.open", outlook, store.get(ReportedAlerts).infeasible)
    step = draft.settings.pull_step_t if draft.settings else None
    turn.post(message + turn.renderer.message("alerts.settings", store.get(AlertSettings), step, changed=bool(words)))


def _changed(turn: Turn, settings: AlertSettings, words: str) -> AlertSettings:
    """Read any number of settings from one line. A number without a topic is the pull threshold."""
    request, topic, changes = turn.request, "pull", _recipients(turn)
    real = {fold(f"@{name}") for name in request.mentions} | {fold(f"#{name}") for name in request.channels}
    tokens = _TOKEN.findall(fold(words))
    for position, token in enumerate(tokens):
        if token[0] in "@#":
            if token.rstrip(".") not in real:
                raise CommandError("alerts.not_a_mention", words=token[:60])
        elif token in _TOPIC:
            topic = _TOPIC[token]
        elif token in _DEFAULT and position == 0:
            return AlertSettings()
        elif token in _DEFAULT or (token in _NONE and topic in ("channel", "mention")):
            changes |= _default(topic)
        elif token in ("here", "aqui"):
            changes |= _default("channel")
        elif not token[0].isalpha() and topic not in ("channel", "mention"):
            changes |= _threshold(turn, topic, token)
        elif token not in _FILLERS:
            raise CommandError("alerts.usage", words=words[:100])
    if not changes or (tokens and _TOPIC.get(tokens[-1]) in ("pull", "shortage", "storage", "saving")):
        raise CommandError("alerts.usage", words=words[:100])
    return replace(settings, **changes)


def _recipients(turn: Turn) -> dict[str, Any]:
    """Read the people and the channel from the request's real mentions. Typed text never names either."""
    request = turn.request
    changes: dict[str, Any] = {"mentions": request.mentions} if request.mentions else {}
    if len(request.channels) > 1:
        raise CommandError("alerts.one_channel")
    for channel in request.channels:
        here = channel == turn.store.conversation
        if not here and not turn.transport.may_share(request.address.user, channel):
            raise CommandError("alerts.may_not_share")
        changes["channel"] = "" if here else channel
    return changes


def _default(topic: str) -> dict[str, Any]:
    fields = {
        "pull": ["pull_t_per_day"],
        "shortage": ["shortage_t"],
        "storage": ["storage_share"],
        "saving": ["saving", "saving_share"],
        "channel": ["channel"],
        "mention": ["mentions"],
    }
    return {name: getattr(AlertSettings(), name) for name in fields[topic]}


def _threshold(turn: Turn, topic: str, token: str) -> dict[str, Any]:
    number, percent = read_number(token.rstrip(" %")), token.endswith("%")
    if number and 0 <= (value := number.preferred(turn.renderer.language)) < 1e12:
        if topic == "storage" and 0 < value <= 100:
            return {"storage_share": value if value <= 1 and not percent else value / 100}
        if topic == "saving" and (value <= 100 or not percent):
            return {"saving_share": value / 100, "saving": None} if percent else {"saving": value}
        if topic == "shortage" and not percent:
            return {"shortage_t": value}
        if topic == "pull" and value > 0 and not percent:
            return {"pull_t_per_day": value}
    raise CommandError("alerts.bad_threshold", topic=topic, words=token[:30])


COMMANDS = (Command("alerts", ("alertas", "alert", "alerta"), _alerts, "alerts.help_alerts", "setting"),)
