"""Building types, and the parameters that each lends to its buildings."""

from dataclasses import dataclass
from functools import cache

from ..resources import read_rows

# In the order that they are tried when a job names none.
TYPOLOGIES = ("liu-hong-2017", "goda-hong-2007")
COST_BASIS = "2003 Canadian dollars"
COST_CURRENCY = "CAD"


@dataclass(frozen=True)
class Archetype:
    """One row of a typology. `parameters` go by the names of the building fields."""

    name: str
    structure: str
    occupancy: str
    parameters: dict[str, float]


@cache
def load_typology(name: str) -> tuple[Archetype, ...]:
    """Return the rows of a built-in typology."""
    return tuple(_archetype(row) for row in read_rows(f"typologies/{name}.csv"))


def _archetype(row: dict[str, str]) -> Archetype:
    name, structure, occupancy = (row.pop(key) for key in ("archetype", "structure", "occupancy"))
    parameters = {key: float(value) for key, value in row.items()}
    # The mean yield acceleration is R_N C_S (Liu and Hong 2017, eq. 7).
    parameters["yield_g"] = parameters["overstrength"] * parameters["design_shear_g"]
    parameters["plan_area"] = parameters["length_m"] * parameters["width_m"]
    return Archetype(name, structure, occupancy, parameters)
