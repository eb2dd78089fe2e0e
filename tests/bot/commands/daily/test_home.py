from bot.commands.daily import home
from bot.render.plain import plain_text
from tests.running import go_to, start_running, steady_plant


def home_of(chat, **visible):
    return plain_text(chat.runtime.home(visible))


def test_a_newcomer_gets_first_steps_and_sees_no_other_plant(chat):
    start_running(chat)
    assert "First steps" in home_of(chat)
    assert "JAR" not in home_of(chat, C2="other")


def test_each_plant_shows_today_its_alerts_and_plans_in_its_own_language(chat):
    start_running(chat)
    chat.load(steady_plant(), "D1")
    chat.say("idioma pt", conversation="D1")
    go_to(chat, 3)
    channel, sandbox, _ = home_of(chat, D1="", C1="furnace-1").split("─" * 20)
    for words in ("#furnace-1", "Today, M2: BEER → WINE", "high extraction variation", "Plan 1 (published)"):
        assert words in channel
    assert "Nenhum plano publicado" in sandbox


def test_one_plants_fault_does_not_hide_the_others(chat, monkeypatch):
    start_running(chat)
    chat.load(steady_plant(), "C2")
    read = home.plant_state
    monkeypatch.setattr(
        home, "plant_state", lambda store, *rest: read(store if store.conversation == "C1" else None, *rest)
    )
    text = home_of(chat, C1="one", C2="two")
    assert "Plan 1 begins" in text
    assert "could not read this plant" in text
