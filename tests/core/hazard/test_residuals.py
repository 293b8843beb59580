import math

import numpy as np
import pytest

from quakefolio.core import InputError
from quakefolio.core.hazard import correlation, residuals
from quakefolio.core.hazard.gmm.base import Motion
from quakefolio.core.hazard.shaking import Sites
from quakefolio.core.monitor import Monitor
from support import offset, warned

DRAWS = 100_000
EAST_KM = [0, 0, 0, 0.5, 3, 40]
PERIOD = [0.4, 0.4, 1.1, 0.15, 1.1, 0.4]
TAU = np.array([0.2, 0.2, 0.35, 0.1, 0.35, 0.2])
PHI = np.array([0.5, 0.5, 0.6, 0.45, 0.6, 0.5])
SIGMA = np.hypot(TAU, PHI)


def sites(east_km, period):
    lon, lat = np.array([offset(east, 0) for east in east_km]).T
    return Sites(lon, lat, np.array(period, float), np.full(len(lon), 555.0))


def draw(name, period=PERIOD, warnings=None):
    sampler = residuals.residual_sampler(
        sites(EAST_KM, period), name, Monitor(), [] if warnings is None else warnings
    )
    sigma = np.tile(SIGMA, (DRAWS, 1))
    return sampler.draw(np.random.default_rng(1), Motion(0 * sigma, sigma, (TAU / SIGMA) ** 2))


def equation_2(i, j):
    short, long = sorted((PERIOD[i], PERIOD[j]))
    slope = 0.359 + 0.163 * (short < 0.189) * math.log(short / 0.189)
    rho_1 = 1 - math.cos(math.pi / 2 - slope * math.log(long / short))
    rho_2 = math.exp(-(-0.16 * math.log(long) + 0.68) * abs(EAST_KM[i] - EAST_KM[j]) ** 0.44)
    return rho_1 * (TAU[i] * TAU[j] + rho_2 * PHI[i] * PHI[j]) / (SIGMA[i] * SIGMA[j])


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("goda-hong-2008", equation_2),
        ("none", lambda i, j: float(i == j)),
        ("full", lambda i, j: 1),
    ],
)
def test_residuals_have_the_target_variances_and_correlations(name, target):
    drawn = draw(name)
    assert np.all(np.abs(drawn.std(axis=0) / SIGMA - 1) < 3 / np.sqrt(2 * DRAWS))
    expected = np.array([[target(i, j) for j in range(6)] for i in range(6)])
    assert np.all(
        np.abs(np.corrcoef(drawn.T) - expected) <= 3 * (1 - expected**2) / np.sqrt(DRAWS) + 1e-9
    )


def test_short_periods_and_pga_are_held_at_a_tenth_of_a_second():
    assert np.array_equal(
        draw("goda-hong-2008", [0, 0.05, 1, 1, 1, 1]),
        draw("goda-hong-2008", [0.1, 0.1, 1, 1, 1, 1]),
    )


def test_a_matrix_that_is_not_positive_definite_is_repaired_and_reported(monkeypatch):
    class Impossible(correlation.GodaHong2008):
        def intra_event(self, period, other, distance_km):
            return np.where(distance_km < 2.8, 1.0, 0.0)

    monkeypatch.setitem(correlation.CORRELATION_MODELS, "impossible", Impossible())
    warnings = []
    drawn = draw("impossible", warnings=warnings)
    assert warned(warnings, "not positive definite")
    assert np.all(np.abs(drawn.std(axis=0) / SIGMA - 1) < 3 / np.sqrt(2 * DRAWS))


def test_too_many_points_are_refused_with_advice(monkeypatch):
    monkeypatch.setattr(residuals, "MOST_CORRELATED_POINTS", 4)
    with pytest.raises(InputError, match=r"5 distinct pairs.*Select fewer"):
        residuals.correlated_points(sites(EAST_KM, PERIOD), "goda-hong-2008")
