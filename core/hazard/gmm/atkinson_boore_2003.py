"""Atkinson and Boore (2003), for subduction earthquakes, with the 2008 erratum."""

import numpy as np

from ...arrays import Floats
from .base import (
    CM_S2_PER_G,
    LN_10,
    Coefficients,
    GroundMotionModel,
    Motion,
    Predictors,
    share_of_variance,
)

INTERFACE = Coefficients("atkinson_boore_2003_interface")
INSLAB = Coefficients("atkinson_boore_2003_inslab")
INSLAB_CASCADIA = Coefficients("atkinson_boore_2003_inslab_cascadia")


class AtkinsonBoore2003(GroundMotionModel):
    """Equation 1, with the coefficients of one kind of earthquake."""

    needs = frozenset({"mag", "rrup", "hypo_depth", "vs30"})

    def __init__(self, table: Coefficients) -> None:
        self.table = table

    def equation(self, period: Floats, given: Predictors) -> Motion:
        interface = self.table == INTERFACE
        mag = np.minimum(given.mag, 8.5 if interface else 8.0)
        depth = np.minimum(given.hypo_depth, 100)
        distance = np.sqrt(given.rrup**2 + (0.00724 * 10 ** (0.507 * mag)) ** 2)
        exponent = 10 ** (1.2 - 0.18 * mag) if interface else 10 ** (0.301 - 0.01 * mag)
        spreading = exponent * np.log10(distance)

        def on_rock(c: dict[str, Floats]) -> Floats:
            return c["c1"] + c["c2"] * mag + c["c3"] * depth + c["c4"] * distance - spreading

        own = self.table.at(period)
        c = _with_erratum(own, period) if interface else own
        linearity = _soil_linearity(10 ** on_rock(self.table.at(0.0)), period)
        log10_median = on_rock(c) + linearity * _site_class_term(c, given.vs30)
        return Motion(
            LN_10 * log10_median - np.log(CM_S2_PER_G),
            LN_10 * own["sigma"],
            share_of_variance(own["tau"], own["phi"]),
        )


def _with_erratum(c: dict[str, Floats], period: Floats) -> dict[str, Floats]:
    """Blend the 0.2 and 0.4 s rows, as the erratum asks. Equation 1 is linear in them.

    Like OpenQuake, this corrects those two periods only; their neighbours use the 2003 rows.
    """
    affected = np.isclose(period, 0.2) | np.isclose(period, 0.4)
    other = INTERFACE.at(0.6 - period)
    return {key: np.where(affected, 0.333 * c[key] + 0.667 * other[key], c[key]) for key in c}


def _soil_linearity(rock_pga_cm_s2: Floats, period: Floats) -> Floats:
    """Return `sl`: amplification fades between 100 and 500 cm/s², fully from 2 Hz up."""
    frequency_hz = 1 / np.clip(period, 0.5, 1.0)
    return 1 - (frequency_hz - 1) * np.clip((rock_pga_cm_s2 - 100) / 400, 0, 1)


def _site_class_term(c: dict[str, Floats], vs30: Floats) -> Floats:
    """Return the term of NEHRP class B, C, D or E."""
    return np.select([vs30 > 760, vs30 > 360, vs30 >= 180], [0, c["c5"], c["c6"]], c["c7"])
