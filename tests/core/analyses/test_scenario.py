import numpy as np
import pytest
from scipy import stats

from quakefolio.core import InputError, ground_motion
from support import FRAGILE, disc, fault, layer, offset, simulate, town, warned, within_error

TRIALS = 40_000
LON, LAT = offset(0, 30)
EARTHQUAKE = {
    "magnitude": 6.5,
    "lon": LON,
    "lat": LAT,
    "depth_km": 10,
    "tectonic": "crustal",
    "trials": TRIALS,
}
BRITTLE = FRAGILE | {"archetype": "C2H-COM4", "period": 1.0, "yield_g": 0.15, "yield_cov": 0}


def scenario(settings=None, **layers):
    return simulate({"analysis": "scenario", "scenario": EARTHQUAKE} | (settings or {}), **layers)


def is_chance(found, expected):
    return within_error(found, expected, np.sqrt(expected * (1 - expected) / TRIALS))


def test_the_chance_of_damage_mixes_the_ground_motion_branches():
    results = scenario(buildings=town(1, **BRITTLE), areas=layer([disc(1)]))
    best = ground_motion("BooreEtAl1993GSCBest", period=1, mag=6.5, rjb=30)
    medians = best.ln_median + np.log(10) * np.array([-0.3, 0, 0.3])
    expected = stats.norm.sf(np.log(0.15), medians, best.sigma) @ [0.3, 0.4, 0.3]
    found = results.summary["scenario"]
    assert is_chance(found["mean"] / 1000, expected)
    assert found["fractiles"] == {"0.05": 0, "0.5": 0, "0.95": 1000}
    assert results.buildings["p_complete"][0] == pytest.approx(1 - found["p_no_loss"])
    assert (results.areas["mean_loss"][0], results.areas["loss_p95"][0]) == pytest.approx(
        (found["mean"], 1000)
    )


def test_two_buildings_fail_together_as_the_bivariate_normal_says():
    results = scenario(
        {"ground_motion.models": {"crustal": "BooreEtAl1993GSCBest"}}, buildings=town(2, **BRITTLE)
    )
    motion = ground_motion("BooreEtAl1993GSCBest", period=1, mag=6.5, rjb=30)
    rho = (motion.tau**2 + np.exp(-0.68 * 0.3**0.44) * motion.phi**2) / motion.sigma**2
    margin = (motion.ln_median - np.log(0.15)) / motion.sigma
    expected = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([margin, margin])
    assert is_chance(np.mean(results.tables["trial_losses"]["loss"] == 2000), expected)


def test_vs30_scatter_is_lognormal_and_drawn_for_each_event():
    buildings = town(1, vs30=400, vs30_cov=0.8, **BRITTLE)
    found = scenario(
        {"ground_motion.models": {"crustal": "HongGoda2007"}}, buildings=buildings
    ).summary["scenario"]
    vs30 = stats.lognorm.ppf(
        (np.arange(2000) + 0.5) / 2000, np.sqrt(np.log(1.64)), scale=400 / np.sqrt(1.64)
    )
    motion = ground_motion("HongGoda2007", period=1, mag=6.5, rjb=30, vs30=vs30)
    assert is_chance(
        found["mean"] / 1000, stats.norm.sf(np.log(0.15), motion.ln_median, motion.sigma).mean()
    )


def test_a_named_fault_breaks_whole():
    found = scenario(
        {"scenario": {"source": "Cascadia", "trials": 50}, "sources.model": "gsc-2005-r"}
    ).summary
    assert found["scenario"]["earthquake"]["magnitude"] == 8.2
    assert found["scenario"]["earthquake"]["distance_km"] == pytest.approx(
        np.hypot(140, 25), abs=1.5
    )
    assert found["scenario"]["fractiles"]["0.95"] is None
    assert warned(found["warnings"], "0.05, 0.95", "scenario.trials")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scenario.lat": None}, "there is no lat"),
        ({"scenario.lon": -LON}, "km from the nearest building"),
        ({"scenario.tectonic": "inslab", "scenario.depth_km": None}, "needs a depth"),
        ({"scenario": {"source": "wset"}}, 'Did you mean "west"'),
        ({"scenario": {"source": "west", "lon": 3}}, "brings its own lon"),
    ],
)
def test_an_unusable_earthquake_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        scenario(change, faults=fault())
