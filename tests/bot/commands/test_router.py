from collections import Counter

import pytest

from bot.commands.router import COMMANDS
from bot.slack.split import split
from planning.names import fold
from tests.plants import small_plant

LISTED = [command for command in COMMANDS if command.help]


def test_no_word_names_two_commands():
    words = Counter(
        word for each in COMMANDS for word in {fold(w).replace("-", "") for w in (each.name, *each.aliases)}
    )
    assert [word for word, count in words.items() if count > 1] == []


def test_help_lists_every_command(chat):
    reply = chat.say("")
    assert [command.name for command in LISTED if f"`{command.name}" not in reply] == []
    assert "\nQuestions\n• `ask" in reply


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_help_fits_one_slack_message_and_says_more_on_one_command(make_chat, language):
    chat = make_chat(language=language)
    ((_, message),) = chat.say("help").posts.values()
    assert split(message) == [message]
    assert chat.say("help set").text.count("•") > 1


@pytest.mark.parametrize(("typo", "meant"), [("solev", "solve"), ("histroy", "history"), ("resolvr", "resolver")])
def test_a_typo_gets_a_hint_and_runs_nothing(chat, typo, meant):
    assert f"Did you mean {meant}" in chat.say(typo)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.slow
def test_every_command_answers_with_or_without_a_plant_whatever_follows_it(make_chat, language):
    chat = make_chat(language=language)
    chat.load(small_plant(), "C2")
    for command in LISTED:
        for conversation in (f"C-{command.name}", "C2") if command.name != "example" else ("C3",):
            for words in ("", " <!here> '; \x00 -1e999"):
                reply = chat.say(command.name + words, conversation=conversation)
                assert reply.text, command.name
                assert "Something went wrong" not in reply, command.name + words
                assert "Algo deu errado" not in reply, command.name + words


def test_every_command_that_is_open_to_anyone_is_meant_to_be():
    """A new command is open to anyone unless it says otherwise, so it has to be added here on purpose."""
    looking = {"help", "template", "data", "export", "status", "show", "history", "why", "stock", "compare", "today"}
    solving = {"solve", "improve", "whatif", "cancel", "details", "promise", "orders"}
    looking |= {"week", "report", "ask"}
    assert {command.name for command in COMMANDS if command.role == "anyone"} == looking | solving


@pytest.mark.parametrize("source", ["typed", "button", "form"])
def test_only_planners_change_the_plant(make_chat, source):
    chat = make_chat(planners=("ana",))
    for command in (each for each in COMMANDS if each.role in ("planner", "setting")):
        reply = chat.say(f"{command.name} 1", user="guest", source=source)
        assert "Only this plant's planners" in reply, command.name
    assert chat.store.version() is None


def test_the_example_starts_today(chat):
    assert chat.say("example").buttons["Solve"] == "solve"
    plant = chat.store.draft().plant()
    assert plant.settings.start_date == chat.now.date()
    assert plant.arrays.demand.sum() > 5000
