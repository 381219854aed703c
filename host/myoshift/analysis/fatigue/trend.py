"""A line through a feature, with an interval that allows for overlap and wander.

Windows are first averaged in blocks two windows long, so that the hop hardly matters.
The blocks' errors are modelled as independent scatter plus a slow wander. Nobody knows how much
wander there is, so the interval averages over a grid of models, each by how well it fits.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from myoshift.analysis.fatigue.result import Trend
from myoshift.core.arrays import Floats, Ints

MIN_POINTS = 4
_MAX_POINTS = 60
_BLOCK_WINDOWS = 2  # a block's length, in window lengths

# The wander's memory as a share of the span, and its variance over that of the scatter.
# Anything slower than a quarter of the span cannot be told from a trend.
_MEMORIES = (1 / 32, 1 / 16, 1 / 8, 1 / 4)
_STRENGTHS = (0.3, 1, 3, 10)
_PRIOR_OF_NO_WANDER = 0.7


@dataclass(frozen=True, eq=False)
class Blocks:
    """Which block each window belongs to, and the seconds of signal that it stands for."""

    time_s: Floats
    numbers: Ints
    seconds: Floats


def make_blocks(time_s: Floats, contraction: Ints, window_s: float, hop_s: float) -> Blocks:
    """Cut each contraction into equal blocks, so that a short repetition stays one point."""
    _, owner, counts = np.unique(contraction, return_inverse=True, return_counts=True)
    block_s = _BLOCK_WINDOWS * window_s
    pieces = np.clip(counts * hop_s / block_s, 1, counts).astype(np.int64)
    place = np.arange(len(time_s)) - (counts.cumsum() - counts)[owner]
    numbers = (pieces.cumsum() - pieces)[owner] + place * pieces[owner] // counts[owner]
    # A contraction's first window brings more new signal than the overlapping ones after it.
    seconds = hop_s + max(window_s / 2 - hop_s, 0) / counts[owner]
    return Blocks(time_s, numbers, seconds)


def fit_trend(blocks: Blocks, values: Floats, unit: str) -> Trend | None:
    """Fit a line through the block means of ``values``; None if there are too few."""
    known = np.isfinite(values)
    kept, numbers = np.unique(blocks.numbers[known], return_inverse=True)
    if len(kept) < MIN_POINTS:
        return None
    numbers = numbers * min(len(kept), _MAX_POINTS) // len(kept)
    time_s, seconds = blocks.time_s[known], blocks.seconds[known]
    weights = np.bincount(numbers, seconds).astype(np.float64)
    times_s = np.bincount(numbers, seconds * time_s) / weights
    means = np.bincount(numbers, seconds * values[known]) / weights
    weights /= weights.mean()

    centre_s = float(np.average(times_s, weights=weights))
    lever_s = times_s - centre_s
    # The level at the centre and the slope are each a weighted sum of the means.
    readers = np.stack([weights / weights.sum(), weights * lever_s / (weights @ lever_s**2)])
    level, slope = (float(each) for each in readers @ means)
    level_margin, margin = _margins(lever_s, means - level - slope * lever_s, weights, readers)
    return Trend(
        unit=unit,
        start_s=float(time_s[0]),
        end_s=float(time_s[-1]),
        initial=level + slope * (float(time_s[0]) - centre_s),
        slope=slope,
        slope_ci95=(slope - margin, slope + margin),
        centre_s=centre_s,
        level_margin=level_margin,
        point_times_s=times_s,
        point_values=means,
    )


def _margins(lever_s: Floats, residuals: Floats, weights: Floats, readers: Floats) -> list[float]:
    """Half the 95 % interval of each row of ``readers``."""
    size = np.abs(residuals).max()
    if size == 0:
        return [0.0] * len(readers)
    position = lever_s / np.ptp(lever_s)
    distance = np.abs(position[:, np.newaxis] - position)
    models = product(_MEMORIES, _STRENGTHS)
    wanders = [strength * np.exp(-distance / memory) for memory, strength in models]
    covariances = np.diag(1 / weights) + np.stack([np.zeros_like(distance), *wanders])
    priors = np.full(len(covariances), (1 - _PRIOR_OF_NO_WANDER) / len(wanders))
    priors[0] = _PRIOR_OF_NO_WANDER

    # Restricted likelihood of each model, which allows for the line having been fitted.
    freedom = len(residuals) - 2
    columns = np.column_stack([np.ones_like(position), position, residuals / size])
    products = columns.T @ np.linalg.solve(covariances, columns[np.newaxis])
    of_line = np.linalg.det(products[:, :2, :2])
    squares = np.maximum(np.linalg.det(products) / of_line, 1e-30)
    misfit = np.linalg.slogdet(covariances)[1] + np.log(of_line) + freedom * np.log(squares)
    chances = priors * np.exp((misfit.min() - misfit) / 2)
    variances = ((readers @ covariances) * readers).sum(axis=2).T * squares / freedom
    return [float(size) * _mixture_margin(np.sqrt(each), chances, freedom) for each in variances]


def _mixture_margin(errors: Floats, chances: Floats, freedom: int) -> float:
    """The 97.5 % point of a mixture of Student distributions with these standard errors."""
    tried = special.stdtrit(freedom, 0.975) * np.geomspace(errors.min(), errors.max(), 20)
    below = special.stdtr(freedom, tried[:, np.newaxis] / errors) @ chances / chances.sum()
    return float(np.interp(0.975, below, tried))
