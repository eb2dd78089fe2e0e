"""The forms of clauses about furnaces, colours, idling and moulds away. `grammar` has the others."""

from __future__ import annotations

from dataclasses import replace

from planning import changes
from planning.changes import Amount, Change
from planning.fields import COLOUR_CHANGES, FURNACES, SETTINGS, chat_fields
from planning.plant import ANY
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.furnace_effects import colours_of
from planning.scenario.grammar import WHEN, booking, field_finder, release
from planning.scenario.parts import keyword_finder

_ONLY_CAPACITY, _IDLE_COST = SETTINGS.field("furnace_t_per_day"), SETTINGS.field("idle_cost")
_CAPACITY, _MIN_PULL = FURNACES.field("capacity_t_per_day"), FURNACES.field("min_pull_t_per_day")
_COLOUR_CHANGE_COLUMNS = chat_fields(COLOUR_CHANGES)


def _furnaces(clause: Clause) -> list[str]:
    """List the furnaces that a clause is about. The only one has an empty name, unless the clause gives it."""
    clause.require_furnace()
    name = clause.parts.get("furnace", "")
    return [furnace.name for furnace in clause.plant.all_furnaces] if name == ANY else [name]


def _capacity(clause: Clause) -> list[Change]:
    amount = clause.amount(_ONLY_CAPACITY)
    if clause.is_dated:
        return [changes.FurnaceChange(amount, *clause.dates(), furnace=name) for name in _furnaces(clause)]
    return [
        changes.FurnaceColumnChange(_CAPACITY.name, name, amount)
        if name or clause.keyword == _CAPACITY.name
        else changes.SettingChange(_ONLY_CAPACITY.name, amount)
        for name in _furnaces(clause)
    ]


def _min_pull(clause: Clause) -> list[Change]:
    if clause.is_dated:
        raise InputError(Problem("change_min_pull_dated"))
    return [changes.FurnaceColumnChange(_MIN_PULL.name, name, clause.amount(_MIN_PULL)) for name in _furnaces(clause)]


def _release_furnace(clause: Clause) -> Change:
    clause.require_furnace()
    return release(clause)


def _colour(clause: Clause) -> Change:
    clause.require_furnace()
    return changes.Booking("colour", clause.machine, *clause.dates(), colour=clause.keyword)


def _new_colour(clause: Clause) -> Change:
    """Of `flint to green on 3 May`, the calendar needs only the green."""
    if (new := clause.keyword[1]) == ANY:
        raise InputError(Problem("change_same_colour"))
    return _colour(replace(clause, parts=clause.parts | {"keyword": new}))


def _require_colours(clause: Clause) -> None:
    if len(colours_of(clause.plant)) < 2:
        raise InputError(Problem("change_one_colour"))


def _keep_colour(clause: Clause) -> list[Change]:
    """Without colour changes, each furnace has its opening colour throughout."""
    _require_colours(clause)
    data = clause.plant.arrays
    return [
        changes.Booking("colour", name or ANY, *clause.dates(), colour=data.colours[colour])
        for name, colour in zip(data.furnaces, data.opening_colour, strict=True)
        if clause.machine in (ANY, name)
    ]


def _allow_colour_change(clause: Clause) -> Change:
    _require_colours(clause)
    clause.require_furnace()
    amount, (old, new) = clause.amount(_COLOUR_CHANGE_COLUMNS["colour_change_days"]), _colours(clause)
    if amount.how != "to" or amount.value != int(amount.value):
        raise InputError(Problem("change_whole_days", value=clause.parts["amount"].text))
    return changes.AllowedColourChange(clause.machine, old, new, int(amount.value))


def _colour_change_column(clause: Clause) -> Change:
    _require_colours(clause)
    amount, (old, new) = clause.amount(_COLOUR_CHANGE_COLUMNS[clause.keyword]), _colours(clause)
    return changes.ColourChangeChange(clause.keyword, clause.machine, old, new, amount)


def _colours(clause: Clause) -> tuple[str, str]:
    old, new = clause.parts.get("colours", (ANY, ANY))
    return old, new


def _allow_idling(clause: Clause) -> Change:
    """Without a price, idling keeps the one that it has, or is free."""
    present = Amount("to", clause.plant.settings.idle_cost or 0)
    return changes.SettingChange(_IDLE_COST.name, clause.amount(_IDLE_COST) if "amount" in clause.parts else present)


def _reset(clause: Clause) -> Change:
    return changes.SettingReset(clause.keyword)


def _refuse_idle_days(_: Clause) -> Change:
    """The solver chooses the idle days, so the reply says how to allow them, and how to stop a machine."""
    raise InputError(Problem("change_idle_days"))


_COLOUR = "(?:colou?rs?|cor(?:es)?)"
_COLOUR_CHANGE = "(?:colou?r change(?:over)?s?|(?:trocas?|mudancas?) de cor)"
_ALLOW = "(?:allow|permit|permit(?:ir|a|e|issemos)|liberar?)"
_IDLING = "(?:idling|idle(?: machines?| lines?| days?)?|ociosidade|(?:maquinas?|linhas?) ociosas?|dias ociosos)"
_MAY_IDLE = "(?:(?:may|can|could) (?:be |stand )?idle|(?:podem|puderem|pudessem) ficar ociosas)"
_FIRM_LATE_COST = f"(?:{SETTINGS.field('firm_late_cost').chat})"
_RESETS = {
    "idle_cost": f"(?:no|never|forbid|disallow|do not allow|sem|nenhuma|proibir|nao permitir) {_IDLING}"
    f"|{_IDLING} (?:off|desligada|proibida)",
    "firm_late_cost": f"default {_FIRM_LATE_COST}|{_FIRM_LATE_COST} (?:default|padrao)",
}
_FREE_COLOUR = (
    f"(?:free|any|lift|unpin|release|qualquer|liberar|soltar|desafixar)(?: the| a)? {_COLOUR}|{_COLOUR} (?:free|livre)"
)
_TO_COLOUR = (
    f"{_COLOUR}|to|into|runs?|melts?|makes?|stays?|keeps?|pin|changes?|switch(?:es)?|turns?|glass|campaign"
    "|para|com|fixar|manter|vidro|campanha|(?:mud|troc|pass|rod|oper|vir)(?:a|ar|asse)"
)
_AWAY = (
    "away|out|unavailable|(?:in|under|for) repair|(?:in|at) the (?:repair )?shop"
    "|fora|indisponive(?:l|is)|em (?:reparo|manutencao|conserto)|na oficina"
)
_ONE_SET = "one|1|sets?|jogo"
_A_MACHINE_DAY = "(?:per|a) machine day|por (?:maquina(?: dia| por dia)?|dia de maquina)"
_CAPACITY_WORDS = keyword_finder({_CAPACITY.name: "capacity|capacidade|furnaces|fornos"})

SITE_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm(
        "furnace",
        field_finder(_ONLY_CAPACITY, _CAPACITY),
        ("amount",),
        ("furnace", "direction", *WHEN),
        _capacity,
    ),
    ClauseForm("capacity", _CAPACITY_WORDS, ("furnace", "amount"), ("direction", *WHEN), _capacity),
    ClauseForm(
        "min_pull", field_finder(_MIN_PULL), ("amount",), ("furnace", "direction", *WHEN), _min_pull, "furnace|forno"
    ),
    ClauseForm("colour", "colour", (), ("machine", *WHEN), _colour, f"{_TO_COLOUR}|furnace|forno"),
    ClauseForm("colour", "colours", ("period",), ("machine",), _new_colour, f"{_COLOUR}|changes?|troca|mudar?"),
    ClauseForm(
        "free_colour",
        keyword_finder({"colour": _FREE_COLOUR}),
        (),
        ("machine", "colour", *WHEN),
        _release_furnace,
        "furnace|forno",
    ),
    ClauseForm(
        "free_colour",
        keyword_finder({"colour": "unpin|lift|free|release|desafixar|soltar|liberar"}),
        ("colour",),
        ("machine", *WHEN),
        _release_furnace,
    ),
    ClauseForm(
        "keep_colour", keyword_finder({1: f"(?:no|sem|nenhuma) {_COLOUR_CHANGE}"}), (), ("furnace",), _keep_colour
    ),
    ClauseForm(
        "allow_colour",
        keyword_finder({1: f"{_ALLOW}(?: the| an?| uma)? {_COLOUR_CHANGE}"}),
        ("amount",),
        ("furnace", "colours"),
        _allow_colour_change,
        "taking|takes?|levando|com",
    ),
    ClauseForm(
        "allow_colour",
        keyword_finder({1: _ALLOW}),
        ("colours", "amount"),
        ("furnace",),
        _allow_colour_change,
        "to change|change|taking|takes?|trocar?|mudar|levando|com",
    ),
    ClauseForm(
        "colour_change",
        keyword_finder({name: field.chat for name, field in _COLOUR_CHANGE_COLUMNS.items()}),
        ("amount",),
        ("furnace", "colours", "direction"),
        _colour_change_column,
        "takes?|leva(?:r|sse)?|demora(?:r|sse)?",
    ),
    ClauseForm(
        "idling",
        keyword_finder({1: f"{_ALLOW} {_IDLING}|{_IDLING} (?:on|allowed|ligada|permitida)|{_MAY_IDLE}"}),
        (),
        ("amount",),
        _allow_idling,
        f"costs?|costing|with|price|custo|custando|com|ao|{_A_MACHINE_DAY}",
    ),
    ClauseForm("idling", field_finder(_IDLE_COST), ("amount",), (), _allow_idling, _A_MACHINE_DAY),
    ClauseForm("idling", keyword_finder(_RESETS), (), (), _reset),
    ClauseForm("idling", keyword_finder({1: "idles?|idling|ocios[ao]s?"}), (), ("machine", *WHEN), _refuse_idle_days),
    ClauseForm("moulds", keyword_finder({"mould_away": _AWAY}), ("moulds", "article"), WHEN, booking, _ONE_SET),
    ClauseForm("moulds", keyword_finder({"mould_away": "mou?lds? away"}), ("article",), WHEN, booking, _ONE_SET),
    ClauseForm(
        "moulds_back",
        keyword_finder({"mould_away": "back|returns?|de volta|volt(?:a|am|ar|arem)"}),
        ("moulds",),
        ("article", *WHEN),
        release,
    ),
)
