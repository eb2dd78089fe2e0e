"""Which of the words that come with files are answered."""

import pytest

from bot.commands.router import _asked_in_caption


@pytest.mark.parametrize(
    "text",
    [
        "how much JAR do we have?",
        "here is the stock. how much JAR do we have",
        "new count\nare we short of anything",
        "can you load this? when does JAR run out?",
        "tell me when JAR runs",
        "can we ship 150 t of JAR by the 12th",
        "segue o estoque, quanto temos de JAR",
        "vai faltar alguma coisa?",
    ],
)
def test_a_question_is_answered(text):
    assert _asked_in_caption(text) == text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "here is the stock",
        "here is the count from this morning, thanks",
        "hi, how are you? here is the stock, ok?",
        "can you load these?",
        "have a look",
        "will send the rest later",
        "what you asked for",
        "new stock, do not solve",
        "como combinado, segue o estoque",
        "bom dia, tudo bem? pode atualizar o estoque?",
    ],
)
def test_a_caption_is_not(text):
    assert _asked_in_caption(text) == ""


@pytest.mark.parametrize(
    ("text", "command"),
    [
        ("please solve", "solve"),
        ("here is the stock, please solve 2.5s, thanks", "solve 2.5s"),
        ("load these and then replan", "replan"),
        ("segue o estoque. Resolva por favor", "Resolva"),
    ],
)
def test_a_caption_may_end_in_solve(text, command):
    assert _asked_in_caption(text) == command
