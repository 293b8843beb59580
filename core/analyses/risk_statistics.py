"""A risk run's losses as figures for the portfolio, its areas and its buildings."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..arrays import Floats
from ..buildings.inventory import LOSS_TYPES
from ..hazard.catalogue import Catalogue
from ..hazard.events import Events
from ..hazard.shaking import Shaking
from ..monitor import Monitor
from ..risk.building_curves import ratio_at
from ..risk.curves import FEWEST_EXCEEDANCES, Mean, annual_curve, event_curve, weighted_sum
from ..risk.distribution import LossDistribution, discounted
from ..risk.simulation import Losses
from .figures import distribution_summary, event_table, gumbel_table, level_columns, share_of
from .study import Study

SERVICE_LIFE_FRACTILES = (0.8, 0.9, 0.95, 0.98)
CURVE_RETURN_PERIODS = [
    round(step * 10**power) for power in range(1, 7) for step in (1, 1.5, 2, 3, 5, 7)
]
ROUGH_ERROR = 0.1  # relative standard error of the AAL
ROUGH_EXCEEDANCES = 50
MORE_YEARS = "Raise simulation.years."


class _Curves:
    """The single-event and annual curves of one set of event totals."""

    def __init__(self, events: Events, loss: Floats, catalogue: Catalogue) -> None:
        lives, years = catalogue.lives, catalogue.years
        self.aal = weighted_sum(events.rate * loss, events.life, lives)
        self.event = event_curve(loss, events.rate, events.life, lives, years)
        self.annual = annual_curve(loss, events.life, events.time, lives, years)

    def table(self, periods: list[int]) -> pd.DataFrame:
        return pd.DataFrame(
            {"return_period": period}
            | level_columns("loss", self.event.level(1 / period))
            | level_columns("annual_loss", self.annual.level(1 / period))
            for period in periods
        )


class RiskStatistics:
    """Everything that is read off the losses of a catalogue."""

    def __init__(
        self, study: Study, catalogue: Catalogue, losses: Losses, shaking: Shaking
    ) -> None:
        self._study, self._catalogue, self._losses = study, catalogue, losses
        simulation, events = study.settings.simulation, losses.events
        self._periods = simulation.return_periods
        supported = (p for p in CURVE_RETURN_PERIODS if p * FEWEST_EXCEEDANCES <= catalogue.years)
        self._curve_periods = sorted({*self._periods, *supported})
        self._portfolio = _Curves(events, losses.total, catalogue)
        present_value = discounted(losses.total, events, simulation.discount_rate)
        self._service_life = LossDistribution.by_life(present_value, events, catalogue.lives)
        self._names = [source.name for source in catalogue.model.sources]
        labels = np.array([branch.label for branch in study.tree.branches], dtype=object)
        self.event_losses = event_table(
            events, self._names, shaking, study.inventory.centre
        ).assign(
            ground_motion=labels[events.branch],
            life=events.life + 1,
            time_years=events.time,
            annual_rate=events.rate,
            loss=losses.total,
            discounted_loss=present_value,
        )

    def summary(self) -> dict[str, Any]:
        """Return the portfolio's figures, and warn of those that are rough or missing."""
        curves, simulation = self._portfolio, self._study.settings.simulation
        self._warn()
        by_type = zip(LOSS_TYPES, self._losses.by_type, strict=True)
        life = distribution_summary(
            self._service_life, SERVICE_LIFE_FRACTILES, MORE_YEARS, self._study.warnings
        )
        return {
            "aal": curves.aal._asdict(),
            "aal_by_type": {kind: self._annual(loss)._asdict() for kind, loss in by_type},
            "damage_rate": self._annual(1.0)._asdict(),
            "pml": {p: curves.event.level(1 / p)._asdict() for p in self._periods},
            "annual_pml": {p: curves.annual.level(1 / p)._asdict() for p in self._periods},
            "service_life": {
                "years": simulation.service_life,
                "discount_rate": simulation.discount_rate,
            }
            | life,
        }

    def buildings(self) -> gpd.GeoDataFrame:
        """Return the building layer."""
        losses, value = self._losses, self._study.inventory.value
        columns = {"aal": losses.building_mean, "aal_ratio": share_of(losses.building_mean, value)}
        for period in self._periods:
            unsupported = np.isnan(self._portfolio.event.level(1 / period).value)
            ratio = np.nan if unsupported else ratio_at(losses.building_histogram, 1 / period)
            columns[f"loss_{period}"] = value * ratio
        columns |= {
            "damage_rate": losses.building_damage_rate,
            "complete_rate": losses.building_complete_rate,
        }
        return self._study.buildings.with_results(columns)

    def areas(self, monitor: Monitor) -> tuple[gpd.GeoDataFrame | None, dict[str, pd.DataFrame]]:
        """Return the area layer and the areas' curves, each from that area's own event totals."""
        if self._study.areas is None:
            return None, {}
        layer, rows, tables = self._study.areas.layer, [], []
        for area, (number, name, value) in enumerate(layer[["area", "name", "value"]].to_numpy()):
            monitor.report(area / len(layer))
            curves = _Curves(*self._losses.of_area(area), self._catalogue)
            aal = curves.aal
            row = {
                "aal": aal.value,
                "aal_se": aal.se,
                "aal_ratio": aal.value / value if value else np.nan,
            }
            for period in self._periods:
                row |= level_columns(f"loss_{period}", curves.event.level(1 / period))
            rows.append(row)
            tables.append(curves.table(self._curve_periods).assign(area=number, name=name))
        return layer.join(pd.DataFrame(rows)), {
            "area_loss_curves": pd.concat(tables, ignore_index=True)
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the portfolio's tables."""
        source, total = self.event_losses["source"].to_numpy(), self._losses.total
        by_source = pd.DataFrame(
            [
                (name, *self._annual(total * (source == name)))
                for name in dict.fromkeys(self._names)
            ],
            columns=["source", "aal", "aal_se"],
        ).sort_values("aal", ascending=False, ignore_index=True)
        return {
            "loss_curve": self._portfolio.table(self._curve_periods),
            "service_life_curve": gumbel_table(self._service_life),
            "aal_by_source": by_source.assign(share=by_source["aal"] / by_source["aal"].sum()),
            "event_losses": self.event_losses,
        }

    def _annual(self, per_event: Floats | float) -> Mean:
        events = self._losses.events
        return weighted_sum(events.rate * per_event, events.life, self._catalogue.lives)

    def _warn(self) -> None:
        warnings, years, curves = self._study.warnings, self._catalogue.years, self._portfolio
        if not len(self._losses.events):
            warnings.append(
                f"No earthquake caused damage in {years:,} years. The risk is too small for this "
                "run to measure, which does not make it zero."
            )
        elif not curves.aal.se <= ROUGH_ERROR * curves.aal.value:
            warnings.append(
                f"The average annual loss is rough: its standard error is over {ROUGH_ERROR:.0%}. "
                f"{MORE_YEARS}"
            )
        for period in self._periods:
            enough = max(ROUGH_EXCEEDANCES * period, 2 * years)
            advice = f"Raise simulation.years to at least {enough:,}."
            if any(
                np.isnan(curve.level(1 / period).value) for curve in (curves.event, curves.annual)
            ):
                warnings.append(
                    f"A run of {years:,} years cannot support the {period}-year return period, so "
                    f"its losses are left empty. {advice}"
                )
            elif years < ROUGH_EXCEEDANCES * period:
                warnings.append(
                    f"The {period}-year loss is rough: it rests on about {years // period} "
                    f"earthquakes. {advice}"
                )
