"""The ductility demand of a bilinear oscillator, as a Fréchet variate (Goda and Hong 2007, eq. 6).

The moments are this project's own fit, in `resources/ductility_demand.csv`.
"""

from functools import cache

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.special import gamma

from ..arrays import Floats, Ints
from ..resources import read_columns


class DuctilityDemand:
    """The table, reduced to each building's period and post-yield ratio."""

    def __init__(self, period: Floats, post_yield_ratio: Floats) -> None:
        ratios, ln_periods, self._ln_reductions, moments = _table()
        held = np.clip(np.log(period), ln_periods[0], ln_periods[-1])
        interpolate = RegularGridInterpolator((ratios, ln_periods), moments)
        self._moments = interpolate(np.column_stack([post_yield_ratio, held]))

    def moments(self, building: Ints, ln_reduction: Floats) -> tuple[Floats, Floats]:
        """Return the mean and coefficient of variation, given ln(elastic demand / yield) >= 0.

        Past the table the mean grows in step with the shaking, and the scatter is held.
        """
        nodes = self._ln_reductions
        position = np.interp(ln_reduction, nodes, np.arange(len(nodes)))
        below = np.minimum(position.astype(int), len(nodes) - 2)
        share = (position - below)[:, None]
        between = (1 - share) * self._moments[building, below]
        ln_mean, cov = (between + share * self._moments[building, below + 1]).T
        return np.exp(ln_mean + np.maximum(ln_reduction - nodes[-1], 0)), cov

    def draw(self, building: Ints, ln_reduction: Floats, uniform: Floats) -> Floats:
        """Turn uniform variates into ductility demands."""
        return frechet(*self.moments(building, ln_reduction), uniform)


def frechet(mean: Floats, cov: Floats, uniform: Floats) -> Floats:
    """Return Fréchet quantiles: mean = u G(1 - 1/k), cov² = G(1 - 2/k) / G(1 - 1/k)² - 1."""
    inverse_shape = np.interp(cov, *_inverse_shapes())
    return mean / gamma(1 - inverse_shape) * (-np.log(uniform)) ** -inverse_shape


@cache
def _inverse_shapes() -> tuple[Floats, Floats]:
    """Tabulate the coefficient of variation against 1/k."""
    inverse_shape = np.linspace(0, 0.49, 981)
    cov = np.sqrt(gamma(1 - 2 * inverse_shape) / gamma(1 - inverse_shape) ** 2 - 1)
    return cov, inverse_shape


@cache
def _table() -> tuple[Floats, Floats, Floats, Floats]:
    """Return the three axes, and (ln mean, cov) over them."""
    columns = read_columns("ductility_demand.csv")
    ratios, ratio = np.unique(columns["post_yield_ratio"], return_inverse=True)
    periods, period = np.unique(columns["period"], return_inverse=True)
    reductions, reduction = np.unique(-np.log(columns["strength_ratio"]), return_inverse=True)
    # The first node is added: at first yield the demand is exactly 1.
    moments = np.zeros((len(ratios), len(periods), len(reductions) + 1, 2))
    moments[ratio, period, reduction + 1] = np.column_stack(
        [np.log(columns["mean"]), columns["cov"]]
    )
    return ratios, np.log(periods), np.append(0, reductions), moments
