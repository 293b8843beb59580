"""Gather rows of zones and faults into sources and their logic tree."""

from collections import defaultdict
from dataclasses import astuple, replace

import numpy as np

from ..errors import InputError
from ..hazard.sources import Alternative, Source, SourceModel
from ..job import Job
from ..limits import WEIGHT, WEIGHT_TOLERANCE
from .builtin_sources import builtin_layers
from .layers import open_layer
from .source_rows import fault_rows, zone_rows
from .table import Table


def read_sources(job: Job, warnings: list[str]) -> SourceModel:
    """Return the job's sources. A built-in model goes through the same layers as a user's own."""
    zones, faults = [], []
    if name := job.settings.sources.model:
        built_in = [
            Table(f"Source model {name}", frame, frame.crs) for frame in builtin_layers(name)
        ]
        zones, faults = built_in[:1], built_in[1:]
    if job.has("sources"):
        zones.append(open_layer(job, "sources", warnings))
    if job.has("faults"):
        faults.append(open_layer(job, "faults", warnings))
    if not zones and not faults:
        raise InputError(
            "Job: there are no earthquake sources. Give a layer of source zones (sources.path) or "
            'faults (sources.faults), or a built-in model, such as sources.model = "gsc-2005-r".'
        )
    sources = [s for table in zones for s in _grouped(table, zone_rows(table, warnings), "Zone")]
    sources += [
        s for table in faults for s in _grouped(table, fault_rows(table, warnings), "Fault")
    ]
    names = [(source.variant, source.name) for source in sources]
    if repeated := sorted({name for variant, name in names if names.count((variant, name)) > 1}):
        warnings.append(
            f"Sources: {', '.join(repeated)} appear more than once, and every copy makes its own "
            "earthquakes. If they are alternatives, put them in one layer and give each a weight."
        )
    sources.sort(key=lambda s: (s.name, s.variant or "", _sort_key(s.alternatives[0])))
    return SourceModel(tuple(sources), _variants(zones + faults))


def _grouped(table: Table, rows: list[Alternative], kind: str) -> list[Source]:
    """Rows that share a name and have weights are alternatives; any other row stands alone."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row, (name, variant) in enumerate(
        zip(table.texts("name"), table.texts("variant"), strict=True)
    ):
        groups[name or f"{kind} {row + 1}", variant].append(row)
    sources = []
    for (name, variant), members in groups.items():
        weights = np.array([rows[row].weight for row in members])
        if np.isnan(weights).all():
            sources += [
                Source(name, (replace(rows[row], weight=1.0),), variant or None) for row in members
            ]
            continue
        if not abs(weights.sum() - 1) <= WEIGHT_TOLERANCE:
            raise InputError(
                f"{table.place(members[0])}: the weights of the {len(members)} rows with this name "
                f"are {', '.join(f'{w:g}' for w in weights).replace('nan', 'empty')}. Give each a "
                "weight, and make them add up to 1."
            )
        ordered = sorted((rows[row] for row in members), key=_sort_key)
        total = sum(each.weight for each in ordered)
        alternatives = tuple(replace(each, weight=each.weight / total) for each in ordered)
        sources.append(Source(name, alternatives, variant or None))
    return sources


def _sort_key(alternative: Alternative) -> tuple[float, ...]:
    """Give a fixed order, so that shuffling a layer's rows does not change its catalogue."""
    return (alternative.weight, alternative.depth_km, *astuple(alternative.recurrence))


def _variants(tables: list[Table]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for table in tables:
        names, given = table.texts("variant"), table.numbers("variant_weight", WEIGHT)
        table.refuse(
            (names == "") != np.isnan(given), "variant and variant_weight go together. Give both."
        )
        table.refuse(
            np.array(
                [
                    bool(n) and weights.setdefault(n, w) != w
                    for n, w in zip(names, given, strict=True)
                ]
            ),
            "variant_weight differs between the rows of one variant. Give them the same.",
        )
    total = sum(weights.values())
    if weights and abs(total - 1) > WEIGHT_TOLERANCE:
        raise InputError(
            f"{tables[0].label}: variant_weight adds up to {total:g} over the variants "
            f"{', '.join(weights)}. Make it add up to 1."
        )
    return {name: weight / total for name, weight in sorted(weights.items())}
