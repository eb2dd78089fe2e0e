"""Requests that misbehave in an answering process. `prepare` stands in for its warm-up, and teaches it their words."""

import os
import re
import time
from pathlib import Path

import psutil

from bot.answering import work
from bot.logs import log_failure
from planning.files.draft import Draft
from tests.plants import small_plant
from tests.tasks import words


def prepare():
    usual = work.route
    work.route = lambda turn: misbehave(turn) if turn.request.text.startswith("!") else usual(turn)


def misbehave(turn):
    """Store a version, note the process id in the file that follows the word, and do what the word says."""
    act, _, note = turn.request.text[1:].partition(" ")
    turn.store.add_version(Draft.of(small_plant()), "set")
    with Path(note).open("a") as file:
        print(os.getpid(), file=file)
    match act:
        case "hang":  # in C code that never lets another thread run
            re.match(r"(a+)+$", "a" * 99 + "b")
        case "sleep":
            time.sleep(300)
        case "grow":
            hoard = b"x" * turn.config.answer_megabytes * 10**6
            time.sleep(len(hoard))
        case "crash":
            os._exit(9)
        case "crash-once" if len(pids(note)) == 1:
            os._exit(9)
        case "raise":
            raise ZeroDivisionError("on request")
        case "fetch":
            turn.transport.fetch(turn.request.files[0], 100)
        case "describe":
            log_failure("noted in the process")
            act = f"{psutil.Process().nice()} {turn.config.secrets()} {'SLACK_BOT_TOKEN' in os.environ}"
    turn.post(words(f"done: {act}"))


def pids(note):
    return [int(pid) for pid in Path(note).read_text().split()] if Path(note).exists() else []


def answering_pool(desk):
    from bot.answering.pool import AnsweringPool

    return AnsweringPool(desk, "tests.misbehaving:prepare")
