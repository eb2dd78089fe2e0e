"""A site in chat: its example and template, its data, and its settings."""

from datetime import date

import pytest

from bot.commands.data.example import example_plant
from planning.files import Draft, Source, check, read
from tests.planning.files.uploads import CLEAN, PLANT, SITE, SITE_FILES


def test_the_example_site_has_what_a_site_has_and_a_quarter_to_run():
    start = date(2027, 5, 6)
    site = example_plant(start, site=True)
    assert (len(site.furnaces), len(site.arrays.colours), site.dates[0], check(site)) == (2, 3, start, [])
    assert site.arrays.can_idle and site.arrays.floor.all() and site.arrays.repair_days.all()
    assert site.arrays.firm_demand.any()
    assert (site.demand[-1].date - site.dates[-1]).days > 92 + site.settings.lookahead_days


def test_the_example_site_is_loaded_and_a_real_plant_takes_its_place(chat):
    reply = chat.say("exemplo site")
    assert "The example site is loaded" in reply and "F2 (IS3, IS4, IS5)" in reply
    assert chat.store.draft() == Draft.of(example_plant(chat.now.date(), site=True))
    chat.press(chat.say(files={"articles.csv": CLEAN["articles"]}), "Accept and set those aside")
    assert (chat.store.draft().furnaces, chat.store.draft().colour_changes) == ((), ())


def test_the_site_template_holds_the_example_site(make_chat):
    chat = make_chat(language="pt-BR")
    files = chat.say("modelo site").files
    assert (
        read([Source(*each) for each in files.items()]).draft
        == Draft.of(example_plant(chat.now.date(), True)).ordered()
    )


def test_a_site_is_uploaded_shown_and_changed(chat):
    assert "60 t is firm orders" in chat.say(files={f"{name}.csv": text for name, text in SITE_FILES.items()})
    reply = chat.say("data")
    for words in ("F1 (M1): up to 130 t/day, at least 80 t/day, flint", "F2, amber → green, 2 days", "F2 in green"):
        assert words in reply
    assert "Furnace capacity, F2: 160 t/day (was 150 t/day)" in chat.say("set F2 capacity 160")
    assert chat.store.draft().furnaces[1].capacity_t_per_day == 160
    assert "Furnace capacity: 160 t/day → 150 t/day" in chat.say(files={"furnaces.csv": SITE_FILES["furnaces"]})


@pytest.mark.parametrize(("plant", "shown"), [(PLANT, False), (SITE, True)])
def test_only_a_site_is_shown_a_site_s_settings_and_phrases(chat, plant, shown):
    chat.load(plant)
    settings, phrases = chat.say("set"), chat.say("whatif")
    found = ["Least pull, F1" in settings, "Idle cost" in settings, "Restart cost" in chat.say("data")]
    assert [*found, "min campaign 21" in phrases, "FURNACE down" in phrases] == [shown] * 5
