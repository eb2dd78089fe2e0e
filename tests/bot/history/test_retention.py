from datetime import UTC, datetime, timedelta

from sqlalchemy import select, update

from bot.history import retention
from bot.history.retention import tidy
from bot.store import inbox, schema
from bot.store.plants import PlantStore
from planning.files.draft import Draft
from planning.result import Result
from tests.plants import plan_of, small_plant
from tests.tasks import Scripted, submit

NOW = datetime(2027, 3, 1, tzinfo=UTC)
RESULT = Result("feasible", plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER WINE WINE"))


def add_history(database, steps, days_ago=100):
    """Store one step for each word: `publish`, a plan (`solve` or `whatif`), or else a version with that action."""
    store, plant = PlantStore(database, "C1", "ana", NOW - timedelta(days=days_ago)), small_plant()
    for step in steps.split():
        if step == "publish":
            store.publish(store.plans(1)[0])
        elif step in ("solve", "whatif"):
            base = store.plans(1)[0].number if step == "whatif" else None
            store.add_plan(plant, RESULT, store.version().number, step, base=base)
        else:
            like = store.version(store.version().previous) if step == "undo" else None
            store.add_version(Draft.of(plant), step, like=like)
    with database.transaction() as connection:
        store.commit(connection)


def kept(database, days=30):
    """Run retention, and return the numbers of the plans and of the versions that are left."""
    tidy(database, days, NOW)
    store = PlantStore(database, "C1", "", NOW)
    return [sorted(record.number for record in records) for records in (store.plans(), store.versions())]


def test_nothing_of_a_plant_goes_without_the_setting(database):
    add_history(database, "upload solve solve " + "set " * 20)
    assert kept(database, None) == [[1, 2], [*range(1, 22)]]


def test_published_recent_and_latest_plans_stay_with_their_bases(database):
    add_history(database, "upload solve publish solve solve publish solve solve whatif solve")
    assert kept(database)[0] == [1, 3, 5, 6, 7]
    add_history(database, "solve solve", days_ago=29)
    assert kept(database)[0] == [1, 3, 5, 6, 8, 9]


def test_ten_steps_of_undo_stay_and_no_number_is_used_again(database):
    add_history(database, "upload solve " + "set " * 19 + "solve")
    assert kept(database) == [[2], [*range(10, 21)]]
    add_history(database, "set solve")
    assert kept(database) == [[3], [*range(11, 22)]]


def test_every_change_since_a_published_plan_stays_for_rolling_forward(database):
    add_history(database, "upload set set solve publish " + "set " * 20 + "solve")
    assert kept(database)[1] == [*range(3, 24)]


def test_what_an_undo_or_the_example_led_to_keeps_its_origin(database, monkeypatch):
    monkeypatch.setattr(retention, "UNDO_STEPS_KEPT", 0)
    add_history(database, "upload set set set set undo solve set")
    assert kept(database)[1] == [3, 4, 5, 6, 7]
    add_history(database, "example set set solve")
    assert kept(database)[1] == [8, 9, 10]


def test_a_plant_with_unfinished_work_is_left_for_later(bot):
    add_history(bot.runtime.database, "upload solve solve")
    submit(bot, Scripted())
    assert kept(bot.runtime.database)[0] == [1, 2]
    bot.wait()
    assert kept(bot.runtime.database)[0] == [2]


def test_old_keys_and_receipts_go_but_never_a_waiting_request(bot):
    database, (old, waiting, recent) = bot.runtime.database, (bot.request("help") for _ in range(3))
    bot.runtime.accept(old)
    bot.wait()
    bot.runtime.accept(waiting)
    for table in (schema.inbox, schema.receipts):
        database.change(update(table).values(at=0))
    tidy(database, None, NOW)
    assert (inbox.waiting(database), len(database.rows(select(schema.receipts)))) == (1, 0)
    bot.runtime.accept(recent)
    bot.wait()
    tidy(database, None, NOW)
    assert [bot.runtime.accept(request) for request in (old, recent)] == [True, False]
    assert len(database.rows(select(schema.receipts))) == 2
