from datetime import UTC, datetime

import pytest

from bot.store.plants import PlantStore, conversations
from bot.store.records import Preferences
from planning.files.draft import Draft
from planning.result import Result
from tests.plants import plan_of, renamed, small_plant
from tests.tasks import Scripted, submit

NOW = datetime(2027, 3, 1, tzinfo=UTC)
RESULT = Result("feasible", plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER WINE WINE"), {"setup": 1.5})


def filled(database, conversation="C1", plant=None, note=""):
    store, plant = PlantStore(database, conversation, "ana", NOW), plant or small_plant()
    version = store.add_version(Draft.of(plant), "upload", note)
    store.publish(store.add_plan(plant, RESULT, version.number, "solve"))
    return store


def commit(database, store):
    with database.transaction() as connection:
        store.commit(connection)


def test_any_text_comes_back_as_it_was_stored(database):
    odd = "Ré'\"; DROP TABLE plans; --\0\\u0000 %s 🍾"
    plant = renamed(small_plant(), "WINE", odd)
    commit(database, filled(database, plant=plant, note=odd))
    store = PlantStore(database, "C1", "", NOW)
    assert (store.version().note, store.draft().plant()) == (odd, plant)
    assert (store.plan(1).result, store.plant_of(store.plan(1))) == (RESULT, plant)
    assert store.get(Preferences).currency == "BRL"


def test_numbers_belong_to_one_conversation(database):
    for conversation in ("C1", "C1", "C2"):
        commit(database, filled(database, conversation))
    other = PlantStore(database, "C2", "", NOW)
    assert [plan.number for plan in other.plans()] == [1]
    assert (other.plan(2), other.version(2), other.plan(2**70)) == (None, None, None)


def test_a_commit_that_is_cut_short_leaves_nothing(database):
    with pytest.raises(KeyboardInterrupt), database.transaction() as connection:
        filled(database).commit(connection)
        raise KeyboardInterrupt
    assert conversations(database) == []


def test_a_plant_and_its_unfinished_work_follow_a_new_channel_id(bot):
    bot.load(small_plant())
    submit(bot, Scripted())
    bot.runtime.accept(bot.request("status"))
    bot.runtime.move("C1", "C9")
    reply = bot.wait()
    assert "finished" in reply and "version 1" in reply
    assert {address.conversation for address, _ in reply.posts.values()} == {"C9"}
    assert bot.runtime.conversations() == ["C9"]


def test_a_move_never_overwrites_a_plant(bot):
    bot.load(small_plant())
    bot.load(small_plant(days=3), "C9")
    bot.runtime.move("C1", "C9")
    assert [bot.runtime.plant(each).settings.days for each in ("C1", "C9")] == [4, 3]
