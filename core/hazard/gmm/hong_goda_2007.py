"""Hong and Goda (2007), for shallow crustal earthquakes, in the direction of strongest shaking."""

import numpy as np

from ...arrays import Floats
from .base import (
    CM_S2_PER_G,
    Coefficients,
    GroundMotionModel,
    Motion,
    Predictors,
    share_of_variance,
)

SITE = Coefficients("atkinson_boore_2006_site")


class HongGoda2007(GroundMotionModel):
    """Equation 14, with the reference PGA of equation 15."""

    needs = frozenset({"mag", "rjb", "vs30"})
    table = Coefficients("hong_goda_2007")

    def equation(self, period: Floats, given: Predictors) -> Motion:
        c, pga = self.table.at(period), self.table.at(0.0)
        above_seven, rjb_squared = given.mag - 7, given.rjb**2
        source = c["b1"] + above_seven * (c["b2"] + c["b3"] * above_seven)
        path = (c["b4"] + c["b5"] * (given.mag - 4.5)) * np.log(rjb_squared + c["h"] ** 2) / 2
        ln_rock_pga = (
            pga["b1"]
            + pga["b2"] * above_seven
            + pga["b4"] * np.log(rjb_squared + pga["h"] ** 2) / 2
        )
        ln_median = source + path + _ln_soil_response(period, given.vs30, ln_rock_pga)
        return Motion(ln_median, c["sigma"], share_of_variance(c["tau"], c["phi"]))


def _ln_soil_response(period: Floats, vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
    """Atkinson and Boore (2006), equations 7 and 8."""
    c = SITE.at(period)
    # The nonlinear slope is b1 up to 180 m/s, b2 at 300 and nil from 760, linear in ln Vs30.
    soft = np.clip(np.log(vs30 / 300) / np.log(180 / 300), 0, 1)
    not_rock = np.clip(np.log(vs30 / 760) / np.log(300 / 760), 0, 1)
    slope = (c["b1"] - c["b2"]) * soft + c["b2"] * not_rock
    strength = np.maximum(ln_rock_pga_g + np.log(CM_S2_PER_G / 100), np.log(60 / 100))
    return c["b_lin"] * np.log(vs30 / 760) + slope * strength
