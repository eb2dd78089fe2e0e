"""The forms of clauses that move, extend, shorten and swap a plan's runs, and finding the runs that they mean."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import product

from planning.changes import Booking, Change
from planning.plan import Run
from planning.plant import ANY
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.grammar import MAKES
from planning.scenario.moving import AR, moving_forms, new_days, source_days, way_of
from planning.scenario.parts import Finder, keyword_finder
from planning.scenario.run_edits import DAY, RunEditor, days_of, may_change_over, open_day
from planning.vocabulary.date_phrases import Duration, find_duration
from planning.vocabulary.text import Sentence

TAKES_AWAY = "remove|(?:re)?tir(?:ar?|e|armos|asse)|remov(?:er|a)"
SOME_DAYS = r" \w+ (?:days?|weeks?|dias?|semanas?)\b"
"""After a verb of taking away, a length makes a run shorter, as in `take 2 days off JAR`. It bars nothing."""

_RUN = "runs?|campaigns?|jobs?|batch|lot|production|corridas?|campanhas?|rodadas?|producao|lotes?|fabricacao"
_FILLERS = f"{_RUN}|this|that|ess[ae]|est[ae]"
_EXTENDS = (
    "extend(?:s|ed)?|lengthen|prolong|stretch|estend(?:er?|a|ermos|esse)|extend(?:er?|a)"
    f"|(?:prolong|along|estic){AR}|prolongue|alongue|estique"
)
_SHORTENS = f"shorten(?:s|ed)?|trim|cut short|(?:encurt|abrevi){AR}"
_ENDS = f"ends?|finish(?:es)?|(?:termin|encerr|acab){AR}"
_SWAPS = f"swap(?:s|ped)?|switch|exchange|interchange|invert(?:er?|a|ermos|esse)?|(?:troc|permut){AR}|troque"
_PUTS = f"{MAKES}|move|put|(?:pass|coloc|jog){AR}|mover|coloque"
_DROPS = f"drop|skip|cancel|remove|(?:cancel|tir|retir|pul){AR}"
_CHANGES_OVER = f"switch|change(?: ?over)?|(?:troc|mud|pass|vir){AR}|troque"
_PAIR = re.compile(
    rf"(?:and|with|for|&|e|com|por|pel[ao]) (?:(?:the|a|o) )?(?:(?:{_RUN}) )?(?:(?:of|de|d[ao]) )?",
)
_ORDER = re.compile(r"(?:(?P<before>before|ahead of|antes d[aeo])|after|depois d[aeo]) (?:the )?")
_MORE_DAYS = re.compile(r"(\w+) (?:more|extra) (days?|weeks?)\b")


def run_finders(finders: Mapping[str, Finder]) -> dict[str, Finder]:
    """Return the finders of the parts that only these forms have."""

    def other_article(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
        if joint := _PAIR.match(sentence.folded, at):
            yield from finders["article"](sentence, joint.end())

    def in_order(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[bool, str]]]:
        if joint := _ORDER.match(sentence.folded, at):
            found = finders["article"](sentence, joint.end())
            yield from ((end, (bool(joint["before"]), name)) for end, name in found)

    def more_days(sentence: Sentence, at: int) -> Iterator[tuple[int, Duration]]:
        if found := _MORE_DAYS.match(sentence.folded, at):
            yield from ((found.end(), days) for _, days in find_duration(Sentence.of(f"{found[1]} {found[2]}"), 0))

    return {
        "other_article": other_article,
        "in_order": in_order,
        "more_days": more_days,
        "short": keyword_finder({True: "short"}),
        "changeover": keyword_finder({True: "(?:'s )?(?:change ?over|job change)|troca(?: de (?:fabricacao|molde))?"}),
        "run": keyword_finder({True: _RUN}),
        "run_verb": keyword_finder({True: f"{MAKES}|keep|leave|manter|mantem|deixar?"}),
        "which": keyword_finder({"next": "next|proxim[ao]|seguinte", "current": "current|present|atual|em curso"}),
    }


def _editor(clause: Clause) -> RunEditor:
    plant = clause.plant
    if (plan := plant.commitment.plan if plant.commitment else clause.plan) is None:
        raise InputError(Problem("edit_no_plan"))
    return RunEditor(plant, plan, clause.horizon)


def _candidates(clause: Clause, editor: RunEditor, article: str) -> list[Run]:
    """The runs that fit the words, by date. One that begins on the days named comes before one that only has them."""
    machines, days, which = clause.plant.machines_named(clause.machine), source_days(clause), clause.parts.get("which")
    own = [run for run in editor.runs if article in ("", run.article)]
    runs = [run for run in own if run.machine in machines]
    if which:
        runs = [run for run in runs if editor.has_begun(run) == (which == "current")]
    if days:
        runs = [run for run in runs if run.first <= days[1] and days[0] <= run.last]
        runs = [run for run in runs if run.first >= days[0]] or runs
    if not runs:
        others = own if article else [run for run in own if run.machine in machines]
        raise InputError(Problem("edit_no_run", {"runs": others}, value=article or clause.machine))
    return runs


def _first(runs: Sequence[Run], *, is_named: bool = True) -> Run:
    """Return the earliest run, unless another is as likely to be meant."""
    tied = [run for run in runs if run.first == runs[0].first or not is_named]
    if len({run.machine for run in tied}) > 1:
        raise InputError(Problem("edit_which_run", {"runs": tied}))
    return runs[0]


def _to_move(clause: Clause, editor: RunEditor, runs: Sequence[Run], form: str) -> tuple[Run, date]:
    """The first run that the words can move in their direction, and its new first day."""
    way = way_of(clause)
    steps = [(new_days(clause, run.first, form)[way > 0] - run.first).days for run in runs]
    fitting = [run for run, step in zip(runs, steps, strict=True) if not way or step * way > 0]
    run = _first(fitting or runs, is_named=bool(clause.parts.keys() & {"article", "machine"}))
    begins = max(run.first, clause.horizon.now)
    first, last = new_days(clause, begins, form)
    if not fitting:
        raise InputError(Problem("edit_other_way", {"run": run, "day": first, "way": way}))
    machine = _new_machine(clause, run)
    days = (day for day in days_of(max(first, clause.horizon.now), last) if may_change_over(editor.plant, machine, day))
    return run, next(days, first)


def _new_machine(clause: Clause, run: Run) -> str:
    """Of a furnace's machines, the one that can make the article."""
    if not (named := clause.parts.get("new_machine")):
        return run.machine
    machines = [machine for name in named for machine in clause.plant.machines_named(name)]
    makers = [rate.machine for rate in clause.plant.rates if rate.article == run.article]
    if not (able := [machine for machine in machines if machine in makers]):
        raise InputError(Problem("change_no_rate", {"machine": named[0], "able": makers}, value=run.article))
    if len(able) > 1:
        raise InputError(Problem("edit_which_machine", {"able": able}, value=run.article))
    return able[0]


def _with_destination(clause: Clause, editor: RunEditor) -> Clause:
    """In `put JAR on M2 on Friday`, a machine or a day on which the article does not run is where it goes."""
    parts, article = dict(clause.parts), clause.scope.article
    if not article or parts.keys() & {"target", "duration"}:
        return clause
    runs = [run for run in editor.runs if run.article == article]
    machines = clause.plant.machines_named(clause.machine)
    if "new_machine" not in parts and not any(run.machine in machines for run in runs) and "machine" in parts:
        parts["new_machine"] = (parts.pop("machine"),)
    if days := source_days(clause):
        picks_one = "new_machine" in parts and any(run.first <= days[1] and days[0] <= run.last for run in runs)
        if not picks_one:
            parts["target"] = parts.pop("source")
    return replace(clause, parts=parts)


def _move(clause: Clause) -> Change:
    """A run that is under way is meant only if the words say so, or if there is no other."""
    editor = _editor(clause)
    clause = _with_destination(clause, editor)
    runs = _candidates(clause, editor, clause.scope.article)
    if "new_machine" in clause.parts and not clause.parts.keys() & {"target", "duration"}:
        runs = [run for run in runs if run.machine not in clause.parts["new_machine"]] or runs
        run = _first([run for run in runs if not editor.has_begun(run)] or runs)
        if way_of(clause):
            raise InputError(Problem("edit_where_to", {"form": "move"}))
        machine, first = _new_machine(clause, run), max(run.first, clause.horizon.now)
        return editor.move(run, machine, first if machine == run.machine else open_day(clause.plant, machine, first))
    run, first = _to_move(clause, editor, [run for run in runs if not editor.has_begun(run)] or runs, "move")
    return editor.move(run, _new_machine(clause, run), first)


def _move_changeover(clause: Clause) -> Change:
    editor, days = _editor(clause), source_days(clause)
    machines = clause.plant.machines_named(clause.machine)
    coming = [run for run in editor.runs if run.machine in machines and not editor.has_begun(run)]
    coming = [run for run in coming if editor.article_before(run.machine, run.first)]
    article = clause.parts.get("new_article", clause.scope.article)
    runs = [run for run in coming if not days or days[0] <= run.first <= days[1]]
    runs = [run for run in runs if article in ("", run.article)] or [
        run for run in runs if editor.article_before(run.machine, run.first) == article
    ]
    if not runs:
        raise InputError(Problem("edit_no_changeover", {"runs": coming}))
    if not days and not article and clause.machine == ANY:
        runs = [run for run in runs if run.first == runs[0].first]
    return editor.move_changeover(*_to_move(clause, editor, runs, "move_changeover"))


def _resize(clause: Clause) -> Change:
    """The keyword is 1 to extend, -1 to shorten, and 0 where only the new end is given."""
    editor, parts = _editor(clause), clause.parts
    if len(parts.keys() & {"duration", "target", "new_length"}) != 1:
        raise InputError(Problem("edit_where_to", {"form": "extend"}))
    runs = _candidates(clause, editor, clause.scope.article)
    way = clause.keyword or parts.get("way", 0)
    if "duration" in parts and (not way or way * parts.get("way", 0) < 0):
        raise InputError(Problem("edit_which_way"))

    def end_of(run: Run) -> date:
        if "duration" in parts:
            return run.last + int(way * parts["duration"].days) * DAY
        if "target" in parts:
            return clause.horizon.resolve(parts["target"], anywhere=True)[1]
        return run.first + int(parts["new_length"].days - 1 - _days_run(clause, editor, run)) * DAY

    if "target" in parts and "source" not in parts:  # the run that is on that day, or the last one before it
        begun = [run for run in runs if run.first <= end_of(run)]
        runs = [run for run in begun if run.first == begun[-1].first] if begun and "article" in parts else runs
    run = _first(runs)
    if (end_of(run) - run.last).days * way < 0:
        raise InputError(Problem("edit_other_end", {"run": run, "day": end_of(run)}))
    return editor.end_on(run, end_of(run))


def _end_on(clause: Clause) -> Change:
    """In `end JAR on Friday` the date is the new end, and picks no run."""
    parts = {name: value for name, value in clause.parts.items() if name != "period"}
    return _resize(replace(clause, parts=parts | {"target": clause.parts["period"]}))


def _more_days(clause: Clause) -> Change:
    return _resize(replace(clause, parts=clause.parts | {"duration": clause.parts["more_days"]}))


def _drop(clause: Clause) -> Change:
    """The article is barred from the run's days, so the solver may still make it on others."""
    run = _first(_candidates(clause, _editor(clause), clause.scope.article))
    first = min(open_day(clause.plant, run.machine, max(run.first, clause.horizon.now)), run.last)
    return Booking("bar", run.machine, first, run.last, run.article)


def _change_over(clause: Clause) -> Change:
    """The machine has the article on that day, and its minimum run does the rest."""
    first, last = clause.coming_dates()
    return Booking("pin", clause.machine, first, last, clause.parts["new_article"])


def _days_run(clause: Clause, editor: RunEditor, run: Run) -> int:
    """The days that a run has had before the horizon, where they are known."""
    machine = next(each for each in clause.plant.machines if each.name == run.machine)
    return (machine.days_running or 0) if run.first == clause.plant.dates[0] and editor.has_begun(run) else 0


def _swap(clause: Clause) -> Change:
    return _editor(clause).swap(*_pair(clause, clause.parts["other_article"]))


def _put_in_order(clause: Clause) -> Change:
    """`JAR before BEER` swaps the two, if they are on one machine in the other order."""
    before, name = clause.parts["in_order"]
    one, other = _pair(clause, name)
    if one.machine != other.machine:
        raise InputError(Problem("edit_where_to", {"form": "move"}))
    if (one.first < other.first) == before:
        raise InputError(Problem("edit_changes_nothing", {"run": one, "other": other}))
    return _editor(clause).swap(one, other)


def _pair(clause: Clause, second: str) -> tuple[Run, ...]:
    """Two runs on one machine are likelier meant than runs on two, and so are those that have not begun."""
    editor, names = _editor(clause), (clause.scope.article, second)
    if names[0] == names[1]:
        raise InputError(Problem("change_incomplete", {"form": "swap", "part": "other_article"}, value=names[0]))

    def rank(pair: tuple[Run, ...]) -> tuple[bool, bool, date, int]:
        one, other = pair
        apart = abs((one.first - other.first).days)
        return one.machine != other.machine, any(map(editor.has_begun, pair)), max(one.first, other.first), apart

    return min(product(*(_candidates(clause, editor, name) for name in names)), key=rank)


_find_end = keyword_finder({0: "end|finish|stop|parar|terminar|encerr(?:ar?|e)"})
_find_more = keyword_finder({1: f"{_EXTENDS}|{MAKES}|keep|leave"})
_SUBJECTS = (("article", ("machine",)), ("machine", ()))
_SIZES = ("source", "which", "duration", "target", "new_length")
_BY = f"{_FILLERS}|by|from"
_RESIZES = (
    (keyword_finder({1: _EXTENDS}), (), f"{_BY}|more|another|extra|longer|mais|a mais"),
    (keyword_finder({-1: _SHORTENS}), (), _BY),
    (keyword_finder({-1: f"(?:takes?|{TAKES_AWAY})(?={SOME_DAYS})"}), (), f"{_BY}|off|out"),
    (keyword_finder({1: f"(?:add|(?:acrescent|adicion){AR})(?={SOME_DAYS})"}), (), f"{_BY}|to"),
    (
        keyword_finder({1: f"increase|aument{AR}", -1: f"cut|reduce|reduz(?:ir|a)?|diminu(?:ir?|a)|cort{AR}"}),
        ("run",),
        _BY,
    ),
    (keyword_finder({-1: "cut"}), ("short",), _BY),
    (keyword_finder({0: _ENDS}), ("way",), _BY),
    (
        keyword_finder({1: "longer|a mais|(?:por )?mais(?= (?:\\d|um|dois|duas|tres))", -1: "shorter|a menos"}),
        ("run_verb",),
        _BY,
    ),
)

RUN_FORMS: tuple[ClauseForm[Change], ...] = (
    *moving_forms("move", ("article",), ("machine", "new_machine", "which"), _move, _FILLERS),
    *moving_forms("move", ("run", "machine"), ("new_machine", "which"), _move, "this|that|ess[ae]|est[ae]"),
    *moving_forms(
        "move_changeover", ("changeover",), ("machine", "article", "new_article"), _move_changeover, "next|proxima"
    ),
    *(
        ClauseForm("extend", keyword, (subject, *required), (*others, *_SIZES), _resize, fillers)
        for keyword, required, fillers in _RESIZES
        for subject, others in _SUBJECTS
    ),
    ClauseForm("extend", _find_end, ("article", "period"), ("machine",), _end_on, _FILLERS),
    *(
        ClauseForm(
            "extend", _find_more, (subject, "more_days"), (*others, "source", "which"), _more_days, f"{_BY}|running"
        )
        for subject, others in _SUBJECTS
    ),
    ClauseForm("move", keyword_finder({0: MAKES}), ("article", "duration", "way"), ("machine",), _move),
    ClauseForm("swap", keyword_finder({0: _PUTS}), ("article", "in_order"), ("machine",), _put_in_order, _FILLERS),
    ClauseForm(
        "bar", keyword_finder({0: _DROPS}), ("run", "article"), ("machine", "which"), _drop, "this|that|ess[ae]"
    ),
    ClauseForm("pin", keyword_finder({0: _CHANGES_OVER}), ("machine", "new_article", "period"), (), _change_over),
    ClauseForm(
        "swap",
        keyword_finder({1: _SWAPS}),
        ("article", "other_article"),
        ("machine",),
        _swap,
        f"{_FILLERS}|order|around|round|ordem|de lugar|entre",
    ),
)
