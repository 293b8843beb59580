"""Earthquake sources, and the logic tree that holds their alternatives."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..geodesy import Place
from .fault_surface import FaultSurface
from .occurrence import Occurrence, Poisson
from .recurrence import Recurrence
from .zone_area import ZoneArea

# The depth that crustal and stable earthquakes get when none is given.
ASSUMED_DEPTH_KM = 10.0


class Reach(NamedTuple):
    """A circle around the sites, and the distance from them at which earthquakes stop counting."""

    centre: Place
    radius_km: float
    max_distance_km: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats, max_distance_km: float) -> "Reach":
        """Round the circle off, so that millimetres of reprojection cannot change a catalogue."""
        exact = Place.centre_of(lon, lat)
        centre = Place(round(exact.lon, 2), round(exact.lat, 2))
        return cls(centre, float(np.ceil(centre.distance_km(lon, lat).max())), max_distance_km)

    def least_distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """Return a lower bound on the distance from each epicentre to any site."""
        return np.maximum(self.centre.distance_km(lon, lat) - self.radius_km, 0)


@dataclass(frozen=True)
class Alternative:
    """One weighted account of a source: a row of a zone or fault layer."""

    weight: float
    tectonic: str
    shape: ZoneArea | FaultSurface
    recurrence: Recurrence
    depth_km: float
    rake: float
    occurrence: Occurrence = field(default_factory=Poisson)

    def within(self, reach: Reach) -> "Alternative":
        """Return this without the earthquakes that are plainly out of reach."""
        limit = reach.radius_km + reach.max_distance_km
        if isinstance(self.shape, FaultSurface):
            lon, lat = np.array([reach.centre.lon]), np.array([reach.centre.lat])
            rrup, _ = self.shape.distances_km(lon, lat)
            return self._thinned(float(rrup[0] <= limit))
        part = self.shape.near(reach.centre, limit)
        return replace(self._thinned(part.size / self.shape.size), shape=part)

    def mean_rate(self, life_years: int) -> float:
        """Return the expected number of earthquakes a year over a service life."""
        rate = self.recurrence.annual_rate
        return self.occurrence.mean_rate(rate, life_years) if rate else 0.0

    def _thinned(self, share: float) -> "Alternative":
        rate = share * self.recurrence.annual_rate
        return replace(self, recurrence=replace(self.recurrence, annual_rate=rate))


@dataclass(frozen=True)
class Source:
    """A zone or a fault. One of its alternatives holds for a whole service life.

    A source with a `variant` exists only in the lives that draw that variant of the whole model.
    """

    name: str
    alternatives: tuple[Alternative, ...]
    variant: str | None = None


@dataclass(frozen=True)
class SourceModel:
    """All sources, and the weights of the model's variants."""

    sources: tuple[Source, ...]
    variants: dict[str, float] = field(default_factory=dict)

    def within(self, reach: Reach) -> "SourceModel":
        """Return the sources, and the parts of them, that may shake the sites."""
        clipped = (
            replace(source, alternatives=tuple(a.within(reach) for a in source.alternatives))
            for source in self.sources
        )
        active = (s for s in clipped if any(a.recurrence.annual_rate for a in s.alternatives))
        return replace(self, sources=tuple(active))

    def out_of_reach(self, lon: Floats, lat: Floats, max_distance_km: float) -> Ints:
        """Return the places that no source comes near."""
        left: Ints = np.arange(len(lon))
        for shape in dict.fromkeys(alternative.shape for alternative in self.alternatives):
            if not len(left):
                break
            if isinstance(shape, FaultSurface):
                left = left[shape.distances_km(lon[left], lat[left])[0] > max_distance_km]
            else:
                left = left[~shape.reaches(lon[left], lat[left], max_distance_km)]
        return left

    def weight_of(self, source: Source) -> float:
        """Return the share of service lives in which a source exists."""
        return 1.0 if source.variant is None else self.variants[source.variant]

    def mean_rate(self, life_years: int) -> float:
        """Return the expected number of earthquakes a year, over all branches."""
        return sum(
            self.weight_of(source) * alternative.weight * alternative.mean_rate(life_years)
            for source in self.sources
            for alternative in source.alternatives
        )

    @property
    def alternatives(self) -> list[Alternative]:
        """Every alternative of every source."""
        return [alternative for source in self.sources for alternative in source.alternatives]

    @property
    def surfaces(self) -> list[FaultSurface]:
        """The fault surfaces, in the order that events refer to them."""
        return [a.shape for a in self.alternatives if isinstance(a.shape, FaultSurface)]
