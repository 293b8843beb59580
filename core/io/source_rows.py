"""Turn each row of a zone or fault layer into one alternative of a source."""

from dataclasses import dataclass

import numpy as np
from shapely.validation import explain_validity

from ..arrays import Bools, Floats
from ..errors import InputError, suggest
from ..hazard.fault_surface import FaultSurface
from ..hazard.gmm.logic_tree import TECTONIC_TYPES
from ..hazard.occurrence import BrownianPassageTime, Occurrence, Poisson
from ..hazard.recurrence import Characteristic, GutenbergRichter
from ..hazard.sources import ASSUMED_DEPTH_KM, Alternative
from ..hazard.zone_area import ZoneArea
from ..limits import SOURCE_NUMBERS
from .geometry import LINES, POLYGONS, Outlines
from .table import Table

MOST_EVENTS_A_YEAR = 10_000
SUBDUCTION = ("inslab", "interface")
DEEPEST_CRUST_KM = 40
TOO_DEEP = (
    f"depth_km is over {DEEPEST_CRUST_KM}, but crustal models ignore depth and will overstate the "
    'shaking. Check whether tectonic should be "inslab".'
)


@dataclass(frozen=True)
class _Fields:
    """The numeric fields of a source layer, checked against their limits when asked for."""

    table: Table

    def optional(self, name: str) -> Floats:
        return self.table.numbers(name, SOURCE_NUMBERS[name])

    def required(self, name: str, rows: Bools | bool = True) -> Floats:
        values = self.optional(name)
        self.table.refuse(
            np.isnan(values) & rows, f"{name} is missing. Give a value {SOURCE_NUMBERS[name]}."
        )
        return values

    def pair(self, first: str, second: str) -> tuple[Bools, Floats, Floats]:
        """Return the rows that have two fields that go together, and the fields."""
        given = ~np.isnan(self.optional(first)) | ~np.isnan(self.optional(second))
        return given, self.required(first, given), self.required(second, given)

    def tectonic(self) -> list[str]:
        words = self.table.texts("tectonic")
        types = [word.lower().replace("-", "") for word in words]
        self.table.refuse(
            ~np.isin(types, TECTONIC_TYPES),
            lambda row: f'tectonic is "{words[row]}". {suggest(words[row], TECTONIC_TYPES)}',
        )
        return types


def zone_rows(table: Table, warnings: list[str]) -> list[Alternative]:
    """Read area zones with Gutenberg-Richter recurrence. Weights are NaN where not given."""
    outlines, fields = (
        Outlines(table, POLYGONS, "polygons (faults have their own layer)"),
        _Fields(table),
    )
    tectonic = fields.tectonic()
    depth = fields.required("depth_km", np.isin(tectonic, SUBDUCTION))
    if np.isnan(depth).any():
        warnings.append(
            f"{table.label}: {np.isnan(depth).sum():,} of {len(table):,} rows have no depth_km, "
            f"and took {ASSUMED_DEPTH_KM:g} km."
        )
    for row in np.flatnonzero(~np.isin(tectonic, SUBDUCTION) & (depth > DEEPEST_CRUST_KM))[:1]:
        warnings.append(f"{table.place(int(row))}: {TOO_DEEP}")
    table.refuse(
        ~np.isnan(fields.optional("aperiodicity")),
        "aperiodicity is for faults; zones are Poisson. Clear it, or draw the source as a fault.",
    )
    columns = (
        fields.optional("weight"),
        tectonic,
        _areas(table, outlines),
        _gutenberg_richter(fields),
        np.nan_to_num(depth, nan=ASSUMED_DEPTH_KM),
        np.nan_to_num(fields.optional("rake")),
    )
    return [Alternative(*row) for row in zip(*columns, strict=True)]


def fault_rows(table: Table, warnings: list[str]) -> list[Alternative]:
    """Read characteristic faults, which break whole. Weights are NaN where not given."""
    outlines, fields = Outlines(table, LINES, "lines"), _Fields(table)
    tectonic, weight, rake = fields.tectonic(), fields.optional("weight"), fields.optional("rake")
    table.refuse(
        np.isnan(fields.optional("magnitude")) & ~np.isnan(fields.optional("m_max")),
        "a fault breaks whole, at one magnitude. Give magnitude and recurrence_years, or draw a "
        "narrow zone around it for a range of magnitudes.",
    )
    magnitude, years, dip, top, bottom = (
        fields.required(name)
        for name in ("magnitude", "recurrence_years", "dip", "top_km", "bottom_km")
    )
    table.refuse(
        bottom < top,
        lambda row: f"bottom_km is {bottom[row]:g} but top_km is {top[row]:g}. Swap them.",
    )
    renewal, aperiodicity, elapsed = fields.pair("aperiodicity", "elapsed_years")
    for overdue in np.flatnonzero(elapsed > 2 * years)[:1]:
        warnings.append(
            f"{table.place(int(overdue))}: elapsed_years is over twice recurrence_years. It is "
            "the time since the last earthquake, not its date."
        )
    rows = []
    for row in range(len(table)):
        surface = FaultSurface.from_trace(outlines.lines(row), dip[row], top[row], bottom[row])
        occurrence: Occurrence = (
            BrownianPassageTime(aperiodicity[row], elapsed[row]) if renewal[row] else Poisson()
        )
        recurrence = Characteristic(1 / years[row], magnitude[row])
        rows.append(
            Alternative(
                weight[row],
                tectonic[row],
                surface,
                recurrence,
                surface.mid_depth_km,
                np.nan_to_num(rake[row]),
                occurrence,
            )
        )
    return rows


def _areas(table: Table, outlines: Outlines) -> list[ZoneArea]:
    """Return each row's area. Branches of one zone share theirs, to slice it only once."""
    known: dict[bytes, ZoneArea] = {}
    keys = [shape.wkb for shape in outlines.geometry]
    for row, key in enumerate(keys):
        if key not in known:
            outline = outlines.polygons(row)
            if not outline.is_valid or not outline.area:
                raise InputError(
                    f"{table.place(row)}: the polygon is not valid ({explain_validity(outline)}). "
                    "Redraw it, or run QGIS's Fix Geometries."
                )
            known[key] = ZoneArea.from_outline(outline)
    return [known[key] for key in keys]


def _gutenberg_richter(fields: _Fields) -> list[GutenbergRichter]:
    table = fields.table
    has_a, a, b = fields.pair("a", "b")
    has_n0, n0, beta = fields.pair("n0", "beta")
    table.refuse(has_a & has_n0, "it has a and b as well as n0 and beta. Keep one pair.")
    table.refuse(~has_a & ~has_n0, "it has no recurrence. Give a and b, or n0 and beta.")
    m_min, m_max = fields.required("m_min"), fields.required("m_max")
    table.refuse(
        m_max <= m_min,
        lambda row: f"m_max is {m_max[row]:g} but m_min is {m_min[row]:g}. Set m_max above m_min.",
    )
    laws = [
        GutenbergRichter.from_a_b(a[row], b[row], m_min[row], m_max[row])
        if has_a[row]
        else GutenbergRichter.from_n0(n0[row], beta[row], m_min[row], m_max[row])
        for row in range(len(table))
    ]
    table.refuse(
        np.array([law.annual_rate > MOST_EVENTS_A_YEAR for law in laws]),
        lambda row: (
            f"it would have {laws[row].annual_rate:,.0f} earthquakes a year. Check a and b "
            "(base 10), or n0 and beta (base e)."
        ),
    )
    return laws
