"""GeoJSON files, checked for the features that GDAL skips without a word."""

import json
from io import BytesIO
from pathlib import Path

import geopandas as gpd

from ..errors import InputError
from .text import read_text


def read_geojson(path: Path, label: str) -> gpd.GeoDataFrame:
    """Return every feature of the file."""
    text = read_text(path, label)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}: this is not valid JSON. {error}. Export the layer again."
        ) from None
    features = document.get("features") if isinstance(document, dict) else None
    frame = gpd.read_file(BytesIO(text.encode()))
    if isinstance(features, list) and len(frame) < len(features):
        raise InputError(
            f"{label}: only {len(frame):,} of {len(features):,} features can be read. Check that "
            'each has "type": "Feature", or export the layer again.'
        )
    return frame
