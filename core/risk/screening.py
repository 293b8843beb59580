"""Leave out earthquakes too weak or far to yield any building, and bound the loss left out."""

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats
from ..buildings.inventory import Inventory
from ..hazard.events import POINT, Events
from ..hazard.gmm.base import Predictors
from ..hazard.gmm.logic_tree import Branch, GroundMotionTree
from ..hazard.sources import Reach, SourceModel
from ..monitor import Monitor
from ..randomness import lognormal_factor

NEGLIGIBLE_CHANCE = 1e-6  # of yield, for the most exposed building
MAGNITUDES = np.linspace(0, 10, 101)
DISTANCES_KM = np.append(0, np.geomspace(2, 2000, 63))
# Vs30 scatter is bounded by trying these many standard deviations either side of the median.
VS30_SIGMAS = np.array([-4.0, -2.0, 0.0, 2.0, 4.0])


class Screen:
    """Tables, by magnitude and epicentral distance, of the greatest chance that a building yields.

    Faults are never screened: they have few events, and those are large.
    """

    def __init__(
        self,
        inventory: Inventory,
        model: SourceModel,
        tree: GroundMotionTree,
        reach: Reach,
        monitor: Monitor,
    ) -> None:
        self.reach = reach
        self.total_value = float(inventory.value.sum())
        kinds = _kinds_of_building(inventory)
        cases = sorted(
            {
                (int(branch), zone.depth_km, zone.rake)
                for zone in model.alternatives
                for branch in tree.indices(zone.tectonic)
            }
        )

        def tabulate(case: tuple[int, float, float]) -> Floats:
            return _chance_of_yield(kinds, tree.branches[case[0]], *case[1:])

        self.tables = dict(zip(cases, monitor.map(tabulate, cases), strict=True))

    def apply(self, events: Events) -> tuple[Events, float]:
        """Return the events worth simulating, and a bound on the annual loss of the others."""
        # Rounding magnitude up and distance down errs on the side of keeping an event.
        row = np.searchsorted(MAGNITUDES, events.magnitude)
        least_km = self.reach.least_distance_km(events.lon, events.lat)
        column = np.searchsorted(DISTANCES_KM, least_km, side="right") - 1
        chance = np.ones(len(events))
        for (branch, depth_km, rake), table in self.tables.items():
            same = (events.branch == branch) & (events.depth_km == depth_km) & (events.rake == rake)
            same &= events.surface == POINT
            chance[same] = table[row[same], column[same]]
        kept = chance >= NEGLIGIBLE_CHANCE
        return events[kept], self.total_value * float(np.sum((events.rate * chance)[~kept]))


def _kinds_of_building(inventory: Inventory) -> Floats:
    """Return rows of period, Vs30, and the lowest ln yield and widest scatter found with them."""
    sites = inventory.sites
    vs30 = sites.vs30 * lognormal_factor(inventory.vs30_cov, VS30_SIGMAS[:, None])
    period, ln_yield, sd = (
        np.tile(v, len(VS30_SIGMAS)) for v in (sites.period, *inventory.ln_yield)
    )
    # A bound needs no finer steps than 2%, and they keep the tables quick for any inventory.
    steps = np.round(np.log([period, vs30.ravel()]) / 0.02).T
    _, first, kind = np.unique(steps, axis=0, return_index=True, return_inverse=True)
    weakest, widest = np.full(len(first), np.inf), np.zeros(len(first))
    np.minimum.at(weakest, kind.ravel(), ln_yield)
    np.maximum.at(widest, kind.ravel(), sd)
    return np.array([period[first], vs30.ravel()[first], weakest, widest])


def _chance_of_yield(kinds: Floats, branch: Branch, depth_km: float, rake: float) -> Floats:
    period, vs30, ln_yield, sd = kinds
    rjb = DISTANCES_KM[:, None]
    rhypo = np.hypot(rjb, depth_km)
    margins = []
    for magnitude in MAGNITUDES:
        given = Predictors(magnitude, rhypo, rjb, rhypo, np.array(depth_km), np.array(rake), vs30)
        motion = branch.predict(period, given)
        margins.append(((motion.ln_median - ln_yield) / np.hypot(motion.sigma, sd)).max(axis=1))
    # Some equations peak at a middling magnitude or distance, so take the envelope of each cell.
    table = ndtr(np.array(margins))
    table[1:] = np.maximum(table[1:], table[:-1])
    return np.maximum.accumulate(table[:, ::-1], axis=1)[:, ::-1]
