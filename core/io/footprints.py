"""Where buildings stand, and how much ground they cover."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import transform
from shapely.validation import make_valid

from ..arrays import Floats
from ..errors import InputError
from ..geodesy import Place, km_per_degree, near_longitude
from ..limits import LATITUDE, LONGITUDE, Range
from .geometry import OFF_THE_GLOBE, POINTS, POLYGONS, checked_geometry, on_globe
from .table import Table


@dataclass(frozen=True)
class Footprints:
    """The input geometries with their centroids, true areas (0 for points) and extent."""

    geometry: gpd.GeoSeries
    lon: Floats
    lat: Floats
    area_m2: Floats
    bounds: tuple[float, float, float, float]


def read_footprints(table: Table) -> Footprints:
    """Locate every building, by its geometry or else by its `lon` and `lat`."""
    if table.geometry is None:
        geometry = _points(table)
    else:
        geometry = checked_geometry(table, POLYGONS + POINTS, "footprints or points")
    # Without a CRS geopandas will measure in degrees, which is exact enough across one building.
    shapes = gpd.GeoSeries(list(geometry.to_crs("EPSG:4326")))
    west, south, east, north = shapes.bounds.to_numpy().T
    table.refuse(~(on_globe(west, south) & on_globe(east, north)), OFF_THE_GLOBE)
    needs_repair = (east - west > 180) | ~shapes.is_valid.to_numpy()
    shapes = gpd.GeoSeries(
        [_repaired(s) if bad else s for s, bad in zip(shapes, needs_repair, strict=True)]
    )
    lon, lat = near_longitude(shapes.centroid.x.to_numpy(), 0), shapes.centroid.y.to_numpy()
    across_km, up_km = km_per_degree(lat)
    west, south, east, north = shapes.bounds.to_numpy().T
    middle = Place.centre_of(lon, lat).lon
    bounds = (
        near_longitude(west, middle).min(),
        south.min(),
        near_longitude(east, middle).max(),
        north.max(),
    )
    return Footprints(geometry, lon, lat, shapes.area.to_numpy() * across_km * up_km * 1e6, bounds)


def _repaired(shape: BaseGeometry) -> BaseGeometry:
    """Join a footprint that the date line splits, and untangle one that crosses itself."""
    west, _, east, _ = shape.bounds
    if east - west > 180:
        shape = transform(lambda lon, lat, *_: (np.mod(lon, 360), lat), shape)
    return make_valid(shape)


def _points(table: Table) -> gpd.GeoSeries:
    if table.column("lon") is None or table.column("lat") is None:
        raise InputError(
            f"{table.label}: there is no geometry, and no lon and lat among the columns "
            f"({', '.join(map(str, table.frame.columns))}). Name them in buildings.fields."
        )
    projected = table.crs is not None and table.crs.is_projected
    anywhere = Range(-1e9, 1e9)
    x = table.numbers("lon", anywhere if projected else LONGITUDE)
    y = table.numbers("lat", anywhere if projected else LATITUDE)
    table.refuse(np.isnan(x + y), "lon or lat is empty. Fill it in, or remove the row.")
    return gpd.GeoSeries(gpd.points_from_xy(x, y), crs=table.crs or "EPSG:4326")
