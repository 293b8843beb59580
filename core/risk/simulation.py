"""Shaking, damage and loss for a table of events, one block of events at a time."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, sum_by
from ..buildings.damage import Oscillators
from ..buildings.inventory import LOSS_TYPES, Inventory
from ..hazard.events import Events
from ..hazard.residuals import ResidualSampler
from ..hazard.shaking import Shaking
from ..monitor import Monitor
from ..randomness import Stream, generator, lognormal_factor
from .building_curves import BINS, bins_of

PAIRS_PER_BLOCK = 2**18
# Fewer events than this would leave the product with the correlation factor waiting on memory.
FEWEST_BLOCK_EVENTS = 128


@dataclass(frozen=True)
class Losses:
    """What is kept of a simulation. The events-by-buildings matrix never exists whole."""

    events: Events  # those that caused a loss
    by_type: Floats  # loss types by events
    by_area: sparse.csc_matrix  # events by areas
    building_mean: Floats  # the rate-weighted sum of each building's losses
    building_damage_rate: Floats
    building_complete_rate: Floats
    building_histogram: Floats  # buildings by bins of loss ratio

    @property
    def total(self) -> Floats:
        """The portfolio's loss in each event."""
        return self.by_type.sum(axis=0)

    def of_area(self, area: int) -> tuple[Events, Floats]:
        """Return the events that damaged an area, and its own total loss in each."""
        entries = slice(*self.by_area.indptr[area : area + 2])
        return self.events[self.by_area.indices[entries]], self.by_area.data[entries]


@dataclass(frozen=True)
class _BlockSums:
    rows: Ints  # of the events that caused a loss
    by_type: Floats
    by_area: sparse.csr_matrix
    by_building: Floats  # mean loss, rate of damage, rate of complete damage
    bins: Ints
    bin_rates: Floats


@dataclass(frozen=True)
class Simulation:
    """Everything that a block needs. `membership` is buildings by areas."""

    inventory: Inventory
    shaking: Shaking
    residuals: ResidualSampler
    response: Oscillators
    membership: sparse.csr_matrix
    seed: int

    def run(self, events: Events, monitor: Monitor) -> Losses:
        """Simulate every event. The outcome does not depend on the number of workers."""
        count = len(self.inventory)
        size = max(PAIRS_PER_BLOCK // count, FEWEST_BLOCK_EVENTS)
        by_building, histogram = np.zeros((3, count)), np.zeros(count * BINS)
        rows: list[Ints] = [np.zeros(0, int)]
        by_type: list[Floats] = [np.zeros((len(LOSS_TYPES), 0))]
        by_area = [sparse.csr_matrix((0, self.membership.shape[1]))]
        starts = range(0, len(events), size)
        for sums in monitor.map(lambda at: self._block(events[at : at + size], at), starts):
            rows.append(sums.rows)
            by_type.append(sums.by_type)
            by_area.append(sums.by_area)
            by_building += sums.by_building
            histogram[sums.bins] += sums.bin_rates
        mean, damage_rate, complete_rate = by_building
        return Losses(
            events=events[np.concatenate(rows)],
            by_type=np.hstack(by_type),
            by_area=sparse.vstack(by_area).tocsc(),
            building_mean=mean,
            building_damage_rate=damage_rate,
            building_complete_rate=complete_rate,
            building_histogram=histogram.reshape(count, BINS),
        )

    def _block(self, events: Events, first_event: int) -> _BlockSums:
        """Return small sums for one block. This is a pure function of its arguments."""
        inventory = self.inventory
        motion = self.shaking.motion(events, self._vs30(len(events), first_event))
        rng = generator(self.seed, Stream.RESIDUALS, first_event)
        ln_sa = motion.ln_median + self.residuals.draw(rng, motion)
        damage = self.response.respond(ln_sa, first_event)

        loss, rate = damage.losses.sum(axis=0), events.rate[damage.event]
        by_type = np.array([sum_by(damage.event, row, len(events)) for row in damage.losses])
        rows = np.flatnonzero(by_type.sum(axis=0))
        matrix = sparse.csr_matrix((loss, (damage.event, damage.building)), shape=ln_sa.shape)
        sums = (rate * loss, rate, rate * (damage.factor >= 1))
        ratio = loss / np.maximum(inventory.value[damage.building], 1e-300)
        bins, bin_of_pair = np.unique(bins_of(damage.building, ratio), return_inverse=True)
        return _BlockSums(
            rows=first_event + rows,
            by_type=by_type[:, rows],
            by_area=matrix[rows] @ self.membership,
            by_building=np.array([sum_by(damage.building, w, len(inventory)) for w in sums]),
            bins=bins,
            bin_rates=sum_by(bin_of_pair, rate),
        )

    def _vs30(self, count: int, first_event: int) -> Floats | None:
        inventory = self.inventory
        if not inventory.vs30_cov.any():
            return None
        normal = generator(self.seed, Stream.VS30, first_event).standard_normal(
            (count, len(inventory))
        )
        return inventory.sites.vs30 * lognormal_factor(inventory.vs30_cov, normal)
