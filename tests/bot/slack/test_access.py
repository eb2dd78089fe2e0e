import pytest

from bot.message import Attachment
from bot.slack import SlackTransport
from bot.transport import Address, RefusedError, Request, TryLaterError, UndeliverableError
from tests.bot.slack.stand_ins import said
from tests.fake_slack import ANA, CHANNEL, TEAM
from tests.plants import small_plant


def verdict(transport, user=ANA, channel=CHANNEL, team=""):
    try:
        return transport.admit(Request("k", Address(channel, user=user), team=team))
    except RefusedError as refusal:
        assert transport.renderer(channel).text(f"access.{refusal.reason}")
        return refusal.reason


@pytest.mark.parametrize(
    ("flags", "reason", "setting"),
    [
        ({"is_restricted": True}, "guest", "allow_guests"),
        ({"is_ultra_restricted": True}, "guest", "allow_guests"),
        ({"team": "T0OTHER"}, "outsider", "allow_external_users"),
        ({"is_stranger": True}, "outsider", "allow_external_users"),
    ],
)
def test_guests_and_outsiders_are_refused_unless_allowed(slack, transport, flags, reason, setting):
    user = slack.add_user("U0EVA", "Eva", **flags)
    assert (verdict(transport), verdict(transport, user, team=TEAM)) == ("Ana", reason)
    assert verdict(SlackTransport(slack.config(**{setting: True})), user) == "Eva"
    other = "allow_guests" if reason == "outsider" else "allow_external_users"
    assert verdict(SlackTransport(slack.config(**{other: True})), user) == reason


def test_someone_slack_does_not_know_is_an_outsider(transport):
    assert verdict(transport, "U0NOBODY", team=TEAM) == "outsider"


def test_a_deactivated_user_is_refused_whoever_else_is_allowed(slack):
    user = slack.add_user("U0EVA", "Eva", deleted=True)
    transport = SlackTransport(slack.config(allow_guests=True, allow_external_users=True))
    assert verdict(transport, user) == "outsider"


def test_a_colleague_from_another_workspace_of_the_organisation_is_a_member(slack, transport):
    slack.enterprise = "E0GROUP"
    slack.add_user("U0RUI", "Rui", "T0SISTER", enterprise_user={"enterprise_id": "E0GROUP"})
    slack.add_user("U0EVA", "Eva", "T0OTHER", enterprise_user={"enterprise_id": "E0OTHER"})
    assert (verdict(transport, "U0RUI", team="T0SISTER"), verdict(transport, "U0EVA")) == ("Rui", "outsider")


def test_without_users_read_only_listed_planners_get_in_unless_guests_may(slack):
    slack.scopes.remove("users:read")
    strict, open_ = SlackTransport(slack.config(planners=(ANA,))), SlackTransport(slack.config(allow_guests=True))
    assert (verdict(strict), verdict(strict, "U0RUI")) == (ANA, "unverified")
    assert (verdict(open_, "U0RUI", team=TEAM), verdict(open_, "U0EVA", team="T0OTHER")) == ("U0RUI", "outsider")


@pytest.mark.parametrize("call", ["users.info", "conversations.info"])
def test_nobody_is_let_in_while_slack_cannot_be_asked(slack, transport, call):
    slack.fail(call, status=503)
    with pytest.raises(TryLaterError):
        verdict(transport)
    assert verdict(transport) == "Ana"


def test_a_member_who_becomes_a_guest_is_refused_once_the_answer_is_old(slack, monkeypatch):
    monkeypatch.setattr("bot.slack.access.USER_SECONDS", 0)
    transport = SlackTransport(slack.config())
    assert verdict(transport) == "Ana"
    slack.fail("users.info", status=503)
    assert verdict(transport) == "Ana"
    slack.users[ANA]["is_restricted"] = True
    assert verdict(transport) == "guest"


def test_an_old_answer_admits_nobody_once_slack_has_been_failing_for_long(slack, monkeypatch):
    monkeypatch.setattr("bot.slack.access.USER_SECONDS", 0)
    transport = SlackTransport(slack.config())
    assert verdict(transport) == "Ana"
    monkeypatch.setattr("bot.slack.access._STALE_SECONDS", -1)
    slack.fail("users.info", status=503)
    with pytest.raises(TryLaterError):
        verdict(transport)


def test_a_server_without_the_optional_methods_still_works(slack, transport):
    slack.fail("users.info", status=404, times=9)
    slack.fail("conversations.info", error="unknown_method", times=9)
    assert (verdict(transport, team=TEAM), verdict(transport, team="T0OTHER")) == (ANA, "outsider")
    assert transport.send(Address(CHANNEL), said("Plan")).id


@pytest.mark.parametrize("flag", ["is_ext_shared", "is_pending_ext_shared"])
def test_nothing_is_posted_for_all_in_a_shared_channel_unless_allowed(slack, transport, flag):
    shared = slack.add_channel("C0SHARED", **{flag: True})
    assert verdict(transport, channel=shared) == "shared_channel"
    transport.send(Address(shared, user=ANA, private=True), said("Refused"))
    assert transport.send(Address(shared, user=ANA), said("Morning post")).closed
    transport.upload(Address(shared, user=ANA), Attachment("plan.xlsx", b"x"))
    with pytest.raises(UndeliverableError):
        transport.send(Address(shared), said("Alert"))
    assert [(post.channel, post.to) for post in slack.posts] == [(shared, ANA), *[(slack.direct(), "")] * 2]

    allowed = SlackTransport(slack.config(allow_shared_channels=True))
    assert verdict(allowed, channel=shared) == "Ana"
    assert allowed.send(Address(shared), said("Alert")).conversation == shared


def test_a_channel_shared_during_a_solve_does_not_get_the_result(slack, backend):
    address = Address(CHANNEL, user=ANA)
    receipt = backend.transport.send(address, said("Solving"))
    slack.channels[CHANNEL]["is_ext_shared"] = True
    slack.event({"type": "channel_shared", "channel": CHANNEL, "connected_team_id": "T0OTHER"})
    backend.transport.send(address, said("Plan 1"), receipt)
    assert [post.channel for post in slack.find("Plan 1")] == [slack.direct()]

    slack.channels[CHANNEL]["is_ext_shared"] = False
    slack.event({"type": "channel_unshared", "channel": CHANNEL, "is_ext_shared": False})
    assert verdict(backend.transport) == "Ana"


def test_a_channel_is_usable_as_soon_as_an_event_says_that_it_is_no_longer_shared(slack, transport):
    channel = slack.add_channel("C0SHARED", is_ext_shared=True)
    assert verdict(transport, channel=channel) == "shared_channel"
    transport.access.note_sharing(channel, True)
    slack.channels[channel]["is_ext_shared"] = False
    transport.access.note_sharing(channel, False)
    assert verdict(transport, channel=channel) == "Ana"


def test_without_channels_read_a_channel_gets_posts_only_once_an_event_says_it_is_internal(slack, backend):
    slack.scopes.remove("channels:read")
    assert verdict(backend.transport) == "Ana"
    backend.transport.send(Address(CHANNEL, "", ANA, slack.response_url()), said("First"))
    slack.say("hello")
    backend.transport.send(Address(CHANNEL, "", ANA, slack.response_url()), said("Second"))
    assert [post.to for post in slack.posts] == [ANA, ""]
    slack.say("hello", slack.add_channel("C0SHARED", is_ext_shared=True))
    assert verdict(backend.transport, channel="C0SHARED") == "shared_channel"


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        ({}, True),
        ({"members": [*(f"U00{n}" for n in range(250)), ANA]}, True),
        ({"members": []}, False),
        ({"is_member": False}, False),
        ({"is_member": False, "is_private": True}, False),
        ({"is_archived": True}, False),
        ({"is_ext_shared": True}, False),
    ],
)
def test_alerts_may_go_only_to_an_internal_channel_that_the_user_and_the_bot_are_in(slack, transport, flags, allowed):
    assert transport.may_share(ANA, slack.add_channel("C0OPS", **flags)) is allowed


def test_alerts_may_not_go_to_a_direct_conversation(slack, transport):
    slack.scopes.add("im:read")  # with it, Slack would confirm that Ana is a member
    assert not transport.may_share(ANA, slack.direct())


@pytest.mark.parametrize(
    ("missing", "channels"),
    [
        (set(), [("C0MINE", "mine"), (CHANNEL, "plant")]),
        ({"groups:read"}, [(CHANNEL, "plant")]),
        ({"groups:read", "channels:read"}, []),
    ],
)
def test_home_shows_only_the_plants_of_the_users_own_conversations(slack, backend, missing, channels):
    slack.scopes -= missing
    rui = slack.add_user("U0RUI")
    slack.add_channel("C0MINE", "mine", is_private=True)
    slack.add_channel("C0THEIRS", members=[rui])
    slack.add_channel("C0SECRET", members=[rui], is_private=True)
    slack.add_channel("C0EMPTY")
    places = [CHANNEL, "C0MINE", "C0THEIRS", "C0SECRET", slack.direct(), slack.direct(rui)]
    backend.plants = dict.fromkeys(places, small_plant())
    assert slack.open_home().words == f"plants: {[*channels, (slack.direct(), '')]}\nExample"


def test_home_shows_a_guest_nothing(slack, backend):
    guest = slack.add_user("U0EVA", is_restricted=True)
    slack.members[CHANNEL].add(guest)
    backend.plants = {CHANNEL: small_plant()}
    assert slack.open_home(guest).words == backend.renderer("").text("access.guest")


def test_home_survives_a_passing_fault_and_refused_blocks(slack, backend):
    slack.fail("views.publish", status=429, retry_after=1)
    slack.fail("views.publish", error="invalid_arguments")
    assert slack.open_home().words.startswith("plants")


def test_a_home_that_cannot_be_built_gives_a_reference_that_is_in_the_log(slack, backend, caplog):
    backend.home = lambda visible: 1 / 0
    assert slack.open_home().words.removesuffix(".").split()[-1] in caplog.text
    assert "ZeroDivisionError" in caplog.text
