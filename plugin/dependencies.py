"""What the engine needs from QGIS's Python. This module must import on any Python 3."""

from __future__ import annotations

import sys
from importlib.util import find_spec

OLDEST_PYTHON = (3, 11)
PACKAGES = ("numpy", "scipy", "pandas", "shapely", "pyproj", "geopandas", "matplotlib")


def what_is_missing() -> str | None:
    """Return what stops the engine from running and how to get it, or None if nothing does."""
    if sys.version_info[:2] < OLDEST_PYTHON:
        return (
            f"Quakefolio needs Python 3.11 or later, but this QGIS has {sys.version.split()[0]}. "
            "Install a current QGIS from qgis.org."
        )
    missing = [name for name in PACKAGES if find_spec(name) is None]
    if not missing:
        return None
    return (
        f"Quakefolio needs these Python packages: {', '.join(missing)}. Install "
        f"{' '.join(f'python3-{name}' for name in missing)} with OSGeo4W Setup on Windows or with "
        "apt on Linux, or install a current QGIS from qgis.org. Then restart QGIS."
    )
