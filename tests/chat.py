"""Drives the real commands, store and queue in one thread: type a command, read the reply."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from bot.answering.pool import InlineAnswering
from bot.message import Buttons, Picker
from bot.render.plain import plain_text
from bot.runtime import Runtime
from bot.settings import Config
from bot.store.database import Database
from bot.store.plants import PlantStore
from bot.transport import Address, FileRef, Receipt, Request
from bot.workers.attempt import run_job
from planning.files.draft import Draft

TABLES = ("plant", "articles", "machines", "rates", "changeovers", "demand")
NO_BACKGROUND_JOBS = {"settle_seconds": 0, "refine_seconds": 0}  # an inline job cannot give way
TWO_QUANTITIES = {
    "demand.csv": "date,article,Alfa (t),Beta (t)\n2027-03-11,JAR,1150,1100\n2027-03-12,BEER,200,210\n"
    "2027-03-14,BEER,45,40\n2027-03-14,WINE,60,50\n"
}
"""A file that raises a question: either column could be the demand. Beta has 1,400 t."""


class InlinePool:
    """Runs each job at once, in the calling thread."""

    size = 2

    def __init__(self, config):
        self.database = Database(config)

    def free(self):
        return 1

    def start(self, key, attempt):
        run_job(self.database, key, attempt)

    def holds(self, key):
        return False

    def kill(self, key):
        raise AssertionError("an inline job cannot hang")

    def close(self):
        self.database.close()


@dataclass
class Reply:
    """What the bot posted, as the messages finally stand. `"words" in reply` searches the text."""

    posts: dict = field(default_factory=dict)  # id → (address, message)
    files: dict = field(default_factory=dict)  # name → bytes

    @property
    def text(self):
        return "\n".join(plain_text(message) for _, message in self.posts.values()).replace("\xa0", " ")

    @property
    def buttons(self):
        """The command of each button, by its label."""
        blocks = [block for _, message in self.posts.values() for block in message.blocks]
        return {each.label: each.command for block in blocks if isinstance(block, Buttons) for each in block.buttons}

    @property
    def choices(self):
        """The command of each picker's options, by their labels."""
        blocks = [block for _, message in self.posts.values() for block in message.blocks]
        return {each.label: each.command for block in blocks if isinstance(block, Picker) for each in block.options}

    def __contains__(self, words):
        return words in self.text

    def __repr__(self):
        return f"{self.text}\n{list(self.files)}"


class Chat:
    """A `Transport` that records what the bot posts, with methods to act as its users. Set `now` to move the clock."""

    def __init__(self, data_dir, pool=InlinePool, answering=InlineAnswering, **settings):
        usual = {"data_dir": data_dir, "solve_seconds": 1, "slack_api_url": "http://127.0.0.1:9/"}
        self.config = Config(**usual | NO_BACKGROUND_JOBS | settings)
        self.now = datetime(2027, 2, 26, 12, tzinfo=UTC)
        self.reply = Reply()
        self._ids, self._shared = count(1), {}
        self._parts = {"clock": lambda: self.now, "pool": pool, "answering": answering}
        self.runtime = Runtime(self.config, self, **self._parts)

    def restart(self):
        self.runtime.stop()
        self.runtime = Runtime(self.config, self, **self._parts)

    def request(self, text="", files=None, *, user="ana", conversation="C1", **more):
        """Build a request. `files` is a list of paths, or maps file names to their text or bytes."""
        named = files if isinstance(files, dict) else {Path(path).name: Path(path).read_bytes() for path in files or ()}
        refs = tuple(FileRef(name, f"F{next(self._ids)}") for name in named)
        self._shared |= {
            ref.id: data.encode() if isinstance(data, str) else data
            for ref, data in zip(refs, named.values(), strict=True)
        }
        return Request(f"test:{next(self._ids)}", Address(conversation, user=user), text, refs, **more)

    def say(self, text="", files=None, **who):
        """Send a request, let the bot finish all its work, and return what it posted."""
        self.runtime.accept(self.request(text, files, **who))
        return self.wait()

    def press(self, reply, label, **who):
        return self.say((reply.choices | reply.buttons)[label], source="button", **who)

    def tick(self):
        """Run the schedules that are due at `now`, and return what was posted."""
        self.runtime.run_schedules()
        return self.wait()

    def wait(self):
        self.runtime.drain()
        reply, self.reply = self.reply, Reply()
        return reply

    def load(self, plant, conversation="C1", counted=TABLES):
        """Store a plant as if it had been uploaded."""
        store = PlantStore(self.runtime.database, conversation, "ana", self.now)
        store.add_version(Draft.of(plant), "upload", counted=counted)
        with self.runtime.database.transaction() as connection:
            store.commit(connection)

    @property
    def store(self):
        return self.runtime.store("C1")

    def admit(self, request):
        return request.address.user

    def may_share(self, user, conversation):
        return conversation != "CSECRET"

    def takes_posts(self, conversation):
        return conversation.startswith("C")

    def fetch(self, file, most_bytes):
        return file.name, self._shared[file.id]

    def split(self, message):
        return [message]

    def send(self, address, message, replacing=None):
        receipt = replacing or Receipt(address.conversation, str(next(self._ids)))
        self.reply.posts[receipt.id] = address, message
        return receipt

    def upload(self, address, file):
        self.reply.files[file.name] = file.data
