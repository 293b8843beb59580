"""Youngs, Chiou, Silva and Humphrey (1997), for subduction earthquakes."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .atkinson_boore_2003 import INSLAB, INTERFACE
from .base import Coefficients, GroundMotionModel, Motion, Predictors, share_of_variance

ROCK_VS30 = 760.0
# The Geological Survey of Canada's step from rock to firm ground (Adams and Halchuk 2003).
LN_FIRM_GROUND = float(np.log(1.162))


class _Ground(NamedTuple):
    """The terms of Table 2 that do not vary with period."""

    table: Coefficients
    constant: float
    per_magnitude: float
    saturation_km: float
    saturation_growth: float
    per_depth_km: float
    inslab: float


ROCK = _Ground(Coefficients("youngs_1997_rock"), 0.2418, 1.414, 1.7818, 0.554, 0.00607, 0.3846)
SOIL = _Ground(Coefficients("youngs_1997_soil"), -0.6687, 1.438, 1.097, 0.617, 0.00648, 0.3643)


class Youngs1997(GroundMotionModel):
    """The rock equation from a Vs30 of 760 m/s up, and the soil equation below."""

    needs = frozenset({"mag", "rrup", "hypo_depth", "vs30"})
    table = ROCK.table

    def __init__(self, *, inslab: bool, ln_shift: float = 0.0) -> None:
        self.inslab = inslab
        self.ln_shift = ln_shift

    def equation(self, period: Floats, given: Predictors) -> Motion:
        on_rock = given.vs30 >= ROCK_VS30
        ln_median = self._ln_median(ROCK, period, given)
        if not np.all(on_rock):
            ln_median = np.where(on_rock, ln_median, self._ln_median(SOIL, period, given))
        c = self.table.at(period)  # rock and soil share their sigma
        sigma = c["c4"] + c["c5"] * np.minimum(given.mag, 8)
        # Only the total is tabulated, so its split comes from Atkinson and Boore (2003).
        split = (INSLAB if self.inslab else INTERFACE).at(period)
        return Motion(ln_median, sigma, share_of_variance(split["tau"], split["phi"]))

    def _ln_median(self, ground: _Ground, period: Floats, given: Predictors) -> Floats:
        """Table 2."""
        c = ground.table.at(period)
        event = (
            ground.constant
            + self.ln_shift
            + ground.inslab * self.inslab
            + ground.per_magnitude * given.mag
            + ground.per_depth_km * given.hypo_depth
        )
        saturation = ground.saturation_km * np.exp(ground.saturation_growth * given.mag)
        path = c["c3"] * np.log(given.rrup + saturation)
        return event + c["c1"] + c["c2"] * (10 - given.mag) ** 3 + path
