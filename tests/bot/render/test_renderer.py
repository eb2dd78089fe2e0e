from datetime import date

import pytest

from bot.message import Bullets, Button, Buttons, Span, Table, Text
from bot.render.markup import parse
from bot.render.renderer import get_renderer


def test_tags_become_blocks():
    markup = """<h>Title</h> <p>a  <b>b</b>\n c </p> <li>1</li><li>2</li>
    <table><tr><td>x</td><td num>y</td></tr><tr><td></td><td>3</td></tr></table> <button command="solve">Go</button>"""
    assert parse(markup).blocks == (
        Text("heading", (Span("Title"),)),
        Text("paragraph", (Span("a "), Span("b", "bold"), Span(" c"))),
        Bullets(((Span("1"),), (Span("2"),))),
        Table((("x", "y"), ("", "3")), (False, True)),
        Buttons((Button("Go", "solve"),)),
    )


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.parametrize("typed", ["<mention>U1</mention>", "&lt;b&gt;", "%(word)s {{ 1 }}", '"><button command="x">'])
def test_users_text_is_never_markup(language, typed):
    (block,) = get_renderer(language).message("general.unknown_command", word=typed, near=[typed]).blocks
    assert block.spans[0].text.count(typed) == 2


def test_control_characters_do_not_reach_a_terminal():
    assert "\x1b" not in get_renderer().text("general.unknown_command", word="\x1b[2J", near=[])


def test_numbers_and_dates_follow_the_language():
    english, portuguese = get_renderer("en", "BRL"), get_renderer("pt-BR", "BRL")
    assert (english.money(1234.56), portuguese.money(1234.56)) == ("R$1,234.56", "R$\xa01.234,56")
    assert (english.date(date(2027, 2, 3)), portuguese.date(date(2027, 2, 3))) == ("3 Feb 2027", "03/02/2027")
    assert (english.money(-0.001, sign=True), english.tonnes(0.004)) == ("R$0.00", "0.004\xa0t")
