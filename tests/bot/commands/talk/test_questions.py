"""Questions in people's own words. The messages are model-written, and the figures are worked out in `conftest`."""

import random

import pytest

from bot.commands.plan import plans
from bot.commands.talk import glossary, lexicon, statements, topics
from bot.commands.talk.heard import NAME_KINDS
from bot.render.renderer import get_renderer
from tests.plants import day, plan_of
from tests.running import SITE_PLAN, add_plan, go_to, start_running, steady_plant, steady_site

FIRST_LINES = {
    "quando roda o wine?": "WINE: M2, Thu 4 Mar – Wed 10 Mar.",
    "when does beer run": "BEER: M2 today, its last day.",
    "does BEER run on Friday?": "BEER has no run on Fri 5 Mar.",
    "what's on M2 on Friday?": "M2 runs WINE on Fri 5 Mar.",
    "hi, what's running now?": "Wed 3 Mar: M1 JAR and M2 BEER.",
    "what ran on M2 on Monday?": "Mon 1 Mar: M2 BEER.",
    "show me M2's schedule this week": "M2 from 1 Mar to 7 Mar: BEER (1 Mar – 3 Mar) → WINE (4 Mar – 7 Mar)",
    "which articles aren't running tomorrow?": "Not made on Thu 4 Mar: BEER.",
    "qual a próxima troca?": "Next changeover: Thu 4 Mar, M2: BEER → WINE. T1 4 h · T2 4 h · pull +15 t/day",
    "what comes after BEER?": "Next changeover: Thu 4 Mar, M2",
    "hoje tem troca?": "No changeover on Wed 3 Mar. Next changeover: Thu 4 Mar",
    "how many chnageovers this week?": "1 changeover from 1 Mar to 7 Mar: M2, BEER → WINE.",
    "the most expensive job change?": "The dearest changeover, R$21,120.00: Thu 4 Mar",
    "how long is a changeover from JAR to BEER?": "The plan has no changeover from JAR to BEER.",
    "how much JAR do we have?": "JAR: 120 t in stock this morning. With no more made, it would last 1 day",
    "how many bottles of JAR do we have?": "JAR: 600,000 bottles in stock this morning.",
    "stock BEER on Friday": "BEER: 200 t in stock at the close of Fri 5 Mar.",
    "estoque de wine dia 5": "WINE: 0 t in stock and 90 t overdue at the close of Fri 5 Mar.",
    "total stock?": "390 t in stock this morning.",
    "quantos dias de cobertura tem a beer?": "BEER has a cover of 6 days, with 190 t in stock this morning.",
    "vai faltar algo?": "WINE: up to 90 t short, Fri 5 Mar – Sat 6 Mar.",
    "anything short next week?": "Nothing falls short from 8 Mar to 10 Mar.",
    "is JAR late?": "JAR does not fall short from 3 Mar to 10 Mar.",
    "anything under safety stock?": "Under safety stock from 3 Mar to 10 Mar: JAR.",
    "what is overstocked?": "No stock is far too high at the close of 10 Mar. The largest is WINE, with 210 t",
    "o armazém vai lotar?": "The warehouse does not overflow: it peaks at 460 t of 9,000 t (5%) on Wed 10 Mar.",
    "how full is the warehouse?": "The warehouse opens Wed 3 Mar with 390 t of 9,000 t (4%), and room for 8,610 t",
    "furnace pull on Friday?": "The furnace pulls 230 t/day of 260 (88%) on Fri 5 Mar.",
    "how much will we pack this week?": "1,380 t of good glass from 1 Mar to 7 Mar.",
    "qual a produção de hoje?": "190 t of good glass on Wed 3 Mar.",
    "demand for WINE this week?": "500 t are due from 3 Mar to 7 Mar (WINE).",
    "which machines can make BEER?": "BEER can be made on M1 and M2.",
    "can M1 make WINE?": "M1 cannot make WINE. WINE can be made on M2.",
    "what's the safety stock of JAR?": "Safety stock, JAR: 135 t.",
    "quanto custa o plano?": "Plan 1 costs R$",
    "which plan is published?": "The published plan is plan 1, for 1 Mar – 10 Mar.",
    "o que mudou desde ontem?": "No data have changed since the start of Tue 2 Mar.",
    "is any machine down?": "No stop is on record from today on",
    "what does gap mean?": "The gap is the most that any other plan could still save",
    "o que é T2": "T1 is a changeover's mechanical setup",
    "what is the pull step loss?": "Loss per pull step",
    "JAR": "JAR: 120 t in stock this morning.",
    "who painted M1?": "I am not sure what you ask. This is what I have on M1.",
    "how much whisky do we have?": "This plant has nothing called “whisky”.",
    "what runs on 20 March?": "I cannot say that for 20 Mar 2027.",
    "what's the weather tomorrow?": "I have no data on that.",
    "tell me a joke": "I did not understand that.",
    "what runs tomorrow except on M1?": "I am not sure what you ask.",
    "bom dia, pessoal": "Hello!",
    "valeu, obrigado!": "You're welcome.",
    "não publica ainda": "All right. No plan is published until",
    "can we ship 50 t of JAR by Friday?": "Yes: 50 t of JAR",
    "when will order 4711 ship?": "4711: Expected on Sat 6 Mar",
    "is anything late for Adega Central?": "nothing called “Adega Central”",
    "does Heineken have any late orders?": "nothing called “heineken”",
    "anything late for Aurora?": "Adega Aurora",
    "why is wine late on Friday?": "job why WINE",
    "refaz o plano": "job replan",
}


def test_the_first_line_is_the_answer(wednesday):
    replies = {message: wednesday.say(message, user=message).text.split("\n")[0] for message in FIRST_LINES}
    assert {message: reply for message, reply in replies.items() if FIRST_LINES[message] not in reply} == {}


@pytest.mark.slow
def test_every_answer_has_its_portuguese(wednesday):
    wednesday.say("idioma pt-BR")
    replies = {message: wednesday.say(message, user=message).text for message in FIRST_LINES}
    assert replies["stock BEER on Friday"].startswith("BEER: 200 t em estoque no fim de sex 5 mar.")
    assert [message for message, reply in replies.items() if " the " in reply or "errado" in reply] == []


def test_an_answer_says_which_plan_it_is_from(wednesday):
    number = add_plan(wednesday, plan_of(day(2), M1="JAR " * 8, M2="BEER " * 8))
    assert wednesday.say("what runs on M2 on Friday?").text.endswith("From the published plan 1, on today's figures.")
    other = wednesday.say(f"and in plan {number}?")
    assert "M2 runs BEER on Fri 5 Mar" in other and "From plan 2 as it was made, which is not the published" in other
    assert "I have only 8 Mar – 10 Mar" in wednesday.say("changeovers next week?")


def test_answers_follow_what_was_recorded(wednesday):
    wednesday.changes_data = True
    wednesday.say("made M1 60t yesterday")
    wednesday.say("set M2 down tomorrow")
    reply = wednesday.say("how much did M1 make yesterday?")
    assert "60 t of good glass on Tue 2 Mar (M1)" in reply and "as they were reported" in reply
    assert "Thu 4 Mar: M1 JAR and M2 down." in wednesday.say("what runs tomorrow?")
    assert "WINE: M2, Fri 5 Mar" in wednesday.say("when does WINE run?")
    assert "4 Mar: stop of M2" in wednesday.say("any stops?")
    reply = wednesday.say("what changed?")
    assert "The data have changed 2 times" in reply and "M2 down tomorrow" in reply


def test_a_site(chat):
    start_running(chat, steady_site(), SITE_PLAN)
    go_to(chat, 2)
    assert "F1: amber, Wed 3 Mar." in chat.say("what colour is F1 on?")
    assert "Thu 4 Mar: F1 changes from amber to flint" in chat.say("quando é a próxima troca de cor do forno 1?")
    assert "Fri 5 Mar: M1 colour change, M2 colour change, and M3 idle." in chat.say("what runs on Friday?")
    assert "3 Mar – 6 Mar: M3 idle." in chat.say("which machines are idle?")
    assert "F1 pulls 200 t/day of 220" in chat.say("extração do F1 hoje")
    assert "1,000 t in stock this morning (amber)" in chat.say("quanto temos de âmbar em estoque?")


def test_without_a_plan_or_a_plant(chat):
    assert "There is no plant here yet" in chat.say("what runs tomorrow?")
    assert "Load the example" in chat.say("good morning").buttons
    go_to(chat, -1)
    chat.load(steady_plant())
    assert chat.say("when does JAR run?").buttons == {"Solve": "solve"}
    assert "JAR: 100 t in stock at the opening of Mon 1 Mar" in chat.say("how much JAR do we have?")


def test_a_command_keeps_its_meaning_and_a_sentence_that_begins_with_one_is_understood(wednesday, monkeypatch):
    monkeypatch.setattr(plans, "schedule_chart", lambda *_: b"chart")
    assert "Version 1 of the data" in wednesday.say("data")
    assert "Next changeover" in wednesday.say("data da próxima troca")
    assert "plan-1.xlsx" in wednesday.say("export the plan to excel").files
    assert "There is no plan “7”" in wednesday.say("publish 7")
    assert "example" in wednesday.say("example of a what-if?")  # the fixture sees to it that none was loaded


def test_portuguese_is_offered_until_a_language_is_chosen(wednesday):
    assert wednesday.say("bom dia").buttons["Falar português"] == "language pt-BR"
    wednesday.say("language en")
    assert "Falar português" not in wednesday.say("bom dia").buttons


def test_every_term_is_explained():
    assert all(get_renderer().text("glossary.term", term) for term in glossary.TERMS)


def test_conditions_name_only_signs_that_exist():
    kinds = {*NAME_KINDS, "when", "days", "amount", "plan", "goods", "place", "name", "quantity"}
    known = kinds | lexicon.CUES.keys() | {"question", "setting", "strange", "brief", "now", "machines"}
    conditions = [condition for condition, _ in (*topics.REQUESTS, *topics.QUESTIONS, *statements.WORDINGS)]
    signs = {sign for each in conditions for sign in each.replace("!", "").replace("|", " ").split()}
    assert {sign for sign in signs - known if not sign.startswith("in_")} == set()


_WORDS = [phrase.rstrip("*") for phrases in lexicon.CUES.values() for phrase in phrases.split(", ")[:2]]
_MENTIONS = ["JAR", "wine", "M1", "M2", "Friday", "next week", "yesterday", "3 days", "50 t", "10%", "4711", "plan 1"]


@pytest.mark.slow
def test_any_words_get_an_answer_and_a_question_offers_no_change(wednesday):
    rng = random.Random(1)
    for _ in range(200):
        words = [rng.choice(rng.choice((_WORDS, _WORDS, _MENTIONS))) for _ in range(rng.randint(1, 6))]
        message = f"ask {' '.join(words)}{rng.choice(('', '?'))}"
        reply = wednesday.say(message)
        assert reply.text and "Something went wrong" not in reply, message
        offered = {command.split()[0] for command in reply.buttons.values() if command}
        is_asked = message.endswith("?") and not reply.files  # a plan that is sent has its usual buttons
        assert not (is_asked and offered & {"set", "made", "undo", "apply", "pin"}), message
