import io

import openpyxl
import pytest

from bot.commands.data.example import example_plant
from planning.files import Draft, Source, read
from tests.planning.files.uploads import CLEAN, PLANT, STORED


def loaded(reply):
    return read([Source(name, data) for name, data in reply.files.items()]).draft


def test_data_shows_the_tables_settings_and_calendar(chat):
    assert "no plant here yet" in chat.say("data")
    chat.load(PLANT)
    chat.say(files={"calendar.csv": "from,to,machine,rule,value\n2027-03-12,2027-03-13,M1,pin,BEER"})
    reply = chat.say("data")
    for words in (
        "Version 2 of the data, by ana",
        "Storage capacity: 2,000 t",
        "M2 BEER",
        "12 Mar – 13 Mar: BEER pinned on M1",
    ):
        assert words in reply


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.parametrize(("words", "name"), [("export", "glassplan-v1.xlsx"), ("exportar CSV", "glassplan-v1.zip")])
def test_an_export_loads_back(make_chat, language, words, name):
    chat = make_chat(language=language)
    chat.load(PLANT)
    reply = chat.say(words)
    assert list(reply.files) == [name]
    assert loaded(reply) == STORED


def test_an_earlier_version_can_be_exported(chat):
    chat.load(PLANT)
    chat.say("set storage 1700")
    assert loaded(chat.say("export version 1")) == STORED
    assert "The latest version is 2" in chat.say("export 7")


def test_a_plant_in_the_making_is_exported_without_what_still_waits_for_weights(chat):
    chat.say(files={"m.csv": CLEAN["machines"], "d.csv": "date,article,bottles\n2027-03-11,JAR,500"})
    reply = chat.say("export")
    assert "weight of their bottles: demand" in reply
    assert loaded(reply) == Draft(machines=STORED.machines)
    assert "still missing: plant, articles, rates, and changeovers" in chat.say("data")


@pytest.mark.parametrize(
    ("language", "guide", "meaning"), [("en", "▸ Read me", "warm-up"), ("pt-BR", "▸ Leia-me", "aquecimento")]
)
def test_the_template_explains_itself_and_holds_the_example(make_chat, language, guide, meaning):
    chat = make_chat(language=language)
    reply = chat.say("template")
    assert loaded(reply).plant() == example_plant(chat.now.date())
    book = openpyxl.load_workbook(io.BytesIO(reply.files["glassplan-template.xlsx"]))
    assert book.sheetnames[0] == guide
    assert any(meaning in (cell.value or "") for cell in book[guide]["B"])
