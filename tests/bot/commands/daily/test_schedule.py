from datetime import UTC, datetime, time, timedelta

import pytest

from bot.commands.daily.schedule import PostSchedule
from bot.messaging import schedules
from bot.settings import SettingsError, load_config
from bot.store.records import Preferences
from tests.running import go_to

WEEK, WORKDAYS = tuple(range(7)), tuple(range(5))


def posts_while(chat, hours):
    """Move the clock on half an hour at a time, and return the UTC times at which something was posted."""
    times = []
    for _ in range(2 * hours):
        chat.now += timedelta(minutes=30)
        times += [f"{chat.now:%d %H:%M}"] * len(chat.tick().posts)
    return times


@pytest.mark.parametrize(
    ("words", "at", "days", "zone"),
    [
        ("daily 06:30 mon-fri America/Sao_Paulo", time(6, 30), WORKDAYS, "America/Sao_Paulo"),
        ("diario 6h30 seg-sex America/Sao_Paulo", time(6, 30), WORKDAYS, "America/Sao_Paulo"),
        ("Diário às 7h de segunda a sábado, São Paulo", time(7), tuple(range(6)), "America/Sao_Paulo"),
        ("daily weekdays at 6.15 pm in new york", time(18, 15), WORKDAYS, "America/New_York"),
        ("daily 12am mon, wed and fri utc", time(0), (0, 2, 4), "UTC"),
        ("daily 0630", time(6, 30), WEEK, ""),
        ("diário 5:45 todos os dias horário de Brasília", time(5, 45), WEEK, "America/Sao_Paulo"),
    ],
)
def test_times_days_and_zones_are_read_as_people_type_them(chat, words, at, days, zone):
    assert "Next morning post" in chat.say(words)
    schedule = chat.store.get(PostSchedule)
    assert (schedule.at, schedule.weekdays, chat.store.get(Preferences).timezone) == (at, days, zone)


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        ("daily 25:00 Europe/Lisbon", "“25:00” is not a time of day"),
        ("daily 06:30 America/Sao_Paolo", "Did you mean America/Sao_Paulo"),
        ("daily 06:30 GMT-3", "don't know the time zone"),
        ("daily 06:30 someday", "did not understand “someday”"),
        ("daily 06:30 07:30", "did not understand"),
        ("daily on", "Give a time"),
        ("timezone ../../etc", "don't know the time zone"),
        ("language klingon", "I don't speak “klingon”"),
        ("morning-post 2027-02-26", "did not understand"),
    ],
)
def test_bad_words_change_nothing(chat, words, answer):
    assert answer in chat.say(words)
    assert (chat.store.get(PostSchedule), chat.store.get(Preferences)) == (PostSchedule(), Preferences())


def test_posts_begin_at_the_next_such_time_and_skip_other_days(chat):
    assert "Mon 1 Mar, 06:30" in chat.say("daily 06:30 mon-fri")  # on Friday at noon
    assert posts_while(chat, 96) == ["01 06:30", "02 06:30"]


@pytest.mark.parametrize(
    ("eve", "at", "expected"),
    [
        ((3, 13), "02:30", ["14 07:00", "15 06:30"]),  # 02:30 does not exist on 14 March
        ((11, 6), "01:30", ["07 05:30", "08 06:30"]),  # and 01:30 comes twice on 7 November
    ],
)
def test_a_clock_change_neither_skips_nor_doubles_a_post(chat, eve, at, expected):
    chat.now = datetime(2027, *eve, 12, tzinfo=UTC)
    chat.say(f"daily {at} America/New_York")
    assert posts_while(chat, 48) == expected


def test_after_a_week_off_only_that_days_post_goes_out(chat):
    chat.say("daily 06:30")
    go_to(chat, 7, hour=15)
    chat.restart()
    assert chat.tick().text.count("Today, Mon 8 Mar") == 1
    chat.restart()
    assert not chat.tick().posts


def test_a_request_left_from_yesterday_is_dropped(chat):
    chat.say("daily 06:30")
    go_to(chat, 0)
    chat.runtime.run_schedules()
    go_to(chat, 1)
    assert len(chat.tick().posts) == 1


def test_changing_the_time_or_zone_gives_no_second_post_that_date(chat):
    chat.say("daily 06:30")
    go_to(chat, 0, hour=7)
    assert chat.tick().posts
    for words in ("daily 08:00", "daily off", "daily 09:00 Pacific/Pago_Pago"):
        chat.say(words)
    assert posts_while(chat, 40) == ["02 20:00"]


def test_a_closed_channel_pauses_its_schedule_until_someone_resumes_it(chat):
    chat.say("example")
    chat.say("daily 06:30")
    for request in schedules.on_closed(chat.store, chat.now):
        chat.runtime.accept(request)
    assert [address.user for address, _ in chat.wait().posts.values()] == ["ana"]
    assert posts_while(chat, 24) == []
    assert "paused" in chat.say("status")
    chat.say("daily on")
    assert "Next morning post: Sun 28 Feb, 06:30 (UTC)" in chat.say("status")


def test_a_pause_that_waited_leaves_a_newer_schedule_running(chat):
    chat.say("daily 06:30")
    (pause,) = schedules.on_closed(chat.store, chat.now)
    chat.say("daily off")
    chat.now += timedelta(minutes=1)
    chat.say("daily on")
    chat.runtime.accept(pause)
    assert not chat.wait().posts
    assert chat.store.get(PostSchedule).active


def test_anyone_sees_a_setting_and_only_planners_change_it(make_chat):
    chat = make_chat(planners=("bia",))
    assert "is off" in chat.say("daily")
    for words in ("daily 06:30", "language pt", "timezone Lisbon", "alerts pull 5", "counted"):
        assert "Only this plant's planners" in chat.say(words)


def test_the_language_belongs_to_one_plant(chat):
    assert "português" in chat.say("language pt_BR")
    assert "Hoje, sex 26 fev" in chat.say("hoje")
    assert "There is no plant" in chat.say("hoje", conversation="C2")
    assert "speaks English" in chat.say("idioma inglês")


def test_the_operators_time_zone_is_checked_at_start():
    assert load_config({"GLASSPLAN_TIMEZONE": "america/sao_paulo"}).timezone == "America/Sao_Paulo"
    with pytest.raises(SettingsError, match=r"GLASSPLAN_TIMEZONE: .*did you mean America/Sao_Paulo"):
        load_config({"GLASSPLAN_TIMEZONE": "America/Sao_Paolo"})
