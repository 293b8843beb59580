"""Every setting of a job, with its default, its limits and its help text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import limits
from .buildings.typology import TYPOLOGIES
from .errors import InputError
from .hazard.correlation import CORRELATIONS
from .hazard.gmm.logic_tree import SETS, TECTONIC_TYPES
from .hazard.gmm.registry import MODELS
from .limits import Range
from .setting_checks import (
    Check,
    Choice,
    Number,
    flag,
    list_of,
    refuse,
    section,
    setting,
    table_of,
    text,
)

JOB_FORMAT = 1
SOURCE_MODELS = ("gsc-2005-r", "gsc-2005-h", "gsc-2005-hr")
DEFAULT_MODELS = "gsc-2005"
_DEFAULTS: dict[str, Check] = {
    **dict.fromkeys(limits.TYPE_FIELDS, text),
    **{name: Number(allowed) for name, allowed in limits.BUILDING_NUMBERS.items()},
}


def _format(value: Any, key: str) -> int:
    if value != JOB_FORMAT:
        raise refuse(key, value, f"This release reads format {JOB_FORMAT}; upgrade Quakefolio.")
    return JOB_FORMAT


def _weighted_models(value: Any, key: str) -> dict[str, float]:
    if not isinstance(value, Mapping):
        return {Choice(MODELS)(value, key): 1.0}
    weights: dict[str, float] = table_of(dict.fromkeys(MODELS, Number(limits.WEIGHT)))(value, key)
    total = sum(weights.values())
    if abs(total - 1) > limits.WEIGHT_TOLERANCE:
        raise InputError(f"Job, {key}: the weights add up to {total:g}. Make them add up to 1.")
    return weights


def _models(value: Any, key: str) -> Any:
    if isinstance(value, Mapping):
        return table_of(dict.fromkeys(TECTONIC_TYPES, _weighted_models))(value, key)
    return Choice(SETS)(value, key)


@dataclass(frozen=True)
class LayerSettings:
    """Where a layer is."""

    path: str | None = setting(None, text, "The file, relative to the job file")
    layer: str | None = setting(None, text, "The layer, in a file that has several")
    crs: str | None = setting(None, text, "The coordinate system, when the file has none")


@dataclass(frozen=True)
class BuildingSettings(LayerSettings):
    """The `[buildings]` table."""

    typology: str | None = setting(None, Choice(TYPOLOGIES), "Table of building types")
    fields: dict[str, str] = setting(
        {}, table_of(dict.fromkeys(limits.BUILDING_FIELDS, text)), "The layer's name for a field"
    )
    defaults: dict[str, Any] = setting({}, table_of(_DEFAULTS), "Values for empty fields")
    values: dict[str, dict[str, str]] = setting(
        {},
        table_of(dict.fromkeys(limits.TYPE_FIELDS, table_of(text))),
        "What the layer's words mean",
    )


@dataclass(frozen=True)
class SourceSettings(LayerSettings):
    """The `[sources]` table."""

    model: str | None = setting(
        None, Choice(SOURCE_MODELS), "Built-in source model, in place of zones"
    )
    faults: LayerSettings = section(LayerSettings)


@dataclass(frozen=True)
class GroundMotionSettings:
    """The `[ground_motion]` table."""

    models: str | dict[str, dict[str, float]] | None = setting(
        None, _models, "Ground-motion models"
    )
    correlation: str = setting("goda-hong-2008", Choice(CORRELATIONS), "Correlation of shaking")
    inter_event_share: float | None = setting(
        None, Number(Range(0, 1)), "Inter-event share of variance, in place of each model's own"
    )


@dataclass(frozen=True)
class SimulationSettings:
    """The `[simulation]` table."""

    years: int = setting(500_000, Number(Range(1, 1e9), whole=True), "Years to simulate")
    sampling: str = setting("plain", Choice(("plain",)), "How events are sampled")
    max_distance_km: float = setting(
        400.0, Number(Range(1, 2000, "km")), "Distance beyond which shaking is ignored, in km"
    )
    return_periods: tuple[int, ...] = setting(
        (100, 475, 2475),
        list_of(Number(Range(2, 1e7, "years"), whole=True), most=30),
        "Return periods in years, separated by spaces",
    )
    service_life: int = setting(
        50, Number(Range(1, 1000, "years"), whole=True), "Service life in years"
    )
    discount_rate: float = setting(0.05, Number(Range(0, 0.5)), "Discount rate a year")


@dataclass(frozen=True)
class DeaggregationSettings:
    """The `[deaggregation]` table."""

    mode: str = setting("above", Choice(("above", "near")), "Losses above the level, or near it")
    band: float = setting(0.1, Number(Range(0.001, 0.9)), "How near, as a share of the level")
    discounted: bool = setting(False, flag, "Whether to use losses at present value")
    magnitude_bin: float = setting(0.25, Number(Range(0.01, 2)), "Width of magnitude bins")
    distance_bin_km: float = setting(20.0, Number(Range(1, 500, "km")), "Width of distance bins")
    cell_km: float = setting(20.0, Number(Range(1, 500, "km")), "Side of the map's cells")


@dataclass(frozen=True)
class IntensitySettings:
    """The `[intensity]` table."""

    maps: bool = setting(True, flag, "Whether to make intensity maps")
    periods: tuple[float, ...] = setting(
        (0.0, 0.3, 1.0), list_of(Number(Range(0, 10, "s")), most=20), "Periods to map; 0 is PGA"
    )
    cell_m: float = setting(100.0, Number(Range(1, 1e5, "m")), "Side of the maps' cells")


@dataclass(frozen=True)
class ScenarioSettings:
    """The `[scenario]` table."""

    magnitude: float | None = setting(None, Number(limits.MAGNITUDE), "Moment magnitude")
    lon: float | None = setting(None, Number(limits.LONGITUDE), "Longitude of the epicentre")
    lat: float | None = setting(None, Number(limits.LATITUDE), "Latitude of the epicentre")
    depth_km: float | None = setting(None, Number(limits.DEPTH), "Depth in km")
    tectonic: str | None = setting(None, Choice(TECTONIC_TYPES), "Tectonic type")
    rake: float | None = setting(None, Number(limits.RAKE), "Rake in degrees")
    source: str | None = setting(None, text, "Name of a fault to break, in place of an epicentre")
    trials: int = setting(10_000, Number(Range(1, 1e7), whole=True), "Number of trials")


@dataclass(frozen=True)
class Settings:
    """A whole job file."""

    format: int = setting(JOB_FORMAT, _format, "Version of the job format")
    analysis: str = setting("risk", Choice(("risk", "scenario")), "What to compute")
    seed: int = setting(42, Number(Range(0, 2**63 - 1), whole=True), "Random seed")
    currency: str = setting("CAD", text, "Currency of the buildings' values")
    buildings: BuildingSettings = section(BuildingSettings)
    areas: LayerSettings = section(LayerSettings)
    sources: SourceSettings = section(SourceSettings)
    ground_motion: GroundMotionSettings = section(GroundMotionSettings)
    simulation: SimulationSettings = section(SimulationSettings)
    deaggregation: DeaggregationSettings = section(DeaggregationSettings)
    intensity: IntensitySettings = section(IntensitySettings)
    scenario: ScenarioSettings = section(ScenarioSettings)
