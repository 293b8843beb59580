"""How often a source makes earthquakes of each magnitude."""

from dataclasses import dataclass
from math import exp, expm1, log

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class GutenbergRichter:
    """Exponentially distributed magnitudes, cut at both ends. `annual_rate` counts them all."""

    annual_rate: float
    beta: float
    m_min: float
    m_max: float

    @classmethod
    def from_a_b(cls, a: float, b: float, m_min: float, m_max: float) -> "GutenbergRichter":
        """N(>=m) = 10^(a - b m) - 10^(a - b m_max)."""
        return cls(10 ** (a - b * m_min) - 10 ** (a - b * m_max), b * log(10), m_min, m_max)

    @classmethod
    def from_n0(cls, n0: float, beta: float, m_min: float, m_max: float) -> "GutenbergRichter":
        """N(>=m) = N0 exp(-beta m) [1 - exp(-beta (m_max - m))] / [1 - exp(-beta m_max)].

        This is the form of Adams and Halchuk (2003). The denominator matters for a small beta.
        """
        rate = n0 * exp(-beta * m_min) * expm1(-beta * (m_max - m_min)) / expm1(-beta * m_max)
        return cls(rate, beta, m_min, m_max)

    def magnitudes(self, uniform: Floats) -> Floats:
        """Turn uniform variates into magnitudes."""
        span = self.m_max - self.m_min
        return self.m_min - np.log1p(uniform * expm1(-self.beta * span)) / self.beta

    def spread(self, uniform: Floats) -> tuple[Floats, Floats]:
        """Return evenly spread magnitudes, and the weights (mean 1) that make up for it."""
        span = self.m_max - self.m_min
        density = self.beta * np.exp(-self.beta * span * uniform) / -expm1(-self.beta * span)
        return self.m_min + span * uniform, span * density


@dataclass(frozen=True)
class Characteristic:
    """One magnitude, again and again."""

    annual_rate: float
    magnitude: float

    def magnitudes(self, uniform: Floats) -> Floats:
        """Return the magnitude once for each variate."""
        return np.full(len(uniform), self.magnitude)

    def spread(self, uniform: Floats) -> tuple[Floats, Floats]:
        """Return the magnitude once for each variate, at equal weight."""
        return self.magnitudes(uniform), np.ones(len(uniform))


Recurrence = GutenbergRichter | Characteristic
