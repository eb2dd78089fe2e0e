"""Layout and splitting, judged by the fake Slack's own account of the limits."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.message import Bullets, Button, Buttons, Divider, Message, Span, Table, Text
from bot.render.markup import parse
from bot.slack.blocks import layouts, summary, to_blocks, unformatted
from bot.slack.split import fit_home, split
from tests.bot.slack.stand_ins import buttons, said
from tests.fake_slack import Post
from tests.fake_slack.limits import check_message, check_view
from tests.fake_slack.workspace import words

NASTY = "<!channel> <@U0ANA> @here <https://x.example|safe> *b* `c` &amp; :smile:"
COSTS = Table((("Cost", "BRL"), ("Changeovers", "1,000.00"), ("Total", "9,999.99")), (False, True))


def shown(message):
    post = Post("C", "1", text=summary(message), blocks=to_blocks(message))
    check_message(post.text, post.blocks)
    check_message(unformatted(message), [])
    return post


def changeovers(count, name="Garrafa long neck âmbar 355 ml retornável & <especial> {}"):
    header = ("Date", "Machine", "From", "To", "T1", "T2", "Pull")
    rows = [(f"day {n}.", f"IS{n % 6}", name.format(n), name.format(n + 1), "2", "", "+10") for n in range(count)]
    return Table((header, *rows), (False,) * 4 + (True,) * 3)


@pytest.mark.parametrize("style", ["plain", "bold", "italic", "code", "mention", "channel"])
@pytest.mark.parametrize("name", [NASTY, "<!everyone> @channel"])
def test_a_name_stays_literal_and_notifies_nobody(style, name):
    line = (Span(name, style),)
    for block in (
        *(Text(kind, line) for kind in ("heading", "paragraph", "note")),
        Bullets((line,)),
        Table(((name,), (name,)), (False,)),
        Buttons((Button(name, "why " + name),)),
    ):
        post = shown(Message((block,)))
        assert post.pings == set()
        assert name in post.words
        assert "<" not in unformatted(Message((block,)))


@pytest.mark.parametrize("kind", ["heading", "paragraph", "note"])
def test_a_mention_span_notifies(kind):
    post = shown(Message((Text(kind, (Span("U1", "mention"), Span("S2", "mention"), Span("C3", "channel"))),)))
    assert post.pings == {"U1", "S2"}
    assert post.words == "@U1@S2#C3"


def test_the_native_table_goes_to_the_first_that_a_phone_would_wrap():
    def kinds(*tables):
        return [block["type"] for block in shown(Message(tables)).blocks]

    assert kinds(COSTS) == ["table"]
    assert kinds(COSTS, COSTS) == ["table", "rich_text"]
    assert kinds(COSTS, changeovers(2), changeovers(3)) == ["rich_text", "table", "rich_text"]


def test_a_message_that_fits_is_not_split():
    message = said("Plan 1", COSTS, changeovers(12, "LN355-{}"), buttons(Publish="publish 1"))
    assert split(message) == [message]


def test_a_quarter_with_long_names_keeps_its_headline_costs_and_buttons_first_and_loses_no_row():
    alerts = Bullets(tuple((Span(f"alert {n}. " + "&" * 90),) for n in range(100)))
    message = said("Plan 7", alerts, COSTS) + said("Changeovers:", changeovers(92), buttons(Publish="publish 7"))
    first, *rest = posts = [shown(part) for part in split(message)]
    assert first.words.startswith("Plan 7")
    assert "9,999.99" in first.words
    assert list(first.buttons) == ["Publish"]
    assert first.words.endswith(f"1/{len(posts)}")
    assert not any(post.buttons for post in rest)
    everything = "\n".join(post.words for post in posts)
    places = [
        everything.index(text) for text in [*(f"alert {n}." for n in range(100)), *(f"day {n}." for n in range(92))]
    ]
    assert places == sorted(places)
    plain = "\n".join(map(unformatted, split(message)))
    assert (plain.count("alert "), plain.count("day ")) == (100, 92)
    assert all("Machine" in post.words for post in posts if "day " in post.words)


def test_a_caption_stays_with_its_table():
    for length in range(2800, 3600, 40):
        parts = split(said("Plan", COSTS) + said("x" * length) + said("Changeovers:", changeovers(30)))
        [post] = [post for post in map(shown, parts) if "Changeovers:" in post.words]
        assert "day 0." in post.words


TEXTS = st.builds(
    str.__mul__, st.sampled_from(["", " ", "a", "ç ", "&", '"', "🍾", "<!here>"]), st.sampled_from([1, 9, 900])
)
LINES = st.lists(st.builds(Span, TEXTS, st.sampled_from(["plain", "bold", "code"])), max_size=3).map(tuple)
COUNTS = st.sampled_from([1, 2, 30, 110])
BLOCKS = st.one_of(
    st.builds(Text, st.sampled_from(["heading", "paragraph", "note"]), LINES),
    st.builds(lambda line, count: Bullets((line,) * min(count, 30)), LINES, COUNTS),
    st.builds(
        lambda cell, wide, count: Table(((cell,) * wide,) * count, (False,) * wide),
        TEXTS,
        st.sampled_from([1, 7, 23]),
        COUNTS,
    ),
    st.builds(lambda text, count: Buttons((Button(text, "why " + text),) * min(count, 30)), TEXTS, COUNTS),
    st.just(Divider()),
)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(BLOCKS, max_size=4))
def test_every_part_of_any_message_is_within_the_limits(blocks):
    message = said("Headline", *blocks)
    first, *_ = map(shown, split(message))
    assert first.words.startswith("Headline")
    check_view({"type": "home", "blocks": to_blocks(fit_home(message))})


def test_more_blocks_than_a_post_takes_are_spread_over_several():
    message = Message(tuple(Text("paragraph", (Span(str(n)),)) for n in range(120)))
    lines = [line for part in split(message) for line in shown(part).words.split("\n") if "/" not in line]
    assert lines == [str(n) for n in range(120)]


def test_a_long_home_is_cut_at_the_end_so_that_no_button_lands_under_another_plant():
    message = sum((said(f"plant {n}") for n in range(150)), Message(())) + said("sandbox", buttons(Solve="solve"))
    assert words(to_blocks(fit_home(message))).split("\n") == [*(f"plant {n}" for n in range(98)), "…"]


def orders(count):
    rows = "".join(
        f'<tr><td>PO{n}</td><td sort="2027-03-{n % 28 + 1:02}">day</td><td sort="{n or ""}">{n} t</td></tr>'
        for n in range(count)
    )
    return parse(f'<table caption="P&amp;G"><tr><td>Order</td><td>Due</td><td num>Short</td></tr>{rows}</table>')


def test_a_table_with_a_caption_sorts_by_its_dates_and_numbers_in_every_part():
    tables = [block for part in split(orders(250)) for block in shown(part).blocks if block["type"] == "data_table"]
    assert {table["caption"] for table in tables} == {"P&G"}
    assert {cell["type"] for table in tables for cell in table["rows"][0]} == {"raw_text"}
    assert [[cell.get("value", cell["text"]) for cell in row] for table in tables for row in table["rows"][1:]] == [
        [f"PO{n}", 20270301 + n % 28, n] for n in range(250)
    ]


def test_a_sortable_table_falls_back_on_a_plain_one_and_then_on_fixed_width_text():
    assert [[block["type"] for block in way] for way in layouts(orders(2))] == [
        ["data_table"],
        ["table"],
        ["rich_text"],
    ]
    assert [block["type"] for block in shown(orders(0)).blocks] == ["table"]
    assert len(layouts(said("No table."))) == 1
