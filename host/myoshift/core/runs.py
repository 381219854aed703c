"""Unbroken stretches of windows or samples."""

import numpy as np

from myoshift.core.arrays import Bools

Run = tuple[int, int]


def runs_of(marked: Bools) -> list[Run]:
    """Each unbroken stretch of True, as ``(first, past the last)``."""
    if not marked.any():
        return []
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def mark(runs: list[Run], length: int) -> Bools:
    """True within the runs."""
    marked = np.zeros(length, dtype=bool)
    for first, past in runs:
        marked[first:past] = True
    return marked
