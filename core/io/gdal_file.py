"""Files that GDAL reads, through pyogrio where geopandas uses it and otherwise through fiona."""

from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import pandas as pd

from .geopackage import query


def layer_names(path: Path) -> list[str]:
    """Return the layers of a file."""
    if _uses_pyogrio():
        return list(gpd.list_layers(path)["name"])
    import fiona

    return list(fiona.listlayers(path))


def read_layer(path: Path, layer: str) -> pd.DataFrame:
    """Return a layer. A GeoPackage's key, which GDAL hides, is the index and also a column."""
    keys = []
    if path.suffix.lower() == ".gpkg":
        keys = query(path, "SELECT name FROM pragma_table_info(?) WHERE pk", layer)
    if not keys:
        return numbered(gpd.read_file(path, layer=layer))
    if _uses_pyogrio():
        frame = gpd.read_file(path, layer=layer, engine="pyogrio", fid_as_index=True)
    else:
        import fiona

        frame = gpd.read_file(path, layer=layer)
        with fiona.open(path, layer=layer) as features:
            frame.index = [int(feature["id"]) for feature in features]
    return frame.assign(**{keys[0]: frame.index}).rename_axis(None)


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """Index rows from 1, as messages will name them."""
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="row")
    return frame


def _uses_pyogrio() -> bool:
    return hasattr(gpd, "list_layers") and find_spec("pyogrio") is not None
