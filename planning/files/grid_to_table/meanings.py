"""What the words of a header suggest, for the columns that no alias settles.

These only narrow down which columns could be meant. Where more than one is left, the planner is asked.
"""

from __future__ import annotations

import re

from planning.files.headers import LINE_PREFIX, is_quantity
from planning.vocabulary.units import words


class Wording:
    """A test for any of some words, which are separated by commas. One that ends in `*` is the start of a word."""

    def __init__(self, listed: str) -> None:
        either = "|".join(word.replace("*", r"\w*") for word in sorted(listed.split(", "), key=len, reverse=True))
        self._pattern = re.compile(rf"\b(?:{either})\b")

    def __call__(self, text: str) -> bool:
        return bool(self.found_in(text))

    def covers(self, text: str) -> bool:
        """Say whether the text has these words and no others."""
        return self(text) and not self._pattern.sub("", " ".join(words(text))).strip()

    def found_in(self, text: str) -> list[str]:
        return self._pattern.findall(" ".join(words(LINE_PREFIX.sub("", text))))


# Dates
DUE = Wording(
    "due, deliv*, dlv, entreg*, remessa, ship*, embarque, prazo, vencimento, necessidade, promis*, prometid*, "
    "request*, required, desejad*, commitment, resched*, reprog*, revised, new, nova, edatu, vdatu"
)
NOT_DUE = Wording(
    "order date, order dt, ordered, data pedido, dt pedido, data ordem, date order, doc*, creat*, cria*, emiss*, "
    "issued, entry, entered, inclusao, cadastro, digit*, posting, bill*, invoic*, fatur*, datfat, changed, modifi*, "
    "updated, alterad*, pricing, valid*, export*, extra*, print*, actual, last, ult*, delivered, shipped, erdat, audat"
)
OF_COUNT = Wording(
    "date, data, dt, day, dia, as, of, at, on, em, stock, estoque, saldo, balance, inventory, inventario, count*, "
    "contagem, contado, posicao, position, base, ref, referencia, reference, key, report*, relatorio, snapshot, "
    "export*, extra*, closing, fechamento, corte, posting, emissao, time, hora"
)
"""All the words of a header over the day of a stock count, unlike "Expiry date" or "Last movement"."""

# Amounts
OPEN = Wording(
    "open, outstanding, remaining, pending, undelivered, unshipped, to deliver, to be delivered, to ship, abert*, "
    "pendente, a entregar, a faturar, a atender, restante, saldo pedido"
)
BALANCE = Wording("balance, saldo, rest, left")
DELIVERED = Wording("delivered, shipped, dispatched, entregue*, expedid*, atendid*, fornecid*, qtdent")
CANCELLED = Wording("cancel*, reject*, recusad*")
BILLED = Wording("bill*, invoic*, fatur*")
MADE = Wording("produced, produzid*, made, actual*, realizad*")
PLANNED = Wording("plan*, target, meta, previst*, program*, schedul*")
CURRENT = Wording("current, atual, actual, on hand, maos, unrestricted, livre, balance qty, qatu, labst")
OPENING = Wording("opening, initial, inicial, beginning, starting, anterior, previous")
STOCK = Wording("stock, estoque*, inventory, inventario, saldo*, balance, on hand, count*, contad*, contagem, quants")
GROSS = Wording("total, physical, fisico, on hand, maos")
"""A stock that is the whole of its parts."""
SALEABLE = Wording("unrestricted, livre, free, available, disponivel, released, liberad*, saleable, vendavel, labst")
BLOCKED = Wording(
    "blocked, bloquead*, quality, qualidade, inspec*, quarantine, quarentena, hold, retid*, restricted, restrit*, "
    "rejected, reprovad*, rejeitad*, damaged, avaria*, scrap*, refug*, qc, cq, reescolha, re escolha, resorting, "
    "re sort*, rework, retrabalho, segregad*, cullet, caco"
)
MONEY = Wording(
    "money, value, valor, val, vl, vlr, price, preco, prc*, cost, custo, amount, rate, subtotal, untaxed, tax*, "
    "discount, desconto, margin, icms, ipi, netwr, brl, usd, eur, percent, vatu*"
)
OTHER = Wording(
    "item, line, linha, pos, posnr, seq*, id, code, cod*, number, numero, num, nr, no, n, doc*, po, ref*, nf, nota, "
    "loja, tes, cfop, ncm, ean, org*, group, grupo, channel, canal, division, priorit*, prioridade, class*, abc, "
    "curva, days, dias, delay, time, week, semana, month, mes, year, ano, shift, turno, hours, horas, weight, peso, "
    "confirmed, confirmad*, lib*, reserv*, empenh*, min*, max*, transit*, transf*, returns, devol*, forecasted, "
    "projected, incoming, outgoing, entradas, saidas, scrap, refugo, reject*, perda*, per, size, 2, 2a, segunda, "
    "segum, unsven, unnamed, index, recno, descri*, text*, frete, freight, incoterm*"
)
"""Columns that are known not to be the amount that is looked for."""

# Other columns
UNIT = Wording("unit, units, unidade, uom, um, un, unid, measure, medida")
OTHER_UNIT = Wording("weight, peso, volume, price, preco, business, negocio, segunda, seg, segum, 2a, base, stock")
_STORES = (
    "warehouse*, whse, wh, storage loc*, stor loc*, sloc, location, local, localizacao, deposito, dep, depot, "
    "armazem, armaz, almox*, lgort, galpao"
)
_STORE = Wording(_STORES)
_PLACE = Wording(
    f"{_STORES}, bin, batch, lot, lote, sublote, lotectl, pallet, palete, sscc, serial, handling unit, package, "
    "plant, plnt, planta, site, centro, cen, endereco, posicao, filial, branch, charg, werks, dc, cd, factory, "
    "fabrica, externo, external, special stock, estoque especial"
)
_LOCATION = Wording("location, local, localizacao, special, especial")


def places_in(text: str) -> frozenset[str]:
    """Return the words of a name or a title that speak of where stock lies."""
    return frozenset(_PLACE.found_in(text))


def is_place(header: str) -> bool:
    """Say whether a column tells where stock lies, or which batch or pallet it is. "Stock DC" is an amount."""
    is_stock = STOCK(header) and not _LOCATION(header)
    is_other = {"per", "size", "date", "data"} & set(words(header.replace("/", " ")))
    return _PLACE(header) and not (is_stock or is_other or is_quantity(header))


def is_store(header: str) -> bool:
    """Say whether a column names a warehouse or a part of one, which is where ERPs set blocked stock apart."""
    return _STORE(header) and is_place(header)
