"""`whatif`: plan for a changed plant, and compare that with the plan for the plant as it is."""

from __future__ import annotations

import time
from dataclasses import dataclass

from bot.commands.ask import details
from bot.commands.ask.answer import Answer, Certainty, alone, comparing
from bot.commands.ask.baseline import baseline
from bot.commands.ask.question import WhatIfQuestion
from bot.commands.ask.refine import RefineTask
from bot.commands.best_plans import BestPlans
from bot.commands.command import Command
from bot.commands.daily.which_unit import ask_unit_of_changes
from bot.commands.infeasible import DIAGNOSIS_SECONDS, DiagnoseTask
from bot.commands.lookup import basis_notes, current_plan, is_outdated, read_changes
from bot.commands.task import Control, Task, machine_days, months, quick_seconds
from bot.commands.turn import Turn
from bot.commands.whatif_log import WhatIfLog, log_whatif
from bot.store.records import plan_kind
from planning import scenario
from planning.analysis.compare import Comparison
from planning.analysis.noise import TOLERANCE, gain_of, noise_after_refining, noise_of, noise_of_edit
from planning.analysis.study import Study

WHATIF_SECONDS = 1.0
"""The search time on a month. With the queue and the wording, the figures then take under 1.5 s."""
USUAL_WAIT_S, MOST_MADE_UP_S = 0.1, 0.25
"""If a what-if takes longer than usual to reach a worker, its search is that much shorter, up to a limit."""
MOST_REFINING_FACTOR = 6
RECENT_STARTS = 3


@dataclass(frozen=True)
class WhatIfTask(WhatIfQuestion, Task[Study]):
    """Solves the plant with and without some changes. `asked_at` is in seconds since the epoch."""

    kind = "whatif"
    returns = Study
    waiting = "whatif.waiting"
    quick = True

    asked_at: float | None = None

    def run(self, control: Control) -> Study:
        late = 0 if self.asked_at is None else time.time() - self.asked_at - USUAL_WAIT_S
        return self.search(self.seconds - min(max(late, 0), MOST_MADE_UP_S, self.seconds / 2), control)

    def finish(self, turn: Turn, result: Study) -> None:
        if result.after.result.plan is None:
            proven, asked = result.after.result.status == "infeasible", scenario.write(self.changes)
            echo = turn.renderer.message("whatif.asked", self.changes)
            turn.submit(DiagnoseTask(result.after.plant, DIAGNOSIS_SECONDS, self.solver, proven, asked, echo))
            return
        best = turn.store.get(BestPlans)
        answer = self._store(turn, self.caught_up(result, best))
        turn.store.put(best := self.remembered(answer.study, best))
        if comparison := answer.comparison():
            self._compare(turn, answer, comparison, best)
        else:
            message, chart = alone(turn.renderer, self, answer)
            turn.post(message, [chart])

    def _compare(self, turn: Turn, answer: Answer, comparison: Comparison, best: BestPlans) -> None:
        """Post the comparison and, if its difference in cost is uncertain, queue a longer search to update it."""
        config = turn.config
        if answer.study.held:
            certainty = Certainty("quick", noise_of_edit(answer.study))
        elif self._is_confirmed(answer.study):
            certainty = Certainty("refined", noise_after_refining(answer.study))
        else:
            noise = noise_of(answer.study, best.gains_for(machine_days(self.changed)))
            possible = config.refine_seconds > 0 and not is_outdated(turn, answer.record)
            refining = possible and noise.needs_refining(comparison.total.difference)
            certainty = Certainty("refining" if refining else "quick", noise)
        message, chart = comparing(turn, self, answer, comparison, certainty)
        slot = turn.post(message, [chart])
        if certainty.stage == "refining":
            seconds = config.refine_seconds * min(months(self.changed), MOST_REFINING_FACTOR)
            again = self.again(best, answer.study)
            turn.submit(
                RefineTask(again, answer, certainty.noise, seconds, seconds, answer.study.totals), updating=slot
            )

    def _is_confirmed(self, found: Study) -> bool:
        """Whether an earlier asking had its longer search, and neither side has gained much since."""
        before, after = (each.total or 0.0 if each else 0.0 for each in (self.best_before, self.best_after))
        return self.refined and gain_of((before, after), found.totals) <= TOLERANCE

    def _store(self, turn: Turn, result: Study) -> Answer:
        """Store the what-if's plan.

        If the study has a new plan for the unchanged plant, that is stored too and becomes the current plan.
        """
        store, before, current = turn.store, result.before, self.current
        same_data = current and (self.known or current.version == self.version)
        base = current.number if current and same_data and current.plan == before.result.plan else None
        if result.held and self.edited:
            base = self.edited[0]
        is_new = before.result.plan is not None and base is None and before.plant.settings == self.plant.settings
        if keep := is_new and current_plan(turn) == current:  # not if a solve has ended meanwhile
            base = store.last_plan_number() + 2  # it is stored right after the what-if's own plan
        record = store.add_plan(result.after.plant, result.after.result, self.version, "whatif", self.words, base)
        log_whatif(store, record, self.changes)
        if keep:
            store.add_plan(before.plant, before.result, self.version, plan_kind(before.plant))
        return Answer(result, record, base)


def _whatif(turn: Turn, words: str) -> None:
    asked_at, now, store = time.time(), baseline(turn), turn.store
    if not words.strip(" ?"):
        turn.say("whatif.usage", plant=now.state.plant)
        return
    state = now.state
    changes = read_changes(turn, state.plant, words)
    if ask_unit_of_changes(turn, state.plant, words, "whatif"):
        return
    # These cover the same question in other words, and what `improve` has made of it.
    recent = (each.plan for each in store.plans(RECENT_STARTS) if each.version == state.version)
    published = store.plan(state.committed_to) if state.committed_to else None
    tentative = [published.plan] if published and published.tentative_days else []
    log = store.get(WhatIfLog)
    task = WhatIfTask(
        state.plant,
        state.version,
        " ".join(words.split()),
        changes,
        seconds=quick_seconds(turn, scenario.apply(state.plant, changes), WHATIF_SECONDS),
        solver=turn.config.solver,
        current=now.current,
        known=now.known,
        starts=(*log.witnesses, *recent, *log.kept, *tentative),
        notes=basis_notes(turn, state),
        basis=state.basis,
        published=state.committed_to,
        seed=1000 * store.last_plan_number(),  # asking again, or refining, must not repeat the same search
        asked_at=asked_at,
    )
    turn.submit(task.knowing(store.get(BestPlans)))


COMMANDS = (
    Command(
        "whatif",
        ("e-se", "simular", "simule", "cenário", "suppose", "what-happens-if", "o-que-acontece-se"),
        _whatif,
        "whatif.help",
    ),
    *details.COMMANDS,
)
