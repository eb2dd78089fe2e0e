"""People using the fake Slack: what they type, attach, press and submit, and waiting for what the bot shows them."""

import socket
import time
from dataclasses import dataclass
from pathlib import Path

from bot.settings import load_config
from tests.fake_slack.server import Server
from tests.fake_slack.workspace import ANA, APP, APP_TOKEN, BOT, BOT_TOKEN, CHANNEL, SIGNING_SECRET, TEAM, View, walk

_STATE_KEYS = {"datepicker": "selected_date", "number_input": "value", "plain_text_input": "value"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, timeout=60, describe=lambda: "the condition never held"):
    """Poll the condition and return its first true value, or fail after `timeout` seconds."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(describe())
        time.sleep(0.01)
    return value


@dataclass(frozen=True)
class Delivery:
    """One payload sent to the bot. `answer` is the acknowledgement's payload, and `None` if there was none."""

    slack: "FakeSlack"
    kind: str
    payload: dict
    retry: int
    answer: dict | None
    seconds: float

    @property
    def acked(self):
        return self.answer is not None

    @property
    def ts(self):
        return self.payload["event"]["ts"]

    def again(self):
        """Send the payload again, as Slack does when it gets no acknowledgement."""
        return self.slack.deliver(self.kind, self.payload, self.retry + 1)


class FakeSlack(Server):
    def environment(self, port=None):
        """Return the bot's environment for Socket Mode or, given the `port` that it will serve, for HTTP."""
        common = {"SLACK_BOT_TOKEN": BOT_TOKEN, "SLACK_API_URL": f"{self.url}/api/"}
        self.events_url = f"http://127.0.0.1:{port}/slack/events" if port else ""
        if port is None:
            return common | {"SLACK_APP_TOKEN": APP_TOKEN}
        return common | {"SLACK_SIGNING_SECRET": SIGNING_SECRET, "PORT": str(port), "GLASSPLAN_HOST": "127.0.0.1"}

    def config(self, port=None, **settings):
        return load_config(self.environment(port)).model_copy(update=settings)

    def wait_until_listening(self, timeout=60):
        probe = {"type": "url_verification", "challenge": "ready"}
        wait_until(
            lambda: self.deliver("events_api", probe).acked if self.events_url else self.sockets,
            timeout,
            lambda: "the bot is not listening",
        )

    def deliver(self, kind, payload, retry=0):
        started = time.perf_counter()
        answer = self.run(self.send(kind, payload, retry))
        return Delivery(self, kind, payload, retry, answer, time.perf_counter() - started)

    def event(self, event, retry=0):
        shared = self.channels.get(event.get("channel"), {}).get("is_ext_shared", False)
        payload = {
            "type": "event_callback",
            "team_id": TEAM,
            "api_app_id": APP,
            "event_id": self.new_id("Ev"),
            "event": event,
            "is_ext_shared_channel": shared,
            "authorizations": [{"team_id": TEAM, "user_id": BOT, "is_bot": True}],
        }
        if not self.sends(event):
            return Delivery(self, "events_api", payload, retry, None, 0)
        return self.deliver("events_api", payload, retry)

    def message(self, text, channel=CHANNEL, user=ANA, thread="", files=(), mention=True, attachments=()):
        """Write a message in Slack's markup, and return its event. In a channel it begins by mentioning the bot."""
        direct = self.channels[channel].get("is_im")
        message = {
            "type": "message",
            "channel": channel,
            "channel_type": self.kind_of(channel).removesuffix("s"),
            "user": user,
            "team": self.users[user]["team_id"],
            "text": f"<@{BOT}> {text}".strip() if mention and not direct else text,
            "ts": self.new_ts(),
            **({"thread_ts": thread} if thread else {}),
            **({"subtype": "file_share", "files": list(files)} if files else {}),
            **({"attachments": list(attachments)} if attachments else {}),
        }
        self.said.append(message)
        return message

    def forwarded(self, message):
        """The attachment that forwards a message. Its files and cells are in there, and nowhere else."""
        inner = {key: message[key] for key in message.keys() & {"blocks", "attachments"}}
        return {
            "is_share": True,
            "is_msg_unfurl": True,
            "author_id": message["user"],
            "message_blocks": [{"message": inner}],
            **{key: message[key] for key in message.keys() & {"ts", "text", "files"}},
        }

    def pasted(self, rows):
        """The attachment for cells pasted from a spreadsheet, whose header is in bold. An empty cell is null."""

        def bold(text):
            section = {
                "type": "rich_text_section",
                "elements": [{"type": "text", "text": text, "style": {"bold": True}}],
            }
            return {"type": "rich_text", "elements": [section]}

        cells = [[{"type": "raw_text", "text": text} if text else None for text in row] for row in rows[1:]]
        table = {"type": "table", "rows": [list(map(bold, rows[0])), *cells]}
        return {"id": 1, "fallback": "[no preview available]", "blocks": [table]}

    def mention(self, message, bare=False):
        """The `app_mention` event that goes with a `message` event. A `bare` one lacks what is attached."""
        lacking = {"subtype", "channel_type", *(("files", "attachments") if bare else ())}
        return {key: message[key] for key in message.keys() - lacking} | {"type": "app_mention"}

    def say(self, text, channel=CHANNEL, **how):
        """Post as a user (see `message`). A mention arrives twice, as in Slack; the result is the first delivery."""
        message = self.message(text, channel, **how)
        delivery = self.event(message)
        if f"<@{BOT}>" in message["text"] and message["channel_type"] != "im":
            self.event(self.mention(message))
        return delivery

    def file(self, name, data):
        """Store a user's file, and return it as events show it."""
        file, data = self.new_id("F"), data.encode() if isinstance(data, str) else data
        url = f"{self.url}/download/{file}"
        facts = {"id": file, "name": name, "size": len(data), "mode": "hosted", "url_private_download": url}
        self.files[file] = facts | {"data": data}
        return facts

    def upload(self, files, text="", channel=CHANNEL, **how):
        """Share files as a user. `files` is a list of paths, or maps file names to their contents."""
        named = files if isinstance(files, dict) else {Path(path).name: Path(path).read_bytes() for path in files}
        return self.say(text, channel, files=[self.file(name, data) for name, data in named.items()], **how)

    def command(self, text, channel=CHANNEL, user=ANA):
        payload = {"command": "/plan", "text": text, "team_id": TEAM, "channel_id": channel, "user_id": user}
        payload |= {"trigger_id": self._trigger(user), "response_url": self.response_url(channel, user)}
        return self.deliver("slash_commands", payload)

    def press(self, surface, label, user=ANA, seconds_later=0):
        """Press a button on a `Post` or a Home `View`."""
        button = surface.buttons[label]
        return self._act(
            surface, {key: button[key] for key in ("type", "action_id", "text", "value")}, user, seconds_later
        )

    def shortcut(self, message, name="Use these files", user=ANA, seconds_later=0):
        """Choose a shortcut from a message's menu."""
        payload = self._interaction("message_action", user) | {
            "callback_id": self.shortcuts[name],
            "action_ts": f"{time.time() + seconds_later:.6f}",
            "channel": {"id": message["channel"]},
            "message_ts": message["ts"],
            "message": {key: message[key] for key in message.keys() - {"channel", "channel_type"}},
            "response_url": self.response_url(message["channel"], user, pressed=True),
        }
        return self.deliver("interactive", payload)

    def pick(self, surface, label, user=ANA):
        """Choose an option of a picker. Unlike a button's action, this has no `value` of its own."""
        select, option = surface.choices[label]
        action = {key: select[key] for key in ("type", "action_id", "placeholder")}
        return self._act(surface, action | {"selected_option": option}, user)

    def _act(self, surface, action, user, seconds_later=0):
        action |= {"block_id": "b", "action_ts": f"{time.time() + seconds_later:.6f}"}
        payload = self._interaction("block_actions", user) | {"actions": [action]}
        if isinstance(surface, View):
            payload |= {"container": {"type": "view", "view_id": surface.id}, "view": surface.body | {"id": surface.id}}
            return self.deliver("interactive", payload)
        has_replies = any(post.thread == surface.ts for post in self.posts)
        thread = {"thread_ts": surface.thread or surface.ts} if surface.thread or has_replies else {}
        payload["channel"] = {"id": surface.channel}
        payload["container"] = {"type": "message", "message_ts": surface.ts, "channel_id": surface.channel, **thread}
        payload["response_url"] = self.response_url(surface.channel, user, pressed=True)
        return self.deliver("interactive", payload | ({} if surface.to else {"message": {"ts": surface.ts, **thread}}))

    def open_form(self, surface, label, user=ANA):
        """Press a button, and return the modal that it opens."""
        before = len(self.modals)
        self.press(surface, label, user)
        return wait_until(lambda: self.modals[before:], describe=self.transcript)[0]

    def submit(self, modal, entries):
        """Submit a form. `entries` maps fields to an option's label, a date, text, or files by name."""
        assert entries.keys() <= modal.fields.keys(), f"the fields are {list(modal.fields)}"
        values = {
            name: {element["action_id"]: {"type": element["type"], **self._state(element, entries.get(name))}}
            for name, element in modal.fields.items()
        }
        view = modal.body | {"id": modal.id, "state": {"values": values}}
        return self.deliver("interactive", self._interaction("view_submission", modal.user) | {"view": view})

    def open_home(self, user=ANA):
        self.homes.pop(user, None)
        self.event({"type": "app_home_opened", "user": user, "channel": self.direct(user), "tab": "home"})
        return wait_until(lambda: self.homes.get(user), describe=self.transcript)

    def find(self, text="", **having):
        """The bot's posts that contain `text`, and have these attributes, such as `channel` or `thread`."""
        posts = [post for post in self.posts if all(getattr(post, key) == value for key, value in having.items())]
        return [post for post in posts if text in post.words]

    def wait_for(self, text="", timeout=60, **having):
        """The latest post that `find` gives, once there is one. A file's words are its name."""
        return wait_until(lambda: self.find(text, **having), timeout, lambda: f"no {text!r} in\n{self.transcript()}")[
            -1
        ]

    def transcript(self):
        posts = [f"[{post.channel} {post.thread} {post.to}] {post.words}" for post in self.posts]
        return "\n".join([*posts, f"refused: {self.refusals}"])

    def response_url(self, channel=CHANNEL, user=ANA, pressed=False):
        key = self.new_id("r")
        self.response_urls[key] = {
            "channel": channel,
            "user": user,
            "pressed": pressed,
            "uses": 0,
            "made": time.monotonic(),
        }
        return f"{self.url}/response_url/{key}"

    def _trigger(self, user):
        self.triggers[trigger := self.new_id("trigger")] = (user, time.monotonic())
        return trigger

    def _interaction(self, kind, user):
        person = {"id": user, "team_id": self.users[user]["team_id"]}
        return {"type": kind, "team": {"id": TEAM}, "user": person, "trigger_id": self._trigger(user)}

    def _state(self, element, entry):
        if element["type"] == "file_input":
            return {"files": [self.file(name, data) for name, data in (entry or {}).items()]}
        if element["type"] == "static_select":
            options = {node["text"]["text"]: node for node in walk(element) if "value" in node}
            return {"selected_option": None if entry is None else options[entry]}
        return {_STATE_KEYS[element["type"]]: None if entry is None else str(entry)}
