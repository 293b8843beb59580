"""Warnings about building data that can be used, but is probably not what the user meant."""

from difflib import get_close_matches

import numpy as np

from ..arrays import Floats
from ..buildings.inventory import LOSS_TYPES
from ..limits import BUILDING_FIELDS
from .table import Table

UNREAD_FIELDS = ("count", "curve", "height", "year", "code_level")


def warn_of_misfits(
    table: Table, values: dict[str, Floats], storeys_of_type: Floats, warnings: list[str]
) -> None:
    """Point out buildings worth nothing, and those of a very different height from their type."""
    low, high = np.sort([values["storeys"], storeys_of_type], axis=0)
    misfit = np.isnan(values["period"]) & (high > 2 * low) & (high > low + 2)
    worthless = sum(values[f"value_{kind}"] for kind in LOSS_TYPES) == 0
    for rows, problem in (
        (
            misfit,
            "have over twice or under half their type's storeys, but take its period and "
            "strength. Give them a closer type",
        ),
        (worthless, "are worth 0. If 0 stands for unknown, leave the value and floor_area empty"),
    ):
        if np.any(rows):
            first = table.feature(int(np.argmax(rows)))
            warnings.append(
                f"{table.label}: {np.sum(rows):,} of {len(table):,}, such as {first}, {problem}."
            )


def warn_of_unread(table: Table, warnings: list[str]) -> None:
    """Point out columns that look as if they should matter, and do not."""
    if unread := [name for name in UNREAD_FIELDS if any(table.texts(name))]:
        warnings.append(
            f"{table.label}: these fields are not read: {', '.join(unread)}. Each row is one "
            "building, described by its type, storeys, floor area and values."
        )
    found = {name: table.column(name) for name in BUILDING_FIELDS}
    absent = [name for name, position in found.items() if position is None]
    for position, column in enumerate(map(str, table.frame.columns)):
        near = get_close_matches(column.lower(), absent, n=1, cutoff=0.85)
        if near and position not in found.values():
            warnings.append(
                f'{table.label}: the column "{column}" is not read. If it is {near[0]}, rename it '
                "or map it in buildings.fields."
            )
