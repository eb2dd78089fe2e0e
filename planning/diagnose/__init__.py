"""Why a plant has no plan: which rule fails, from which day, and the least change that repairs it."""

from planning.diagnose.diagnosis import Cause, Diagnosis, diagnose
from planning.diagnose.repairs import Repair

__all__ = ["Cause", "Diagnosis", "Repair", "diagnose"]
