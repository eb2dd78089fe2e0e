"""What the fake Slack knows: people, conversations, files, and everything the bot has shown."""

import itertools
import re
import threading
import time
from dataclasses import dataclass, field

from bot.resources import CONFIG

TEAM, APP, BOT, ANA, CHANNEL = "T0GLASS", "A0GLASS", "U0BOT", "U0ANA", "C0PLANT"
BOT_TOKEN, APP_TOKEN, SIGNING_SECRET = "xoxb-fake-bot", "xapp-fake-app", "fake-signing-secret"
MANIFEST = (CONFIG / "slack-manifest.yaml").read_text(encoding="utf-8")


# Slack sends one of these events only to an app that has one of its scopes.
EVENT_SCOPES = {
    "app_mention": {"app_mentions:read"},
    "channel_id_changed": {"channels:read", "groups:read"},
    "channel_shared": {"channels:read", "groups:read"},
    "channel_unshared": {"channels:read", "groups:read"},
    **{f"message.{kind}": {f"{kind}:history"} for kind in ("channels", "groups", "im", "mpim")},
}


class Refusal(Exception):
    """Raised by a method to answer `{"ok": false, "error": code}`."""

    def __init__(self, code, detail=""):
        super().__init__(code, detail)
        self.code, self.detail = code, detail


def walk(node):
    """Yield every object nested in a JSON value."""
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from walk(child)


def words(node):
    """The text of some blocks, with a line for each section, cell and button."""
    if isinstance(node, list):
        return "\n".join(filter(None, map(words, node)))
    if not isinstance(node, dict):
        return ""
    if node.get("type") in {"rich_text_section", "rich_text_preformatted"}:
        return "".join(map(words, node["elements"]))
    if isinstance(node.get("text"), str):
        return node["text"]
    if node.get("type") in {"user", "usergroup", "channel"}:
        return ("#" if node["type"] == "channel" else "@") + node[node["type"] + "_id"]
    return words(list(node.values()))


class Surface:
    """Anything made of blocks."""

    @property
    def buttons(self):
        return {node["text"]["text"]: node for node in walk(self.blocks) if node.get("type") == "button"}

    @property
    def choices(self):
        """Each picker and option, by the option's label."""
        selects = [node for node in walk(self.blocks) if node.get("type") == "static_select"]
        return {option["text"]["text"]: (select, option) for select in selects for option in select["options"]}


@dataclass
class Post(Surface):
    """A message or a shared file from the bot. `to` is the one user who sees an ephemeral message."""

    channel: str
    ts: str
    thread: str = ""
    text: str = ""
    blocks: list = field(default_factory=list)
    to: str = ""
    file: dict | None = None
    earlier: list = field(default_factory=list)  # the `words` that updates replaced

    @property
    def words(self):
        return self.file["name"] if self.file else words(self.blocks) or self.text

    @property
    def pings(self):
        """Whom Slack would notify."""
        nodes = list(walk(self.blocks))
        parsed = [self.text, *(node["text"] for node in nodes if node.get("type") == "mrkdwn")]
        linked = [node["text"] for node in nodes if node.get("type") == "mrkdwn" and not node.get("verbatim")]
        return {
            *(found for text in parsed for found in re.findall(r"<[@!]([^|>]+)", text)),
            *(found for text in linked for found in re.findall(r"@(here|channel|everyone)", text)),
            *(node[key] for node in nodes for key in ("user_id", "usergroup_id", "range") if key in node),
        }


@dataclass
class View(Surface):
    """A modal or a Home tab."""

    id: str
    user: str
    body: dict

    @property
    def blocks(self):
        return self.body["blocks"]

    @property
    def words(self):
        return words(self.blocks)

    @property
    def fields(self):
        return {block["block_id"]: block["element"] for block in self.blocks if block["type"] == "input"}


class Workspace:
    def __init__(self):
        self.scopes = set(re.findall(r"^ +- (commands|\w+:[\w.]+)$", MANIFEST, re.MULTILINE))
        self.subscribed = set(re.findall(r"- (\S+)", MANIFEST.partition("bot_events:")[2]))
        self.shortcuts = dict(re.findall(r"- name: (.+)\n +type: message\n +callback_id: (\w+)", MANIFEST))
        self.socket_mode, self.images_only = True, False  # an admin's choices
        self.unknown_blocks, self.crashes_on = set(), ""  # what draws a refusal, and what a server error
        self.enterprise = None
        self.users, self.channels, self.members, self.files = {}, {}, {}, {}
        self.posts, self.modals, self.homes = [], [], {}
        self.said = []  # people's messages
        self.calls = []  # the name of each call, in order
        self.refusals = []  # (call, code, detail), injected faults aside
        self.triggers, self.response_urls = {}, {}
        self._serial, self._last_ts, self._lock = itertools.count(1), 0, threading.Lock()
        self.add_user(ANA, "Ana")
        self.add_channel(CHANNEL, "plant")

    def add_user(self, user, name="", team=TEAM, **flags):
        """Add a user. The flags are Slack's own, such as `is_restricted` for a guest."""
        profile = {"display_name": name or user.title(), "real_name": name or user.title()}
        self.users[user] = {"id": user, "team_id": team, "name": user.lower(), "profile": profile, **flags}
        return user

    def add_channel(self, channel, name="", members=(ANA,), **flags):
        """Add a channel. The flags are Slack's own, such as `is_member` (of the bot) or `is_ext_shared`."""
        self.channels[channel] = {"id": channel, "name": name or channel.lower(), "is_member": True, **flags}
        self.members[channel] = set(members)
        return channel

    def kind_of(self, channel):
        """The conversation's kind, as scopes and events name it."""
        kinds = {"is_im": "im", "is_mpim": "mpim", "is_private": "groups"}
        return next((kind for flag, kind in kinds.items() if self.channels.get(channel, {}).get(flag)), "channels")

    def sends(self, event):
        """Whether the app has subscribed to this event, and has a scope for it."""
        name = f"message.{self.kind_of(event['channel'])}" if event["type"] == "message" else event["type"]
        return name not in EVENT_SCOPES or (name in self.subscribed and bool(EVENT_SCOPES[name] & self.scopes))

    def direct(self, user=ANA):
        """The user's conversation with the bot."""
        channel = "D" + user[1:]
        return channel if channel in self.channels else self.add_channel(channel, members=[user], is_im=True)

    def new_id(self, prefix):
        return f"{prefix}{next(self._serial):08d}"

    def new_ts(self):
        with self._lock:
            self._last_ts = max(self._last_ts + 1, time.time_ns() // 1000)
            return f"{self._last_ts // 10**6}.{self._last_ts % 10**6:06d}"
