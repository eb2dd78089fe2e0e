"""A planner's own plan."""

from bot.commands.turn import Turn
from planning.plan import Plan


def receive_plan(turn: Turn, plan: Plan) -> None:
    """Price an uploaded plan, and set it against the optimised one."""
    raise NotImplementedError
