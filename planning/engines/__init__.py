"""The solvers. `solve` is the only way in; Numba and PuLP are imported when an engine first needs them."""

from planning.engines.mip.solvers import available_solvers
from planning.engines.solving import ENGINES, solve, warm_up

__all__ = ["ENGINES", "available_solvers", "solve", "warm_up"]
