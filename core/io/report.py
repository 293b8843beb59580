"""The report: one self-contained page. All text is escaped where it becomes HTML."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from string import Template
from typing import Any

import pandas as pd

from . import charts
from .wording import headlines, money, percent, rounded

Summary = Mapping[str, Any]
Frames = Mapping[str, pd.DataFrame]

PAGE = Template("""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>$title</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #ccc; text-align: right; }
th:first-child, td:first-child { text-align: left; }
img { max-width: 100%; }
</style>
</head>
<body>
$body
</body>
</html>
""")
LIMITS = (
    "Intervals and standard errors cover the sampling of this run only. The uncertainty of the "
    "earthquake, shaking and building models is far larger.",
    "Figures for single buildings are statistical. They are not an engineering assessment.",
    "Only damage from shaking is counted: no liquefaction, landslide, tsunami, fire or casualties.",
    "The ductility demand of buildings is this project's own fit, not a published model.",
)


def render_report(summary: Summary, frames: Frames) -> str:
    """Return the page for a run's summary, layers and tables."""
    scenario = summary["analysis"] == "scenario"
    title = "Loss in one earthquake" if scenario else "Earthquake risk"
    body = [
        _tag("h1", title),
        _bullets(headlines(summary)),
        *(_scenario(summary, frames) if scenario else _risk(summary, frames)),
        *_areas(summary, frames),
        _tag("h2", "Assumptions and warnings"),
        _bullets([*summary["warnings"], *LIMITS]),
        _tag(
            "p",
            f"Quakefolio {summary['version']}, seed {summary['seed']}. job.toml has every setting.",
        ),
    ]
    return PAGE.substitute(title=escape(title), body="\n".join(body))


def _risk(summary: Summary, frames: Frames) -> list[str]:
    currency, life = summary["currency"], summary["service_life"]
    parts = [
        _tag("h2", "How often losses come"),
        _tag(
            "p",
            f"{summary['years']:,} simulated years hold {summary['events']['generated']:,} "
            f"earthquakes, of which {summary['events']['damaging']:,} cause damage: "
            f"{rounded(summary['damage_rate']['value'])} a year. Amounts are in {currency}.",
        ),
        _table(
            ("Return period (years)", "In one earthquake", "In one year"),
            (
                (f"{int(p):,}", _level(v), _level(summary["annual_pml"][p]))
                for p, v in summary["pml"].items()
            ),
        ),
    ]
    if frames["loss_curve"]["loss"].notna().any():
        parts.append(_image(charts.loss_curve(frames["loss_curve"], currency), "Loss curve"))
    parts += [
        _tag(
            "h2",
            f"Loss over {life['years']} years, discounted at {percent(life['discount_rate'])} a "
            "year",
        ),
        *_distribution(life, frames["service_life_curve"], currency),
        _tag("h2", "Which earthquakes cause the loss"),
        _table(
            ("Source", "Average annual loss", "Standard error", "Share"),
            (
                (r.source, money(r.aal), money(r.aal_se), percent(r.share))
                for r in frames["aal_by_source"].itertuples()
            ),
        ),
    ]
    for period, found in summary["deaggregation"].items():
        if found["by_source"]:
            bins = frames["deaggregation_magnitude_distance"]
            parts += _deaggregation(period, found, bins[bins["return_period"] == int(period)])
    return parts


def _deaggregation(period: str, found: Summary, bins: pd.DataFrame) -> list[str]:
    shares = sorted(found["by_source"].items(), key=lambda item: -item[1])
    losses = "discounted losses" if found["discounted"] else "losses"
    basis = f"{losses} {'near' if found['mode'] == 'near' else 'at or above'}"
    return [
        _tag("h3", f"The {int(period):,}-year loss"),
        _tag(
            "p",
            f"Earthquakes with {basis} {money(found['loss'])} average magnitude "
            f"{found['mean_magnitude']:.1f} "
            f"at {found['mean_distance_km']:.0f} km. The controlling scenario is "
            f"{found['controlling']['name']}. By source: "
            f"{', '.join(f'{name} {percent(share)}' for name, share in shares)}.",
        ),
        _image(charts.magnitude_distance(bins), "Shares by magnitude and distance"),
    ]


def _scenario(summary: Summary, frames: Frames) -> list[str]:
    found = summary["scenario"]
    return [
        _tag("h2", "The range of outcomes"),
        _tag("p", f"{found['trials']:,} trials of {found['earthquake']['name']}."),
        *_distribution(found, frames["scenario_curve"], summary["currency"]),
    ]


def _distribution(found: Summary, points: pd.DataFrame, currency: str) -> list[str]:
    rows = [
        ("Chance of no loss", f"{percent(found['p_no_loss'])} ± {percent(found['p_no_loss_se'])}"),
        ("Mean", f"{money(found['mean'])} ± {money(found['mean_se'])}"),
        ("Standard deviation", f"{money(found['sd'])} ± {money(found['sd_se'])}"),
        *(
            (
                f"Not exceeded with probability {p}",
                _level({"value": value, **found["fractile_intervals"][p]}),
            )
            for p, value in found["fractiles"].items()
        ),
    ]
    header = (f"Loss in {currency}", "± standard error, or (95% interval)")
    return [_table(header, rows), _image(charts.gumbel_plot(points, currency), "Gumbel plot")]


def _areas(summary: Summary, frames: Frames) -> list[str]:
    if "areas" not in frames:
        return []
    field, title = (
        ("aal", "Average annual loss") if "aal" in summary else ("mean_loss", "Mean loss")
    )
    rows = (
        (
            a["name"],
            f"{a['buildings']:,}",
            money(a["value"]),
            money(a[field]),
            money(a[f"{field}_se"]),
        )
        for _, a in frames["areas"].sort_values(field, ascending=False).iterrows()
    )
    header = ("Area", "Buildings", "Value", title, "Standard error")
    return [_tag("h2", "Where the loss falls"), _table(header, rows)]


def _level(level: Summary) -> str:
    if level["value"] is None:
        return "run too short"
    return f"{money(level['value'])} ({money(level['low'])} to {money(level['high'])})"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _bullets(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(_tag('li', line) for line in lines)}</ul>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("th", cell) for cell in header)]
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _image(png: bytes, description: str) -> str:
    return (
        f'<img alt="{escape(description)}" src="data:image/png;base64,{b64encode(png).decode()}">'
    )
