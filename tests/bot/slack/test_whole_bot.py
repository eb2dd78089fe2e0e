"""The commands, the outbox and Slack together, in one process."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from benchmarks.synthetic import synthetic_plant
from planning import engines
from planning.plant import ANY, ChangeoverRule
from tests.bot.slack.stand_ins import csvs
from tests.fake_slack import ANA, CHANNEL, wait_until
from tests.plants import small_plant

TABLES = csvs(small_plant())


def with_names(plant, pattern):
    def rename(rows, *fields):
        return tuple(replace(row, **{name: pattern.format(getattr(row, name)) for name in fields}) for row in rows)

    return replace(
        plant,
        articles=rename(plant.articles, "name"),
        machines=rename(plant.machines, "name", "article"),
        rates=rename(plant.rates, "machine", "article"),
        demand=rename(plant.demand, "article"),
        changeovers=(ChangeoverRule(ANY, ANY, ANY, 1, 2),),
    )


def form(slack, text, label, user=ANA):
    modal = slack.open_form(slack.wait_for(text), label, user)
    wait_until(lambda: modal.fields)
    return modal


def test_a_planner_goes_from_the_upload_form_to_a_what_if_by_clicking(slack, bot):
    slack.command("help")
    bot.drain()
    slack.submit(form(slack, "Upload files", "Upload files"), {"files": TABLES})
    bot.drain()
    slack.press(slack.posts[-1], "Solve")
    bot.drain()
    slack.submit(form(slack, "Total", "What if…"), {"limits.storage": 1900})
    bot.drain()
    [whatif] = [plan for plan in bot.store(CHANNEL).plans() if plan.kind == "whatif"]
    assert bot.store(CHANNEL).plant_of(whatif).settings.storage_t == 1900
    assert slack.refusals == []


def test_a_refined_what_if_is_an_edit_of_its_own_message(slack, start_bot, monkeypatch):
    solve = engines.solve
    monkeypatch.setattr(engines, "solve", lambda *plant, **options: solve(*plant, **options).with_bound(None))
    bot = start_bot(refine_seconds=0.2)
    slack.upload(TABLES)
    slack.say("whatif M2 down 2 Mar")
    bot.drain()
    [answer] = slack.find("less glass made")
    assert "A longer search found the same" in answer.words and slack.find("will update") == []
    assert slack.refusals == []


@pytest.mark.slow
def test_a_quarter_with_long_hostile_names_fits_slack_and_pings_nobody(slack, bot):
    name = "{} <!channel> @here <@U0ANA> Garrafa âmbar retornável & tampa coroa, rótulo *novo*"
    slack.upload(csvs(with_names(synthetic_plant("group", 92, 1, by_family=True), name)))
    for command in ("data", "solve for 2s", "history", "publish 1", "today"):
        slack.say(command)
    bot.drain()
    [plan] = [post for post in slack.find("Total") if "Publish" in post.buttons]
    assert not plan.thread
    assert len([post for post in slack.find(thread=plan.ts) if not post.file]) > 1
    assert slack.open_home().blocks
    assert form(slack, "What if…", "What if…").fields["down.machine"]["options"]
    assert slack.refusals == []
    assert set().union(*(post.pings for post in slack.posts)) == set()


@pytest.mark.parametrize("fault", [{"status": 429, "retry_after": 1}, {"status": 503, "after": True}], ids=str)
def test_replies_come_once_and_in_order_through_a_passing_fault(slack, bot, fault):
    slack.fail("chat.postMessage", **fault)
    slack.command("frobnicate")
    slack.command("help")
    bot.drain()
    assert ["frobnicate" in post.words for post in slack.posts] == [True, False]


@pytest.mark.parametrize("flags", [{"is_restricted": True}, {"team": "T0OTHER"}], ids=["guest", "outsider"])
def test_a_refused_user_is_told_privately_by_whichever_way_they_ask(slack, bot, flags):
    slack.upload(TABLES)
    bot.drain()
    [receipt] = slack.posts
    slack.members[CHANNEL].add(eva := slack.add_user("U0EVA", **flags))
    slack.say("data", user=eva)
    slack.command("export", user=eva)
    slack.press(receipt, "Solve", eva)
    slack.upload(TABLES, user=eva, mention=False)
    bot.drain()
    assert [post.to for post in slack.posts[1:]] == [eva] * 3
    assert (len(bot.store(CHANNEL).versions()), bot.store(CHANNEL).plans()) == (1, [])


def test_a_shared_channel_gets_only_a_private_refusal(slack, bot):
    slack.upload(TABLES, channel=slack.add_channel("C0SHARED", is_ext_shared=True))
    bot.drain()
    assert slack.posts == slack.find("shared with another organisation", to=ANA) != []
    assert "download" not in slack.calls


def test_a_form_is_held_to_the_planners_list_like_a_command(slack, start_bot):
    bot = start_bot(planners=(ANA,))
    slack.command("help")
    bot.drain()
    slack.members[CHANNEL].add(rui := slack.add_user("U0RUI"))
    slack.submit(form(slack, "Upload files", "Upload files", rui), {"files": TABLES})
    bot.drain()
    assert (len(slack.posts), bot.conversations()) == (2, [])


def test_a_form_is_refused_if_its_channel_was_shared_while_it_was_open(slack, bot):
    slack.command("help")
    bot.drain()
    modal = form(slack, "Upload files", "Upload files")
    slack.event({"type": "channel_shared", "channel": CHANNEL, "connected_team_id": "T0OTHER"})
    slack.submit(modal, {"files": TABLES})
    bot.drain()
    assert slack.find("shared with another organisation", to=ANA)
    assert bot.conversations() == []


def test_a_plan_number_means_nothing_in_another_conversation(slack, bot):
    slack.upload(TABLES, "solve")
    bot.drain()
    slack.posts.clear()
    rui = slack.add_user("U0RUI")
    slack.say("show 1", slack.direct(rui), user=rui)
    bot.drain()
    total = f"{bot.store(CHANNEL).plan(1).total:,.2f}"
    assert (len(slack.posts), slack.find(total)) == (1, [])
    assert total in slack.open_home().words
    assert total not in slack.open_home(rui).words


@pytest.mark.parametrize("flag", ["is_archived", "is_ext_shared"])
def test_the_daily_post_is_paused_and_its_setter_told_once_its_channel_closes(slack, start_bot, flag):
    now = datetime(2027, 2, 28, 12, tzinfo=UTC)
    bot = start_bot(clock=lambda: now)
    slack.upload(TABLES, "solve")
    bot.drain()
    for command in ("publish 1", "daily 06:30 UTC"):
        slack.say(command)
    bot.drain()
    places, told = [], []
    for day in (1, 2, 3):
        slack.channels[CHANNEL][flag] = day == 2
        slack.say("chatter", mention=False)
        slack.posts.clear()
        now = datetime(2027, 3, day, 7, tzinfo=UTC)
        bot.run_schedules()
        bot.drain()
        places.append({post.channel for post in slack.posts})
        told += slack.find(channel=slack.direct())
    assert places == [{CHANNEL}, {slack.direct()}, set()]
    (notice,) = told
    assert notice.words.startswith("I have paused a morning post")
    assert f"#{CHANNEL}" in notice.words
