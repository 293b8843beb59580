"""What every ground-motion model takes, returns and shares."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...resources import read_columns

CM_S2_PER_G = 980.665
LN_10 = float(np.log(10))
PGA_PERIOD = 0.01  # where PGA stands when coefficients are interpolated in log period


@dataclass(frozen=True)
class Predictors:
    """Earthquake, path and site values, in km and m/s, that broadcast against the periods."""

    mag: Floats
    rrup: Floats
    rjb: Floats
    rhypo: Floats
    hypo_depth: Floats
    rake: Floats
    vs30: Floats


@dataclass(frozen=True)
class Motion:
    """The lognormal distribution of 5%-damped spectral acceleration, in ln of g."""

    ln_median: Floats
    sigma: Floats
    inter_event_share: Floats

    @property
    def tau(self) -> Floats:
        """The inter-event standard deviation."""
        return self.sigma * np.sqrt(self.inter_event_share)

    @property
    def phi(self) -> Floats:
        """The intra-event standard deviation."""
        return self.sigma * np.sqrt(1 - self.inter_event_share)


class Coefficients(NamedTuple):
    """A table in `resources/ground_motion`, with a row for each period."""

    name: str

    @property
    def last_period(self) -> float:
        """The longest period in the table."""
        return float(self._columns()["period"][-1])

    def at(self, period: Floats | float) -> dict[str, Floats]:
        """Interpolate every column in log period, holding the first and last rows."""
        columns = self._columns()
        known = np.log(np.maximum(columns["period"], PGA_PERIOD))
        wanted = np.log(np.maximum(period, PGA_PERIOD))
        return {name: np.interp(wanted, known, values) for name, values in columns.items()}

    def _columns(self) -> dict[str, Floats]:
        return read_columns(f"ground_motion/{self.name}.csv")


class GroundMotionModel(ABC):
    """A published equation. `needs` names the fields of `Predictors` that it reads."""

    needs: frozenset[str]
    table: Coefficients

    def predict(self, period: Floats, given: Predictors) -> Motion:
        """Return the motion. Beyond the last period, Sa falls as 1/T and sigma is held."""
        last = self.table.last_period
        motion = self.equation(np.minimum(period, last), given)
        if np.all(period <= last):
            return motion
        return replace(motion, ln_median=motion.ln_median - np.log(np.maximum(period / last, 1)))

    @abstractmethod
    def equation(self, period: Floats, given: Predictors) -> Motion:
        """Return the motion at periods that the table covers."""


def share_of_variance(tau: Floats, phi: Floats) -> Floats:
    """Return the inter-event share. Rounded published parts seldom add up to their total."""
    return tau**2 / (tau**2 + phi**2)
