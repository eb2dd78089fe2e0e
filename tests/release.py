"""Stores a database of this release, with a little of everything in it, for later releases to open.

    python -m tests.release

It writes the file of the version in pyproject.toml. Raise that version first once a release is out, because the file of
such a release never changes.
"""

import sqlite3
import sys
import tempfile
import tomllib
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from sqlalchemy import select

from benchmarks.synthetic import synthetic_plant
from bot.commands.task import TASKS
from bot.store import queue, schema
from bot.transport import Address, FileRef, Request, pack
from planning import files
from tests.chat import Chat, InlinePool
from tests.plants import plan_of, small_plant
from tests.running import SITE_PLAN, steady_site

ROOT = Path(__file__).parents[1]
RELEASES = ROOT / "tests" / "bot" / "store" / "releases"
EVE = datetime(2027, 2, 28, 12, tzinfo=UTC)
SITE, SALES = "C4", "C5"
ORDERS = "date,article,demand_t,order,customer,status\n" + "".join(
    f"2027-03-09,{article},400,L-{article},Gama,Open\n" for article in ("BEER", "STOUT", "JAR", "WINE")
)
OPEN = "2027-03-01,JAR,50,A1,Alfa,Open\n2027-03-02,JAR,40,B2,Beta,Open\n2027-03-06,JAR,30,C3,Alfa,Open\n"
ENDED = "2027-03-01,JAR,50,A1,Alfa,Delivered\n2027-03-02,JAR,15,B2,Beta,Open\n2027-03-06,JAR,30,C3,Alfa,Cancelled\n"


def this_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    return RELEASES / f"{version}.sql"


def document_kinds():
    """Return the class of each kind of document that the bot stores, by its stored name."""
    modules = [module for name, module in sys.modules.items() if name.startswith("bot.")]
    classes = [each for module in modules for each in vars(module).values() if isinstance(each, type)]
    return {each.document: each for each in classes if isinstance(getattr(each, "document", None), str)}


def live(chat):
    """Use the bot for a few days, so that it runs every kind of task and stores every kind of document."""
    run_a_site(chat)
    chat.now = EVE
    chat.say(files={source.name: source.data for source in files.plant_csvs(small_plant())})
    for words in (
        "solve",
        "whatif demand JAR +20%; M2 down 4 Mar",
        "apply 2",
        "undo",
        "whatif furnace 100",
        "pin M1 JAR 1 Mar",
        "set storage 2500",
        "solve",
        "why WINE",
        "publish",
        "daily 06:30 America/Sao_Paulo",
        "alerts pull 5",
    ):
        chat.say(words)
    chat.say(files={"plan.csv": files.plan_csv(plan_of(M1="JAR JAR JAR BEER", M2="BEER WINE WINE WINE"))})
    for _ in range(2):
        chat.now += timedelta(days=1)
        chat.tick()
    chat.say(files={"stock.csv": "article,stock_t\nJAR,35\n"})
    for tonnes in range(2600, 2612):  # enough versions for a replay checkpoint to be stored
        chat.say(f"set storage {tonnes}")
    for words in ("today", "solve", "format dates dmy"):
        chat.say(words)
    chat.say(files={"demand.csv": "date;article;demand_t\n2027-03-03;JAR;1.250\n"})  # ambiguous, so it stays pending
    chat.say("language pt-BR", conversation="C2")
    sell_and_report(chat)
    chat.load(synthetic_plant("tight", 31, seed=1, by_family=True), conversation="C3")  # too large to be proven
    for words in ("solve", "whatif storage 19000"):
        chat.say(words, conversation="C3")


def run_a_site(chat):
    """Run a site with a look-ahead for two days, on numbered orders that come by hand and by feed, and real output."""
    say = partial(chat.say, conversation=SITE)
    chat.now = EVE
    say(files={source.name: source.data for source in files.plant_csvs(steady_site(lookahead_days=3))})
    for words in ("solve", "publish 1"):
        say(words)
    say(files={"plan.csv": files.plan_csv(SITE_PLAN)})
    chat.now += timedelta(days=1)
    say(files={"orders.csv": ORDERS + OPEN}, answers=(("rows", "replace"),))
    chat.now += timedelta(days=2)
    feed = FileRef("orders.csv", packed=pack((ORDERS + ENDED).encode()))
    chat.runtime.accept(Request("feed:1", Address(SITE), files=(feed,), source="feed", app="glassplan send"))
    chat.wait()
    for words in ("made M1 60t yesterday", "set M2 down 5 Mar", "whatif order 50 t JAR 8 Mar", "solve"):
        say(words)
    say(f"compare 1 {chat.runtime.store(SITE).plans(1)[0].number}")


def sell_and_report(chat):
    """Promise orders and book one, edit runs, bar an article, and ask for a report and a question in plain words."""
    say, today = partial(chat.say, conversation=SALES), chat.now
    chat.now = EVE
    chat.load(small_plant(), conversation=SALES)
    for words in (
        "solve",
        "whatif shorten M2 by 1 day",
        "promise WINE 150 t by 2 Mar",
        "promise WINE 5 t by 4 Mar customer Alfa",
        "book-promise 2",
        "set bar BEER M1 4 Mar",
        "solve",
        "publish",
        "daily 11:30",
    ):
        say(words)
    chat.now = today
    for words in ("made M1 50t yesterday", "set M2 down today until 4 Mar"):
        say(words)
    chat.tick()  # the morning post finds the booked order late
    chat.now += timedelta(days=2)
    for words in ("report yesterday", "how much JAR do we have?", "daily off"):
        say(words)
    chat.now = today


def leave_unfinished(chat, jobs):
    """Leave a queued and an ended job of each kind, an unsent reply with files, and an unread request."""
    database = chat.runtime.database
    chat.runtime.accept(chat.request("export csv"))
    chat.runtime._inbox.step()
    chat.runtime.accept(chat.request("history"))
    for ticket, task, result in jobs.values():
        with database.transaction() as connection:
            for state in ("queued", "ended"):
                name = f"{state}-{ticket.kind}"
                queue.add(connection, replace(ticket, key=name, slot=ticket.slot and name), task)
        queue.end(database, f"ended-{ticket.kind}", 0, result=result)


def main():
    jobs = {}

    class RecordingPool(InlinePool):
        def start(self, key, attempt):
            super().start(key, attempt)
            ticket = queue.job(self.database, key).ticket
            jobs[ticket.kind] = ticket, *queue.task_and_result(self.database, key)

    with tempfile.TemporaryDirectory() as folder:
        chat = Chat(Path(folder), pool=RecordingPool, settle_seconds=1, refine_seconds=1)
        live(chat)
        leave_unfinished(chat, jobs)
        documents = {row.name for row in chat.runtime.database.rows(select(schema.documents.c.name))}
        chat.runtime.stop()
        if missing := (TASKS.keys() - jobs.keys()) | (document_kinds().keys() - documents):
            sys.exit(f"`live` leads to no task or document of these kinds: {sorted(missing)}")
        with closing(sqlite3.connect(chat.runtime.database.path)) as connection:
            this_release().write_text("\n".join(connection.iterdump()) + "\n", "utf-8")


if __name__ == "__main__":
    main()
