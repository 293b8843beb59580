"""Each building's own loss curve, as a histogram whose size does not grow with the events."""

import numpy as np

from ..arrays import Floats, Ints

# Edges in loss over value. Bins are 2.3% wide where it matters. Complete damage has a sliver of
# its own, and only scatter in cost goes beyond it.
EDGES = np.concatenate(
    [
        [0],
        np.geomspace(1e-5, 1e-2, 60, endpoint=False),
        np.geomspace(1e-2, 1 - 1e-9, 201),
        np.geomspace(1 + 1e-9, 10, 50, endpoint=False),
        np.geomspace(10, 1000, 10),
    ]
)
BINS = len(EDGES) - 1


def bins_of(building: Ints, loss_ratio: Floats) -> Ints:
    """Return positions in a flattened histogram of buildings by bins."""
    return building * BINS + np.searchsorted(EDGES[1:-1], loss_ratio, side="right")


def ratio_at(histogram: Floats, annual_rate: float) -> Floats:
    """Return the loss ratio that each building exceeds at a rate, given its rates in each bin."""
    from_top = np.cumsum(histogram[:, ::-1], axis=1)[:, ::-1]
    reached = np.count_nonzero(from_top >= annual_rate * (1 - 1e-9), axis=1)
    rows = np.flatnonzero(reached)
    found = reached[rows] - 1
    into = np.clip((from_top[rows, found] - annual_rate) / histogram[rows, found], 0, 1)
    ratio = np.zeros(len(histogram))
    ratio[rows] = EDGES[found] + into * np.diff(EDGES)[found]
    return np.where(np.abs(ratio - 1) < 1e-8, 1, ratio)
