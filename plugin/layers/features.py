"""Copy a QGIS layer, with its selection, filter and unsaved edits, into a table."""

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ...core.errors import InputError
from ..translation import tr


@dataclass(frozen=True)
class LayerContents:
    """A layer as plain Python values, which can pass between threads."""

    name: str
    crs: str | None
    fields: list[str]
    ids: list[int]
    rows: list[list[Any]]
    shapes: list[bytes | None]

    @classmethod
    def read(
        cls, source: QgsProcessingFeatureSource, feedback: QgsProcessingFeedback
    ) -> "LayerContents":
        """Copy every feature, even those that Processing's geometry check would skip."""
        crs = source.sourceCrs()
        described = crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
        contents = cls(source.sourceName(), described or None, source.fields().names(), [], [], [])
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            if feedback.isCanceled():
                raise QgsProcessingException(tr("The run was cancelled."))
            contents.ids.append(feature.id())
            contents.rows.append([_plain(value) for value in feature.attributes()])
            contents.shapes.append(_simple_wkb(feature.geometry()))
        return contents

    def to_frame(self) -> Any:
        """Return a GeoDataFrame indexed by feature id. Call this on the engine's thread only."""
        import geopandas as gpd
        import pandas as pd

        table = pd.DataFrame(self.rows, index=self.ids, columns=self.fields)
        shapes = gpd.GeoSeries([self._shape(row) for row in range(len(table))], index=table.index)
        frame = gpd.GeoDataFrame(
            table.rename(columns={"geometry": "geometry_"}), geometry=shapes, crs=self.crs
        )
        frame.attrs["name"] = self.name
        return frame

    def _shape(self, row: int) -> Any:
        from shapely import wkb
        from shapely.errors import ShapelyError

        try:
            return wkb.loads(self.shapes[row]) if self.shapes[row] else None
        except ShapelyError:
            raise InputError(
                f"{self.name}, feature {self.ids[row]}: the geometry cannot be read. Redraw it, or "
                "run Fix Geometries."
            ) from None


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, QVariant):
        return None if value.isNull() else _plain(value.value())
    if isinstance(value, QDate | QDateTime | QTime):
        return value.toString(Qt.DateFormat.ISODate) or None
    return str(value)


def _simple_wkb(geometry: QgsGeometry) -> bytes | None:
    """Return the geometry without the curves and measures that Shapely cannot read."""
    if geometry.isNull() or geometry.isEmpty():
        return None
    geometry.convertToStraightSegment()
    geometry.get().dropMValue()
    return bytes(geometry.asWkb())
