"""How the residuals of shaking are correlated between places and periods."""

from typing import Protocol

import numpy as np

from ..arrays import Floats


class CorrelationModel(Protocol):
    """Correlation of standardised residuals. Periods are first held within `period_range`."""

    period_range: tuple[float, float]

    def inter_event(self, period: Floats, other: Floats) -> Floats:
        """Return the correlation of one earthquake's terms at two periods."""

    def intra_event(self, period: Floats, other: Floats, distance_km: Floats) -> Floats:
        """Return the correlation of two sites' terms in one earthquake."""


def baker_cornell_2006(period: Floats, other: Floats) -> Floats:
    """Return the correlation between two periods of one component (Baker and Cornell 2006)."""
    shorter, longer = np.minimum(period, other), np.maximum(period, other)
    slope = 0.359 + 0.163 * np.log(np.minimum(shorter / 0.189, 1))
    return 1 - np.cos(np.pi / 2 - slope * np.log(longer / shorter))


class GodaHong2008:
    """Goda and Hong (2007), equations 2 to 4; equation 2.1 in their 2008 paper."""

    # Below 0.1 s the matrix is not positive definite, and Baker and Cornell's fit ends at 5 s.
    period_range = (0.1, 5.0)

    def inter_event(self, period: Floats, other: Floats) -> Floats:
        return baker_cornell_2006(period, other)

    def intra_event(self, period: Floats, other: Floats, distance_km: Floats) -> Floats:
        decay = 0.68 - 0.16 * np.log(np.maximum(period, other))
        return baker_cornell_2006(period, other) * np.exp(-decay * distance_km**0.44)


CORRELATION_MODELS: dict[str, CorrelationModel] = {"goda-hong-2008": GodaHong2008()}
CORRELATIONS = (*CORRELATION_MODELS, "none", "full")
