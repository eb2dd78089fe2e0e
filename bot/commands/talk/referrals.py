"""Questions and requests that a command answers. Each function returns the words of that command."""

from __future__ import annotations

from bot.commands.lookup import current_plan
from bot.commands.talk.inquiry import Inquiry
from bot.commands.talk.statements import new_customer
from planning.running.past import DAY
from planning.scenario.writing import quoted

_HELP_ON = {
    "publish": "publish", "undo": "undo", "promise": "promise", "if": "whatif", "solve": "solve", "compare": "compare",
    "apply": "apply", "stop|broke|order_word|stock_word": "set", "make": "made", "pdf": "week",
}  # fmt: skip


def _joined(*words: object) -> str:
    return " ".join(str(each) for each in words if each)


def _plan(q: Inquiry) -> str:
    return "".join(f"in plan {each.number}" for each in q.heard.of("plan")[:1])


def _period(q: Inquiry) -> str:
    days = q.named_days()
    return "" if not days else f"{days[0]}" if days[0] == days[1] else f"{days[0]}..{days[1]}"


def promise(q: Inquiry) -> str:
    """A second amount is the size of a pallet, and a length of time counts from today."""
    heard, named = q.heard, q.named_days()
    amounts = sorted(heard.of("amount"), key=lambda each: each.unit != ("pallet",))
    if heard.has("!in_pallet"):
        amounts = [each for each in amounts if each.unit] or amounts
    within = [q.turn.today + each.number * DAY for each in heard.of("days")]
    due = named[1] if named else next(iter(within), None)
    customers = (f"customer {quoted(name)}" for name in heard.names("customer")[:1] or new_customer(heard) if amounts)
    amount = " of ".join([*map(heard.written, amounts[:1]), *(each.text for each in amounts[1:])])
    return _joined(
        "promise",
        q.one_article(),
        amount,
        due and f"{'by' if q.turn.renderer.language == 'en' else 'até'} {due}",
        *customers,
        _plan(q),
    )


def orders(q: Inquiry) -> str:
    names = q.heard.names("order") or [*q.heard.names("customer"), *q.articles]
    is_late = q.has("late|short|affected !order")
    return _joined("orders", *map(quoted, names), is_late and "late", q.has("firm") and "firm", _period(q), _plan(q))


def why(q: Inquiry) -> str:
    return _joined("why", q.one_article(), _plan(q))


def stock_chart(q: Inquiry) -> str:
    return _joined("stock", q.one_article(), _plan(q))


def show(q: Inquiry) -> str:
    return f"show {q.asked.record.number}"


def week(q: Inquiry) -> str:
    days = q.named_days()
    return _joined("week", days and max(days[0], min(days[1], q.turn.today)), _plan(q))


def report(q: Inquiry) -> str:
    return _joined("report", _period(q))


def compare(q: Inquiry) -> str:
    numbers = [str(each.number or each.text) for each in q.heard.of("plan", "amount")]
    if len(numbers) < 2 and (published := q.state.publication):
        other = current_plan(q.turn)
        numbers = [str(published.plan), *(numbers or ([str(other.number)] if other else []))]
    return _joined("compare", *dict.fromkeys(numbers))


def help_on(q: Inquiry) -> str:
    asks_how = not {"how", "como"}.isdisjoint(q.heard.outline.split())
    return _joined("help", next((command for cues, command in _HELP_ON.items() if q.has(cues) and asks_how), ""))
