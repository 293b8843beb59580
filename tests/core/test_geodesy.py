import numpy as np
import pytest

from quakefolio.core.geodesy import Place, distance_matrix_km, geocentric_km
from support import GEOD


def test_distances_match_the_geodesic_from_a_metre_to_5000_km():
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(-180, 180, 500), rng.uniform(-89, 89, 500)
    km = np.geomspace(0.001, 5000, 500)
    far_lon, far_lat, _ = GEOD.fwd(lon, lat, rng.uniform(0, 360, 500), 1000 * km)
    found = distance_matrix_km(geocentric_km(lon, lat), geocentric_km(far_lon, far_lat))
    assert np.diag(found) == pytest.approx(km, rel=1e-3)


def test_the_centre_of_points_across_the_date_line_lies_between_them():
    centre = Place.centre_of(
        np.array([179.9, -179.9]), np.array([-17.0, -17.0]), np.array([3.0, 1.0])
    )
    assert (centre.lon, centre.lat) == pytest.approx((179.95, -17), abs=1e-4)
