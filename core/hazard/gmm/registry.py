"""Ground-motion models by name. The names are OpenQuake's, which the field already knows."""

import warnings
from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError, suggest
from .atkinson_boore_2003 import INSLAB, INSLAB_CASCADIA, INTERFACE, AtkinsonBoore2003
from .base import GroundMotionModel, Motion, Predictors
from .boore_1993 import Boore1993
from .hong_goda_2007 import HongGoda2007
from .youngs_1997 import LN_FIRM_GROUND, Youngs1997

MODELS: dict[str, GroundMotionModel] = {
    "AtkinsonBoore2003SInter": AtkinsonBoore2003(INTERFACE),
    "AtkinsonBoore2003SSlab": AtkinsonBoore2003(INSLAB),
    "AtkinsonBoore2003SSlabCascadia": AtkinsonBoore2003(INSLAB_CASCADIA),
    "BooreEtAl1993GSCBest": Boore1993(),
    "BooreEtAl1993GSCLowerLimit": Boore1993(log10_shift=-0.3),
    "BooreEtAl1993GSCUpperLimit": Boore1993(log10_shift=0.3),
    "HongGoda2007": HongGoda2007(),
    "YoungsEtAl1997GSCSSlabBest": Youngs1997(inslab=True, ln_shift=LN_FIRM_GROUND),
    "YoungsEtAl1997GSCSSlabLowerLimit": Youngs1997(inslab=True, ln_shift=LN_FIRM_GROUND - 0.7),
    "YoungsEtAl1997GSCSSlabUpperLimit": Youngs1997(inslab=True, ln_shift=LN_FIRM_GROUND + 0.7),
    "YoungsEtAl1997SInter": Youngs1997(inslab=False),
    "YoungsEtAl1997SSlab": Youngs1997(inslab=True),
}


def model_named(name: str) -> GroundMotionModel:
    """Return a model, or say which name was probably meant."""
    if name not in MODELS:
        raise InputError(f'There is no ground-motion model "{name}". {suggest(name, MODELS)}')
    return MODELS[name]


def ground_motion(
    model: str,
    *,
    period: ArrayLike,
    mag: ArrayLike,
    rrup: ArrayLike | None = None,
    rjb: ArrayLike | None = None,
    rhypo: ArrayLike | None = None,
    hypo_depth: ArrayLike | None = None,
    rake: ArrayLike | None = None,
    vs30: ArrayLike | None = None,
) -> Motion:
    """Return a model's `ln_median` (ln of g), `sigma`, `tau` and `phi`.

    Arguments are scalars or arrays that broadcast together, in s, km, degrees and m/s. Period 0
    is PGA. Those that the model does not read may be left out.

    >>> motion = ground_motion("BooreEtAl1993GSCBest", period=1.0, mag=7.0, rjb=20.0)
    >>> round(float(motion.sigma), 3)
    0.622
    """
    equation = model_named(model)
    names = ["period", *(field.name for field in fields(Predictors))]
    passed = (period, mag, rrup, rjb, rhypo, hypo_depth, rake, vs30)
    values = {
        name: np.asarray(np.nan if value is None else value, dtype=float)
        for name, value in zip(names, passed, strict=True)
    }
    for name in sorted(equation.needs | {"period"}):
        lowest = {"rake": -180, "vs30": 1}.get(name, 0)
        if not np.all(np.isfinite(values[name]) & (values[name] >= lowest)):
            raise InputError(f"{model} needs {name}. Give a finite number of at least {lowest}.")
    zeros = np.zeros(np.broadcast_shapes(*(value.shape for value in values.values())))
    periods = values.pop("period")
    motion = equation.predict(periods, Predictors(**values))
    if np.any(periods > equation.table.last_period):
        warnings.warn(
            f"{model} ends at {equation.table.last_period:g} s. "
            f"{np.count_nonzero(periods + zeros > equation.table.last_period)} values beyond it "
            "were extended as 1/T.",
            stacklevel=2,
        )
    return Motion(motion.ln_median + zeros, motion.sigma + zeros, motion.inter_event_share + zeros)
