"""A month of daily exports from a synthetic ERP. The bot's stock and backlog must be the ledger's after every one."""

import random
from dataclasses import replace

import pytest

from tests.ledger import Ledger
from tests.plants import day, plan_of
from tests.running import go_to, start_running, state_of, steady_plant


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def orders_file(ledger, *, full=False):
    if full:
        return table("date,article,order,customer,Order qty (t),Shipped qty (t),Status", ledger.full_export())
    return table("date,article,demand_t" + ",order,customer" * ledger.numbered, ledger.export())


def send(chat, files):
    reply = chat.say(files=files)
    for label in [label for label in reply.choices if " less " in label]:
        reply = chat.press(reply, label)
    assert "stored as version" in reply, reply
    chat.now = chat.now.replace(minute=chat.now.minute + 1)


def live_a_month(chat, seed, days=30, full_from=99, **kind):
    """From day `full_from` on, the exports have statuses and shipped tonnes, and the planner corrects nothing."""
    rng, ledger = random.Random(seed), Ledger(seed, day(0), **kind)
    start_running(chat, replace(steady_plant(), demand=()), plan_of(M1="JAR " * 10, M2="BEER " * 5 + "WINE " * 5))
    go_to(chat, 0, hour=6)
    send(chat, {"orders.csv": orders_file(ledger)})
    offset, counted = 0, 0
    while offset < days:
        gap = 2 if rng.random() < 0.15 else 1
        for _ in range(gap):
            ledger.live_a_day(day(offset + gap))
        go_to(chat, offset := offset + gap, hour=6)

        if (full := offset >= full_from) and not ledger.shows_all:
            ledger.seen, ledger.to_tell = set(), []
        orders = orders_file(ledger, full=full)
        files = {"orders.csv": orders, "produced.csv": table("date,machine,article,good_t", ledger.made)}
        if offset - counted >= 7:
            rows = [
                (name, f"{abs(tonnes):.1f}", f"{ledger.backlog()[name]:.1f}") for name, tonnes in ledger.stock.items()
            ]
            width, counted = rng.choice([2, 3]), offset
            files["stock.csv"] = table("article,stock_t" + ",backlog_t" * (width == 3), [row[:width] for row in rows])
        apart = [{name: files[name]} for name in rng.sample(sorted(files), len(files))]
        for upload in apart if "stock.csv" in files or rng.random() < 0.2 else [files]:
            send(chat, upload)
        if (luck := rng.random()) < 0.1:
            send(chat, {"orders.csv": files["orders.csv"]})
        elif luck < 0.2:
            header, *lines = files["orders.csv"].splitlines()
            send(chat, {"orders.csv": "\n".join([header, *lines[3:]])})
            chat.say("undo")
        for words in ledger.to_tell:
            chat.say(words)
        ledger.made, ledger.to_tell = [], []

        state = state_of(chat)
        assert {each.name: each.stock_t for each in state.plant.articles} == pytest.approx(ledger.stock, abs=1e-6), (
            offset
        )
        assert {each.name: each.backlog_t for each in state.plant.articles} == pytest.approx(
            ledger.backlog(), abs=1e-6
        ), offset
        if ledger.numbered:
            found = [(o.date, o.article, round(o.demand_t, 6), o.order, o.customer) for o in state.open_orders]
            assert sorted(found) == sorted(ledger.export()), offset
    return ledger.seen


@pytest.mark.slow
def test_a_month_of_exports_keeps_stock_backlog_and_open_orders_equal_to_the_ledger(chat):
    assert live_a_month(chat, seed=1, full_from=8, surprises=True) == {
        *("shipped", "part", "late", "late with stock", "re-dated", "re-dated when late", "changed", "cancelled"),
        *("early", "cancelled when late", "shipped unseen"),
        *(f"shipped, and {then}" for then in ("cancelled", "cut", "left alone", "raised")),
    }


def test_so_does_a_week_of_exports_without_order_numbers(chat):
    assert live_a_month(chat, seed=2, days=8, numbered=False) >= {"part", "late with stock", "cancelled", "re-dated"}
