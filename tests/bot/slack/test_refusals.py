"""What Slack refuses or keeps failing on must neither lose an answer nor be blamed on the wrong thing."""

from contextlib import suppress

import pytest

from bot.message import Attachment, Message, Table
from bot.transport import Address, RefusedError, Request, TryLaterError, UndeliverableError
from tests.bot.slack.stand_ins import buttons, said
from tests.fake_slack import ANA, CHANNEL

HERE = Address(CHANNEL, user=ANA)
ORDERS = Table((("Order", "Tonnes"), ("PO1", "12")), (False, True), caption="Orders")
PLAN = said("Plan 1", ORDERS, buttons(Publish="publish 1"))
WAYS = ["post", "update", "ephemeral"]


def progress(number):
    return said(f"Best so far: {number}", buttons(Cancel="cancel a1"))


def tries_to_send(transport, way, most=8):
    """Send the plan again and again, as the outbox does, and return the number of the try that worked."""
    replacing = transport.send(HERE, progress(0)) if way == "update" else None
    for number in range(1, most + 1):
        with suppress(TryLaterError):
            transport.send(Address(CHANNEL, "", ANA, private=way == "ephemeral"), PLAN, replacing)
            return number
    return None


def kinds(post):
    return [block["type"] for block in post.blocks]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("unknown", "shown"),
    [({"data_table"}, ["table"]), ({"data_table", "table"}, ["rich_text"]), ({"rich_text"}, [])],
)
def test_a_refused_table_comes_in_the_next_plainer_form(slack, transport, caplog, way, unknown, shown):
    slack.unknown_blocks = unknown
    assert tries_to_send(transport, way) == 1
    [post] = slack.posts
    assert kinds(post)[1:2] == shown and "PO1" in post.words
    assert "unsupported block" in caplog.text  # Slack's own explanation


def test_a_refusal_of_an_unknown_name_is_met_with_a_plainer_form_too(slack, transport):
    slack.fail("chat.postMessage", error="some_new_rule")
    transport.send(HERE, PLAN)
    assert [(post.channel, kinds(post)[1]) for post in slack.posts] == [(CHANNEL, "table")]


def test_a_post_that_is_refused_in_every_form_does_not_mean_that_the_channel_is_closed(slack, transport):
    slack.fail("chat.postMessage", error="msg_too_long", times=9)
    with pytest.raises(UndeliverableError) as raised:
        transport.send(Address(CHANNEL), PLAN)
    assert not raised.value.closed


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("poison", "tries"), [("data_table", 3), ("raw_text", 4), ('Publish"', 5)])
def test_a_payload_that_always_draws_a_server_error_gets_through_in_a_plainer_form(
    slack, transport, way, poison, tries
):
    slack.crashes_on = poison
    assert tries_to_send(transport, way) == tries
    assert ["PO1" in post.words for post in slack.posts] == [True]


@pytest.mark.parametrize("way", WAYS)
def test_words_that_slack_fails_on_in_every_form_give_way_to_a_notice(slack, transport, way):
    slack.crashes_on = "PO1"
    assert tries_to_send(transport, way) == 6
    assert ["Slack keeps failing" in post.words for post in slack.posts] == [True]


@pytest.mark.parametrize(("failed_posts", "table"), [(0, ["data_table"]), (1, [])])
def test_an_answer_is_posted_if_it_is_the_edits_that_keep_failing(slack, transport, failed_posts, table):
    receipt = transport.send(HERE, progress(0))
    slack.fail("chat.update", status=500, times=99)
    slack.fail("chat.postMessage", status=500, times=failed_posts)
    for _ in range(6):
        with suppress(TryLaterError):
            transport.send(HERE, PLAN, receipt)
    assert [("PO1" in post.words, kinds(post)[1:2]) for post in slack.posts] == [(True, table)]


@pytest.mark.parametrize(("call", "table"), [("*", ["data_table"]), ("chat.postMessage", [])])
def test_an_outage_loses_no_answer_and_a_whole_one_does_not_make_it_plainer(slack, transport, call, table):
    transport.admit(Request("", HERE))
    slack.fail(call, status=503, times=float("inf"))
    assert tries_to_send(transport, "post", 12) is None
    slack.heal()
    transport.send(HERE, PLAN)
    assert [("PO1" in post.words, kinds(post)[1:2]) for post in slack.posts] == [(True, table)]


def test_home_comes_in_a_plainer_form_too(slack, backend):
    backend.home, slack.crashes_on, slack.unknown_blocks = lambda visible: PLAN, '"table"', {"data_table"}
    assert kinds(slack.open_home()) == ["rich_text", "rich_text", "actions"]


def test_where_edits_are_refused_progress_is_posted_once_and_makes_way_for_the_answer(slack, transport, caplog):
    receipt = transport.send(HERE, progress(0))
    slack.fail("chat.update", error="block_mismatch", times=99)
    for number in range(1, 4):
        receipt = transport.send(HERE, progress(number), receipt)
    assert len(slack.posts) == 1
    receipt = transport.send(HERE, PLAN, receipt)
    transport.send(HERE, said("Plan 1, refined"), receipt)
    assert [post.words.split("\n")[0] for post in slack.posts] == ["Plan 1", "Plan 1, refined"]
    assert "block_mismatch" in caplog.text


def test_an_uncertain_post_is_found_though_our_clock_is_ahead_of_slack_s(slack, transport, monkeypatch):
    monkeypatch.setattr(slack, "new_ts", lambda: f"{1000 + len(slack.posts)}.000000")
    slack.fail("chat.postMessage", status=500, after=True)
    assert (tries_to_send(transport, "post"), len(slack.posts)) == (2, 1)


def test_a_message_is_measured_by_its_text_and_not_by_its_json(slack, transport):
    message = Message((Table((tuple("abcdefg"),) * 90, (False,) * 7),))
    assert transport.split(message) == [message]
    transport.send(HERE, message)
    assert kinds(slack.posts[0]) == ["table"]


def test_a_screen_reader_gets_the_tables_too(slack, transport):
    transport.send(HERE, PLAN + said("P&G " * 200))
    assert slack.posts[0].text == "Plan 1\nOrder | Tonnes\nPO1 | 12\n" + "P&amp;G " * 200


def test_a_member_whom_slack_cannot_describe_is_not_called_an_outsider(slack, transport):
    slack.fail("users.info", error="org_login_required")
    with pytest.raises(TryLaterError):
        transport.admit(Request("", HERE))
    slack.fail("users.info", error="some_new_rule")
    with pytest.raises(RefusedError, match="unchecked"):
        transport.admit(Request("", HERE))
    assert transport.admit(Request("", HERE)) == "Ana"


def test_an_admin_s_ban_on_files_is_named_as_that(slack, transport):
    slack.images_only = True
    transport.upload(HERE, Attachment("week.pdf", b"%PDF-1.4"))
    [post] = slack.posts
    assert "week.pdf" in post.words and "Slack admin" in post.words and "files:write" not in post.words
