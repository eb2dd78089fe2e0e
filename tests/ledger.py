"""A synthetic ERP's ledger, which imports nothing of the product. It decides what is made, sold and shipped.

Its warehouse is unreliable on purpose: an order that has stock may leave late, or in part, or after a newer one.
"""

import random
from dataclasses import dataclass
from datetime import date, timedelta

DAY = timedelta(days=1)
DAILY_SALES = {"JAR": 85, "BEER": 45, "WINE": 60}


@dataclass
class Order:
    number: str
    customer: str
    article: str
    due: date
    owed: float
    exported_due: date | None = None  # as the last export had it
    touched: str = ""  # what has happened to its amount since then
    shipped: float = 0.0
    cancelled: float = 0.0

    @property
    def status(self):
        if self.owed:
            return "Partially shipped" if self.shipped else "Open"
        return "Cancelled" if self.cancelled else "Shipped"


class Ledger:
    """Without `numbered`, its exports have neither numbers nor customers.

    With `surprises`, orders also leave early and are cancelled late, which `export` does not show. `to_tell` lists
    those. Once a `full_export` has been taken, there is nothing to tell, and anything may happen between two of them.
    """

    def __init__(self, seed, start, *, numbered=True, surprises=False):
        self.rng, self.today, self.numbered, self.surprises = random.Random(seed), start, numbered, surprises
        self.stock = {"JAR": 100.0, "BEER": 50.0, "WINE": 200.0}
        self.orders, self.made, self.to_tell, self.seen, self.last_number = [], [], [], set(), 1000
        self.closed, self.shows_all = [], False
        for ahead in range(12):
            self._sell(start + ahead * DAY)

    def export(self):
        """The open orders as rows: date, article, tonnes, order and customer."""
        for order in self.orders:
            order.exported_due, order.touched = order.due, ""
        rows = [(each.due, each.article, each.owed, each.number, each.customer) for each in self.orders]
        return rows if self.numbered else [row[:3] for row in rows]

    def full_export(self):
        """Date, article, order, customer, ordered and shipped tonnes, and status, of lately closed orders too."""
        self.export()
        rows = [
            (o.due, o.article, o.number, o.customer, round(o.owed + o.shipped + o.cancelled, 1), o.shipped, o.status)
            for o in (*self.orders, *self.closed)
        ]
        self.closed, self.shows_all = [each for each in self.closed if self.rng.random() < 0.5], True
        return rows

    def backlog(self):
        late = [each for each in self.orders if each.due < self.today]
        return {name: sum(each.owed for each in late if each.article == name) for name in self.stock}

    def live_a_day(self, next_export):
        """Make, ship and take orders for a day. An order changes only in ways that the next export can show."""
        second = "BEER" if self.today.day % 10 in (1, 2, 3, 4, 5) else "WINE"
        for machine, article in (("M1", "JAR"), ("M2", second)):
            tonnes = round(self.rng.uniform(70, 92), 1) if self.rng.random() < 0.9 else 20.0
            self.stock[article] += tonnes
            self.made.append((self.today, machine, article, tonnes))
        for order in self.rng.sample(self.orders, len(self.orders)):
            if self.shows_all:
                self._surprise(order)
            if order.exported_due is not None:
                self._ship(order, next_export)
                self._amend(order, next_export)
        self.closed += [each for each in self.orders if not each.owed]
        self.orders = [each for each in self.orders if each.owed]
        self.today += DAY
        self._sell((self.today if self.numbered else next_export) + self.rng.choice([0, 1, 3, 11, 11, 11]) * DAY)

    def _sell(self, due):
        for article, usual in DAILY_SALES.items():
            for _ in range(lines := self.rng.choice([1, 2])):
                self.last_number += 1
                tonnes = round(usual / lines * self.rng.uniform(0.5, 1.5), 1)
                self.orders.append(
                    Order(f"PV{self.last_number}", self.rng.choice(["Alfa", "Beta"]), article, due, tonnes)
                )

    def _surprise(self, order):
        """What only a full export can show: part of an order leaves at any time, and its rest may change at once."""
        tonnes = round(order.owed * self.rng.choice([0.4, 1]), 1)
        if self.rng.random() < (0.05 if order.exported_due else 0.4) and 0 < tonnes <= self.stock[order.article]:
            self._deliver(order, tonnes)
            factor = self.rng.choice([0, 0.5, 1, 3]) if order.owed else 1
            self._change(order, factor)
            then = {0: "cancelled", 0.5: "cut", 1: "left alone", 3: "raised"}[factor]
            self.seen.add(f"shipped, and {then}" if order.exported_due else "shipped unseen")

    def _deliver(self, order, tonnes):
        self.stock[order.article] -= tonnes
        order.owed, order.shipped = round(order.owed - tonnes, 1), round(order.shipped + tonnes, 1)

    def _change(self, order, factor):
        order.cancelled, order.owed = 0.0 if factor else order.owed, round(order.owed * factor, 1)

    def _ship(self, order, next_export):
        early = order.exported_due >= next_export and self.surprises and self.rng.random() < 0.02
        if order.touched not in ("", "shipped") or not (early or max(order.due, order.exported_due) <= self.today):
            return
        luck, stock = self.rng.random(), round(self.stock[order.article], 1)
        tonnes = 0 if luck < 0.15 else round(order.owed / 2, 1) if luck < 0.3 else order.owed
        tonnes = tonnes if tonnes <= stock else self.rng.choice([0, stock])
        if tonnes:
            self.seen.add("early" if early else "part" if tonnes < order.owed else "shipped")
            self.to_tell += [f"delivered {order.number}"] * (early and not self.shows_all)
            self._deliver(order, tonnes)
            order.touched = "shipped"
        else:
            self.seen.add("late with stock" if stock >= order.owed else "late")

    def _amend(self, order, next_export):
        luck, ahead = self.rng.random(), order.exported_due >= next_export
        if not order.owed:
            return
        if luck < (0.03 if ahead else 0.25) and (ahead or self.numbered):
            order.due = next_export + self.rng.randint(0, 6) * DAY
            self.seen.add("re-dated" if ahead else "re-dated when late")
        elif luck > 0.97 and ahead and not order.touched:
            self._change(order, self.rng.choice([0, 0, 0.5, 1.3]))
            order.touched = "amended"
            self.seen.add("changed" if order.owed else "cancelled")
        elif luck > 0.85 and not ahead and not order.touched and self.surprises:
            self._change(order, 0)
            self.seen.add("cancelled when late")
            self.to_tell += [f"cancelled {order.number}"] * (not self.shows_all)
