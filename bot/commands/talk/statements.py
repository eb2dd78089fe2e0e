"""Putting a statement into the words of a change, by what it mentions and its cues.

This is for what `scenario.parse` cannot read as it stands, because it has words that belong to no change: "IS3 died on
us again, they say back on Friday". A wording must use every mention, so that no name, date or figure is lost.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from bot.commands.talk.fields import field_in
from bot.commands.talk.heard import Heard
from bot.commands.talk.lexicon import cues_in
from bot.commands.talk.unused import UnfitError, Unused
from planning.names import fold
from planning.plant import Plant
from planning.scenario.writing import quoted

_NAME = r"[A-ZÀ-Ý][\w&-]+(?: [A-ZÀ-Ý][\w&-]+)*"
_CUSTOMER = re.compile(
    rf"(?P<before>{_NAME})(?= (?:wants?|needs?|ordered|asked|is asking|quer|precisa|pediu|encomendou)\b)"
    rf"|\b(?:from|for|[Cc]ustomer|[Cc]liente?|d[ao]|para(?: [ao])?) (?P<after>{_NAME})"
)


def _stop(m: Unused) -> str:
    places = m.every("machine", "furnace") if m.has("place") else "all machines"
    back = m.maybe("when", after="back", bare=True) or m.maybe("days", after="back", lead="in")
    back = back or (m.one("when", bare=True) if _says_only_when_back(m.heard) else "")
    hours = m.one("amount") if m.has("in_h|in_min") else ""
    since = m.maybe("when")
    until = m.maybe("when", lead="until", bare=True)
    verb = "broke" if m.has("broke") and not hours else "down"
    return f"{places} {verb} {hours} {since} {until} {m.maybe('days', lead='for')}" + (f", back {back}" if back else "")


def _says_only_when_back(heard: Heard) -> bool:
    """Whether a stop that is under way is followed by a day to come, as in "M1 is down, the fitters say Monday"."""
    dated = [each for each in heard.clauses if "WHEN" in each]
    if len(heard.of("when")) != 1 or heard.has("will|if|days|amount") or "MACHINE" in dated[0]:
        return False
    first, last = heard.dates(heard.of("when")[0])
    return heard.horizon.today < first == last and not {"broke"} & cues_in(dated[0]) and dated[0] != heard.clauses[0]


def _back(m: Unused) -> str:
    return f"{m.every('machine', 'furnace')} back {m.maybe('when', bare=True)} {m.maybe('days', lead='in')}"


def _efficiency(m: Unused) -> str:
    return f"efficiency {m.one('machine')} {m.signed()} {m.during()}"


def _scrap(m: Unused) -> str:
    m.pass_over("machine", *["when"] * m.has("!if"))
    sign = "+" if m.has("found|returned") else "-"
    return m.for_each_article(lambda article: f"stock {article} {sign}{m.one('amount')}")


def _blocked(m: Unused) -> str:
    article, amount = m.one("article"), m.one("amount")
    m.pass_over("when")
    return f"stock {article} -{amount}; blocked {article} +{amount}"


def _count(m: Unused) -> str:
    is_of_another_day = any(m.heard.dates(each) != (m.heard.horizon.today,) * 2 for each in m.heard.of("when"))
    if is_of_another_day or (m.heard.strange_words and m.has("!count")):  # "we have 30 t of JAR to rework" is none
        raise UnfitError
    m.pass_over("when")
    return m.for_each_article(lambda article: f"stock {article} {m.signed()}")


def _cancellation(m: Unused) -> str:
    if m.has("customer !order|article"):
        return f"cancel orders of customer {m.one('customer')} {m.maybe('when')}"
    m.pass_over(*["customer"] * m.has("order"))
    order = m.maybe("order", lead="#")
    article = m.maybe("article") if order else m.one("article")
    return (
        f"cancel order {order} {article} {m.maybe('amount')} {m.maybe('when')} {m.maybe('customer', lead='customer')}"
    )


def _moved_order(m: Unused) -> str:
    m.pass_over(*["customer"] * m.has("order"))
    order = m.maybe("order", lead="#")
    return f"move order {order} {m.maybe('article') if order else m.one('article')} {_shift(m)}"


def _order_with_two_dates(m: Unused) -> str:
    """As in "the JAR due on the 10th isn't needed until the 19th". An imperative would be about a run."""
    if len(m.heard.of("when")) != 2 or not re.match(r"(?:the|that|[oa]|aquel[ea]) ARTICLE", m.heard.outline):
        raise UnfitError
    return _moved_order(m)


def _new_order(m: Unused) -> str:
    article, amount = m.one("article"), m.one("amount")
    customer = m.maybe("customer", lead="customer") or "".join(
        f"customer {quoted(name)}" for name in new_customer(m.heard)
    )
    return f"{'firm ' * m.has('firm')}order {article} {amount} {m.maybe('when', lead='by', bare=True)} {customer}"


def _changed_order(m: Unused) -> str:
    """An order that is on record has another amount now, or has become firm."""
    m.pass_over_now()
    m.pass_over(*["customer"] * m.has("order"))
    which = m.maybe("order", lead="#") or f"{m.one('article')} {m.maybe('when')} {m.maybe('customer', lead='customer')}"
    if m.has("!amount"):
        return f"change order {which} {'not ' * m.has('not')}firm"
    amount = f"to {m.one('amount')}" if m.has("is_now") else m.signed()
    if amount[0].isdigit():
        raise UnfitError
    return f"change order {which} {'by ' * (amount[0] in '+-')}{amount}"


def _setting(m: Unused) -> str:
    if (field := field_in(m.heard)) is None:
        raise UnfitError
    return f"{field.keyword} {m.maybe('article', 'family')} {m.maybe('days') or m.signed()}"


def _demand(m: Unused) -> str:
    if not m.has("goods") and m.heard.strange_words and re.search(r"\b(?:of|de|d[ao]s?|for)\b", m.heard.outline):
        raise UnfitError
    if m.has("quantity !up|fall|more|less"):
        raise UnfitError
    return f"demand {m.maybe('article', 'family', 'colour')} {m.signed()} {m.during()}"


def _shift(m: Unused) -> str:
    """Where something goes: by some days, to a day, or from one day to another."""
    if m.has("days when") and re.search(r"\b(?:to|para) (?:\w+ )?WHEN", m.heard.outline):
        m.pass_over("days")
    elif m.has("days"):
        if m.has("earlier") == m.has("later"):
            raise UnfitError
        return f"{m.maybe('when', bare=True)} {m.one('days')} {'earlier' if m.has('earlier') else 'later'}"
    if not (dates := [each for each in m.left if each.kind == "when"]):
        raise UnfitError
    mention, *more = dates
    if not more and mention.period and mention.period.first != mention.period.last and mention.period.first:
        m.pass_over("when")
        return "from {} to {}".format(*m.heard.dates(mention))
    return f"{m.one('when', lead='from', bare=True) if more else ''} {m.one('when', lead='to', bare=True)}"


def _moved_run(m: Unused) -> str:
    if m.has("article machine !when|days"):
        article, *machines = m.one("article"), m.one("machine"), m.maybe("machine")
        return (
            f"move {article} on {machines[0]} to {machines[1]}" if machines[1] else f"move {article} to {machines[0]}"
        )
    return f"move {m.run()} {_shift(m)}"


def _longer_or_shorter(m: Unused) -> str:
    verb, run = "shorten" if m.has("shorten") else "extend", m.run()
    how = "to" if re.search(r"\b(?:to|para) DAYS", m.heard.outline) else "by"
    return f"{verb} {run} {m.maybe('days', lead=how) or m.one('when', lead='until', bare=True)}"


def _total_limit(m: Unused) -> str:
    """There is no such rule, and the parser says so."""
    m.pass_over("when")
    return f"at most {m.one('amount')} changeovers in total"


def _swap(m: Unused) -> str:
    if len(names := m.heard.names("article")) != 2:
        raise UnfitError
    m.pass_over("article")
    return f"swap {quoted(names[0])} and {quoted(names[1])} {m.maybe('machine', lead='on')}"


def _mould_late(m: Unused) -> str:
    return f"bar {m.one('article')} {m.one('when', lead='before', bare=True)}"


def _horizon(m: Unused) -> str:
    (when,), now = m.heard.of("when")[:1], m.heard.horizon
    m.pass_over("when")
    if (last := m.heard.dates(when)[1]) <= now.firm_last:
        raise UnfitError
    return f"horizon until {last}"


def _weekends(m: Unused) -> str:
    if m.has("saturdays") or (m.has("allow") and re.search(r"\b(?:sabado|saturday)\W*$", m.heard.sentence.folded)):
        m.pass_over("when")
        return "changeover weekdays mon-sat"
    if not m.has("weekends") and not re.search(
        r"\b(?:no|the) (?:fi(?:m|nal) de semana|weekend)", m.heard.sentence.folded
    ):
        raise UnfitError
    m.pass_over("when")
    return "changeover weekdays mon-sun"


WORDINGS: tuple[tuple[str, Callable[[Unused], str]], ...] = (
    ("order_word|order move|earlier|later !not|cancel|amount", _moved_order),
    ("order_word|order up|fall|move|change_word|changed|is_now quantity when|order !not|question", _changed_order),
    ("customer|customer_word|order_word wants fall|less article quantity !not", _changed_order),
    ("order firm !amount|cancel|question", _changed_order),
    ("returned article quantity !not", _scrap),
    ("order_word goods in_percent !not", _demand),
    ("customer_word article when !amount|not|cancel|lose|question", _moved_order),
    ("article when demand|move !amount|run|machine|question|changeover|if|days", _order_with_two_dates),
    ("cancel|lose order_word|order|customer_word|customer !not|place", _cancellation),
    ("cancel article !not|run|place|changeover", _cancellation),
    (
        "article quantity order_word|customer_word|customer|wants !not|cancel|lose|move|stock_word|place|fall|less"
        "|returned|delivered|is_now",
        _new_order,
    ),
    ("if article quantity when !stock|place|fall|lose|scrap|make", _new_order),
    ("amount|days !not|question|changeover", _setting),
    ("amount|days if !not", _setting),
    ("changeover allow|if !not|cancel|move|earlier|later", _weekends),
    ("changeover rate in_nothing|in_per allow|if|limit|can", lambda m: f"changeovers per day {m.one('amount')}"),
    ("changeover amount when limit|only !rate", _total_limit),
    ("changeover move|earlier|later !not", lambda m: f"move changeover {m.maybe('machine')} {_shift(m)}"),
    ("changeover not|holiday|cancel !article", lambda m: f"no changeovers {m.maybe('machine')} {m.every('when')}"),
    ("mould arrives|late|back article when", _mould_late),
    ("limit days article !earlier|later|order_word", lambda m: f"max run {m.one('article')} {m.one('days')}"),
    ("extend|shorten article|machine !not|stop|broke|changeover", _longer_or_shorter),
    ("keep|run days|when article|machine extend !not", _longer_or_shorter),
    ("swap article !not|when|days", _swap),
    ("remove article machine|when !not", lambda m: f"bar {m.one('article')} {m.maybe('machine')} {m.during()}"),
    (
        "not article machine|when run|make|wants|nothing_of !reason|past|order_word|customer_word|amount|changeover"
        "|stock_word|short|question|mould|limit",
        lambda m: f"bar {m.one('article')} {m.maybe('machine')} {m.during()}",
    ),
    (
        "keep article machine when|days !not|earlier|later",
        lambda m: f"pin {m.one('machine')} {m.one('article')} {m.during()}",
    ),
    ("remove article run !not|when|machine", lambda m: f"skip the {m.one('article')} run"),
    ("move|earlier|later article|machine !not|stop|broke|mould|stock_word|demand|order_word|changeover", _moved_run),
    ("machine in_percent efficiency|run|rate|when !not|stop|demand|scrap|pull|progress", _efficiency),
    ("machine in_percent efficiency !not|stop|demand", _efficiency),
    ("machine lose in_h|in_min !not", _stop),
    ("can make|run article machine instead !when|days", _moved_run),
    ("place stop|broke !not|cancel|move|earlier|later|extend|shorten", _stop),
    ("place not run|make when|days !article|past|back", _stop),
    ("place back !not", _back),
    ("whole_plant stop when !not|name", _stop),
    (
        "machine rate quantity !not|if|pull|in_percent",
        lambda m: f"rate {m.one('machine')} {m.maybe('article')} {m.one('amount')}",
    ),
    ("if place when|days !goods|amount|changeover", _stop),
    ("scrap|lose|broke|found article quantity !not|order_word|customer_word|stop", _scrap),
    ("block article quantity !not|allow", _blocked),
    ("stock|count article quantity !if|make|order_word|demand|wants|safety|scrap|found", _count),
    ("demand amount !not|cost", _demand),
    (
        "furnace_word|furnace|pull amount !not|stop|cost|least|machine|goods",
        lambda m: f"furnace {m.maybe('furnace')} {m.signed()} {m.during()}",
    ),
    (
        "furnace_word|furnace amount not limit !machine|goods",
        lambda m: f"furnace {m.maybe('furnace')} {m.one('amount')} {m.during()}",
    ),
    ("storage amount !not|cost|goods", lambda m: f"storage {m.signed()}"),
    ("when extend|also|solve !not|name|changeover|stock_word|make|order_word|cost", _horizon),
    ("energy in_percent up|fall !not", lambda m: f"melt cost {m.signed()}"),
)


def new_customer(heard: Heard) -> list[str]:
    """Return the name of a customer that the plant has no order of yet, if its capitals and its place show one."""
    text, strange = heard.replacing(dict.fromkeys(heard.mentions, "_")), heard.strange_words
    names = (found["before"] or found["after"] for found in _CUSTOMER.finditer(text))
    return [name for name in names if fold(name).split()[0] in strange][:1]


def wordings(heard: Heard) -> Iterator[str]:
    """Yield the changes that the message may state, the likeliest first."""
    for condition, word in WORDINGS if heard.has("!except") else ():
        if heard.has(condition):
            mentions = Unused(heard)
            try:
                words = word(mentions)
            except UnfitError:
                continue
            if mentions.are_spent:
                yield " ".join(words.split()).replace(" ,", ",").replace("# ", "#")


def output_words(heard: Heard) -> str:
    """Return the words for `made`, if the message tells what one machine made."""
    m = Unused(heard)
    is_report = heard.has("make quantity machine|article") or (
        heard.has("machine when in_t|in_pallet|in_bottle !stop|broke|will|lose|stock|count|wants")
    )
    if (
        not is_report
        or len(m.left) < len(heard.mentions)
        or heard.has("not|if|scrap|up|fall|more|less|rate|pull|block|order_word")
    ):
        return ""
    each = [f"{m.maybe('machine')} {m.maybe('article')} {m.one('amount')}" for _ in heard.of("amount")]
    if len(each) > 1 and len(each) != len(heard.of("machine")):
        return ""
    words = f"{'; '.join(each)} {m.maybe('when')}"
    return "" if m.left else " ".join(words.split())


def by_family(heard: Heard, plant: Plant) -> dict[str, str]:
    """For a change to the demand of a group that is not known, return its words for each family.

    A family whose name is the group's initials comes first, as LN does for "long neck".
    """
    m = Unused(heard)
    if not (heard.has("demand amount !name|not|cost") and heard.strange_words):
        return {}
    change, initials = f"{m.signed()} {m.during()}".strip(), "".join(word[0] for word in heard.strange_words)
    families = sorted(
        {each.family for each in plant.articles} - {""}, key=lambda name: (name.lower() != initials, name)
    )
    return {name: f"demand family {quoted(name)} {change}" for name in families}
