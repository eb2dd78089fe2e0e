"""A tiny synthetic plant, its tables in random mixes of the forms that ERPs export, and a planner who knows the truth.

Nothing here uses the reader's code or its lists of words. A table is written with all that is needed to read it: what
a header leaves open, the planner can answer.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from tests.planning.files import containers
from tests.planning.files.containers import PAGES, TEXTS, WORKBOOKS, Formatted

START = date(2027, 1, 18)
HEADERS = {
    # role: English headers | Portuguese headers | headers that no list has
    "article": "Material, Product, Article, Item Code, Internal Reference | Material, Produto, Artigo, Código"
    " | ZZ_ART, Coisa",
    "date": "Delivery Date, Deliv.Date, Due Date, Requested Delivery Date | Data de remessa, Entrega, Dt. Entrega"
    " | ZZ_WHEN, Quando",
    "placed": "Document Date, Order Date, Date, Created On | Data do documento, Emissão, Data | ZZ_DAY0, Nascimento",
    "ordered": "Order Quantity, Order Quantity (Item), Quantity, Qty, Sum of Quantity"
    " | Quantidade da ordem, Quantidade, Qtd. Vendida | ZZ_AMT, Montante",
    "delivered": "Delivered Quantity, Delivered Qty | Qtd.Entregue, Quantidade entregue | ZZ_GONE, Já saiu",
    "open": "Open Quantity, Qty to Deliver, Outstanding | Saldo, Qtd. em aberto, Qtd. pendente | ZZ_LEFT, Falta",
    "unit": "Sales Unit, Unit of Measure, BUn, UOM | Unidade de venda, Unidade, UM, UMB | ZZ_MEAS, Medido como",
    "status": "Status, Overall Status, State | Status, Situação | ZZ_FLAG, Como está",
    "order": "Sales Document, Order Reference, Sales Order | Documento de vendas, Num. Pedido, Pedido | ZZ_DOC, Papel",
    "price": "Net Value, Unit Price | Valor líquido, Prc Unitario | Net Value",
    "stock": "Unrestricted, Quantity On Hand, Stock, Balance Qty | Utiliz.livre, Saldo Atual, Estoque | ZZ_HAVE",
    "about": "Name, Description, Material Description | Descrição, Texto breve material | ZZ_TXT",
    "opening": "Opening Stock, Opening Qty | Saldo Inicial, Estoque inicial | Saldo Inicial",
    "blocked": "Blocked | Bloqueado | Bloqueado",
    "place": "Storage Location, Warehouse, Batch | Depósito, Armazém, Lote | ZZ_WHERE, Onde",
}
UNIT_HEADERS = {
    "t": "t | toneladas",
    "kg": "kg | kg",
    "bottles": "bottles, pcs | garrafas, peças",
    "thousand-bottles": "thousand bottles | mil garrafas, milheiros",
    "pallets": "pallets | paletes",
}
UNIT_CODES = {
    "t": "t, TO, TL, Tonne",
    "kg": "KG, kg",
    "bottles": "PC, UN, EA, Units, Nos",
    "thousand-bottles": "MILHEIRO, thousand bottles",
    "pallets": "PAL, pallet",
}
STATUSES = ("Open, Partially delivered | Cancelled, Closed", "Aberto, Liberado | Cancelado, Encerrado", "A | X")


@dataclass
class Truth:
    """The plant. Amounts are whole pallets, so that every unit writes them exactly."""

    weights: dict
    pallets: dict
    stock: dict
    blocked: dict
    demand: dict
    times: dict

    def amount(self, tonnes, article, unit):
        bottles = tonnes * 1e6 / self.weights[article]
        counts = {"bottles": bottles, "thousand-bottles": bottles / 1000, "pallets": bottles / self.pallets[article]}
        return round((counts | {"t": tonnes, "kg": tonnes * 1000})[unit], 6) + 0.0

    def some(self, rng, article, least, most):
        """Return about so many tonnes, in whole pallets."""
        pallet = self.weights[article] * self.pallets[article] / 1e6
        return round(max(round(rng.uniform(least, most) / pallet), 1) * pallet, 6)


@dataclass
class Export:
    """One file, and what its planner knows about it.

    Attributes:
        table: The table that it holds.
        rows: Its cells.
        unit: The unit of its amounts or times.
        fields: The field that each header is to be read as.
        difference: The headers of what was ordered and what has been delivered, if there are both.
        dead: The statuses of rows that do not count.
        hidden: The indexes of hidden rows.
        hidden_count: Whether those count.
        forms: What was done to it, for a failure's message.
    """

    table: str
    rows: list
    unit: str = "t"
    fields: dict = field(default_factory=dict)
    difference: tuple = ()
    dead: tuple = ()
    hidden: tuple = ()
    hidden_count: bool = False
    brazilian: bool = False
    forms: list = field(default_factory=list)
    name: str = ""
    data: bytes = b""

    def saved(self, rng, stem, writers=TEXTS | PAGES | WORKBOOKS):
        if self.hidden:
            writers = {save: end for save, end in writers.items() if save not in TEXTS}
        if any(isinstance(cell, Formatted) and cell.code.endswith(",") for row in self.rows for cell in row):
            writers = WORKBOOKS
        save = rng.choice(list(writers))
        self.name, self.data = f"{stem}.{writers[save]}", save(self.rows, *[self.hidden] * bool(self.hidden))
        self.brazilian = save in (containers.brazilian_csv, containers.sap_list)
        self.forms.append(save.__name__)
        return self


def true_plant(rng):
    names = rng.choice((("LN355", "RT600", "LT1000"), ("100355", "100600", "101000")))
    weights, pallets = ({name: rng.choice(each) for name in names} for each in ((200, 250, 320), (1000, 1250, 1600)))
    truth = Truth(weights, pallets, {}, dict.fromkeys(names, 0.0), {}, {})
    truth.stock = {name: truth.some(rng, name, 40, 200) for name in names}
    days = [(START + timedelta(day), name) for day in range(4) for name in names]
    chosen = [rng.choice(days[n::3]) for n in range(3)] + rng.sample(days, 4)
    truth.demand = {(day, name): truth.some(rng, name, 50, 220) for day, name in sorted(set(chosen))}
    if rng.random() < 0.3:
        truth.blocked[names[0]] = truth.some(rng, names[0], 5, 30)
    pairs = (("IS1", *names[:2]), ("IS1", *names[1::-1]), ("IS2", *names[1:]), ("IS2", *names[:0:-1]))
    truth.times = {pair: (rng.randint(3, 12) / 4, rng.randint(4, 10) / 2) for pair in pairs}
    return truth


def plain_tables(truth):
    """Return every table in the template's own form."""
    a, b, c = truth.weights
    settings = {"start_date": START, "days": 4.0, "furnace_t_per_day": 250.0, "storage_t": 1000.0, "melt_cost": 742.0}
    settings |= {"holding_cost": 1.5, "backlog_cost": 4.0, "lost_sale_cost": 600.0}
    rates = [["IS1", a, 108.3, 97.5], ["IS1", b, 118.2, 106.4], ["IS2", b, 118.2, 104.0], ["IS2", c, 128.2, 112.8]]
    articles = [
        [n, truth.stock[n], truth.blocked[n], float(truth.weights[n]), float(truth.pallets[n])] for n in (a, b, c)
    ]
    tables = {
        "plant": [["setting", "value"], *map(list, settings.items())],
        "machines": [["machine", "article"], ["IS1", a], ["IS2", b]],
        "rates": [["machine", "article", "pull_t_per_day", "good_t_per_day"], *rates],
        "articles": [["article", "stock_t", "blocked_t", "weight_g", "pieces_per_pallet"], *articles],
        "demand": [["date", "article", "demand_t"], *([*key, tonnes] for key, tonnes in truth.demand.items())],
        "changeovers": [
            ["machine", "from_article", "to_article", "setup_h", "warmup_h"],
            *([*pair, *times] for pair, times in truth.times.items()),
        ],
    }
    return {
        table: [Export(table, rows, name=f"{table}.csv", data=containers.plain_csv(rows))]
        for table, rows in tables.items()
    }


class ExportWriter:
    """Writes one table of amounts, with a language, a unit and a way to spell the articles that it draws at random.

    A unit that nothing states is drawn only where something can show it: kilograms and bottles are out by thousands,
    and the others need a previous version.
    """

    def __init__(self, rng, truth, table, has_previous):
        self.rng, self.truth, self.language = rng, truth, rng.randrange(2)
        self.export = Export(table, [], rng.choice(list(UNIT_CODES)))
        unit = self.export.unit
        ways = ["header", "header", "column", "column", "format"]
        ways += ["unstated"] * 2 * (unit in ("t", "kg", "bottles") or has_previous) + ["scaled"] * (unit == "t")
        self.stated, self.code = self.chosen(ways), self.pick(UNIT_CODES[unit])
        self.in_header = self.pick(UNIT_HEADERS[unit].split(" | ")[self.language])
        self.spelling = self.chosen(["plain", "plain", "plain", "display name", "padded"])
        self.headers = {}

    def pick(self, listed):
        return self.rng.choice(listed.split(", "))

    def chosen(self, forms):
        self.export.forms.append(form := self.rng.choice(forms))
        return form

    def has(self, form, chance):
        self.export.forms += [form] * (found := self.rng.random() < chance)
        return found

    def header(self, role, is_amount=False, field=""):
        listed = HEADERS[role].split(" | ")[2 if self.has(f"unknown {role}", 0.12) else self.language]
        says_unit = is_amount and self.stated in ("header", "scaled")
        self.headers[role] = self.pick(listed) + f" ({self.in_header})" * says_unit
        self.export.fields[self.headers[role]] = field

    def article(self, name):
        if self.spelling == "display name":
            return f"[{name}] Bottle of {self.truth.weights[name]} g"
        return name.zfill(18) if self.spelling == "padded" and name.isdigit() else name

    def amount(self, tonnes, article):
        figure = self.truth.amount(tonnes, article, self.export.unit)
        if self.stated == "format":
            return Formatted(figure, f'0.0000" {self.in_header}"', f"{figure:.4f} {self.in_header}")
        return (
            Formatted(round(figure * 1000, 3), "#,##0.0000,", f"{figure:,.4f}") if self.stated == "scaled" else figure
        )

    def listed(self, lines, marks=()):
        """Lay out lines, which map roles to cells. `marks` puts a column before them."""
        if self.stated == "column":
            self.header("unit", field="unit")
        if self.has("descriptions", 0.2):
            self.header("about")
            lines = [{"about": f"Flint bottle no. {(line['article'] or '')[-3:]}"} | line for line in lines]
        roles = list(self.headers)
        if self.has("shuffled", 0.4):
            self.rng.shuffle(roles)
        rows = [[self.headers[role] for role in roles]]
        rows += [[({"unit": self.code} | line).get(role) for role in roles] for line in lines]
        self.export.rows = [[mark, *row] for mark, row in zip((None, *marks), rows, strict=True)] if marks else rows
        titles = [["Acme Glass"], []] if self.has("title", 0.15) else []
        self.export.rows[:0] = titles
        self.export.hidden = tuple(len(titles) + index + 1 for index, line in enumerate(lines) if line.get("hidden"))
        return self.export


def demand_export(rng, truth, has_previous):
    writer = ExportWriter(rng, truth, "demand", has_previous)
    if writer.stated != "column" and writer.has("pivot", 0.2):
        return [_pivot(writer).saved(rng, rng.choice(("demand", "demanda")))]
    export, amount = writer.export, writer.amount
    quantities = writer.chosen(
        [("ordered",)] * 3 + [("ordered", "delivered"), ("ordered", "open"), ("ordered", "delivered", "open")]
    )
    if writer.has("orders", 0.6):
        writer.header("order", field="order")
    if writer.has("rival date", 0.4):
        writer.header("placed")
    writer.header("date", field="date")
    writer.header("article", field="article")
    for role in quantities:
        writer.header(role, is_amount=True, field="demand_t" * (role == "open" or len(quantities) == 1))
    if "delivered" in quantities:
        export.difference = writer.headers["ordered"], writer.headers["delivered"]
    if writer.has("price", 0.3):
        writer.header("price")
    live, dead = (
        each.split(", ") for each in STATUSES[2 if writer.has("letters", 0.2) else writer.language].split(" | ")
    )
    live = live if len(quantities) > 1 else live[:1]

    def line(day, name, tonnes, **more):
        gone = truth.some(rng, name, 10, 60) if len(quantities) > 1 and (not lines or rng.random() < 0.4) else 0
        amounts = {"ordered": tonnes + gone, "delivered": gone, "open": tonnes}
        cells = {"order": f"{500010 + len(lines)}", "placed": START - timedelta(rng.randint(0, 4)), "date": day}
        cells |= {
            "article": writer.article(name),
            "status": live[-1 if gone else 0],
            "price": round(tonnes * 2100.5, 2),
        }
        return cells | {role: amount(each, name) for role, each in amounts.items()} | more

    lines = []
    for (day, name), tonnes in truth.demand.items():
        part = truth.some(rng, name, 5, 40) if "order" in writer.headers and rng.random() < 0.2 else 0
        for each in filter(None, (part, round(tonnes - part, 6))):
            lines.append(line(day, name, each))
    day, name = rng.choice(list(truth.demand))
    if writer.has("statuses", 0.35):
        writer.header("status", field="status")
        export.dead = tuple(dead)
        lines.insert(
            rng.randint(0, len(lines)), line(day, name, truth.some(rng, name, 50, 300), status=rng.choice(dead))
        )
    if writer.has("hidden rows", 0.2):
        export.hidden_count = rng.random() < 0.5
        if export.hidden_count:
            rng.choice(lines)["hidden"] = True
        else:
            lines.insert(rng.randint(0, len(lines)), line(day, name, truth.some(rng, name, 50, 300), hidden=True))
    marks = ()
    if writer.has("subtotals", 0.15):
        repeated = ("date", "article", *quantities, "hidden")
        lines = [each for own in lines for each in (own, {role: own.get(role) for role in repeated})]
        marks = (None, "*") * (len(lines) // 2)
    elif not export.dead and writer.has("blank dates", 0.2):
        for above, below in reversed(list(pairwise(lines))):
            if below["date"] == above["date"]:
                below |= dict.fromkeys(("date", "order", "placed"))
    elif len(quantities) == 1 and not export.dead and "hidden rows" not in export.forms and writer.has("total", 0.4):
        total = sum(truth.amount(tonnes, name, export.unit) for (_, name), tonnes in truth.demand.items())
        if writer.stated in ("header", "unstated"):
            lines.append({"date": "Grand Total", "article": None, "about": None, "ordered": round(total, 6)})
    return [writer.listed(lines, marks).saved(rng, rng.choice(("demand", "pedidos", "VA05", "export")))]


def _pivot(writer):
    truth, pt = writer.truth, writer.language
    days = sorted({day for day, _ in truth.demand})
    title = ("Sum of Quantity", "Soma de Quantidade")[pt] + f" ({writer.in_header})" * (
        writer.stated in ("header", "scaled")
    )
    rows = [[title, ("Column Labels", "Rótulos de Coluna")[pt]], [("Row Labels", "Rótulos de Linha")[pt], *days]]
    for name in truth.weights:
        cells = (writer.amount(truth.demand[day, name], name) if (day, name) in truth.demand else None for day in days)
        rows.append([writer.article(name), *cells])
    if writer.stated in ("header", "unstated") and writer.has("totals", 0.6):
        total = ("Grand Total", "Total Geral")[pt]
        rows[1:] = [[*rows[1], total], *([*row, round(sum(filter(None, row[1:])), 6)] for row in rows[2:])]
        rows.append([total, *(round(sum(filter(None, column)), 6) for column in list(zip(*rows[2:], strict=True))[1:])])
    writer.export.rows = rows
    return writer.export


def stock_exports(rng, truth, has_previous):
    """Return the stock, in one file or one for each warehouse, and for a new plant the articles' weights beside it."""
    writer = ExportWriter(rng, truth, "articles", has_previous)
    writer.header("article", field="article")
    places = writer.chosen(["one place", "one place", "place column", "place column", "place files"])
    if places == "place files" and writer.stated == "unstated" and writer.export.unit not in ("t", "kg", "bottles"):
        places = "one place"  # A part of the stock cannot be held against the previous whole.
    if places == "place column":
        writer.header("place")
    if writer.has("opening stock", 0.25):
        writer.header("opening", is_amount=True)
    writer.header("stock", is_amount=True, field="stock_t")
    if any(truth.blocked.values()):
        writer.header("blocked", is_amount=True, field="blocked_t")
    lines = []
    for name, tonnes in truth.stock.items():
        part = 0 if places == "one place" else rng.choice((tonnes / 2, truth.some(rng, name, 10, 30)))
        for place, each in enumerate(filter(None, (round(tonnes - part, 6), part))):
            amounts = {
                "stock": each,
                "opening": truth.some(rng, name, 20, 300),
                "blocked": truth.blocked[name] * (not place),
            }
            cells = {role: writer.amount(amount, name) for role, amount in amounts.items()}
            lines.append(cells | {"article": writer.article(name), "place": f"W0{place + 1}"})
    if places == "place column" and writer.has("hidden rows", 0.2):
        lines.append(lines[0] | {"place": "W09", "hidden": True})
    export = writer.listed(lines)
    if places == "place files":
        header, *rows = (row for row in export.rows if len(row) > 1)
        halves = (Export(**vars(export) | {"rows": [header, *rows[n::2]], "forms": [*export.forms]}) for n in (0, 1))
        exports = [half.saved(rng, stem) for half, stem in zip(halves, ("stock plant", "stock dc"), strict=True)]
    else:
        exports = [export.saved(rng, rng.choice(("stock", "estoque", "MB52")))]
    master = [[name, float(weight), float(truth.pallets[name])] for name, weight in truth.weights.items()]
    weights = Export("articles", [["article", "weight_g", "pieces_per_pallet"], *master])
    return exports if has_previous else [weights.saved(rng, "articles"), *exports]


def changeover_export(rng, truth, has_previous):
    form = rng.choice(("h", "min", "min in the header", "days", "clock"))

    def written(hours):
        if form == "clock":
            return Formatted(hours / 24, "[h]:mm", f"{int(hours)}:{hours % 1 * 60:02.0f}")
        return hours / 24 if form == "days" else hours if form == "h" else hours * 60

    times = rng.choice((("setup", "warmup"), ("T1", "T2"), *[("setup_h", "warmup_h")] * (form != "min in the header")))
    names = rng.choice((("machine", "from", "to"), ("Máquina", "De", "Para")))
    rows = [[*names, *(each + " (min)" * (form == "min in the header") for each in times)]]
    rows += [[*pair, *map(written, hours)] for pair, hours in truth.times.items()]
    unit = "h" if form == "clock" else form.split()[0]
    return [Export("changeovers", rows, unit, forms=[form]).saved(rng, rng.choice(("changeovers", "trocas")))]


WRITERS = {"demand": demand_export, "articles": stock_exports, "changeovers": changeover_export}
