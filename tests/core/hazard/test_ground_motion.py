import numpy as np
import pandas as pd
import pytest

from quakefolio.core import InputError, ground_motion
from quakefolio.core.hazard.gmm.base import Predictors
from quakefolio.core.hazard.gmm.logic_tree import build_tree
from quakefolio.core.hazard.gmm.registry import MODELS
from support import ROOT, SHARED, needs_shared

PREDICTORS = ("mag", "rrup", "rjb", "rhypo", "hypo_depth", "rake", "vs30")
SLAB = {"mag": 7.0, "rrup": 70.0, "rjb": 49.0, "rhypo": 70.0, "hypo_depth": 50.0, "rake": 0.0}


def assert_matches(model, table):
    assert len(table) > 30
    motion = ground_motion(model, period=table["imt_period"], **{p: table[p] for p in PREDICTORS})
    assert motion.ln_median == pytest.approx(table["ln_median_g"].to_numpy(), abs=0.001)
    assert motion.sigma == pytest.approx(table["sigma_total"].to_numpy(), abs=0.001)
    assert np.hypot(motion.tau, motion.phi) == pytest.approx(motion.sigma)
    if table["tau"].notna().all():
        assert motion.tau / motion.phi == pytest.approx(
            (table["tau"] / table["phi"]).to_numpy(), abs=0.001
        )


@pytest.mark.parametrize("model", MODELS)
def test_models_match_openquake(model):
    table = pd.read_csv(ROOT / "tests/data/ground_motion.csv", comment="#")
    assert_matches(model, table[table["model"] == model])


@needs_shared
@pytest.mark.parametrize("model", MODELS)
def test_models_match_the_whole_reference_grid(model):
    table = pd.read_csv(SHARED / f"reference/ground-motion/{model}.csv")
    assert_matches(model, table[table["imt_period"] <= 3])


def test_beyond_the_last_period_sa_falls_as_one_over_t_and_sigma_holds():
    with pytest.warns(UserWarning, match="ends at 2 s. 2 values"):
        motion = ground_motion("BooreEtAl1993GSCBest", period=[2, 3, 8], mag=7, rjb=20)
    assert np.exp(motion.ln_median - motion.ln_median[0]) == pytest.approx([1, 2 / 3, 1 / 4])
    assert motion.sigma == pytest.approx(0.675)


def test_a_total_sigma_borrows_its_split_from_a_relative():
    boore = ground_motion("BooreEtAl1993GSCBest", period=1, mag=7, rjb=20)
    assert boore.tau / boore.sigma == pytest.approx(0.214 / 0.569)
    youngs = ground_motion("YoungsEtAl1997SSlab", period=1, vs30=760, **SLAB)
    assert youngs.tau / youngs.phi == pytest.approx(0.11 / 0.27)


@pytest.mark.parametrize(("tectonic", "model"), [("inslab", "SSlab"), ("interface", "SInter")])
def test_the_gsc_set_is_rock_times_1_162_whatever_the_vs30(tectonic, model):
    rock = ground_motion(f"YoungsEtAl1997{model}", period=0.4, vs30=760, **SLAB).ln_median
    soft = Predictors(**{name: np.array(value) for name, value in (SLAB | {"vs30": 200}).items()})
    branches = build_tree("gsc-2005", [tectonic]).branches
    shifts = [
        each.predict(np.array(0.4), soft).ln_median - rock - np.log(1.162) for each in branches
    ]
    assert shifts == pytest.approx([-0.7, 0, 0.7])
    assert [each.weight for each in branches] == [0.3, 0.4, 0.3]


def test_the_inter_event_share_can_be_set():
    given = Predictors(**{name: np.array(value) for name, value in (SLAB | {"vs30": 555}).items()})
    motion = build_tree("gsc-2005", ["crustal"], 0.15).branches[0].predict(np.array(1.0), given)
    assert motion.tau**2 / motion.sigma**2 == pytest.approx(0.15)


def test_mistakes_are_named():
    with pytest.raises(InputError, match='Did you mean "HongGoda2007"'):
        ground_motion("HongGoda", period=1, mag=7)
    with pytest.raises(InputError, match="needs vs30"):
        ground_motion("HongGoda2007", period=1, mag=7, rjb=10)
    with pytest.raises(InputError, match="no model for stable"):
        build_tree("gsc-2005", ["stable"])


def test_the_gsc_slab_model_stays_on_rock_when_a_job_names_it():
    named = build_tree({"inslab": {"YoungsEtAl1997GSCSSlabBest": 0.4}}, ["inslab"]).branches
    assert named[0] == build_tree("gsc-2005", ["inslab"]).branches[1]
