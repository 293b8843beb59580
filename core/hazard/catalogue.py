"""Event tables from a source model: a synthetic catalogue, or an even, weighted sample."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.stats import qmc

from ..arrays import Bools, Floats
from ..geodesy import Place
from ..randomness import Stream, generator, pick
from .events import POINT, Events
from .fault_surface import FaultSurface
from .gmm.logic_tree import GroundMotionTree
from .sources import Alternative, Reach, SourceModel

EVENTS_PER_CHUNK = 250_000
FEWEST_SPREAD_EVENTS = 128
NEAR_KM = 70.0


@dataclass(frozen=True)
class Catalogue:
    """Independent service lives, each on its own path through the logic trees.

    It is made a chunk of lives at a time, so that it need never exist whole.
    """

    model: SourceModel
    tree: GroundMotionTree
    reach: Reach
    lives: int
    life_years: int
    seed: int

    @property
    def years(self) -> int:
        """The length of all lives together."""
        return self.lives * self.life_years

    @cached_property
    def annual_rate(self) -> float:
        """The expected number of earthquakes drawn a year, some of them just out of reach."""
        return self.model.mean_rate(self.life_years)

    @property
    def chunks(self) -> list[range]:
        """The lives of each chunk."""
        size = max(1, int(EVENTS_PER_CHUNK / max(self.annual_rate * self.life_years, 1)))
        return [range(start, min(start + size, self.lives)) for start in range(0, self.lives, size)]

    def draw(self, lives: range) -> Events:
        """Return the earthquakes of one chunk."""
        rng = generator(self.seed, Stream.CATALOGUE, lives.start)
        branches = self.tree.draw(rng, len(lives))
        variants = self.model.variants
        variant = pick(np.array([*variants.values()] or [1.0]), rng.random(len(lives)))
        parts = []
        for number, source in enumerate(self.model.sources):
            weights = np.array([alternative.weight for alternative in source.alternatives])
            chosen = pick(weights, rng.random(len(lives)))
            if source.variant is not None:
                chosen[variant != list(variants).index(source.variant)] = -1
            for position, alternative in enumerate(source.alternatives):
                active, rate = (
                    np.flatnonzero(chosen == position),
                    alternative.recurrence.annual_rate,
                )
                if not rate or not len(active):
                    continue
                among, time = alternative.occurrence.times(rng, rate, len(active), self.life_years)
                uniform = rng.random((3, len(time)))
                events = self._placed(alternative, uniform[1], uniform[2])
                events.magnitude[:] = alternative.recurrence.magnitudes(uniform[0])
                events.branch[:] = branches[alternative.tectonic][active[among]]
                events.life[:], events.time[:] = lives.start + active[among], time
                events.rate[:], events.source[:] = 1 / self.years, number
                parts.append(events)
        return self._in_reach(Events.joined(parts))

    def spread(self, count: int) -> Events:
        """Return about `count` events that cover magnitudes, places and branches evenly.

        Their rates add up to the model's, so they integrate hazard however long the catalogue is.
        Half of them go near the sites, where shaking changes fastest with distance.
        """

        def is_near(events: Events) -> Bools:
            least_km = self.reach.least_distance_km(events.lon, events.lat)
            return (least_km < NEAR_KM) & (events.surface == POINT)

        rng = generator(self.seed, Stream.HAZARD_MAP)
        nearby = self.model.within(self.reach._replace(max_distance_km=NEAR_KM))
        near, far = (self._spread(model, count // 2, rng) for model in (nearby, self.model))
        return self._in_reach(Events.joined([near[is_near(near)], far[~is_near(far)]]))

    def _spread(self, model: SourceModel, count: int, rng: np.random.Generator) -> Events:
        parts = []
        for source in model.sources:
            for alternative in source.alternatives:
                rate = alternative.weight * alternative.mean_rate(self.life_years)
                if not rate:
                    continue
                wanted = max(count * alternative.weight / len(model.sources), FEWEST_SPREAD_EVENTS)
                uniform = qmc.Sobol(4, seed=rng).random_base2(round(np.log2(wanted))).T
                magnitude, weight = alternative.recurrence.spread(uniform[0])
                events = self._placed(alternative, uniform[1], uniform[2])
                parts.append(
                    replace(
                        events,
                        magnitude=magnitude,
                        rate=model.weight_of(source) * rate * weight / len(weight),
                        branch=self.tree.choose(alternative.tectonic, uniform[3]),
                    )
                )
        return Events.joined(parts)

    def _placed(self, alternative: Alternative, first: Floats, second: Floats) -> Events:
        """Start one event for each pair of uniform variates. A fault's is at its nearest point."""
        shape = alternative.shape
        shared = {"depth_km": alternative.depth_km, "rake": alternative.rake}
        if isinstance(shape, FaultSurface):
            place, surface = self._fault_places[shape]
            return Events.filled(
                len(first), lon=place.lon, lat=place.lat, surface=surface, **shared
            )
        lon, lat = shape.epicentres(first, second)
        return Events.filled(len(first), lon=lon, lat=lat, surface=POINT, **shared)

    @cached_property
    def _fault_places(self) -> dict[FaultSurface, tuple[Place, int]]:
        return {
            surface: (surface.nearest_place(self.reach.centre), position)
            for position, surface in enumerate(self.model.surfaces)
        }

    def _in_reach(self, events: Events) -> Events:
        least = np.hypot(self.reach.least_distance_km(events.lon, events.lat), events.depth_km)
        return events[(least <= self.reach.max_distance_km) | (events.surface != POINT)]
