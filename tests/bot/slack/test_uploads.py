"""Pickers, other apps' files and the feed, over the wire."""

import pytest

from bot.message import Button, Picker
from bot.slack.blocks import to_blocks
from bot.slack.split import split
from bot.store import inbox
from bot.transport import Address, FileRef, Request, pack
from tests.bot.slack.stand_ins import said
from tests.chat import TWO_QUANTITIES
from tests.fake_slack import ANA, BOT, CHANNEL, Post
from tests.fake_slack.limits import check_message
from tests.planning.files.uploads import CLEAN, clean_files

ERP = {"user": "U0ERP", "bot_id": "B0ERP", "app_id": "A0ERP", "bot_profile": {"name": "ERP", "app_id": "A0ERP"}}


def post_as(slack, sender, **how):
    files = [slack.file("demand.csv", CLEAN["demand"])]
    return slack.event(slack.message("", files=files, **{"mention": False} | how) | sender)


def test_a_planner_answers_with_a_picker(slack, bot):
    slack.upload(clean_files() | TWO_QUANTITIES)
    bot.drain()
    question = slack.wait_for("Question 1")
    slack.pick(question, next(label for label in question.choices if "Beta" in label)).again()
    bot.drain()
    assert sum(row.demand_t for row in bot.store(CHANNEL).draft().demand) == 1400
    assert (slack.find("no longer open"), slack.refusals) == ([], [])


def test_a_long_picker_is_split_and_loses_no_option():
    options = tuple(Button(f"<!here> coluna {n} " + "ã" * 90, f"answer 1.{n}") for n in range(150))
    values = []
    for part in split(said("Which?", Picker("Choose " * 40, options))):
        check_message("text", blocks := to_blocks(part))
        values += [option["value"] for _, option in Post("C", "1", blocks=blocks).choices.values()]
    assert values == [option.command for option in options]


@pytest.mark.parametrize("listed", ["U0ERP", "B0ERP", "A0ERP"])
def test_a_listed_app_s_files_are_read_and_no_other_s(slack, connect, listed):
    backend = connect(allow_apps=(listed,))
    post_as(slack, {"user": "U0OTHER", "bot_id": "B0OTHER", "app_id": "A0OTHER"})
    post_as(slack, ERP)
    assert [(each.app, each.address.user) for each in backend.requests] == [("ERP", "")]


def test_the_bot_s_own_posts_are_not_read_even_if_it_is_listed(slack, connect):
    backend = connect(allow_apps=(BOT, "B0BOT", "A0GLASS"))
    for own in ({"user": BOT}, {"user": None, "bot_id": "B0BOT"}, {"user": None, "app_id": "A0GLASS"}):
        assert post_as(slack, own).acked
    assert backend.requests == []


def test_a_listed_app_may_upload_but_is_no_planner(slack, start_bot):
    bot = start_bot(planners=(ANA,), allow_apps=("A0ERP",))
    post_as(slack, ERP | {"team": "T0OTHER"})
    post_as(slack, ERP)
    slack.event(slack.message("example") | ERP)
    bot.drain()
    assert [version.user for version in bot.store(CHANNEL).versions()] == ["ERP"]
    assert slack.find("Only this plant's planners")


def test_an_unlisted_app_that_posts_like_a_person_is_ignored(slack, bot):
    post_as(slack, {"user": slack.add_user("U0ROBOT", is_bot=True)}, mention=True)
    bot.drain()
    assert (slack.posts, bot.conversations()) == ([], [])


def test_a_feed_goes_only_where_the_bot_can_post(slack, bot):
    def fed(channel):
        files = (FileRef("demand.csv", packed=pack(CLEAN["demand"].encode())),)
        bot.accept(Request(key := slack.new_id("feed:"), Address(channel), files=files, source="feed", app="cron"))
        bot.drain()
        return inbox.outcome_of(bot.database, key).status

    closed = "C0NONE", slack.add_channel("C0OUT", is_member=False), slack.add_channel("C0OLD", is_archived=True)
    assert {fed(channel) for channel in (*closed, slack.direct())} == {"unknown_channel"}
    assert fed(slack.add_channel("C0SHARED", is_ext_shared=True)) == "refused"
    assert (slack.posts, bot.conversations()) == ([], [])
    assert fed(CHANNEL) == "stored" and slack.find("stored as version 1", channel=CHANNEL)


@pytest.mark.parametrize(
    ("failures", "mention", "replies"),
    [
        (2, True, ["stored as version 1"]),
        (7, True, ["keep trying", "stored as version 1"]),
        (50, True, ["keep trying", "Not read: demand.csv"]),
        (50, False, ["keep trying", "Not read: demand.csv"]),
    ],
)
def test_a_failing_download_is_told_of_once_and_ends_in_an_answer(
    slack, bot, monkeypatch, caplog, failures, mention, replies
):
    monkeypatch.setattr("bot.messaging.inbox.backoff", lambda *_: 0.001)
    slack.fail("download", status=500, times=failures)
    post_as(slack, {}, mention=mention)
    bot.drain()
    assert all(words in post.words for words, post in zip(replies, slack.posts, strict=True))
    assert slack.calls.count("download") == min(failures + 1, 8)
    warnings = [record for record in caplog.records if record.levelname == "WARNING"]
    assert "HTTP 500" in str(warnings[0].fields["cause"])


def test_a_file_over_the_limit_is_told_the_manual_s_figure(slack, bot):
    slack.event(slack.message("", files=[slack.file("big.csv", "x") | {"size": 20_000_001}]))
    bot.drain()
    assert slack.find("over the limit of 20 MB")
