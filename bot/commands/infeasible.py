"""When no plan exists."""

from bot.commands.turn import Turn
from planning.plant import Plant


def report_infeasible(turn: Turn, plant: Plant) -> None:
    """Raise the alert for a plant that is proven to have no plan."""
    turn.say("solve.infeasible")
