"""Reporting areas, such as neighbourhoods, and the buildings in each."""

from collections import Counter
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from scipy import sparse
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep
from shapely.validation import make_valid

from ..arrays import Floats
from ..buildings.inventory import Inventory
from ..errors import tally
from ..geodesy import near_longitude
from ..hazard.shaking import Sites
from .geometry import POLYGONS, Outlines, parts
from .table import Table


@dataclass(frozen=True)
class Areas:
    """One area a feature. `membership` is buildings by areas."""

    layer: gpd.GeoDataFrame
    membership: sparse.csr_matrix

    def total(self, by_building: Floats) -> Floats:
        """Add up a building figure over each area."""
        return self.membership.T @ by_building


def read_areas(table: Table, inventory: Inventory, warnings: list[str]) -> Areas:
    """Put each building in every area that holds its centroid."""
    outlines = Outlines(table, POLYGONS, "polygons")
    shapes = [outlines.polygons(row) for row in range(len(table))]
    invalid = sum(not shape.is_valid for shape in shapes)
    if invalid:
        warnings.append(f"{table.label}: {invalid:,} invalid polygons were repaired for this run.")
    found = [
        _holds(shape if shape.is_valid else make_valid(shape), inventory.sites) for shape in shapes
    ]
    placed = {building for inside, _ in found for building in inside}
    members = []
    for inside, on_edge in found:
        # A building on a shared border goes to the first area only.
        members.append(sorted(inside | (on_edge - placed)))
        placed |= on_edge
    counts = [len(each) for each in members]
    pairs = (np.concatenate(members).astype(int), np.repeat(np.arange(len(table)), counts))
    membership = sparse.csr_matrix(
        (np.ones(sum(counts)), pairs), shape=(len(inventory), len(table))
    )
    names = [name or f"Area {row + 1}" for row, name in enumerate(table.texts("name"))]
    _warn(table.label, names, membership.getnnz(axis=1), inventory, warnings)
    columns = {
        "area": np.arange(1, len(table) + 1),
        "name": names,
        "buildings": counts,
        "value": membership.T @ inventory.value,
    }
    return Areas(gpd.GeoDataFrame(columns, geometry=outlines.geometry), membership)


def _holds(shape: BaseGeometry, sites: Sites) -> tuple[set[int], set[int]]:
    """Return the sites inside a shape, and those on its edge."""
    inside, on_edge = set(), set()
    for part in parts(shape):
        west, south, east, north = part.bounds
        lon, polygon = near_longitude(sites.lon, (west + east) / 2), prep(part)
        boxed = (lon >= west) & (lon <= east) & (sites.lat >= south) & (sites.lat <= north)
        for site in np.flatnonzero(boxed):
            point = Point(lon[site], sites.lat[site])
            if polygon.contains(point):
                inside.add(int(site))
            elif polygon.intersects(point):
                on_edge.add(int(site))
    return inside, on_edge


def _warn(
    label: str, names: list[str], areas_of: Floats, inventory: Inventory, warnings: list[str]
) -> None:
    outside, shared = areas_of == 0, np.count_nonzero(areas_of > 1)
    if outside.any():
        share = inventory.value[outside].sum() / inventory.value.sum()
        warnings.append(
            f"{label}: {outside.sum():,} of {len(inventory):,} buildings ({share:.0%} of the "
            "value) lie in no area. They count in the portfolio, but in no area's figures."
        )
    if shared:
        warnings.append(
            f"{label}: {shared:,} buildings lie in more than one area and count in each, so the "
            "areas' figures cannot be added up."
        )
    repeats = Counter(names)
    if len(repeats) < len(names):
        warnings.append(
            f"{label}: some names repeat: {tally(n for n in names if repeats[n] > 1)}. Each "
            "feature is its own area; dissolve the layer to join them."
        )
