"""Open a job's layers, from files or from memory, as tables with a known coordinate system."""

from pathlib import Path

import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..errors import InputError, suggest
from ..geodesy import WGS84
from ..job import LAYER_KEYS, Job
from .csv_file import read_csv
from .gdal_file import layer_names, numbered, read_layer
from .geojson_file import read_geojson
from .table import Table, has_geometry

TITLES = {"buildings": "Buildings", "sources": "Source zones", "faults": "Faults", "areas": "Areas"}
# In a file of several layers, one with such a name needs no `layer` setting.
USUAL_NAMES = {
    "buildings": {"buildings"},
    "sources": {"zones", "sources"},
    "faults": {"faults"},
    "areas": {"areas"},
}


def open_layer(job: Job, role: str, warnings: list[str]) -> Table:
    """Return one of the job's layers, with at least one row."""
    path = job.path(role)
    if path is None:
        frame = job.layers[role]
        name = frame.attrs.get("name")
        label = f"{TITLES[role]} ({name})" if name and name != TITLES[role] else TITLES[role]
    else:
        label = f"{TITLES[role]} ({path.name})"
        frame = _read_file(job, role, path, label)
    if not len(frame):
        raise InputError(
            f"{label}: there are no features. Check the layer, its filter and selection."
        )
    return Table(label, frame, _crs(job, role, frame, label, warnings))


def _read_file(job: Job, role: str, path: Path, label: str) -> pd.DataFrame:
    key = LAYER_KEYS[role]
    if not path.exists():
        raise InputError(f"{label}: {path} does not exist. Correct {key}.path.")
    if path.suffix.lower() in {".csv", ".tsv", ".txt"}:
        return read_csv(path, label)
    try:
        if path.suffix.lower() in {".geojson", ".json"}:
            return numbered(read_geojson(path, label))
        return read_layer(path, _choose_layer(job, role, layer_names(path), label))
    except InputError:
        raise
    # Each GDAL binding, and each release of it, has its own exception classes.
    except Exception as error:
        raise InputError(
            f"{label}: {path} cannot be read as a layer ({error}). Give a GeoPackage, Shapefile, "
            f"GeoJSON or CSV file in {key}.path."
        ) from None


def _choose_layer(job: Job, role: str, names: list[str], label: str) -> str:
    key, wanted = LAYER_KEYS[role], job.layer_settings(role).layer
    names = [name for name in names if name != "layer_styles"]
    if wanted:
        if wanted not in names:
            raise InputError(f'{label}: there is no layer "{wanted}". {suggest(wanted, names)}')
        return wanted
    taken = {job.layer_settings(r).layer for r, p in job.files.items() if p == job.path(role)}
    usual = [name for name in names if name.lower() in USUAL_NAMES[role]]
    for candidates in (names, usual, [name for name in names if name not in taken]):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(f"{label}: the layers are {', '.join(names)}. Name one in {key}.layer.")


def _crs(job: Job, role: str, frame: pd.DataFrame, label: str, warnings: list[str]) -> CRS | None:
    """Return the job's CRS for the layer, or else the layer's own if it is a real one."""
    own = frame.crs if has_geometry(frame) and _is_on_earth(frame.crs) else None
    key, stated = f"{LAYER_KEYS[role]}.crs", job.layer_settings(role).crs
    if stated is None:
        return own
    try:
        crs = CRS.from_user_input(stated)
    except CRSError:
        crs = None
    if crs is None or not _is_on_earth(crs):
        raise InputError(f'Job, {key}: "{stated}" is not a map CRS. Give a code like "EPSG:4326".')
    if own is not None and not crs.equals(own, ignore_axis_order=True):
        warnings.append(
            f"{label}: read as {crs.name}, as {key} says, and not as its own {own.name}."
        )
    return crs


def _is_on_earth(crs: CRS | None) -> bool:
    """A GeoPackage with no CRS reports one named "Undefined"."""
    if crs is None or not (crs.is_geographic or crs.is_projected) or "Undefined" in crs.name:
        return False
    return crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre / WGS84.a - 1) < 0.01
