"""Draws of the residuals that scatter shaking around its median."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import linalg

from ..arrays import Floats, Ints
from ..errors import InputError
from ..geodesy import distance_matrix_km
from ..monitor import Monitor
from .correlation import CORRELATION_MODELS, CorrelationModel
from .gmm.base import Motion
from .shaking import Sites

# The factor is dense: at this size it needs 2.7 GB while it is being made.
MOST_CORRELATED_POINTS = 15_000
ROWS_AT_ONCE = 256


class ResidualSampler(Protocol):
    """Draws residuals in ln units, a row for each event and a column for each site."""

    def draw(self, rng: np.random.Generator, motion: Motion) -> Floats:
        """Return residuals whose standard deviation is `motion.sigma`."""


class Independent:
    """The papers' "no correlation": every site's whole residual is its own."""

    def draw(self, rng: np.random.Generator, motion: Motion) -> Floats:
        return motion.sigma * rng.standard_normal(motion.sigma.shape, dtype=np.float32)


class Identical:
    """The papers' "full correlation": all sites share one standardised residual."""

    def draw(self, rng: np.random.Generator, motion: Motion) -> Floats:
        return motion.sigma * rng.standard_normal((len(motion.sigma), 1))


@dataclass(frozen=True)
class _Field:
    """Correlated standard normals at distinct points, handed out to the sites on them."""

    factor: Floats
    point_of_site: Ints

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        normal = rng.standard_normal((count, len(self.factor)), dtype=np.float32)
        return (normal @ self.factor.T)[:, self.point_of_site]


@dataclass(frozen=True)
class Correlated:
    """An inter-event term for each period, and an intra-event term for each place and period."""

    inter_event: _Field
    intra_event: _Field

    def draw(self, rng: np.random.Generator, motion: Motion) -> Floats:
        count = len(motion.sigma)
        between = motion.tau * self.inter_event.draw(rng, count)
        return between + motion.phi * self.intra_event.draw(rng, count)


def correlated_points(sites: Sites, correlation: str) -> int:
    """Return the size of the matrix to factor, and refuse one that is too large."""
    if correlation not in CORRELATION_MODELS:
        return 0
    count = len(_distinct_points(sites, CORRELATION_MODELS[correlation])[0])
    if count > MOST_CORRELATED_POINTS:
        raise InputError(
            f"Buildings: there are {count:,} distinct pairs of place and period, but correlated "
            f"shaking is limited to {MOST_CORRELATED_POINTS:,}. Select fewer buildings, or set "
            'ground_motion.correlation to "none" and then "full", which bracket the answer.'
        )
    return count


def residual_sampler(
    sites: Sites, correlation: str, monitor: Monitor, warnings: list[str]
) -> ResidualSampler:
    """Prepare to draw residuals at these sites."""
    if correlation not in CORRELATION_MODELS:
        return Independent() if correlation == "none" else Identical()
    model = CORRELATION_MODELS[correlation]
    held = np.clip(sites.period, *model.period_range)
    periods, period_of_site = np.unique(held, return_inverse=True)
    first, point_of_site = _distinct_points(sites, model)
    places, period = sites.geocentric[first], held[first]

    def between_periods(rows: slice) -> Floats:
        return model.inter_event(periods[rows, None], periods)

    def between_points(rows: slice) -> Floats:
        distance_km = distance_matrix_km(places[rows], places)
        return model.intra_event(period[rows, None], period, distance_km)

    across_periods = _factor(between_periods, len(periods), monitor.part(0, 0), warnings)
    across_points = _factor(between_points, len(first), monitor, warnings)
    return Correlated(_Field(across_periods, period_of_site), _Field(across_points, point_of_site))


def _distinct_points(sites: Sites, model: CorrelationModel) -> tuple[Ints, Ints]:
    """Return the first site of each (place, period) pair, and each site's pair.

    Sites within about a centimetre are one place; two equal rows would make the matrix singular.
    Pairs keep the sites' order, which is stable under reprojection as sorted coordinates are not.
    """
    keys = np.column_stack([sites.geocentric.round(5), np.clip(sites.period, *model.period_range)])
    _, first, pair = np.unique(keys + 0.0, axis=0, return_index=True, return_inverse=True)
    return np.unique(first[pair.ravel()], return_inverse=True)


def _factor(
    rows_of: Callable[[slice], Floats], size: int, monitor: Monitor, warnings: list[str]
) -> Floats:
    """Return F such that F Fᵀ is the correlation matrix, repairing the matrix if it must."""

    def matrix() -> Floats:
        whole = np.empty((size, size))
        bands = [slice(start, start + ROWS_AT_ONCE) for start in range(0, size, ROWS_AT_ONCE)]
        for rows, values in zip(bands, monitor.map(rows_of, bands), strict=True):
            whole[rows] = values
        return whole

    try:
        # The transpose is in Fortran order, so LAPACK factors it without a copy.
        return linalg.cholesky(matrix().T, lower=True, overwrite_a=True).astype(np.float32)
    except linalg.LinAlgError:
        pass
    target = matrix()
    values, vectors = linalg.eigh(target)
    factor = vectors * np.sqrt(np.maximum(values, 0))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    change = np.abs(factor @ factor.T - target).max()
    if change > 1e-6:
        warnings.append(
            "The correlation matrix was not positive definite for these places and periods. "
            f"Repairing it changed no correlation by more than {change:.2g}."
        )
    return factor.astype(np.float32)
