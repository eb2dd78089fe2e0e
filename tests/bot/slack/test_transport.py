import pytest

from bot.message import Attachment
from bot.slack.token_bucket import TokenBucket
from bot.slack.transport import MOST_UPLOAD_TRIES
from bot.transport import Address, Receipt, TryLaterError, UndeliverableError
from tests.bot.slack.stand_ins import buttons, said
from tests.fake_slack import ANA, CHANNEL

HERE = Address(CHANNEL, user=ANA)
PLAN = said("Plan 1", buttons(Publish="publish 1"))
CHART = Attachment("schedule.png", b"\x89PNG", "Plan <!here>")
UNSURE = [{"status": 500}, {"status": 503}, {"hang_up": True}, {"error": "internal_error"}, {"error": "fatal_error"}]


def progress(number):
    return said(f"Best so far: {number}", buttons(Cancel="cancel a1"))


def test_a_post_is_replaced_in_place_and_takes_files_in_its_thread(slack, transport):
    receipt = transport.send(HERE, progress(9))
    assert transport.send(HERE, PLAN, receipt) == receipt == Receipt(CHANNEL, slack.posts[0].ts)
    transport.upload(Address(CHANNEL, receipt.id), CHART)
    plan, chart = slack.posts
    assert (plan.words, plan.earlier) == ("Plan 1\nPublish", ["Best so far: 9\nCancel"])
    assert (chart.thread, chart.file["data"], chart.file["title"]) == (plan.ts, CHART.data, "Plan ‹!here›")


def test_an_answer_whose_progress_message_was_deleted_is_posted_afresh(slack, transport):
    receipt = transport.send(HERE, progress(9))
    slack.posts.clear()
    assert transport.send(HERE, PLAN, receipt).id == slack.wait_for("Plan 1").ts != receipt.id


def test_a_locked_thread_gets_its_answer_in_the_channel(slack, transport):
    slack.fail("chat.postMessage", error="restricted_action_thread_locked")
    assert not transport.send(Address(CHANNEL, "1.0", ANA), PLAN).closed
    assert [(post.channel, post.thread, post.to) for post in slack.posts] == [(CHANNEL, "", "")]


def test_a_429_passes_on_its_wait_and_that_channel_is_left_alone_meanwhile(slack, transport):
    slack.fail("chat.postMessage", status=429, retry_after=600)
    with pytest.raises(TryLaterError) as first:
        transport.send(HERE, PLAN)
    with pytest.raises(TryLaterError) as second:
        transport.send(HERE, PLAN)
    assert 0 < second.value.seconds <= first.value.seconds == 600
    assert slack.calls.count("chat.postMessage") == 1
    assert transport.send(Address(slack.direct()), PLAN).id


@pytest.mark.parametrize("thread", ["", "1.0"])
@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("fault", UNSURE, ids=str)
def test_a_post_that_may_have_gone_through_ends_up_there_once(slack, transport, fault, after, thread):
    address = Address(CHANNEL, thread)
    earlier = transport.send(address, PLAN)
    slack.fail("chat.postMessage", after=after, **fault)
    with pytest.raises(TryLaterError):
        transport.send(address, PLAN)
    receipt = transport.send(address, PLAN)
    assert [post.ts for post in slack.posts] == [earlier.id, receipt.id]


@pytest.mark.parametrize("after", [False, True])
def test_uncertain_progress_is_not_left_behind_by_the_answer_that_supersedes_it(slack, transport, after):
    slack.fail("chat.postMessage", status=500, after=after)
    with pytest.raises(TryLaterError):
        transport.send(HERE, progress(9))
    receipt = transport.send(HERE, PLAN)
    assert [(post.ts, post.words) for post in slack.posts] == [(receipt.id, "Plan 1\nPublish")]


def test_without_the_history_scope_an_uncertain_post_is_repeated_rather_than_lost(slack, transport):
    slack.scopes.remove("channels:history")
    slack.fail("chat.postMessage", status=500)
    with pytest.raises(TryLaterError):
        transport.send(HERE, PLAN)
    assert transport.send(HERE, PLAN).id == slack.wait_for("Plan 1").ts


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("call", ["files.getUploadURLExternal", "upload", "files.completeUploadExternal"])
def test_a_file_arrives_once_whichever_step_fails(slack, transport, call, after):
    slack.fail(call, status=502, after=after)
    with pytest.raises(TryLaterError):
        transport.upload(HERE, CHART)
    transport.upload(HERE, CHART)
    assert [post.file["data"] for post in slack.posts] == [CHART.data]


def test_a_flood_of_progress_stays_within_the_rate_limit_and_never_delays_the_answer(slack, transport):
    receipt = transport.send(HERE, progress(0))
    for number in range(200):
        assert transport.send(HERE, progress(number), receipt) == receipt
    transport.send(HERE, PLAN, receipt)
    assert slack.refusals == []
    assert slack.posts[0].words.startswith("Plan 1")
    assert len(slack.posts[0].earlier) > 5


def test_failed_progress_is_skipped_but_a_failed_answer_is_tried_again(slack, transport):
    receipt = transport.send(HERE, progress(0))
    slack.fail("chat.update", status=503, times=2)
    assert transport.send(HERE, progress(1), receipt) == receipt
    with pytest.raises(TryLaterError):
        transport.send(HERE, PLAN, receipt)


def test_the_pace_allows_its_quota_in_any_minute_and_no_more():
    now = 0.0
    bucket, allowed = TokenBucket(50, 10, lambda: now), []
    for tick in range(1800):
        now = tick / 10
        allowed += [now] * bucket.allows()
    busiest = max(sum(start <= at < start + 60 for at in allowed) for start in allowed)
    assert busiest in {49, 50}


@pytest.mark.parametrize("way", ["chat.update", "chat.postEphemeral", "response_url"])
def test_refused_blocks_fall_back_to_plain_text_on_every_way_out(slack, transport, way):
    replacing = transport.send(HERE, progress(0)) if way == "chat.update" else None
    url = slack.response_url() if way == "response_url" else ""
    slack.fail(way, error="invalid_blocks")
    transport.send(Address(CHANNEL, "", ANA, url, private=not replacing), PLAN, replacing)
    assert [(post.text, post.blocks) for post in slack.posts] == [("Plan 1\n[Publish: publish 1]", [])]


def test_a_private_reply_is_for_its_user_alone(slack, transport):
    receipt = transport.send(Address(CHANNEL, "", ANA, private=True), PLAN)
    transport.upload(Address(CHANNEL, "", ANA, private=True), CHART)
    assert receipt == Receipt(CHANNEL, "")
    assert [(post.channel, post.to) for post in slack.posts] == [(CHANNEL, ANA), (slack.direct(), "")]


def test_a_reply_by_response_url_leaves_the_pressed_message_alone(slack, transport):
    transport.send(Address(CHANNEL, "1.0", ANA, slack.response_url(pressed=True), private=True), PLAN)
    assert [(post.thread, post.to) for post in slack.posts] == [("1.0", ANA)]
    assert slack.refusals == []


@pytest.mark.parametrize("expiry", [{"uses": 5}, {"made": float("-inf")}])
def test_after_the_response_url_expires_replies_go_to_direct_messages(slack, transport, expiry):
    address = Address(slack.add_channel("C0OUT", is_member=False), "", ANA, slack.response_url("C0OUT"))
    next(iter(slack.response_urls.values())).update(expiry)
    receipt = transport.send(address, PLAN)
    assert receipt == Receipt(slack.direct(), slack.posts[0].ts, closed=True)


def test_an_archived_channel_is_reported_closed_and_its_answer_goes_to_the_asker_without_buttons(slack, transport):
    receipt = transport.send(HERE, progress(0))
    slack.channels[CHANNEL]["is_archived"] = True
    moved = transport.send(HERE, progress(1), receipt)
    assert moved.closed
    assert transport.send(HERE, PLAN, moved) == moved
    transport.upload(Address(CHANNEL, receipt.id, ANA), CHART)
    answer, chart = slack.find(channel=slack.direct())
    assert answer.words.startswith(f"Plan 1\nThis is about the plant in #{CHANNEL}")
    assert answer.buttons == {}  # here they would act on Ana's own plant
    assert (chart.file["data"], chart.thread) == (CHART.data, "")


def test_with_nobody_to_tell_a_closed_channel_is_undeliverable(slack, transport):
    slack.channels[CHANNEL]["is_archived"] = True
    with pytest.raises(UndeliverableError):
        transport.send(Address(CHANNEL), PLAN)
    with pytest.raises(UndeliverableError):
        transport.upload(Address(CHANNEL), CHART)


def test_a_file_that_cannot_be_attached_anywhere_is_reported(slack, transport):
    slack.scopes.remove("files:write")
    transport.upload(HERE, CHART)
    assert "files:write" in slack.wait_for("schedule.png", channel=CHANNEL).words


def test_uploads_that_keep_failing_are_given_up_only_while_messages_get_through(slack, transport):
    def fails_for_now(times):
        for _ in range(times):
            with pytest.raises(TryLaterError):
                transport.upload(HERE, CHART)

    slack.fail("*", status=503, times=float("inf"))
    fails_for_now(2 * MOST_UPLOAD_TRIES)
    slack.heal()
    transport.upload(HERE, CHART)
    slack.fail("upload", hang_up=True, times=float("inf"))
    fails_for_now(MOST_UPLOAD_TRIES - 1)
    transport.upload(HERE, CHART)
    chart, apology = slack.posts
    assert chart.file["data"] == CHART.data
    assert apology.words.startswith("I could not attach schedule.png")


def test_a_failing_response_url_is_passed_over(slack, transport):
    slack.fail("response_url", status=500)
    transport.send(Address(CHANNEL, "", ANA, slack.response_url(), private=True), PLAN)
    assert [post.to for post in slack.posts] == [ANA]


def test_a_revoked_token_keeps_the_message_for_later_and_tells_the_operator(slack, transport, caplog):
    slack.fail("chat.postMessage", error="token_revoked")
    with pytest.raises(TryLaterError):
        transport.send(HERE, PLAN)
    assert "token_revoked" in caplog.text


@pytest.mark.parametrize("fault", [{"status": 503}, {"hang_up": True}])
def test_a_fault_that_a_retry_mends_logs_no_error(slack, transport, caplog, fault):
    slack.fail("chat.postMessage", **fault)
    with pytest.raises(TryLaterError):
        transport.send(HERE, PLAN)
    transport.send(HERE, PLAN)
    assert len(slack.posts) == 1
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []


def test_a_diverted_answer_is_addressed_to_the_user_when_no_direct_conversation_opens(slack, transport):
    slack.channels[CHANNEL]["is_archived"] = True
    slack.fail("conversations.open", error="missing_scope")
    assert transport.send(HERE, PLAN).conversation == slack.direct()
