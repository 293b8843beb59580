"""The surface of a fault, and distances to it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..geodesy import Place, arc_km, geocentric_km


@dataclass(frozen=True, eq=False)
class FaultSurface:
    """A strip of parallelograms in the plane around `origin`, as (east, north, down) km."""

    origin: Place
    corners: Floats  # where each piece starts, on the top edge
    along: Floats  # each piece's top edge
    down_dip: Floats  # from the top edge to the bottom edge

    @classmethod
    def from_trace(
        cls, trace: list[Floats], dip: float, top_km: float, bottom_km: float
    ) -> "FaultSurface":
        """Hang a fault from the (lon, lat) lines where its plane meets the ground.

        It dips at right angles to the trace's mean direction, on the right-hand side.
        """
        origin = Place.centre_of(*np.vstack(trace).T)
        lines = [
            np.column_stack([*origin.to_plane(*line.T), np.zeros(len(line))]) for line in trace
        ]
        along = np.vstack([np.diff(line, axis=0) for line in lines])
        azimuth = np.arctan2(*along.sum(axis=0)[:2]) + np.pi / 2
        run = 1 / np.tan(np.radians(dip))
        per_km_deep = np.array([run * np.sin(azimuth), run * np.cos(azimuth), 1])
        corners = np.vstack([line[:-1] for line in lines]) + top_km * per_km_deep
        return cls(origin, corners, along, (bottom_km - top_km) * per_km_deep)

    @property
    def mid_depth_km(self) -> float:
        """The depth that stands for the hypocentre's."""
        return float(self.corners[0, 2] + self.down_dip[2] / 2)

    def nearest_place(self, site: Place) -> Place:
        """Return the place above the point of the fault that is nearest to a site."""
        lon, lat, _ = self._nearest(np.array([site.lon]), np.array([site.lat]), flatten=False)
        return Place(float((lon[0] + 180) % 360 - 180), float(lat[0]))

    def distances_km(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Return each site's distance to the fault (Rrup) and to the ground above it (Rjb)."""
        return self._distance(lon, lat, flatten=False), self._distance(lon, lat, flatten=True)

    def _distance(self, lon: Floats, lat: Floats, *, flatten: bool) -> Floats:
        """Find the nearest point in the plane, but measure to it on the ellipsoid."""
        near_lon, near_lat, depth = self._nearest(lon, lat, flatten=flatten)
        chord = np.linalg.norm(geocentric_km(lon, lat) - geocentric_km(near_lon, near_lat), axis=1)
        return np.hypot(arc_km(chord), depth)

    def _nearest(self, lon: Floats, lat: Floats, *, flatten: bool) -> tuple[Floats, Floats, Floats]:
        keep = np.array([1, 1, 0 if flatten else 1])
        sites = np.column_stack([*self.origin.to_plane(lon, lat), np.zeros(len(lon))])
        best, best_gap = sites.copy(), np.full(len(sites), np.inf)
        for corner, along in zip(self.corners * keep, self.along, strict=True):
            for offset in _candidates(sites - corner, along, self.down_dip * keep):
                gap = np.sum((corner + offset - sites) ** 2, axis=1)
                nearer = gap < best_gap
                best[nearer], best_gap[nearer] = corner + offset[nearer], gap[nearer]
        return *self.origin.from_plane(best[:, 0], best[:, 1]), best[:, 2]


def _candidates(points: Floats, side: Floats, other: Floats) -> list[Floats]:
    """Return the nearest point on each edge of a parallelogram, and on its face."""
    found = []
    for start, edge in ((0 * side, side), (other, side), (0 * side, other), (side, other)):
        share = (points - start) @ edge / max(float(edge @ edge), 1e-12)
        found.append(start + np.clip(share, 0, 1)[:, None] * edge)
    sides = np.array([side, other])
    return [*found, np.clip(points @ np.linalg.pinv(sides), 0, 1) @ sides]
