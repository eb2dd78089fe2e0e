"""A statement gets a proposal, an edit of the schedule a what-if, and a follow-up continues the last question."""

from tests.running import go_to, start_running, working

RECORDS = {
    "M2 died on us again, they say back on Friday": 'set "M2" down 2027-03-03..2027-03-04',
    "a M1 vai parar pra manutenção dia 8 por causa do feeder": 'set "M1" down 2027-03-08',
    "M2 is down until Thursday, M1 is fine": 'set "M2" down 2027-03-03..2027-03-04',
    "M2 broke down this morning, should be back in 6 hours": 'set "M2" down 6 h/day 2027-03-03',
    "M1 lost 5% efficiency": 'set efficiency "M1" -5%',
    "30 t of jar are missing from stock": 'set stock "JAR" -30t',
    "o cliente devolveu 10 t de jar": 'set stock "JAR" +10t',
    "M1 is off tomorrow, and we scrapped 8 t of beer": 'set "M1" down 2027-03-04; stock "BEER" -8t',
    "we scrapped 30 t of jar": 'set stock "JAR" -30t',
    "quality blocked 25 t of beer": 'set stock "BEER" -25t; blocked "BEER" +25t',
    "the count shows 95 t of JAR, not 120": 'set stock "JAR" 95t',
    "Acme Drinks wants 40 t of beer by the 9th": 'set order "BEER" 40t by 2027-03-09 customer "Acme Drinks"',
    "we only packed 70 t on M2 yesterday due to a mould problem": 'made "M2" 70 t 2027-03-02',
    "não pode ter troca dia 9, é feriado": "set no changeovers all machines 2027-03-09",
}
TRIALS = {
    "what happens if M1 breaks tomorrow for two days?": '"M1" down 2027-03-04..2027-03-05',
    "how much would it cost to stop M2 on Friday?": '"M2" down 2027-03-05',
    "e se a demanda de wine cair 30%?": 'demand "WINE" -30%',
    "what if energy goes up 20%?": "melt cost +20%",
    "don't run wine for more than 4 days": 'max run "WINE" 4',
    "dá pra adiar a troca de amanhã pra sexta?": "2027-03-05",
}


def test_a_statement_is_shown_as_understood_and_changes_nothing(wednesday):
    assert {message: wednesday.say(message).buttons.get("Record it") for message in RECORDS} == RECORDS


def test_a_supposition_or_an_edit_is_tried_at_once(wednesday):
    replies = {message: wednesday.say(message).text for message in TRIALS}
    assert {
        each: reply for each, reply in replies.items() if "job whatif" not in reply or TRIALS[each] not in reply
    } == {}


def test_the_button_records_it(wednesday):
    wednesday.changes_data = True
    wednesday.press(wednesday.say("M2 quebrou, volta sexta"), "Record it")
    assert [(rule.rule, rule.machine, rule.last.day) for rule in working(wednesday).calendar] == [("down", "M2", 4)]


def test_what_cannot_be_placed_is_not_guessed(wednesday):
    doubtful = (
        "M1 is not down on Friday except 3 hours",
        "scrapped 30 t of JAR and 20 t of BEER and 5 t",
        "M1 is running 10% slower this week",
        "M1 was 20 t short yesterday",
        "a M1 perdeu 20 t ontem",
        "we have 30 t of JAR waiting for rework",
        "M1 broke while they were cleaning M2",
    )
    assert [message for message in doubtful if "Record it" in wednesday.say(message).buttons] == []
    assert "per day" in wednesday.say("quero no máximo 8 trocas no mês")
    assert list(wednesday.say("can we run WINE later?").buttons) == ["1 day", "3 days", "7 days"]


def test_only_a_planner_is_offered_to_record(make_chat):
    chat = make_chat(planners=("ana",))
    start_running(chat)
    assert list(chat.say("M2 down tomorrow", user="guest").buttons) == ["Try it as a what-if"]


def test_a_follow_up_changes_one_thing_in_the_last_question(wednesday):
    say = wednesday.say
    say("what runs on M1 tomorrow?")
    assert "M2 runs WINE on Thu 4 Mar" in say("e na M2?")
    assert "M2 runs WINE on Fri 5 Mar" in say("and on Friday?")
    say("whatif M1 down for 2 days from Friday")
    assert '"M1" down 2027-03-05..2027-03-07' in say("e se for 3 dias?")
    assert '"M2" down 2027-03-05..2027-03-07' in say("what about M2 instead?")
    say("how much JAR do we have?")
    assert "BEER: 190 t" in say("and beer?")
    assert "BEER: M2 today" in say("when does it run?")
    assert "job why BEER" in say("why?")
    assert "demand all articles +5%" in say("what if demand goes up 5%?")


def test_a_follow_up_is_of_the_same_person_and_day(wednesday):
    wednesday.say("stock of JAR on Friday?")
    wednesday.say("what runs on M2 today?", user="rui")
    assert "JAR: 160 t in stock at the close of Sat 6 Mar" in wednesday.say("and on Saturday?")
    go_to(wednesday, 3)
    assert "in stock" not in wednesday.say("and on Saturday?")


def test_a_follow_up_mends_a_question_that_was_refused(wednesday):
    wednesday.say("can we ship 50 t of JAR by Friday?")
    assert "pallet" in wednesday.say("can I promise 20 pallets of wine by Wednesday 10 March?")
    assert "20 pallets (10 t) of WINE" in wednesday.say("1000")


def test_a_follow_up_never_repeats_a_command_that_changes_data(wednesday):
    wednesday.changes_data = True
    wednesday.say("set M1 down Friday")
    wednesday.say("and M2?")
    assert [rule.machine for rule in working(wednesday).calendar] == ["M1"]
