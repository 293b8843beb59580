"""Boore, Joyner and Fumal (1993), as the Geological Survey of Canada applied it to firm ground."""

import numpy as np

from ...arrays import Floats
from .base import CM_S2_PER_G, LN_10, Coefficients, GroundMotionModel, Motion, Predictors

FAR_KM = 100.0
# The 1993 table has only a total sigma, so its split comes from the same authors' 1997 paper.
SIGMA_1997 = Coefficients("boore_1997_sigma")


class Boore1993(GroundMotionModel):
    """Shallow crustal earthquakes. `log10_shift` gives the Survey's upper and lower branches."""

    needs = frozenset({"mag", "rjb"})
    table = Coefficients("boore_1993")

    def __init__(self, log10_shift: float = 0.0) -> None:
        self.log10_shift = log10_shift

    def equation(self, period: Floats, given: Predictors) -> Motion:
        c = self.table.at(period)
        above_six = given.mag - 6
        source = c["c1"] + c["c6"] + self.log10_shift + above_six * (c["c2"] + c["c3"] * above_six)
        distance = np.sqrt(given.rjb**2 + c["h"] ** 2)
        # Beyond 100 km the Survey switches to 1/R spreading with anelastic decay.
        near, far = np.minimum(distance, FAR_KM), np.maximum(distance, FAR_KM)
        path = c["c5"] * np.log10(near) - np.log10(far / FAR_KM) + c["c4"] * (far - FAR_KM)
        split = SIGMA_1997.at(period)
        share = (split["tau"] / split["sigma"]) ** 2
        return Motion(LN_10 * (source + path) - np.log(CM_S2_PER_G), c["sigma"], share)
