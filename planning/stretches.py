"""Finding consecutive days on which something holds."""

import numpy as np
from numpy.typing import NDArray


def stretches(days: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """For each stretch of true days, its first day and the day after its last."""
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
