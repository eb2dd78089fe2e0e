import io
from datetime import UTC, datetime

import openpyxl
import pytest

from planning.evaluate import evaluate
from planning.files import plan_csv
from tests.plants import plan_of, small_plant

PLAN = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")
EDITED = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER BEER WINE")


@pytest.fixture
def chat(make_chat):
    chat = make_chat()
    chat.load(small_plant())
    return chat


@pytest.fixture
def workbook(chat):
    return chat.say(files={"mine.csv": plan_csv(PLAN)}).files["plan-1.xlsx"]


def send(chat, workbook, **cells):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    for cell, article in cells.items():
        book["Schedule"][cell] = article
    book.save(saved := io.BytesIO())
    return chat.say(files={"plan-1.xlsx": saved.getvalue()})


def test_the_reply_says_what_was_changed_and_what_that_costs(chat, workbook):
    difference = evaluate(small_plant(), EDITED).total - evaluate(small_plant(), PLAN).total
    reply = send(chat, workbook, C4="BEER")
    assert "You made 1 change to plan 1" in reply
    assert "M2, 3 Mar: BEER instead of WINE" in reply
    assert f"costs R${abs(difference):,.2f}" in reply
    assert chat.store.plan(3).plan == EDITED


def test_an_unedited_workbook_is_the_same_plan(chat, workbook):
    assert "Nothing in the schedule was changed: it is the same as plan 1" in send(chat, workbook)
    assert chat.store.plan(3).plan == PLAN


def test_a_file_that_names_no_plan_is_set_against_the_closest(chat, workbook):
    chat.say("idioma pt")
    assert "Você fez 1 mudança sobre o plano" in chat.say(files={"x.csv": plan_csv(EDITED)})


def test_on_a_running_plant_edits_to_days_gone_by_are_named_and_left_out(chat, workbook):
    chat.say("publish 1 confirm")
    chat.now = datetime(2027, 3, 3, 12, tzinfo=UTC)
    changed, passed = send(chat, workbook, B3="JAR", C4="BEER").text.split("Left out")
    assert "M2, 3 Mar: BEER instead of WINE" in changed
    assert "M1, 2 Mar: JAR instead of BEER" in passed
    assert chat.store.plan(3).plan.articles == (("BEER", "BEER"), ("BEER", "WINE"))
