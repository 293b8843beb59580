"""The shaking that is exceeded at given annual rates.

The residual is integrated in closed form, so the maps are smooth:
rate(Sa > x) = sum over events of rate * Phi((ln median - ln x) / sigma).
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats
from ..monitor import Monitor
from .events import Events
from .gmm.base import Motion
from .shaking import Shaking, Sites
from .sources import Reach

LN_LOWEST_G, LN_HIGHEST_G = -14.0, 5.0
LN_TOLERANCE = 0.01  # of a Newton step; what is left after it is about its square
PAIRS_AT_ONCE = 200_000
# Enough events for a map of one town, which grows with the map up to the second figure.
FEWEST_EVENTS, MOST_EVENTS = 4000, 50_000


def return_levels(
    events: Events, shaking: Shaking, annual_rates: Floats, monitor: Monitor
) -> tuple[Floats, float]:
    """Return Sa in g, a row for each rate and a column for each site, and its sampling error.

    The error is the largest standard error of ln Sa, taking the events as independent draws.
    Shaking is 0 at a rate that the earthquakes themselves do not reach.
    """
    sites = shaking.sites
    reach = Reach.around(sites.lon, sites.lat, shaking.max_distance_km)
    periods, period_of_site = np.unique(sites.period, return_inverse=True)
    middle = (reach.centre.lon, reach.centre.lat, np.median(sites.vs30))
    lon, lat, vs30 = (np.full(len(periods), value) for value in middle)
    pilot = Sites(lon, lat, periods, vs30)
    guess = np.full((len(annual_rates), len(periods)), np.log(0.2))
    start, _ = _solve(shaking.at(pilot).motion(events), events.rate, annual_rates, guess)

    count = min(int(FEWEST_EVENTS * (1 + reach.radius_km / 15) ** 2), MOST_EVENTS)
    few = _thinned(events, shaking.at(pilot, reach.radius_km).motion(events), start, count)

    def solve(columns: slice) -> tuple[Floats, float]:
        motion = shaking.part(columns).motion(few)
        return _solve(motion, few.rate, annual_rates, start[:, period_of_site[columns]])

    size = max(1, PAIRS_AT_ONCE // max(len(few), 1))
    batches = [slice(first, first + size) for first in range(0, len(sites), size)]
    solved = list(monitor.map(solve, batches))
    ln_levels = np.hstack([levels for levels, _ in solved])
    return np.where(ln_levels > LN_LOWEST_G, np.exp(ln_levels), 0), max(e for _, e in solved)


def _thinned(events: Events, strongest: Motion, ln_levels: Floats, count: int) -> Events:
    """Keep about `count` events, favouring those that reach the levels, with rates made good."""
    if len(events) <= count:
        return events
    importance = np.zeros(len(events))
    for row in ln_levels:
        # Aiming below the level keeps events that matter only to the quieter sites.
        reaching = events.rate[:, None] * ndtr((strongest.ln_median - row + 0.3) / strongest.sigma)
        importance += (reaching / np.maximum(reaching.sum(axis=0), 1e-300)).sum(axis=1)
    chance = np.minimum(count * importance / max(importance.sum(), 1e-300), 1)
    # Stepping through the events from weak to strong stratifies the sample.
    order = np.lexsort((strongest.ln_median.max(axis=1), events.branch))
    kept = order[np.diff(np.floor(0.5 + np.cumsum(chance[order])), prepend=0) > 0]
    return replace(events[kept], rate=events.rate[kept] / chance[kept])


def _solve(
    motion: Motion, rates: Floats, annual_rates: Floats, guess: Floats
) -> tuple[Floats, float]:
    """Find ln Sa by Newton's method on ln rate, bisecting whenever a step leaves the bracket."""
    reachable = rates @ np.isfinite(motion.ln_median)
    solved, worst_error = np.full(guess.shape, LN_LOWEST_G), 0.0
    for row, target in enumerate(annual_rates):
        live = reachable > target * (1 + 1e-6)
        median, sigma, level = motion.ln_median[:, live], motion.sigma[:, live], guess[row, live]
        low, high = np.full_like(level, LN_LOWEST_G), np.full_like(level, LN_HIGHEST_G)
        for _ in range(60):
            margin = (median - level) / sigma
            chance = ndtr(margin)
            rate = np.maximum(rates @ chance, 1e-150)
            density = np.maximum(rates @ (np.exp(-(margin**2) / 2) / sigma), 1e-150)
            density /= np.sqrt(2 * np.pi)
            step = np.log(rate / target) * rate / density
            low, high = np.where(step > 0, level, low), np.where(step > 0, high, level)
            inside = (level + step >= low) & (level + step <= high)
            level = np.where(inside, level + step, (low + high) / 2)
            if np.all(np.abs(step) < LN_TOLERANCE):
                break
        solved[row, live] = level
        error = np.sqrt(rates**2 @ chance**2) / density
        worst_error = max(worst_error, float(error.max(initial=0)))
    return solved, worst_error
