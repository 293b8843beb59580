"""The distribution of a loss over independent repetitions: service lives or scenario trials."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, sum_by
from ..hazard.events import Events
from .curves import UNSUPPORTED, ExceedanceCurve, Level, Mean, weighted_sum

GUMBEL_POINTS = 200


def discounted(loss: Floats, events: Events, discount_rate: float) -> Floats:
    """Return each event's loss at present value (Goda and Hong 2008, eq. 2.3)."""
    return loss * np.exp(-discount_rate * events.time)


@dataclass(frozen=True)
class LossDistribution:
    """Equally likely totals."""

    totals: Floats

    @classmethod
    def by_life(cls, loss: Floats, events: Events, lives: int) -> "LossDistribution":
        """Add up the losses of each life. With discounting, this is Goda and Hong's eq. 9."""
        return cls(sum_by(events.life, loss, lives))

    @property
    def mean(self) -> Mean:
        """The expected loss."""
        return self._mean_of(self.totals)

    @property
    def no_loss(self) -> Mean:
        """The probability of no loss at all."""
        return self._mean_of((self.totals == 0).astype(float))

    @property
    def sd(self) -> Mean:
        """The standard deviation, with its error by the delta method."""
        if len(self.totals) < 2:
            return Mean(np.nan, np.nan)
        sd = float(self.totals.std(ddof=1))
        variance = self._mean_of((self.totals - self.totals.mean()) ** 2)
        return Mean(sd, variance.se / (2 * sd) if sd else 0.0)

    def fractile(self, probability: float) -> Level:
        """Return the loss that is not exceeded with this probability."""
        if probability < self._curve.rarest * (1 - 1e-9):
            return UNSUPPORTED
        return self._curve.level(1 - probability)

    def gumbel_points(self) -> tuple[Floats, Floats, Floats]:
        """Return probabilities, their Gumbel variates -ln(-ln p), and losses, evenly spaced."""
        count = len(self.totals)
        probability = np.arange(1, count + 1) / (count + 1)
        variate = -np.log(-np.log(probability))
        even = np.linspace(variate[0], variate[-1], GUMBEL_POINTS)
        kept = np.unique(np.searchsorted(variate, even))
        return probability[kept], variate[kept], np.sort(self.totals)[kept]

    @cached_property
    def _curve(self) -> ExceedanceCurve:
        count = len(self.totals)
        return ExceedanceCurve(
            self.totals, np.full(count, 1 / count), np.arange(count), count, 1 / count
        )

    @staticmethod
    def _mean_of(values: Floats) -> Mean:
        return weighted_sum(values / len(values), np.arange(len(values)), len(values))
