"""One short module an analysis: each wires the parts below it and returns results."""

import os
from collections.abc import Callable

from ..errors import InputError
from ..job import Job
from ..monitor import Monitor
from ..results import Results
from .risk import RiskAnalysis
from .scenario import ScenarioAnalysis

ANALYSES: dict[str, type[RiskAnalysis | ScenarioAnalysis]] = {
    "risk": RiskAnalysis,
    "scenario": ScenarioAnalysis,
}
# NumPy's small steps hold the interpreter lock, so more threads than this gain nothing.
MOST_DEFAULT_WORKERS = 8


def prepare(job: Job) -> RiskAnalysis | ScenarioAnalysis:
    """Read and check everything that a job needs, without simulating."""
    return ANALYSES[job.settings.analysis](job)


def run(
    job: Job,
    *,
    workers: int | None = None,
    progress: Callable[[float, str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Results:
    """Run a job. The results depend on its seed, but not on the number of worker threads.

    `progress` receives the fraction done and the name of the phase. Once `cancelled` returns true,
    the run raises `CancelledError`. Bad input raises `InputError` before anything is simulated.
    """
    if workers is None:
        workers = min(os.cpu_count() or 1, MOST_DEFAULT_WORKERS)
    if workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more.")
    monitor = Monitor(progress, cancelled, workers).phase("Reading the layers", 0, 1)
    results = prepare(job).run(monitor)
    monitor.phase("Finished", 1, 1)
    return results
