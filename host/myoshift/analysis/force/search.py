"""The candidates for the index: every window, hop and range that is to be tried."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from myoshift.analysis.force.index import index_over
from myoshift.core.arrays import Floats
from myoshift.spectra.plan import WindowPlan

PAPER_RATE_HZ = 1024
PAPER_WINDOWS = (64, 128, 256, 384, 512, 768, 1024)
PAPER_HOP_SHARES = (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)
# Closely spaced windows are nearly alike, so ranges start and end on at most this many steps.
_RANGE_STEPS = 24


@dataclass(frozen=True, eq=False)
class Candidates:
    """The ranges at one window and hop, and their index, with a column per trial."""

    plan: WindowPlan
    windows: int
    ranges: list[tuple[int, int]]
    values: Floats = field(repr=False)


def paper_grid(fs: float) -> Iterator[tuple[int, int]]:
    """The paper's 56 windows and hops, in samples, with their durations kept at another rate."""
    for length, share in itertools.product(PAPER_WINDOWS, PAPER_HOP_SHARES):
        window = round(length * fs / PAPER_RATE_HZ)
        yield window, max(round(window * share), 1)


def list_candidates(
    series: Sequence[Floats], plan: WindowPlan, statistic: str, fixed: tuple[int, int] | None
) -> Candidates:
    """Try the ``fixed`` range, or else all, and keep those that every trial has a value for."""
    count = min(len(each) for each in series)
    table = np.array([each[:count] for each in series])
    edges = np.unique(np.linspace(0, count, _RANGE_STEPS + 1).round()).astype(int).tolist()
    ranges = [fixed] if fixed else [(a + 1, b) for a, b in itertools.combinations(edges, 2)]
    values = np.array([index_over(table, statistic, each) for each in ranges])
    values = values.reshape(len(ranges), len(series))
    usable = np.isfinite(values).all(axis=1)
    return Candidates(plan, count, list(itertools.compress(ranges, usable)), values[usable])
