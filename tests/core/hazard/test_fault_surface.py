from itertools import pairwise

import numpy as np
import pytest

from quakefolio.core.hazard.fault_surface import FaultSurface
from quakefolio.core.io.builtin_sources import CASCADIA_LINE
from support import GEOD, LAT, LON, offset


@pytest.mark.parametrize(
    ("east", "north", "rrup", "rjb"),
    [
        (-10, 0, np.hypot(12, 2), 12),  # footwall: the top edge is 2 km east and 2 km down
        (10, 0, 10 / np.sqrt(2), 0),  # above the plane
        (50, 0, np.hypot(38, 12), 38),  # past the bottom edge
        (10, 50, np.hypot(30, 10 / np.sqrt(2)), 30),  # off the end
    ],
)
def test_distances_to_a_plane_that_dips_to_the_right(east, north, rrup, rjb):
    surface = FaultSurface.from_trace([np.array([offset(0, -20), offset(0, 20)])], 45, 2, 12)
    found = surface.distances_km(*np.array([offset(east, north)]).T)
    assert np.ravel(found) == pytest.approx([rrup, rjb], rel=1e-3, abs=1e-6)


def test_the_distance_to_cascadia_matches_a_search_along_the_geodesics():
    surface = FaultSurface.from_trace([np.array(CASCADIA_LINE, float)], 90, 25, 25)
    ends = pairwise(CASCADIA_LINE)
    lon, lat = np.vstack([GEOD.npts(*start, *end, 2000) for start, end in ends]).T
    nearest = GEOD.inv(0 * lon + LON, 0 * lat + LAT, lon, lat)[2].min() / 1000
    found = surface.distances_km(np.array([LON]), np.array([LAT]))
    assert np.ravel(found) == pytest.approx([np.hypot(nearest, 25), nearest], rel=1e-3)
