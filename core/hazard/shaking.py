"""The distribution of shaking that events cause at sites, before any residual is drawn."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..geodesy import distance_matrix_km, geocentric_km
from .events import POINT, Events
from .fault_surface import FaultSurface
from .gmm.base import Motion, Predictors
from .gmm.logic_tree import GroundMotionTree


@dataclass(frozen=True)
class Sites:
    """Where shaking is wanted, and at what period: buildings, or the cells of a map."""

    lon: Floats
    lat: Floats
    period: Floats
    vs30: Floats

    def __len__(self) -> int:
        return len(self.lon)

    def __getitem__(self, rows: slice | Ints) -> "Sites":
        return Sites(self.lon[rows], self.lat[rows], self.period[rows], self.vs30[rows])

    @cached_property
    def geocentric(self) -> Floats:
        """Earth-centred coordinates in km, a row a site."""
        return geocentric_km(self.lon, self.lat)


class Shaking:
    """Ground-motion models applied to one set of sites. Arrays are events by sites.

    `nearer_km` moves every epicentre that much closer, so that one site can stand for a region.
    """

    def __init__(
        self,
        sites: Sites,
        tree: GroundMotionTree,
        surfaces: Sequence[FaultSurface],
        max_distance_km: float,
        nearer_km: float = 0.0,
    ) -> None:
        self.sites = sites
        self.tree = tree
        self.max_distance_km = max_distance_km
        self.surfaces = surfaces
        self.nearer_km = nearer_km
        self._to_surfaces = [
            np.maximum(np.array(surface.distances_km(sites.lon, sites.lat)) - nearer_km, 0)
            for surface in surfaces
        ]

    def at(self, sites: Sites, nearer_km: float = 0.0) -> "Shaking":
        """Return the same models and faults, applied to other sites."""
        return Shaking(sites, self.tree, self.surfaces, self.max_distance_km, nearer_km)

    def part(self, columns: slice) -> "Shaking":
        """Return this for some of its sites, without measuring to the faults again."""
        part = copy(self)
        part.sites = self.sites[columns]
        part._to_surfaces = [distances[:, columns] for distances in self._to_surfaces]
        return part

    def distances_km(self, events: Events) -> tuple[Floats, Floats, Floats]:
        """Return Rrup, Rjb and Rhypo. Without a surface, an earthquake is its hypocentre."""
        rjb = distance_matrix_km(geocentric_km(events.lon, events.lat), self.sites.geocentric)
        if self.nearer_km:
            rjb = np.maximum(rjb - self.nearer_km, 0)
        rhypo = np.sqrt(rjb**2 + events.depth_km[:, None] ** 2)
        surfaces = np.unique(events.surface[events.surface != POINT])
        rrup = rhypo.copy() if len(surfaces) else rhypo
        for surface in surfaces:
            rows = events.surface == surface
            rrup[rows], rjb[rows] = self._to_surfaces[surface]
        return rrup, rjb, rhypo

    def motion(self, events: Events, vs30: Floats | None = None) -> Motion:
        """Return the motion, which is nil beyond the distance limit.

        `vs30`, if given, has a row for each event and replaces the sites' own.
        """
        shape = (len(events), len(self.sites))
        ln_median, sigma, share = np.empty(shape), np.empty(shape), np.empty(shape)
        for branch in np.unique(events.branch):
            rows = np.flatnonzero(events.branch == branch)
            some = events[rows]
            rrup, rjb, rhypo = self.distances_km(some)
            given = Predictors(
                mag=some.magnitude[:, None],
                rrup=rrup,
                rjb=rjb,
                rhypo=rhypo,
                hypo_depth=some.depth_km[:, None],
                rake=some.rake[:, None],
                vs30=self.sites.vs30 if vs30 is None else vs30[rows],
            )
            motion = self.tree.branches[branch].predict(self.sites.period, given)
            ln_median[rows] = np.where(rrup <= self.max_distance_km, motion.ln_median, -np.inf)
            sigma[rows], share[rows] = motion.sigma, motion.inter_event_share
        return Motion(ln_median, sigma, share)
