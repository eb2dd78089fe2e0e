"""Faults that other Slack bots have had, each named by its public report, and tried here on the whole bot."""

import pytest

from bot.message import Message, Table
from bot.transport import Address
from tests.bot.slack.stand_ins import csvs
from tests.fake_slack import ANA, CHANNEL
from tests.plants import small_plant

TABLES = csvs(small_plant())


def files(slack):
    return [slack.file(name, data) for name, data in TABLES.items()]


@pytest.fixture
def loaded(slack, bot):
    slack.upload(TABLES)
    bot.drain()
    slack.posts.clear()


def test_a_retry_is_answered_when_it_is_the_only_copy_and_not_when_it_is_a_repeat(slack, bot):
    """vercel/chat#666"""
    retry = slack.event(slack.mention(slack.message("help")), retry=1)
    bot.drain()
    assert len(slack.posts) == 1
    assert retry.again().acked
    bot.drain()
    assert len(slack.posts) == 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_mention_that_arrives_as_two_events_runs_once_with_its_files(slack, bot, order):
    """chenhg5/cc-connect#1822"""
    message = slack.message("", files=files(slack))
    for event in [message, slack.mention(message)][::order]:
        slack.event(event)
        bot.drain()
    assert (len(slack.posts), slack.calls.count("download")) == (1, len(TABLES))
    assert bot.plant(CHANNEL).demand


def test_an_ignored_message_does_not_use_up_the_key_of_its_mention(slack, bot):
    """openclaw/openclaw#34834"""
    message = slack.message("help")
    slack.event(message | {"text": "help"})
    bot.drain()
    assert slack.posts == []
    slack.event(slack.mention(message))
    bot.drain()
    assert len(slack.posts) == 1


@pytest.mark.parametrize("direct", [False, True])
def test_editing_a_message_does_not_run_it_again(slack, bot, direct):
    """slackapi/bolt-js#960"""
    message = slack.say("help", slack.direct() if direct else CHANNEL).payload["event"]
    edited = message | {"text": message["text"] + " solve", "edited": {"user": ANA, "ts": slack.new_ts()}}
    change = {"subtype": "message_changed", "channel": message["channel"], "message": edited, "ts": slack.new_ts()}
    assert slack.event({"type": "message", **change}).acked
    assert slack.event(slack.mention(edited)).acked
    bot.drain()
    assert len(slack.posts) == 1


def test_the_login_page_is_not_taken_for_the_file(slack, bot):
    """OpenRouterLabs/spawn#2316"""
    slack.scopes.remove("files:read")
    slack.upload(TABLES)
    bot.drain()
    assert "login" in slack.calls
    assert slack.find("files:read")
    assert bot.conversations() == []


def test_the_token_follows_a_redirect_within_slack(slack, bot):
    """openclaw/openclaw#63523"""
    first, *others = files(slack)
    slack.fail("download", status=302, location=f"/download/{first['id']}")
    slack.say("", files=[first | {"url_private_download": f"{slack.url}/download/moved"}, *others])
    bot.drain()
    assert bot.plant(CHANNEL).demand


def test_a_slack_connect_file_without_its_details_is_looked_up(slack, bot):
    """zulip/zulip#39882"""
    stubs = [{"id": file["id"], "file_access": "check_file_info", "mode": "file_access"} for file in files(slack)]
    slack.say("", files=stubs, mention=False)
    bot.drain()
    assert bot.plant(CHANNEL).demand


def test_the_chart_is_shared_in_the_thread_and_never_named_in_an_image_block(slack, bot, loaded):
    """slackapi/python-slack-sdk#1521"""
    slack.say("solve")
    bot.drain()
    [plan], [chart] = slack.find("Total"), slack.find(".png")
    assert (chart.thread, chart.file["data"][:4]) == (plan.ts, b"\x89PNG")
    assert slack.refusals == []


def test_empty_and_very_long_cells_do_not_lose_the_table(slack, transport):
    """getnao/nao#1143"""
    table = Table((("", "Article"), (" ", "A" * 20_000 + "-end"), ("JAR", "")), (False, False))
    for part in transport.split(Message((table,))):
        transport.send(Address(CHANNEL), part)
    [post] = slack.posts
    assert post.blocks[0]["type"] == "table"
    assert post.words.endswith("A-end\nJAR\n–")


@pytest.mark.parametrize("private", [False, True])
def test_a_command_in_a_channel_without_the_bot_is_answered_files_and_all(slack, bot, private):
    """connorads/lockbot#11"""
    channel = slack.add_channel("C0OUT")
    slack.upload(TABLES, channel=channel)
    bot.drain()
    slack.channels[channel].update(is_member=False, is_private=private)
    slack.command("solve", channel)
    bot.drain()
    assert "/invite" in slack.wait_for("Total", channel=channel, to=ANA).words
    assert slack.find(".png", channel=slack.direct())


def test_autocorrected_quotes_dashes_and_spaces_read_as_typed(slack, bot, loaded):
    """harbur/kubebot#9 and errbotio/errbot#1145"""
    slack.say("whatif\u00a0demand “JAR” —50%; `M2` down 2\u00a0Mar–3\u00a0Mar")
    bot.drain()
    store = bot.store(CHANNEL)
    [changed] = [store.plant_of(plan) for plan in store.plans() if plan.kind == "whatif"]
    assert [row.demand_t for row in changed.demand if row.article == "JAR"] == [75]
    assert [(rule.machine, rule.first.day, rule.last.day) for rule in changed.calendar] == [("M2", 2, 3)]


def test_blocks_refused_as_too_long_come_as_plain_text(slack, bot, loaded):
    """slackapi/bolt-js#2867"""
    slack.say("solve")
    bot.drain()
    slack.fail("chat.postMessage", error="msg_blocks_too_long", times=3)
    slack.say("show 1")
    bot.drain()
    rich, plain = slack.find("Total")
    assert (bool(rich.blocks), plain.blocks) == (True, [])
    assert f"Total | {bot.store(CHANNEL).plan(1).total:,.2f}" in plain.text
