"""The event table: catalogues, weighted samples and scenarios are all rows with annual rates."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints

POINT = -1  # the `surface` of an earthquake that has none
_WHOLE_NUMBERS = ("source", "surface", "branch", "life")


@dataclass(frozen=True)
class Events:
    """Earthquakes, as columns of equal length."""

    rate: Floats
    magnitude: Floats
    lon: Floats
    lat: Floats
    depth_km: Floats
    rake: Floats
    source: Ints  # position in the source model
    surface: Ints  # position among the fault surfaces, or POINT
    branch: Ints  # position in the ground-motion tree
    life: Ints  # the independent repetition that it belongs to: a service life or a trial
    time: Floats  # years since that life began

    @classmethod
    def filled(cls, count: int, **columns: ArrayLike) -> "Events":
        """Return `count` events. Scalars are repeated, and columns left out are zero."""
        given = dict.fromkeys((field.name for field in fields(cls)), 0) | columns
        return cls(
            **{
                name: np.full(count, value, np.int32 if name in _WHOLE_NUMBERS else float)
                for name, value in given.items()
            }
        )

    @classmethod
    def joined(cls, parts: Sequence["Events"]) -> "Events":
        """Return the events of all the parts, in order."""
        tables = [cls.filled(0), *parts]
        return cls(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.rate)

    def __getitem__(self, rows: slice | Ints | Bools) -> "Events":
        return Events(*(getattr(self, field.name)[rows] for field in fields(self)))
