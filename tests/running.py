"""A synthetic plant that is being run from a conversation, with figures round enough to follow by hand."""

from dataclasses import replace
from datetime import UTC, datetime, time

from bot.commands.daily import morning
from bot.commands.plan import plans
from bot.commands.turn import zone_of
from bot.history import plant_state
from bot.store.plants import PlantStore
from planning import engines
from planning.evaluate import evaluate
from planning.plant import Article, ChangeoverRule, ColourChangeRule, Demand, Furnace, Machine, Plant, Rate, Settings
from planning.result import Result
from tests.plants import MONDAY, day, plan_of

PLAN = plan_of(M1="JAR " * 10, M2="BEER " * 3 + "WINE " * 7)
SITE_PLAN = plan_of(
    M1="BEER " * 3 + "JAR " * 7, M2="STOUT " * 3 + "WINE " * 7, M3="JAR " * 2 + "JAR* " * 4 + "WINE " * 4
)
"""F1 changes from amber to flint on days 3 to 5, and M3 is idle on days 2 to 5."""


def steady_plant(**settings):
    """Ten days. M1 makes 90 t of JAR a day; M2 makes 100 t of BEER or 120 t of WINE. A changeover loses 25% of a day.

    Each day 80 t of JAR, 30 t of BEER and 60 t of WINE are sold, for twenty days.
    """
    return Plant(
        Settings(MONDAY, 10, 260, 9000, 600, holding_cost=1, backlog_cost=20, lost_sale_cost=900, currency="BRL"),
        (Article("JAR", 100), Article("BEER", 50), Article("WINE", 200)),
        (Machine("M1", "JAR", 5), Machine("M2", "BEER", 1)),
        (
            Rate("M1", "JAR", 100, 90),
            Rate("M1", "BEER", 105, 96),
            Rate("M2", "BEER", 115, 100),
            Rate("M2", "WINE", 130, 120),
        ),
        (ChangeoverRule("*", "*", "*", 4, 4),),
        tuple(Demand(day(t), *sold) for t in range(20) for sold in (("JAR", 80), ("BEER", 30), ("WINE", 60))),
    ).with_settings(**settings)


def steady_site(**settings):
    """Ten days. F1 is amber and feeds M1 and M2; F2 is flint and feeds M3. A colour change takes three days.

    Every machine pulls 100 t a day and packs 90 t of any article. A changeover loses 25% of a day. Each day 40 t of
    each article are sold, for twenty days.
    """
    colours = {"BEER": "amber", "STOUT": "amber", "JAR": "flint", "WINE": "flint"}
    machines = (
        Machine("M1", "BEER", furnace="F1"),
        Machine("M2", "STOUT", furnace="F1"),
        Machine("M3", "JAR", None, "F2"),
    )
    usual = {"currency": "BRL", "idle_cost": 500, "restart_cost": 2000, "min_idle_days": 3, "min_campaign_days": 4}
    return Plant(
        Settings(MONDAY, 10, 0, 9000, 100, holding_cost=1, backlog_cost=20, lost_sale_cost=900),
        tuple(Article(name, 400, colour=colour) for name, colour in colours.items()),
        machines,
        tuple(Rate(each.name, name, 100, 90) for each in machines for name in colours),
        (ChangeoverRule("*", "*", "*", 4, 4),),
        tuple(Demand(day(t), name, 40) for t in range(20) for name in colours),
        furnaces=(Furnace("F1", 220, 150, "amber"), Furnace("F2", 120, 30, "flint")),
        colour_changes=(ColourChangeRule("*", "*", "*", 3, 1000),),
    ).with_settings(**usual | settings)


def hurry(monkeypatch):
    """Search for a fixed number of moves, which is quick and repeats exactly on a busy machine too. Draw nothing."""
    solve, fixed = engines.solve, {"engine": "search", "iterations": 20_000, "seconds": 60}
    monkeypatch.setattr(engines, "solve", lambda plant, **options: solve(plant, **options | fixed))
    for module in (morning, plans):
        monkeypatch.setattr(module, "schedule_chart", lambda *_: b"chart")


def go_to(chat, offset, hour=12, minute=0):
    chat.now = datetime.combine(day(offset), time(hour, minute), UTC)


def change(chat, edit):
    """Run `edit(store)`, commit what it did, and return its result."""
    store = PlantStore(chat.runtime.database, "C1", "ana", chat.now)
    outcome = edit(store)
    with chat.runtime.database.transaction() as connection:
        store.commit(connection)
    return outcome


def add_plan(chat, plan, kind="solve", note=""):
    """Store a plan as if it had been made for today's data, and return its number."""
    plant = working(chat).with_settings(days=plan.days)
    result = Result("feasible", plan, evaluate(plant, plan).costs)
    return change(chat, lambda store: store.add_plan(plant, result, store.version().number, kind, note)).number


def start_running(chat, plant=None, plan=PLAN):
    """Load the plant on the eve of its first day, and publish `plan` as plan 1."""
    go_to(chat, -1)
    chat.load(plant or steady_plant())
    return chat.say(f"publish {add_plan(chat, plan)}")


def reload(chat, **tables):
    """Store new tables as an upload would. `settings` is the plant table."""
    plant = replace(chat.store.draft().plant(), **tables)
    chat.load(plant, counted=tuple("plant" if name == "settings" else name for name in tables))


def state_of(chat):
    store = chat.store
    zone = zone_of(store, chat.config)
    return plant_state(store, zone, chat.now.astimezone(zone).date())


def working(chat):
    """Return the plant as it stands on the chat's current day."""
    return state_of(chat).plant


def net(plant):
    """Return each article's stock less its backlog."""
    return {article.name: round(article.stock_t - article.backlog_t, 6) for article in plant.articles}
