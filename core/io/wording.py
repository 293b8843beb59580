"""Figures and field names as a planner reads them."""

import math
import re
from collections.abc import Mapping
from typing import Any

_FIELD_TITLES = {
    "aal": "Average annual loss ({currency})",
    "aal_se": "Standard error of average annual loss ({currency})",
    "aal_ratio": "Average annual loss / value",
    "value": "Value at risk ({currency})",
    "damage_rate": "Damaging earthquakes a year",
    "complete_rate": "Completely damaging earthquakes a year",
    "mean_loss": "Mean loss ({currency})",
    "mean_loss_se": "Standard error of mean loss ({currency})",
    "loss_ratio": "Mean loss / value",
    "p_damage": "Chance of damage",
    "p_complete": "Chance of complete damage",
    "loss": "Portfolio loss ({currency})",
    "assumed": "Assumed fields",
    "period": "Natural period (s)",
    "vs30": "Vs30 (m/s)",
    "floor_area": "Floor area (m²)",
    "distance_km": "Distance to the buildings (km)",
    "return_period": "Return period (years)",
    "share": "Share of the earthquakes",
}
_BOUNDS = {None: "", "_low": ", 95% lower bound", "_high": ", 95% upper bound"}


def featured_return_period(periods: list[int]) -> int:
    """Return the period that maps open on: the nearest to the building codes' usual 475 years."""
    return min(periods, key=lambda period: abs(math.log(period / 475)))


def field_title(name: str, currency: str) -> str | None:
    """Return a result field's name in plain words, if it needs one."""
    if found := re.fullmatch(r"loss_(\d+)(_low|_high)?", name):
        return f"Loss once in {int(found[1]):,} years{_BOUNDS[found[2]]} ({currency})"
    return _FIELD_TITLES.get(name, "").replace("{currency}", currency) or None


def rounded(value: float | None, digits: int = 3) -> str:
    """Write a number to a few significant digits, without an exponent."""
    if value is None or math.isnan(value):
        return "not available"
    value = float(f"{value:.{digits}g}")
    whole, _, fraction = f"{value:,.12f}".partition(".")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{whole}.{fraction[:decimals]}".rstrip("0").rstrip(".")


def money(value: float | None, currency: str = "") -> str:
    """Write an amount such as `3.05 million CAD`."""
    if value is None or math.isnan(value):
        return rounded(None)
    for scale, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= scale:
            return f"{rounded(value / scale)} {word} {currency}".strip()
    return f"{rounded(value)} {currency}".strip()


def percent(share: float | None) -> str:
    """Write a share such as `0.12%`."""
    return rounded(None) if share is None or math.isnan(share) else f"{rounded(100 * share, 2)}%"


def headlines(summary: Mapping[str, Any]) -> list[str]:
    """Return the main findings, a sentence each."""
    currency = summary["currency"]
    lines = [
        f"{summary['buildings']['used']:,} buildings, worth "
        f"{money(summary['total_value'], currency)} with contents and business interruption."
    ]
    if scenario := summary.get("scenario"):
        low, high = (money(scenario["fractiles"][p]) for p in ("0.05", "0.95"))
        lines.append(
            f"Mean loss in this earthquake: {money(scenario['mean'], currency)} (standard error "
            f"{money(scenario['mean_se'])}). Range of nine trials in ten: {low} to {high}."
        )
    if aal := summary.get("aal"):
        lines.append(
            f"Average annual loss: {money(aal['value'], currency)} (standard error "
            f"{money(aal['se'])})."
        )
    for period, level in summary.get("pml", {}).items():
        interval = f" (95% interval {money(level['low'])} to {money(level['high'])})"
        lines.append(
            f"Loss expected once in {int(period):,} years: {money(level['value'], currency)}"
            f"{'' if level['value'] is None else interval}."
        )
    return lines
