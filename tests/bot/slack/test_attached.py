"""Data that come in other ways than as a message's own files: forwarded, pasted, or by the shortcut."""

import pytest

from bot.slack.attached import attached
from bot.transport import unpack
from tests.bot.slack.stand_ins import csvs
from tests.fake_slack import ANA, BOT, CHANNEL
from tests.plants import small_plant

ROWS = [["date", "article", "demand_t", "note"], ["2027-03-02", "JAR", "123,5", ""]]
TEXT = "\n".join(map("\t".join, ROWS))
WAYS = {
    "file": lambda slack: {"files": [slack.file("demand.csv", TEXT)]},
    "pasted": lambda slack: {"attachments": [slack.pasted(ROWS)]},
    "forwarded file": lambda slack: forward(slack, "file"),
    "forwarded cells": lambda slack: forward(slack, "pasted"),
}


def forward(slack, way, **changes):
    return {"attachments": [slack.forwarded(slack.message("New orders", mention=False, **WAYS[way](slack))) | changes]}


def contents(request):
    return [unpack(file.packed).decode().strip() if file.packed else file.name for file in request.files]


@pytest.fixture
def loaded(slack, bot):
    slack.upload({name: data for name, data in csvs(small_plant()).items() if name != "demand.csv"})
    bot.drain()
    slack.posts.clear()


def demand(bot):
    return [(row.article, row.demand_t) for row in bot.store(CHANNEL).draft().demand or ()]


@pytest.mark.parametrize("way", WAYS)
def test_data_reach_the_bot_with_a_mention_overheard_and_in_direct_and_group_messages(slack, backend, way):
    slack.say("solve", **WAYS[way](slack))
    slack.say("solve", slack.direct(), **WAYS[way](slack))
    slack.say("see these", mention=False, **WAYS[way](slack))
    slack.say("", slack.add_channel("C0GROUP", is_mpim=True), mention=False, **WAYS[way](slack))
    assert [(each.text, each.source) for each in backend.requests] == [("solve", "typed")] * 2 + [("", "overheard")] * 2
    assert list(map(contents, backend.requests)) == [["demand.csv" if "file" in way else TEXT.strip()]] * 4


@pytest.mark.slow
@pytest.mark.parametrize("way", ["pasted", "forwarded file"])
def test_a_solve_goes_by_the_data_that_came_with_it(slack, bot, loaded, way):
    slack.say("solve", **WAYS[way](slack))
    bot.drain()
    assert demand(bot) == [("JAR", 123.5)]
    assert [plan.version for plan in bot.store(CHANNEL).plans()] == [2]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (f"solve\n{TEXT}", "solve"),
        (f"solve {TEXT}", "solve"),
        (f"{TEXT}\nsolve", "solve"),
        (f"solve ```{TEXT}```", "solve"),
        (TEXT, ""),
    ],
)
def test_cells_pasted_as_text_are_told_from_the_command(slack, backend, typed, words):
    slack.say(typed)
    assert [(each.text, contents(each)) for each in backend.requests] == [(words, [TEXT.strip()])]


@pytest.mark.parametrize("typed", ["made\nM1\t100\nM2\t200", "whatif ```demand JAR +5%; stock JAR 9;\nfurnace 3; x```"])
def test_a_command_of_several_lines_is_no_table(slack, backend, typed):
    slack.say(typed)
    assert [request.files for request in backend.requests] == [()]


def test_a_cell_is_read_as_it_was_shown():
    def rich(*elements):
        return {"type": "rich_text", "elements": [{"type": "rich_text_section", "elements": list(elements)}]}

    row = [
        {"type": "raw_number", "value": 1.2, "text": "1.200"},
        {"type": "raw_number", "value": 0},
        rich({"type": "text", "text": "P&G "}, {"type": "link", "url": "http://AB.CO", "text": "AB.CO"}),
        rich({"type": "text", "text": "A"}, {"type": "emoji", "name": "100"}),
        {"type": "raw_text", "text": 'two\n"lines"'},
    ]
    [file] = attached({"blocks": [{"type": "table", "rows": [row]}, {"type": "table", "rows": [[None]]}]}, BOT)
    assert unpack(file.packed).decode() == '1.200\t0\tP&G AB.CO\tA:100:\t"two\n""lines"""\n'


def test_the_bot_s_own_tables_and_a_mere_link_to_a_file_are_not_taken_for_new_data(slack, backend):
    slack.say("", mention=False, **forward(slack, "file", is_share=False))
    slack.say("", mention=False, **forward(slack, "file", author_id=BOT))
    slack.say("why", **forward(slack, "pasted", author_id=BOT))
    assert [(request.text, request.files) for request in backend.requests] == [("why", ())]


@pytest.mark.parametrize(("order", "thread"), [("bare full", ""), ("full bare", ""), ("bare", "1.0")])
def test_a_mention_that_lacks_its_files_runs_once_and_on_the_new_data(slack, bot, loaded, order, thread):
    message = slack.message("status", thread=thread, **WAYS["file"](slack))
    for copy in order.split():
        slack.event(slack.mention(message, bare=True) if copy == "bare" else message)
        bot.drain()
    receipt, status = slack.posts
    assert "stored as version 2" in receipt.words and "Data: version 2" in status.words


@pytest.mark.slow
def test_a_mention_is_looked_up_only_while_its_twin_is_missing_and_runs_if_it_cannot_be(slack, bot):
    slack.say("frobnicate")
    bot.drain()
    assert "conversations.history" not in slack.calls
    slack.scopes.remove("channels:history")
    slack.say("frobnicate")
    bot.drain()
    assert len(slack.posts) == 2


def test_an_edit_that_adds_the_mention_to_overheard_files_runs(slack, backend):
    message = slack.say("", mention=False, **WAYS["file"](slack)).payload["event"]
    slack.event(slack.mention(message) | {"text": f"<@{BOT}> solve", "edited": {"ts": slack.new_ts()}})
    assert [request.text for request in backend.requests] == ["", "solve"]


@pytest.mark.parametrize("way", WAYS)
def test_the_shortcut_takes_a_message_s_data_but_not_its_words_and_once_for_each_use(slack, backend, way):
    message = slack.message("undo", thread="1.0", mention=False, **WAYS[way](slack))
    assert slack.shortcut(message).again().acked
    slack.shortcut(message, seconds_later=10)
    assert [(each.text, each.address.thread, len(each.files)) for each in backend.requests] == [("", "1.0", 1)] * 2


@pytest.mark.slow
def test_the_shortcut_is_checked_like_an_upload_by_whoever_uses_it(slack, start_bot):
    bot = start_bot(planners=(ANA,))
    rui, guest = slack.add_user("U0RUI"), slack.add_user("U0EVA", is_restricted=True)
    message = slack.message("", user=rui, mention=False, **WAYS["pasted"](slack))
    slack.shortcut(message, user=rui)
    slack.shortcut(message, user=guest)
    slack.shortcut(message | {"channel": slack.add_channel("C0SHARED", is_ext_shared=True)})
    bot.drain()
    assert slack.find("planners") and slack.find("Guest", to=guest) and slack.find("another organisation", to=ANA)
    assert bot.conversations() == []
    slack.shortcut(message)
    bot.drain()
    assert (demand(bot), bot.store(CHANNEL).version().user) == ([("JAR", 123.5)], "Ana")


def test_the_shortcut_on_a_message_without_data_says_so(slack, backend):
    slack.shortcut(slack.message("lunch?", mention=False))
    assert slack.wait_for("no files", to=ANA) and backend.requests == []


@pytest.mark.slow
def test_a_file_that_slack_hides_from_the_bot_is_not_blamed_on_a_scope_that_it_has(slack, bot):
    slack.fail("download", status=302, location="/login")
    slack.fail("files.info", error="not_visible")
    slack.say("solve", **forward(slack, "file"))
    bot.drain()
    [post] = slack.posts
    assert "hides it" in post.words and "did not run" in post.words
