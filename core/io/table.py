"""A user's layer, read one checked field at a time, with errors that name the feature."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ..arrays import Bools, Floats, Texts
from ..errors import MOST_LISTED, InputError, suggest
from ..limits import Range

SHAPEFILE_NAME_LENGTH = 10
EMPTY_WORDS = {"", "na", "n/a", "#n/a", "nan", "null", "none"}


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of a layer. `renames` gives the layer's own column for any of our field names."""

    label: str
    frame: pd.DataFrame
    crs: CRS | None
    renames: Mapping[str, str] = field(default_factory=dict)
    name_field: str = "name"

    def __len__(self) -> int:
        return len(self.frame)

    @cached_property
    def geometry(self) -> gpd.GeoSeries | None:
        """The geometries, or None for a plain table."""
        if not has_geometry(self.frame):
            return None
        column = self.frame.geometry
        return None if column.isna().all() else column.reset_index(drop=True)

    def column(self, name: str) -> int | None:
        """Find a field's column, in any letter case or cut short by a Shapefile."""
        wanted = self.renames.get(name, name)
        columns = [str(column) for column in self.frame.columns]
        plain = [_plain(column) for column in columns]
        tries = (
            (columns, wanted),
            (plain, _plain(wanted)),
            (plain, _plain(wanted)[:SHAPEFILE_NAME_LENGTH]),
        )
        for spellings, spelling in tries:
            found = [position for position, each in enumerate(spellings) if each == spelling]
            if len(found) > 1:
                raise InputError(f'{self.label}: several columns are called "{wanted}". Keep one.')
            if found:
                return found[0]
        if name in self.renames:
            raise InputError(
                f'{self.label}: there is no column "{wanted}" to read {name} from. '
                f"{suggest(wanted, columns)}"
            )
        return None

    def texts(self, name: str) -> Texts:
        """Return a field as trimmed text, with "" where it is empty or absent."""
        position = self.column(name)
        cells = [None] * len(self) if position is None else self.frame.iloc[:, position]
        return np.array([cell_text(cell) for cell in cells], dtype=object)

    def numbers(self, name: str, limits: Range) -> Floats:
        """Return a field as numbers within limits, with NaN where it is empty or absent."""
        position = self.column(name)
        if position is None:
            return np.full(len(self), np.nan)
        cells = self.frame.iloc[:, position]
        shown = name if name not in self.renames else f"{name} (column {self.renames[name]})"
        if cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            words = self.texts(name)
            values = np.array([_number(word) for word in words])
            self.refuse(
                np.isnan(values) & np.array([word.lower() not in EMPTY_WORDS for word in words]),
                lambda row: (
                    f'{shown} is "{words[row]}", which is not a plain number. Write it '
                    "like 1234.5, with a decimal point and no unit or thousands separator."
                ),
            )
        self.refuse(
            ~np.isnan(values) & ~limits.holds(values),
            lambda row: f"{shown} is {values[row]:g}. Give a value {limits}.",
        )
        return values

    def refuse(self, rows: Bools, problem: str | Callable[[int], str]) -> None:
        """Raise an error that describes the first of the marked rows and names others, if any."""
        if not np.any(rows):
            return
        first, *others = (int(row) for row in np.flatnonzero(rows))
        message = f"{self.place(first)}: {problem if isinstance(problem, str) else problem(first)}"
        if others:
            named = ", ".join(self.feature(row) for row in others[:MOST_LISTED])
            more = ", ..." if len(others) > MOST_LISTED else "."
            message += f" {len(others):,} more have this problem: {named}{more}"
        raise InputError(message)

    def place(self, row: int) -> str:
        """Name the layer and a feature."""
        return f"{self.label}, {self.feature(row)}"

    def feature(self, row: int) -> str:
        """Name a feature, by its own name if it has one and by its position."""
        word, number = self.frame.index.name, self.frame.index[row]
        position = f"{word if word in {'row', 'line'} else 'feature'} {number}"
        return f'feature "{self._names[row]}" ({position})' if self._names[row] else position

    @cached_property
    def _names(self) -> Texts:
        return self.texts(self.name_field)


def has_geometry(frame: pd.DataFrame) -> bool:
    """Return whether a frame has a geometry column, which even a GeoDataFrame may lack."""
    return "geometry" in map(str, frame.dtypes)


def _plain(column: str) -> str:
    return re.sub(r"[\s-]+", "_", column.strip().lower())


def cell_text(cell: Any) -> str:
    """Return any value as trimmed text, and a missing one as ""."""
    if pd.isna(cell) is True:
        return ""
    # A column of whole numbers turns into floats as soon as one of them is missing.
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def _number(word: str) -> float:
    try:
        return float(word.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return np.nan
