"""From shaking to damage and loss, by Goda and Hong (2007), equations 5 to 8."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats, Ints
from ..randomness import Stream, lognormal_factor, uniform_at
from .ductility import DuctilityDemand
from .inventory import Inventory

# Below this many standard deviations of strength, yield has a chance under 1e-9.
STRENGTH_SIGMAS = 6.0


@dataclass(frozen=True)
class Damage:
    """The damaged buildings of a block of events: one entry for each (event, building) pair."""

    event: Ints
    building: Ints
    factor: Floats
    losses: Floats  # a row for each loss type


def damage_factor(demand: Floats, capacity: Floats) -> Floats:
    """Return 0 at first yield and 1 at complete damage, for buildings that have yielded (eq. 5).

    Both arguments are displacement ductilities. A capacity of 1 or less fails on yielding.
    """
    brittle = capacity <= 1
    return np.where(brittle, 1, np.clip((demand - 1) / np.where(brittle, 1, capacity - 1), 0, 1))


class Oscillators:
    """Buildings as bilinear oscillators, whose properties are drawn afresh for each event."""

    def __init__(self, inventory: Inventory, seed: int) -> None:
        self.inventory = inventory
        self.seed = seed
        self.demand = DuctilityDemand(inventory.sites.period, inventory.post_yield_ratio)

    def respond(self, ln_sa: Floats, first_event: int) -> Damage:
        """Return the damage from ln Sa in g, given events by buildings.

        `first_event` numbers the first row among all the events of the run.
        """
        inventory = self.inventory
        ln_yield, sd = inventory.ln_yield
        event, building = np.nonzero(ln_sa > ln_yield - STRENGTH_SIGMAS * sd)
        position = (first_event + event.astype(np.int64)) * len(inventory) + building
        strength = ndtri(uniform_at(self.seed, Stream.STRENGTH, position))
        ln_reduction = ln_sa[event, building] - ln_yield[building] - sd[building] * strength

        yielded = ln_reduction > 0
        event, building, position = event[yielded], building[yielded], position[yielded]
        uniform = uniform_at(self.seed, Stream.DEMAND, position)
        demand = self.demand.draw(building, ln_reduction[yielded], uniform)
        scatter = self._scatter(inventory.ductility_cov[building], Stream.CAPACITY, position)
        factor = damage_factor(demand, inventory.ductility[building] * scatter)

        # Equation 8.
        losses = inventory.values[:, building] * factor ** inventory.exponents[:, building]
        if inventory.cost_cov.any():
            for kind, row in enumerate(losses):
                row *= self._scatter(inventory.cost_cov[building], Stream.COST, position, kind)
        damaged = factor > 0
        return Damage(event[damaged], building[damaged], factor[damaged], losses[:, damaged])

    def _scatter(self, cov: Floats, stream: Stream, position: Ints, part: int = 0) -> Floats:
        return lognormal_factor(cov, ndtri(uniform_at(self.seed, stream, position, part)))
