"""Telling the rows that count from those that a status rules out, such as cancelled orders and blocked stock."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

from planning.fields import DEMAND
from planning.files.grid import Cell, Row, cell_text, is_blank
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.asking import question_key, sample, slug
from planning.files.grid_to_table.contents import is_date, is_figure, is_flag, is_no, mostly, values_in
from planning.files.grid_to_table.meanings import Wording
from planning.files.grid_to_table.raw_table import AMOUNTS, Ending, LeftOut, RawRow, RawTable, TableRegion
from planning.files.headers import is_heading, is_quantity, match_header, unit_in_header
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport
from planning.vocabulary.numbers import read_number
from planning.vocabulary.units import is_amount, words

Fate = Literal["counts", "out", "blocked", "subtract"]

_MOST_STATUSES, _MOST_FLAGS = 20, 4
_OFFERED: dict[str, tuple[Fate, ...]] = {
    "demand": ("counts", "out"),
    "articles": ("counts", "blocked", "out"),
    "produced": ("subtract", "counts", "out"),
}

# Headers
_STATUS = Wording(
    "status, stat, sts, situacao, sit, stage, etapa, fase, posicao pedido, block*, bloq*, blq, hold, gbsta, "
    "lfsta, stock type, tipo estoque, active, ativo"
)
_STATE = Wording("state, estado")
"""It may also be the customer's, which has two letters."""
_RULES_OUT = Wording(
    "reject*, rej, recusa*, abgru, cancel*, delet*, d e l e t, exclui*, excluded, elimin*, estorn*, residuo"
)
_ENDS_ORDER = Wording("closed, encerrad*, completed, concluid*")
_HOLDS = Wording("block*, bloq*, blq, hold, quarantine, quarentena, retido")
_SIDE_STATUS = Wording("bill*, invoic*, pay*, pag*, credit*, pick*, separacao, confirm*, produc*, activity")
_OVERALL = Wording("overall, global, gbsta, lfsta")
_MOVEMENT = Wording("movement type, mvt, bwart, tipo mov*, tp mov*, tmv")
_IN_USE = Wording("active, ativo")

# Cells
_ALL_OF_IT, _SOME_OF_IT = re.compile(r"100(?:[.,]0+)? ?%?"), re.compile(r"[1-9]\d?(?:[.,]\d+)? ?%?")
_VOID = "cancel*, anulad*, void*, reject*, rejeitad*, recusad*, deleted, excluid*, eliminad*, draft, rascunho"
_DROPPED = f"{_VOID}, lost, perdid*, residuo, residuo eliminado"
_GONE = (
    "complete, completed, completely processed, delivered, shipped, invoiced, to bill, fulfilled, concluid*, "
    "entregue, faturad*, atendid*, expedid*"
)
_NO_ORDER = "quotation, quotation sent, quote, return, devolucao, cotacao, cotacao enviada, orcamento"
_IS_DROPPED, _IS_GONE, _IS_NO_ORDER = Wording(f"{_DROPPED}, estorn*"), Wording(_GONE), Wording(_NO_ORDER)
_REVERSAL = Wording("reversal*, reverse, storno, estorno*, cancellation, cancelamento, anulacao")
"""A movement that undoes another. A row that is "reversed" is the one that was undone."""
_DEAD = {
    "demand": Wording(f"{_DROPPED}, {_GONE}, {_NO_ORDER}, closed, fechad*, encerrad*, finalizad*, baixad*"),
    "produced": Wording(f"{_VOID}, reversed, estorn*, planned, planejad*, scrap*, refug*"),
    "articles": Wording("deleted, excluid*, virtual locations, locais virtuais, partners?(?: locations)? per \\w+"),
}
_WHOLLY = Wording("fully, completely, everything, totalmente, total, tudo, order, pedido, item, por, per")
_NOT = Wording("not, nao, nothing, nada, sem, to be, a ser")
_PARTLY = Wording("partial*, partly, parcial*")
_OPEN = Wording("open, abert*, pending, pendente, confirmed, confirmad*, released, liberad*, to deliver, backorder*")
_LIVE = Wording(
    "approved, aprovad*, active, ativ*, overdue, late, atrasad*, being processed, in process, in progress, andamento, "
    "em processamento, sales order, sale, pedido venda, locked, firm*, new, novo, submitted, scheduled, programad*, "
    "a entregar, a faturar, carteira, ok, normal, standard, started, forecast, previs*, order, pedido, "
    "sales, venda*, revenda, export*, domestic, mercado interno, mercado externo, regular, padrao"
)
_UNSURE = Wording("approval, aprovacao, hold, block*, bloq*, suspen*")
_SOUND = Wording("approved, aprovad*, ok, good, bom, active, ativo, normal, reserved, reservad*, in stock, em estoque")


def screen_rows(raw: RawTable, rows: Sequence[Row], report: UploadReport) -> None:
    """Take the rows that do not count out of a table, and mark those of blocked stock. `rows` are the sheet's own."""
    region = raw.region
    if AMOUNTS.get(region.table.name) not in raw.fields:
        return
    for at in list(raw.unread):
        fates = _deliveries(raw, rows, at, report) or _fates(region, rows, at, report)
        if not fates:
            continue
        marked = {row.number: fates.get(cell_text(row.at(at))) for row in rows}
        if blocked := {number for number, fate in marked.items() if fate == "blocked"}:
            raw.blocked_rows |= blocked
            marks = tuple(text[:40] for text, fate in fates.items() if fate == "blocked")
            report.note(region.problem("rows_blocked", region.header, at, marks=marks))
        if reversals := {number for number, fate in marked.items() if fate == "subtract"}:
            raw.reversals |= reversals
            raw.rows = [_unsigned(each) if each.row.number in reversals else each for each in raw.rows]
        if out := [each for each in raw.rows if marked[each.row.number] == "out"]:
            marks = tuple(text[:40] for text, fate in fates.items() if fate == "out")
            raw.left_out.append(LeftOut(out, region.label(at), marks))
            raw.rows = [each for each in raw.rows if marked[each.row.number] != "out"]
            rows = [row for row in rows if marked[row.number] != "out"]
        if not meanings.is_place(region.heading(at)):
            raw.unread.remove(at)
            raw.statuses.append(at)
        _note_part_deliveries(raw, rows, at, report)
    if region.table is DEMAND:
        raw.endings = {row.number: _ending(raw, row, each.column) for each in raw.left_out for row, _ in each.rows}
    if region.table.name == "articles" and _tells_blocked(raw, rows):
        raw.fields.add("blocked_t")


def _ending(raw: RawTable, row: Row, header: str) -> Ending:
    """Say why the column `header` has ruled a row out. The others count too, as a rejected line may be "completed"."""
    marks = {raw.region.label(at): cell_text(row.at(at)) for at in raw.statuses}
    if any(map(_IS_NO_ORDER, marks.values())):
        return "no order"
    if any(_cancels(*each) for each in marks.items()):
        return "cancelled"
    text = marks.get(header, "")
    is_gone = _IS_GONE(text) or _IS_GONE.covers(header) or meanings.DELIVERED(header)
    return "delivered" if (is_gone and not _NOT(text)) or (text == "C" and _OVERALL(header)) else "closed"


def _cancels(header: str, text: str) -> bool:
    if is_no(text) or _NOT(text):
        return False
    is_reason = _RULES_OUT(header) and not _STATUS(header)
    return is_reason or (_IS_DROPPED(text) and not _PARTLY(text)) or _is_written_off(header, text)


def _is_written_off(header: str, text: str) -> bool:
    """Say whether this is the mark of Protheus for an order whose remainder will not be delivered."""
    return text == "R" and bool(re.search("blq|bloq", header, re.IGNORECASE))


def _tells_blocked(raw: RawTable, rows: Sequence[Row]) -> bool:
    """Say whether a count would show any blocked stock, by a status or a warehouse's name. A code like 01 would not."""
    heading = raw.region.heading
    stores = (text for at in raw.unread if meanings.is_store(heading(at)) for text in values_in(rows, at))
    has_status = any(not (_RULES_OUT(heading(at)) or _IN_USE(heading(at))) for at in raw.statuses)
    return bool(raw.blocked_rows) or has_status or any(re.search(r"[^\W\d]{4}", text) for text in stores)


def _unsigned(raw_row: RawRow) -> RawRow:
    """Drop the minus sign that some ERPs give to a reversal's amount."""
    row, columns = raw_row
    cells, at = list(row.cells), columns["good_t"].at
    if isinstance(cell := row.at(at), float) and cell < 0:
        cells[at] = -cell
    elif isinstance(cell, str) and not is_blank(cell):
        cells[at] = cell.strip("-− ")
    return RawRow(Row(row.number, cells), columns)


def _deliveries(raw: RawTable, rows: Sequence[Row], at: int, report: UploadReport) -> dict[str, Fate]:
    """Read the share of an order that has been delivered, or the day on which it was, if no amount says so."""
    region = raw.region
    if not meanings.DELIVERED(region.heading(at)) or not _is_whole_order(raw):
        return {}
    texts = values_in(rows, at)
    if "%" in region.heading(at) or any("%" in text for text in texts):
        return {text: "out" if _ALL_OF_IT.fullmatch(text) else "counts" for text in texts}
    if not mostly(rows, at, is_date):
        return {}
    marked = [row for row in rows if not is_blank(row.at(at))]
    problem = region.problem("delivered_unclear", marked[0], at, count=len(marked))
    options = tuple(_option(fate, fate, region.label(at)) for fate in ("out", "counts"))
    answer = report.ask(Question(question_key(region, "delivered"), problem, options, sample(region, [at], marked)))
    return {text: "out" if answer == "out" and not is_blank(text) else "counts" for text in texts}


def _is_whole_order(raw: RawTable) -> bool:
    """Say whether a table of orders gives all that was ordered, and not what is left of it."""
    if raw.region.table is not DEMAND or not raw.rows:
        return False
    columns = raw.rows[0].columns
    label = columns["demand_t"].label
    return not (meanings.OPEN(label) or meanings.BALANCE(label) or any(column.sign for column in columns.values()))


def _fates(region: TableRegion, rows: Sequence[Row], at: int, report: UploadReport) -> dict[str, Fate]:
    """Return what each text of a column means for its rows, asking where that is unknown. It is empty for no status."""
    table, header, texts = region.table.name, region.heading(at), values_in(rows, at)
    if is_quantity(header) or meanings.MONEY(header) or _has_amounts(region, rows, at):
        return {}
    is_state = _STATE(header) and len(texts) <= _MOST_FLAGS and any(len(text) not in (0, 2) for text in texts)
    is_status = _STATUS(header) or is_state or (table == "produced" and _MOVEMENT(header))
    are_flags = all(map(is_flag, texts))
    if not is_status and not are_flags and all(re.fullmatch(r"[\d.,]*", text) for text in texts):
        is_status = bool(re.search("reason|motivo|abgru", header, re.IGNORECASE)) and _RULES_OUT(header)
        if not is_status:
            return {}
    if table == "articles" and are_flags and _HOLDS(header):
        return {text: "counts" if is_no(text) else "blocked" for text in texts}
    is_mark = are_flags or not (_STATUS(header) or table == "produced")
    if is_mark and (_RULES_OUT(header) or (table == "demand" and _ENDS_ORDER(header))):
        unmarked = [text for text in texts if is_no(text) or _NOT(text)]
        return {text: "counts" if text in unmarked else "out" for text in texts} if unmarked else {}
    if table == "articles" and meanings.is_place(header):
        return {text: fate for text in texts if (fate := _fate(table, header, text)) in ("out", "blocked")}
    if table == "demand" and _SIDE_STATUS(header):
        return _asked(region, rows, at, [text for text in texts if _RULES_OUT(text) and not _NOT(text)], report)
    worded = texts if is_status else [text for text in texts if len(text) < 30 and not re.search(r"\d", text)]
    fates = {text: fate for text in worded if (fate := _fate(table, header, text))}
    if not is_status:  # A description may well have a word like "quality" in it.
        fates = {text: fate for text, fate in fates.items() if fate != "blocked" or meanings.BLOCKED.covers(text)}
    by_cells = any(fate != "counts" or _OPEN.covers(text.removeprefix("Em ")) for text, fate in fates.items())
    remarks = [text for text in texts if _may_undo(table, text)]
    if len(texts) <= _MOST_STATUSES and (is_status or by_cells):
        unknown = [text for text in texts if text not in fates and (len(texts) > 1 or _UNSURE(text) or remarks)]
        return fates | _asked(region, rows, at, unknown, report)
    if remarks:
        return fates | _asked(region, rows, at, [text for text in remarks if text not in fates], report)
    if 1 < len(texts) <= _MOST_FLAGS and (are_flags or all(len(text) < 2 for text in texts)):
        return _ask_about_flags(region, rows, at, texts, report)
    return fates if by_cells else {}


def _has_amounts(region: TableRegion, rows: Sequence[Row], at: int) -> bool:
    """Say whether a column holds figures with a unit, in its header or in its cells."""

    def has_unit(cell: Cell) -> bool:
        number = read_number(cell_text(cell))
        return number is not None and is_amount(number.unit)

    in_header = unit_in_header(region.table.field(AMOUNTS[region.table.name]), region.heading(at))
    return mostly(rows, at, is_figure) and (bool(in_header) or mostly(rows, at, has_unit, share=0.01))


def _may_undo(table: str, text: str) -> bool:
    """Say whether a text, in whatever column, speaks of cancelling an order or of reversing output."""
    return _REVERSAL(text) if table == "produced" else table == "demand" and "cancel" in text.casefold()


def _fate(table: str, header: str, text: str) -> Fate | None:
    """Say what a status means, if it is one of the usual ones."""
    if is_blank(text) or (is_no(text) and _HOLDS(header)):
        return "counts"
    dead = _DEAD[table].found_in(text)
    if table == "articles":
        is_free, is_blocked = meanings.SALEABLE(text) or _SOUND(text), meanings.BLOCKED(text)
        if _NOT(text) or (is_free and is_blocked):
            return None
        return "out" if dead else "blocked" if is_blocked else "counts" if is_free else None
    if table == "produced" and (_REVERSAL(text) or (_MOVEMENT(header) and text.isdigit())):
        return "counts" if text in ("101", "131") else None  # These are SAP's receipts from production.
    if dead and len(" ".join((*dead, *_WHOLLY.found_in(text))).split()) >= len(words(text)):
        return "out"
    if table == "produced":
        return None if dead or len(text) < 2 else "counts"
    if text in ("A", "B", "C") and _OVERALL(header):
        return "out" if text == "C" else "counts"  # SAP's codes for not yet, partly and completely processed.
    if _is_written_off(header, text):
        return "out"
    if _PARTLY(text) or (_NOT(text) and (dead or re.search("process|start|inici", text, re.IGNORECASE))):
        return "counts"
    return "counts" if (_OPEN(text) or _LIVE(text)) and not (dead or _NOT(text) or _UNSURE(text)) else None


def _asked(
    region: TableRegion, rows: Sequence[Row], at: int, texts: Sequence[str], report: UploadReport
) -> dict[str, Fate]:
    """Ask what each of these statuses means."""
    offered = _OFFERED[region.table.name]
    fates: dict[str, Fate] = {}
    for text in texts[:_MOST_STATUSES]:
        marked = [row for row in rows if cell_text(row.at(at)) == text]
        options = tuple(_option(fate, fate, text) for fate in offered)
        problem = region.problem("status_unclear", marked[0], at, count=len(marked), may_subtract="subtract" in offered)
        key = question_key(region, "status", region.heading(at), text)
        answer = report.ask(Question(key, problem, options, sample(region, [at], marked)))
        fates[text] = next((fate for fate in offered if fate == answer), "counts")
    return fates


def _ask_about_flags(
    region: TableRegion, rows: Sequence[Row], at: int, texts: Sequence[str], report: UploadReport
) -> dict[str, Fate]:
    """Ask whether a column of single letters, or of yes and no, is a status under a header that is not known."""
    header = region.heading(at)
    is_known = is_heading(header) and not (_STATE(header) or match_header(DEMAND, header))
    if not header or is_known or meanings.OTHER(header) or meanings.is_place(header):
        return {}
    fate: Fate = "blocked" if region.table.name == "articles" else "out"
    marks = {f"{fate}-{slug(text or 'blank')}": text for text in texts}
    options = [_option(value, fate, text) for value, text in marks.items()]
    ignored = Option("no", "option_ignore_column", {"column": region.label(at)})
    examples = [next(row for row in rows if cell_text(row.at(at)) == text) for text in texts]
    problem = region.problem("flag_unclear", region.header, at)
    key = question_key(region, "flag", header)
    answer = report.ask(Question(key, problem, (ignored, *options), sample(region, [at], examples)))
    return {marks[answer]: fate} if answer in marks else {}


def _option(value: str, fate: Fate, text: str) -> Option:
    return Option(value, "option_status", {"fate": fate, "mark": text[:40]})


def _note_part_deliveries(raw: RawTable, rows: Sequence[Row], at: int, report: UploadReport) -> None:
    """Warn of orders that are marked as partly delivered, in a file that does not say how much is left."""
    if not _is_whole_order(raw):
        return
    is_share = meanings.DELIVERED(raw.region.heading(at))
    partly = {text for text in values_in(rows, at) if _PARTLY(text) or (is_share and _SOME_OF_IT.fullmatch(text))}
    if marked := [row for row in rows if cell_text(row.at(at)) in partly]:
        report.note(raw.region.problem("partly_delivered", marked[0], at, count=len(marked)))
