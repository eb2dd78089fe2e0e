"""What a conversation's stored versions and publications say about a plant that is being run.

`plant_state` is the way in: it tells how the plant stands on a given day. Nothing is stored as the days pass. Today's
stock and mounted articles are worked out each time, by replaying the uploads, edits and published plans in order.
"""

from bot.history.outlook import Outlook, look_ahead
from bot.history.state import PlantState, can_run, plant_state
from bot.history.versions import VersionTree, arrived
from planning.running.replan import rules_broken

__all__ = ["Outlook", "PlantState", "VersionTree", "arrived", "can_run", "look_ahead", "plant_state", "rules_broken"]
