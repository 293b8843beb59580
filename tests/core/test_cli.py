import json

import geopandas as gpd
import pytest

from quakefolio.core import Job, run
from quakefolio.core.cli import main


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "café town"
    assert main(["example", "vancouver-200", str(folder)]) == 0
    return str(folder / "job.toml")


def test_run_takes_overrides_and_can_be_quiet(example, tmp_path, capsys):
    overrides = ["simulation.years=5000", "ground_motion.correlation=none", "intensity.maps=false"]
    arguments = [word for each in overrides for word in ("--set", each)]
    assert (
        main(["run", example, "--out", str(tmp_path), "--quiet", "--workers", "1", *arguments]) == 0
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["years"], summary["buildings"]["used"]) == (5000, 200)
    assert summary["total_value"] == pytest.approx(2632.5e6, abs=0.05e6)
    assert 'correlation = "none"' in (tmp_path / "job.toml").read_text()
    assert capsys.readouterr() == ("", "")


def test_the_example_runs_as_a_scenario(example, tmp_path, capsys):
    assert (
        main(
            [
                "run",
                example,
                "--out",
                str(tmp_path),
                "--set",
                "analysis=scenario",
                "--set",
                "scenario.trials=500",
            ]
        )
        == 0
    )
    assert "Mean loss in this earthquake" in capsys.readouterr().out


def test_check_forecasts_without_writing(example, capsys):
    assert main(["check", example]) == 0
    assert "200 buildings, worth 2.63 billion CAD" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("buildings.path=nowhere.gpkg", "does not exist"),
        ("buildings.path=job.toml", "cannot be read as a layer"),
        ("sources.layer=zone", 'Did you mean "zones"'),
        ("simulation.years=1e9", "is too many"),
        ("buildings.path=~$b.csv", "does not exist"),
        ("seed.x=1", "seed is not a table"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(override, message, example, tmp_path, capsys):
    assert main(["run", example, "--out", str(tmp_path / "out"), "--set", override]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_example_never_overwrites(example, capsys):
    assert main(["example", "vancouver-1000", example.removesuffix("job.toml")]) == 2
    assert "already holds" in capsys.readouterr().err


def test_vancouver_1000_is_liu_and_hongs_town_ten_times_over(tmp_path):
    assert main(["example", "vancouver-1000", str(tmp_path)]) == 0
    buildings = gpd.read_file(tmp_path / "buildings.gpkg")
    assert buildings["occupancy"].str[:3].value_counts().to_dict() == {"COM": 600, "RES": 400}
    assert (buildings.area * buildings["storeys"]).to_numpy() == pytest.approx(
        buildings["floor_area"].to_numpy(), rel=0.002
    )
    assert buildings.total_bounds[2:] - buildings.total_bounds[:2] == pytest.approx(2000, rel=0.02)
    results = run(
        Job.from_file(tmp_path / "job.toml", {"simulation.years": 2000, "intensity.maps": False})
    )
    assert results.buildings["archetype"].nunique() == 18
    assert results.areas["buildings"].sum() == 1000
    assert {"PUG", "GSP", "Cascadia"} <= set(results.tables["aal_by_source"]["source"])


def test_a_short_run_of_vancouver_200_is_near_the_paper(example):
    """Goda and Hong (2007), Tables 1 and 2. The full comparison is benchmarks/papers.py."""
    results = run(
        Job.from_file(example, {"simulation.return_periods": [2475], "intensity.cell_m": 1000})
    )
    life, bands = results.summary["service_life"], results.intensity["shaking_2475"].bands
    assert (life["mean"], life["sd"]) == pytest.approx((50.2e6, 156.9e6), rel=0.2)
    assert life["p_no_loss"] == pytest.approx(0.480, abs=0.08)
    assert (bands["SA(0.4)"].mean(), bands["SA(1.1)"].mean()) == pytest.approx(
        (1.109, 0.438), rel=0.05
    )
