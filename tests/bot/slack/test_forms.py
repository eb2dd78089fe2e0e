import threading
from dataclasses import replace

import pytest

from bot.message import Button, Buttons
from bot.transport import Address
from planning.plant import Article
from planning.scenario import Amount, Booking, DemandChange, Order, Scope, SettingChange, parse, write
from tests.bot.slack.stand_ins import said
from tests.fake_slack import ANA, CHANNEL, wait_until
from tests.plants import day, small_plant, small_site, with_article

DAY_1, DAY_2 = "2027-03-01", "2027-03-02"


@pytest.fixture
def post(slack, backend):
    backend.plants[CHANNEL] = small_plant()
    forms = Buttons((Button("What if", form="whatif"), Button("Upload", form="upload")))
    backend.transport.send(Address(CHANNEL, "1.0"), said("Plan 1", forms))
    return slack.posts[0]


def changes(request, plant=None):
    word, _, rest = request.text.partition(" ")
    assert word == "whatif"
    return tuple(parse(rest, plant or small_plant()))


def opened(slack, post, label="What if", user=ANA):
    modal = slack.open_form(post, label, user)
    wait_until(lambda: "One moment" not in modal.words and "Um momento" not in modal.words)
    return modal


def test_the_what_if_form_composes_a_command_for_the_conversation_it_was_opened_in(slack, backend, post):
    entries = {
        "demand.target": "Family DRINK",
        "demand.percent": 20,
        "demand.first": DAY_1,
        "demand.last": DAY_2,
        "order.article": "JAR",
        "order.tonnes": "1.250",
        "order.by": DAY_2,
        "down.machine": "M2",
        "down.first": DAY_2,
        "pin.machine": "M1",
        "pin.article": "BEER",
        "pin.first": DAY_1,
        "pin.last": DAY_2,
        "limits.furnace": 340,
        "limits.storage": "1.125",
    }
    slack.submit(opened(slack, post), entries).again()
    slack.submit(opened(slack, post), {"demand.target": "All articles", "demand.percent": "-12.5"})
    everything, fall = backend.requests
    assert changes(everything) == (
        DemandChange(Scope(family="DRINK"), Amount("percent", 20), day(0), day(1)),
        Order("JAR", 1.25, day(1)),
        Booking("down", "M2", day(1), day(1)),
        Booking("pin", "M1", day(0), day(1), "BEER"),
        SettingChange("furnace_t_per_day", Amount("to", 340)),
        SettingChange("storage_t", Amount("to", 1.125)),
    )
    assert changes(fall) == (DemandChange(Scope(), Amount("percent", -12.5), day(0), day(3)),)
    assert (replace(fall.address, response_url=""), fall.source) == (Address(CHANNEL, "1.0", ANA), "form")


@pytest.mark.parametrize(
    ("entries", "errors"),
    [
        ({}, {"demand.target": "at least one"}),
        ({"order.tonnes": 5}, {"order.article": "needed", "order.by": "needed"}),
        ({"demand.target": "JAR", "demand.percent": -101}, {"demand.percent": "-100"}),
        ({"demand.target": "JAR", "demand.percent": 5, "demand.first": "2027-04-01"}, {"demand.last": "before"}),
        ({"down.machine": "M1", "down.first": DAY_2, "down.last": DAY_1}, {"down.last": "before the first"}),
        (
            {"limits.furnace": 0, "limits.storage": "9; undo"},
            {"limits.furnace": "above zero", "limits.storage": "12.5"},
        ),
    ],
)
def test_a_bad_entry_is_pointed_out_in_the_form(slack, backend, post, entries, errors):
    answer = slack.submit(opened(slack, post), entries).answer
    assert (answer["response_action"], answer["errors"].keys()) == ("errors", errors.keys())
    assert all(words in answer["errors"][field] for field, words in errors.items())
    assert backend.requests == []


@pytest.mark.parametrize(
    ("count", "length", "kind"), [(150, 20, "static_select"), (150, 70, ""), (900, 9, ""), (3, 200, "")]
)
@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_any_article_can_be_chosen_however_many_and_long_the_names(slack, backend, post, count, length, kind, language):
    names = [f"{n:03d}".rjust(length, "ã") for n in range(count)]
    backend.plants[CHANNEL], backend.language = replace(small_plant(), articles=tuple(map(Article, names))), language
    modal = opened(slack, post)
    assert modal.fields["order.article"]["type"] == (kind or "plain_text_input")
    assert "…" not in modal.body["title"]["text"] + modal.body["submit"]["text"]
    slack.submit(modal, {"order.article": names[-1], "order.tonnes": 5, "order.by": DAY_1})
    assert changes(backend.requests[0], backend.plants[CHANNEL]) == (Order(names[-1], 5, day(0)),)


@pytest.mark.parametrize("name", ["all", "DRINK", 'Jar 3"; wide', "P&G <1L>", "a:b", "12 Jan"])
def test_an_awkward_name_comes_back_as_the_article_that_was_picked(slack, backend, post, name):
    plant = backend.plants[CHANNEL] = replace(small_plant(), articles=(*small_plant().articles, Article(name)))
    slack.submit(opened(slack, post), {"demand.target": name, "demand.percent": 5})
    assert [change.scope for change in changes(backend.requests[0], plant)] == [Scope(article=name)]


def test_a_site_s_form_has_its_furnaces_colours_and_idling(slack, backend, post):
    assert [name for name in opened(slack, post).fields if name.startswith(("colour", "capacity", "moulds"))] == []
    site = backend.plants[CHANNEL] = with_article(small_site(), "JAR", mould_sets=1)
    modal = opened(slack, post)
    assert "limits.furnace" not in modal.fields
    assert slack.submit(modal, {"colour.colour": "amber"}).answer["errors"].keys() == {"colour.which"}
    entries = {
        "order": {"article": "JAR", "tonnes": 5, "by": DAY_2, "kind": "A firm order"},
        "down": {"machine": "F1", "first": DAY_2},
        "colour": {"which": "F2", "colour": "amber", "first": DAY_2},
        "capacity": {"which": "F1", "capacity": 200},
        "moulds": {"article": "JAR", "first": DAY_1},
        "limits": {"idle": 0, "campaign": 21},
    }
    slack.submit(modal, {f"{change}.{name}": value for change in entries for name, value in entries[change].items()})
    assert write(changes(backend.requests[0], site)).split("; ") == [
        f'firm order "JAR" 5t by {DAY_2}',
        f'"F1" down {DAY_2}',
        f'"F2" colour "amber" {DAY_2}..2027-03-06',
        'melting capacity "F1" 200',
        f'moulds away "JAR" {DAY_1}',
        "allow idling at 0",
        "min campaign 21",
    ]


def test_the_upload_form_hands_over_its_files(slack, backend, post):
    slack.submit(opened(slack, post, "Upload"), {"files": {"demand.csv": "a", "rates.csv": "b"}})
    [request] = backend.requests
    assert [backend.transport.fetch(file, 9) for file in request.files] == [("demand.csv", b"a"), ("rates.csv", b"b")]
    assert (request.address.conversation, request.text) == (CHANNEL, "")


@pytest.mark.parametrize("label", ["What if", "Upload"])
@pytest.mark.parametrize(("flags", "reason"), [({"team": "T0OTHER"}, "outsider"), ({"is_restricted": True}, "guest")])
def test_a_refused_user_gets_no_form_and_sees_no_names(slack, backend, post, label, flags, reason):
    modal = opened(slack, post, label, slack.add_user("U0EVA", **flags))
    assert (modal.words, modal.fields) == (backend.renderer("").text(f"access.{reason}"), {})


def test_without_a_plant_the_form_says_how_to_get_one(slack, backend, post):
    backend.plants.clear()
    assert "no complete plant yet" in opened(slack, post).words


def test_a_slow_form_opens_as_a_placeholder_and_is_filled_in(slack, backend, post, monkeypatch):
    monkeypatch.setattr("bot.slack.views.PLACEHOLDER_AFTER_SECONDS", 0)
    ready = threading.Event()
    backend.plant = lambda conversation: ready.wait(60) and small_plant()
    modal = slack.open_form(post, "What if")
    assert modal.words == "One moment…"
    ready.set()
    assert "limits.furnace" in wait_until(lambda: modal.fields)


def test_an_expired_trigger_is_explained_to_the_user(slack, post):
    slack.fail("views.open", error="expired_trigger_id")
    slack.press(post, "What if")
    assert slack.wait_for("Press the button again").to == ANA
