import csv
import io
from dataclasses import replace
from datetime import timedelta

import pytest

from bot.history import VersionTree
from planning.files import Draft
from tests.planning.files.uploads import CLEAN, PLANT, STORED, clean_files, xlsx

UNCLEAR_STOCK = {"stock.csv": "article;stock_t\nJAR;1.300\nBEER;0\nWINE;0\n"}
UNCLEAR_DEMAND = {"demand.csv": "date;article;demand_t\n12/03/2027;JAR;1.200\n12/03/2027;BEER;200\n"}


def stock_of_jars(chat):
    return chat.store.draft().articles[1].stock_t


def test_a_whole_plant_is_stored_and_offered_for_solving(chat):
    reply = chat.say(files=clean_files())
    assert "version 1" in reply and "2 machines and 3 articles" in reply and "1,455.5 t of demand" in reply
    assert reply.buttons == {"Solve": "solve"}
    assert chat.store.draft() == STORED


def test_missing_tables_are_named_until_they_come(chat):
    reply = chat.say(files=clean_files("rates", "demand"))
    assert "still missing: rates and demand" in reply and not reply.buttons
    chat.restart()
    assert "Solve" in chat.say(files={"a.xlsx": xlsx({"one": CLEAN["rates"], "two": CLEAN["demand"]})}).buttons
    assert chat.store.draft() == STORED


def test_a_new_table_replaces_only_itself_and_the_reply_says_what_changed(chat):
    chat.load(PLANT)
    reply = chat.say(files={"demand (3).csv": CLEAN["demand"].replace("45", "55")})
    assert "demand: 1 row changed. Total 1,455.5 t → 1,465.5 t (+10 t)" in reply
    assert "14 Mar 2027 BEER · Demand: 45 t → 55 t" in reply
    assert replace(chat.store.draft(), demand=STORED.demand) == STORED
    assert "Nothing changed from version 2" in chat.say(files={"m.csv": CLEAN["machines"]})


def test_many_problems_give_one_of_each_kind_and_a_file_with_all(chat):
    chat.load(PLANT)
    rows = "".join(f"2027-03-11,JAR,-{number}\n" for number in range(1, 31)) + "2027-03-11,=JAR,1\n"
    reply = chat.say(files={"demand.csv": "date,article,demand_t\n" + rows})
    assert "31 problems" in reply and "demand.csv, row 2, column demand_t: “-1” is negative" in reply
    assert "row 32, column article: “=JAR” is not in the articles table. Did you mean JAR?" in reply
    listed = list(csv.DictReader(io.StringIO(reply.files["problems.csv"].decode("utf-8-sig"))))
    assert sorted(int(row["Row"]) for row in listed) == list(range(2, 33))
    assert "'=JAR" in [row["Value"] for row in listed]
    assert chat.store.version().number == 1


def test_an_unclear_number_is_asked_about_once(chat):
    chat.load(PLANT)
    question = chat.say(files=UNCLEAR_STOCK)
    assert "“1.300” may be 1.3 or 1300" in question and stock_of_jars(chat) == 1250
    chat.restart()
    assert "version 2" in chat.press(question, "1300 (decimal comma)")
    assert stock_of_jars(chat) == 1300
    chat.say(files={"stock.csv": UNCLEAR_STOCK["stock.csv"].replace("1.300", "1.400")})
    assert stock_of_jars(chat) == 1400
    chat.say(files={"stock.csv": "article;stock_t\nJAR;1400\nBEER;50.5\nWINE;1.500\n"})
    assert chat.store.draft().articles[2].stock_t == 1.5


def test_a_typed_convention_answers_the_uploads_that_waited_for_it(chat):
    chat.load(PLANT)
    chat.say(files=UNCLEAR_STOCK)
    question = chat.say(files=UNCLEAR_DEMAND)
    chat.say("formato decimal vírgula")
    assert stock_of_jars(chat) == 1300
    chat.press(question, "12 Mar 2027 (day first)")
    assert [(row.date.month, row.demand_t) for row in chat.store.draft().demand] == [(3, 200), (3, 1200)]


def test_an_old_question_cannot_bring_back_data_that_newer_files_replaced(chat):
    chat.load(PLANT)
    question = chat.say(files=UNCLEAR_STOCK)
    chat.say(files={"new.csv": "article,stock_t\nJAR,900"})
    chat.press(question, "1300 (decimal comma)")
    assert stock_of_jars(chat) == 900


def test_the_answers_can_be_seen_and_forgotten(chat):
    assert "month first" in chat.say("format dates mdy")
    assert "month first" in chat.say("format")
    assert "did not understand" in chat.say("format decimal point comma")
    assert "I ask" in chat.say("format ask")


def test_files_that_clash_with_stored_tables_can_start_a_new_plant(chat):
    chat.say("example")
    chat.say(files={"plant.csv": CLEAN["plant"]})
    refused = chat.say(files={"articles.csv": CLEAN["articles"]})
    assert "stored nothing" in refused and len(chat.store.draft().articles) > 3
    assert "still missing: machines, rates, changeovers, and demand" in chat.press(
        refused, "Accept and set those aside"
    )
    chat.say(files=clean_files("plant", "articles"))
    assert chat.store.draft() == STORED
    assert "no longer hold" in chat.press(refused, "Accept and set those aside")


def test_an_upload_does_not_stay_pending_for_ever(chat):
    chat.say("example")
    refused = chat.say(files={"articles.csv": CLEAN["articles"]})
    chat.now += timedelta(days=8)
    assert "no longer hold" in chat.press(refused, "Accept and set those aside")


def test_the_reply_says_which_tables_are_still_the_example_s(chat):
    chat.say("example")
    reply = chat.say(files={"plant.csv": CLEAN["plant"]})
    assert "Still from the example: articles, machines, rates, changeovers, and demand" in reply


def test_overheard_files_are_answered_only_if_they_hold_plant_data(chat):
    assert not chat.say("lunch?", {"menu.pdf": b"%PDF-1.4", "a.csv": "dish,price\nsoup,5"}, source="overheard").posts
    assert "version 1" in chat.say(files={"d.csv": CLEAN["demand"]}, source="overheard")
    assert "no table that I know" in chat.say(files={"a.csv": "dish,price\nsoup,5"})


@pytest.mark.parametrize(
    "files",
    [
        {"a.pdf": b"%PDF-1.4"},
        {"Ctrl+V": "JAR\t300\nBEER\t200"},
        {"a.pdf": b"%PDF-1.4", "demand.csv": "date,article,demand_t\n2027-03-11,JAR,much"},
    ],
)
def test_a_file_that_was_passed_over_is_named_but_is_no_second_problem(chat, files):
    reply = chat.say(files=files)
    assert "I found 1 problem," in reply and f"{next(iter(files))}: Passed over" in reply


def test_only_planners_change_the_data(make_chat):
    chat = make_chat(planners=("ana",))
    assert "Only this plant's planners" in chat.say(files=clean_files(), user="bob")
    assert not chat.say(files={"photo.png": b"\x89PNG"}, user="bob", source="overheard").posts
    assert chat.store.draft() == Draft()


def test_anyone_may_upload_a_plan_but_no_data_along_with_it(make_chat):
    chat = make_chat(planners=("ana",))
    plan = {"p.csv": "date,machine,article\n2027-03-11,M1,JAR"}
    assert "once the plant is complete" in chat.say(files=plan, user="bob")
    assert "Only this plant's planners" in chat.say(files=plan | {"d.csv": CLEAN["demand"]}, user="bob")
    assert chat.store.version() is None


def test_a_plan_before_the_plant_is_not_lost_in_silence(chat):
    assert "once the plant is complete" in chat.say(files={"p.csv": "date,machine,article\n2027-03-11,M1,JAR"})


def test_the_answer_is_in_the_plant_s_language(make_chat):
    chat = make_chat(language="pt-BR")
    chat.load(PLANT)
    reply = chat.say(files={"estoque.csv": "Artigo;Estoque\nJAR;1.300,5"})
    assert "JAR · Estoque inicial: 1.250 t → 1.300,5 t" in reply and "Família e Peso (g)" in reply


def test_a_plant_that_replaces_the_example_table_by_table_is_no_longer_the_example(chat):
    chat.say("example")
    for table, text in CLEAN.items():
        chat.now += timedelta(minutes=1)
        reply = chat.say(files={f"{table}.csv": text})
        if "Accept and set those aside" in reply.buttons:
            chat.press(reply, "Accept and set those aside")
    assert chat.store.draft() == STORED
    assert not VersionTree(chat.store).same_plant(1, chat.store.version().number)


def test_another_plant_is_not_compared_row_by_row(chat):
    chat.say("example")
    reply = chat.say(files=clean_files())
    assert "another plant than version 1" in reply and "→" not in reply


def test_changes_are_told_in_a_planner_s_words(chat):
    chat.load(PLANT)
    reply = chat.say(
        files={
            "plant.csv": "setting,value\nfurnace_t_per_day,240\npull_step_loss,0.02",
            "demand.csv": "date,article,demand_t\n2027-03-12,JAR,1000\n2027-03-13,BEER,245.5\n2027-03-13,WINE,90",
            "calendar.csv": "from,to,machine,rule\n2027-03-12,2027-03-13,M1,down",
        }
    )
    assert "Furnace capacity: 260 t/day → 240 t/day" in reply and "Loss per pull step: 3% → 2%" in reply
    assert "JAR: 1,150 t → 1,000 t" in reply and "WINE: 60 t → 90 t" in reply and "BEER:" not in reply
    assert "stop of M1" in reply
