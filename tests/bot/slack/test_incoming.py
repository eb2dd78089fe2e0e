import pytest

from bot.slack.markup import addressed_to, unwrap
from bot.transport import Address
from tests.bot.slack.stand_ins import buttons, said
from tests.fake_slack import ANA, BOT, CHANNEL, TEAM


@pytest.mark.parametrize(
    ("markup", "typed"),
    [
        ("why <http://AB.CO|AB.CO>", "why AB.CO"),
        ("why <mailto:a@b.co|a@b.co> <https://x.example/?a=1&amp;b=2>", "why a@b.co https://x.example/?a=1&b=2"),
        ("why P&amp;G &lt;1L&gt; &amp;lt;", "why P&G <1L> &lt;"),
        ("`whatif furnace 340`", "whatif furnace 340"),
        ("```whatif furnace 340;\nstorage 9```", "whatif furnace 340;\nstorage 9"),
        ("*whatif* demand _*LN355-03*_ +20%", "whatif demand LN355-03 +20%"),
        ("whatif *IS2 down*; ~furnace~ 340", "whatif IS2 down; furnace 340"),
        ("pin IS_1 A_B_C", "pin IS_1 A_B_C"),
        ("whatif demand * +10%; rate * * -5%", "whatif demand * +10%; rate * * -5%"),
        ("whatif demand *; stock *; x", "whatif demand *; stock *; x"),
        ('why "_JAR_" `*BIG*`', 'why "_JAR_" *BIG*'),
        ("&gt; solve\u00a014d\u200b", "solve 14d"),
        ("e amanhã? :pray::skin-tone-3: :+1:", "e amanhã?"),
        ('why A:b:C ":x:" 06:30:00', 'why A:b:C ":x:" 06:30:00'),
        ("daily 06:30 mon-fri America/Sao_Paulo", "daily 06:30 mon-fri America/Sao_Paulo"),
    ],
)
def test_markup_is_unwrapped_to_what_was_typed(markup, typed):
    assert unwrap(markup) == (typed, (), ())


def test_only_real_mentions_are_listed():
    typed = unwrap("alerts <@U1|ana> <!subteam^S2|@shift> <#C3|ops> <!here> &lt;@U4&gt; @U5 <@U1>")
    assert typed == ("alerts @U1 @S2 #C3 @here <@U4> @U5 @U1", ("U1", "S2"), ("C3",))


@pytest.mark.parametrize(
    "markup",
    ["<@U0BOT> solve", "<@U0BOT|glassplan>: solve", "solve <@U0BOT>!", "hey <@U0BOT>, solve", "*<@U0BOT> solve*"],
)
def test_the_mention_of_the_bot_may_stand_anywhere(markup):
    assert unwrap(addressed_to(markup, BOT)).text == "solve"


@pytest.mark.parametrize(
    "markup", ["e amanhã <@U0BOT>?", "e amanhã, <@U0BOT> por favor? :pray:", "e amanhã? <@U0BOT> pf"]
)
def test_a_question_before_the_mention_stays_a_question(markup):
    assert unwrap(addressed_to(markup, BOT)).text == "e amanhã?"


def test_a_mention_is_answered_where_it_was_made(slack, backend):
    top = slack.say("solve")
    slack.say("status", thread=top.ts)
    slack.event(slack.message("data") | {"ts": "5.0", "thread_ts": "5.0"})
    assert [request.address for request in backend.requests] == [
        Address(CHANNEL, "", ANA),
        Address(CHANNEL, top.ts, ANA),
        Address(CHANNEL, "", ANA),
    ]
    assert {(request.team, request.mentions) for request in backend.requests} == {(TEAM, ())}


def test_of_unaddressed_messages_only_files_that_look_like_tables_are_overheard(slack, backend):
    assert slack.say("solve it yourself", mention=False).acked
    slack.upload({"lunch.jpg": "x"}, mention=False)
    slack.upload({"furnace.png": "x", "Demanda (3).XLSX": "x"}, "solve", mention=False)
    [request] = backend.requests
    assert (request.source, request.text) == ("overheard", "")
    assert [file.name for file in request.files] == ["Demanda (3).XLSX"]


def test_any_file_sent_to_the_bot_is_passed_on_even_without_text(slack, backend):
    slack.upload({"lunch.jpg": "x"}, channel=slack.direct())
    [request] = backend.requests
    assert (request.source, request.files[0].name) == ("typed", "lunch.jpg")


def test_files_are_not_lost_to_a_copy_of_the_event_that_lacks_them(slack, backend):
    message = slack.message("", files=[slack.file("demand.csv", "x")])
    slack.event(slack.mention(message) | {"files": []})
    slack.event(message)
    assert sum(len(request.files) for request in backend.requests) == 1


@pytest.mark.parametrize(
    "difference",
    [{"bot_id": "B1"}, {"user": BOT}, {"user": "USLACKBOT"}, {"subtype": "channel_join"}, {"type": "reaction_added"}],
)
def test_bots_and_housekeeping_are_acknowledged_and_ignored(slack, backend, difference):
    assert slack.event(slack.message("solve") | difference).acked
    assert slack.event(slack.message("solve", slack.direct()) | difference).acked
    assert backend.requests == []


def test_an_edit_that_adds_the_mention_runs_unless_the_message_is_old(slack, backend):
    for text, seconds in (("status", 30), ("solve", 90_000)):
        mention = slack.mention(slack.message(text))
        slack.event(mention | {"edited": {"user": ANA, "ts": str(float(mention["ts"]) + seconds)}})
    assert [request.text for request in backend.requests] == ["status"]


def test_the_same_command_typed_twice_runs_twice_but_a_repeated_delivery_once(slack, backend):
    slack.command("status").again()
    slack.command("status")
    assert [request.text for request in backend.requests] == ["status", "status"]


def test_a_double_click_runs_once_and_a_later_press_runs_again(slack, backend):
    backend.transport.send(Address(CHANNEL), said("Ready", buttons(Solve="solve", Show="show 1")))
    post, bruno = slack.posts[0], slack.add_user("U0BRUNO")
    first = slack.press(post, "Solve")
    pressed = float(first.payload["actions"][0]["action_ts"])
    for seconds in (0, 0.4, 2):
        first.payload["actions"][0]["action_ts"] = str(pressed + seconds)
        first.again()
    slack.press(post, "Show")
    slack.press(post, "Solve", bruno)
    slack.press(post, "Solve", seconds_later=10)
    assert [(request.text, request.address.user) for request in backend.requests] == [
        ("solve", ANA),
        ("show 1", ANA),
        ("solve", bruno),
        ("solve", ANA),
    ]


def test_a_press_names_the_workspace_of_whoever_pressed_and_not_the_bots(slack, backend):
    backend.transport.send(Address(CHANNEL), said("Ready", buttons(Solve="solve")))
    slack.press(slack.posts[0], "Solve", slack.add_user("U0EVA", team="T0OTHER"))
    assert [request.team for request in backend.requests] == ["T0OTHER"]


def test_a_button_runs_where_it_was_pressed(slack, backend):
    top = backend.transport.send(Address(CHANNEL), said("Plan", buttons(Go="solve")))
    backend.transport.send(Address(CHANNEL, top.id), said("More", buttons(Go="solve")))
    for post in slack.posts:
        slack.press(post, "Go")
    slack.press(slack.open_home(), "Example")
    places = [(request.address.conversation, request.address.thread) for request in backend.requests]
    assert places == [(CHANNEL, ""), (CHANNEL, top.id), (slack.direct(), "")]


def test_a_plant_follows_its_channel_to_a_new_id(slack, backend):
    slack.event({"type": "channel_id_changed", "old_channel_id": "G1", "new_channel_id": "C1"})
    assert backend.moves == [("G1", "C1")]
