"""Explaining why a plant has no plan, and offering repairs to try."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from bot.commands.task import Control, Task
from bot.commands.turn import Turn
from bot.commands.whatif_log import remember_repair_plans
from bot.message import Message
from planning.diagnose import Diagnosis, diagnose
from planning.plant import Plant

DIAGNOSIS_SECONDS = 10.0
MOST_BUTTON_LETTERS = 1900  # Slack lets a button's command have 2,000


@dataclass(frozen=True)
class DiagnoseTask(Task[Diagnosis]):
    """Finds the rules that leave a plant without a plan, and the least change that repairs each.

    Attributes:
        proven: Whether the solve that led here proved that no plan exists.
        asked: The what-if that led here, if any. Each repair's button has to repeat it.
        preface: Text to put before the diagnosis.
    """

    kind = "diagnose"
    returns = Diagnosis
    waiting = "infeasible.waiting"
    quick = True

    plant: Plant
    seconds: float
    solver: str
    proven: bool = True
    asked: str = ""
    preface: Message = field(default_factory=lambda: Message(()))

    def run(self, control: Control) -> Diagnosis:
        found = diagnose(self.plant, seconds=self.seconds, solver=self.solver, should_stop=control.should_stop)
        return replace(found, proven=found.proven or self.proven)

    def finish(self, turn: Turn, result: Diagnosis) -> None:
        plans = (result.plan,) if result.plan else tuple(repair.plan for repair in result.repairs)
        remember_repair_plans(turn.store, plans)
        if result.plan:
            turn.post(self.preface + turn.renderer.message("infeasible.found_after_all", self.asked))
        else:
            message = turn.renderer.message("infeasible.diagnosis", result, self.plant)
            room = MOST_BUTTON_LETTERS - len(self.asked)
            turn.post(self.preface + message + turn.renderer.message("infeasible.actions", result, self.asked, room))


def report_infeasible(turn: Turn, plant: Plant) -> None:
    """Queue the diagnosis of a plant that is proven to have no plan."""
    turn.submit(DiagnoseTask(plant, DIAGNOSIS_SECONDS, turn.config.solver, asked=_horizon_words(turn, plant)))


def _horizon_words(turn: Turn, plant: Plant) -> str:
    """Return the what-if words for the plant's horizon, if it is not the stored one.

    After `solve 14d`, a repair is verified for those 14 days, so its button has to try it on the same days.
    """
    settings = turn.store.draft().settings
    return f"horizon {plant.settings.days}" if settings and settings.days != plant.settings.days else ""
