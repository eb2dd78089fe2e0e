"""Questions about an upload: asking, waiting, remembering, and add or replace."""

from datetime import timedelta

import pytest

from bot.render.plain import plain_text
from tests.chat import TWO_QUANTITIES
from tests.planning.files.uploads import CLEAN, PLANT, clean_files
from tests.plants import day
from tests.running import go_to, start_running, steady_plant

TWO_ORDERS = {"new.csv": "date,article,demand_t\n2027-03-25,JAR,7\n2027-03-26,WINE,9"}
ANOTHER_ORDER = {"newer.csv": "date,article,demand_t\n2027-03-27,BEER,11"}


def demand_t(chat):
    return sum(row.demand_t for row in chat.store.draft().demand)


def texts(reply):
    return [plain_text(message).replace("\xa0", " ") for _, message in reply.posts.values()]


def choice(reply, words):
    (label,) = (label for label in reply.choices if words in label)
    return label


@pytest.fixture
def plant(chat):
    chat.load(PLANT)
    return chat


@pytest.fixture
def running(chat):
    """On day 5, with 45 rows and 2,550 t of demand to come, of 3,400 t."""
    start_running(chat)
    go_to(chat, 5)
    return chat


def test_a_question_shows_rows_and_its_answer_is_remembered_until_forgotten(plant):
    question = plant.say(files=TWO_QUANTITIES)
    assert "2027-03-12" in question and plant.store.version().number == 1
    plant.restart()
    assert "Undo" in plant.press(question, choice(question, "Beta")).buttons
    assert demand_t(plant) == 1400
    next_night = {"demand (2).csv": TWO_QUANTITIES["demand.csv"].replace("1100", "1110")}
    assert "version 3" in plant.say(files=next_night) and demand_t(plant) == 1410
    assert "format forget 1" in plant.press(question, choice(question, "Alfa")) and demand_t(plant) == 1410
    listed = plant.say("format")
    assert "1. demand.csv" in listed and "Beta" in listed
    assert "no answer 7" in plant.say("format forget 7")
    assert "no answers" in plant.press(listed, choice(listed, "Forget 1"))
    assert "Question 2" in plant.say(files=next_night)


def test_forgetting_one_thing_keeps_the_others(plant):
    plant.say(files=TWO_QUANTITIES)
    plant.say("2")
    plant.say("format decimal comma dates dmy")
    left = plant.say("formato esquecer datas")
    assert "decimal comma" in left and "day first" not in left and "Forget all" in left.buttons
    nothing = plant.press(left, "Forget all")
    assert "I ask" in nothing and "no answers" in nothing


def test_an_answer_that_does_not_work_is_not_remembered(plant):
    question = plant.say(files={"demand.csv": TWO_QUANTITIES["demand.csv"].replace("1100", "-1")})
    assert "with your answers" in plant.press(question, choice(question, "Beta"))
    assert "no answers" in plant.say("format")


def test_a_refusal_points_at_the_remembered_answer_that_it_followed(plant):
    question = plant.say(files=TWO_QUANTITIES)
    plant.press(question, choice(question, "Beta"))
    assert "an earlier answer" in plant.say(files={"demand.csv": TWO_QUANTITIES["demand.csv"].replace("1100", "-1")})


def test_a_late_press_cannot_answer_for_a_newer_upload(plant):
    first = plant.say(files=TWO_QUANTITIES)
    second = plant.say(files={"demand (2).csv": TWO_QUANTITIES["demand.csv"].replace("1100", "1110")})
    assert "taken the place of an upload that was waiting for an answer: demand.csv" in second
    assert "no longer open" in plant.press(first, choice(first, "Beta"))
    assert "no longer open" in plant.press(first, "Discard the upload")
    assert plant.store.version().number == 1
    assert plant.say("answer").choices == second.choices


def test_a_command_sent_with_files_waits_for_them(running):
    question = running.say("export", TWO_ORDERS)
    assert "I will run `export`" in question and not question.files
    assert "is not in the data yet: new.csv" in running.say("data")
    assert list(running.press(question, "Add").files) == ["glassplan-v2.xlsx"]


def test_status_names_an_upload_that_waits(running):
    running.say(files=TWO_ORDERS)
    status = running.say("status")
    assert "is not in the data yet: new.csv" in status and "Nothing is running or waiting" not in status


def test_a_question_sent_with_files_is_answered_from_them_and_a_caption_is_not(plant):
    reply = plant.say("how much JAR do we have?", {"stock.csv": "article,stock_t\nJAR,223"})
    assert [("version 2" in text, "223 t" in text) for text in texts(reply)][1:] == [(False, True)]
    assert len(plant.say("here is the stock", {"stock.csv": "article,stock_t\nJAR,224"}).posts) == 1


def test_a_command_that_fails_does_not_take_its_upload_back(chat):
    assert "still missing" in chat.say("solve", clean_files("rates"))
    assert chat.store.draft().missing == ("rates",)
    assert "did not run `solve`" in chat.say("solve", {"rates.csv": "machine,article\n"})


def test_a_waiting_command_runs_as_whoever_sent_it(make_chat):
    chat = make_chat(planners=("ana",))
    chat.load(PLANT.with_settings(days=1))
    question = chat.say(
        "set storage 1", {"plan.csv": "date,machine,article\n01/02/2027,M1,JAR\n01/02/2027,M2,BEER"}, user="bob"
    )
    assert "Only this plant's planners" in chat.press(question, "1 Feb 2027 (day first)", user="bob")
    assert "Only this plant's planners" in chat.press(question, "1 Feb 2027 (day first)")
    assert chat.store.version().number == 1


@pytest.mark.parametrize(("typed", "total"), [("add", 3416), ("answer 1 replace", 16), ("Acrescentar", 3416)])
def test_a_few_orders_do_not_erase_the_book_unasked(running, typed, total):
    question = running.say(files=TWO_ORDERS)
    assert "Add or replace?" in question and "45 of 45 rows, with 2,550 t" in question and demand_t(running) == 3400
    reply = running.say(typed)
    assert demand_t(running) == total
    running.press(reply, "Undo")
    assert demand_t(running) == 3400


def test_an_upload_can_be_discarded_and_does_not_wait_for_ever(running):
    question = running.say(files=TWO_ORDERS)
    assert "not one of the answers" in running.say("answer maybe")
    assert "no question 9" in running.say("answer 9 add")
    assert "Discarded: new.csv" in running.press(question, "Discard the upload")
    assert "no longer open" in running.press(question, "Replace")
    question = running.say(files=TWO_ORDERS)
    running.now += timedelta(days=8)
    assert "no longer open" in running.press(question, "Replace") and demand_t(running) == 3400


def test_two_files_of_new_orders_both_wait(running):
    first, second = running.say(files=TWO_ORDERS), running.say(files=ANOTHER_ORDER)
    assert "question 1 or 2" in running.say("add")
    running.press(second, "Add")
    again = running.press(first, "Replace")
    assert "46 of 46 rows" in again
    running.press(again, "Add")
    assert demand_t(running) == 3427


def test_a_daily_export_without_its_past_rows_is_not_asked_about(running):
    go_to(running, 15)
    rows = (f"{row.date},{row.article},{row.demand_t}\n" for row in steady_plant().demand if row.date >= day(15))
    assert "stored as version 2" in running.say(files={"open.csv": "date,article,demand_t\n" + "".join(rows)})


def test_the_first_real_plant_is_not_asked_about_but_a_second_is(chat):
    chat.say("example")
    chat.say("set demand +10%")
    article = chat.store.draft().articles[0].name
    assert "Add or replace?" in chat.say(files={"d.csv": f"date,article,demand_t\n2027-03-19,{article},80"})
    assert "stored as version 3" in chat.say(files=clean_files())
    chat.load(steady_plant())
    other = {name: text.replace("JAR", "POT").replace("BEER", "ALE") for name, text in clean_files().items()}
    assert list(chat.say(files=other).buttons) == ["Replace", "Discard the upload"]


def test_new_rows_that_cannot_replace_their_table_can_be_added(plant):
    refused = plant.say(files={"articles.csv": CLEAN["articles"].splitlines()[0] + "\nPOT,FOOD,5,0,100"})
    assert "stored nothing" in refused
    plant.press(refused, "Add")
    assert [each.name for each in plant.store.draft().articles] == ["BEER", "JAR", "POT", "WINE"]


def test_every_file_that_was_passed_over_is_named(plant):
    header, *rows = CLEAN["machines"].splitlines()
    noisy = "\n".join([header + "".join(f",x{n}y" for n in range(12)), *(row + ",?" * 12 for row in rows)])
    photos = {f"photo-{n}.png": b"\x89PNG\0" + bytes([n]) for n in range(9)}
    reply = plant.say(files={"machines.csv": noisy} | photos, source="overheard", passed_over=("stock.pdf",))
    assert [name for name in (*photos, "stock.pdf") if name not in reply] == []


@pytest.mark.parametrize("command", ["answer", "discard", "format forget", "accept"])
def test_odd_words_get_a_reply_and_change_nothing(running, command):
    running.say(files=TWO_ORDERS)
    for words in ("<!here> '; \x00", "1.0", "1.99", "0 add", "²", "2", "9" * 5000, "-1"):
        assert "went wrong" not in running.say(f"{command} {words}"), words
    assert running.store.version().number == 1


def test_the_example_has_an_undo_button(plant):
    plant.press(plant.say("example"), "Undo")
    assert plant.store.draft().plant() == PLANT
