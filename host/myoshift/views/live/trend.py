"""The whole recording's trend, in a bounded number of points."""

import math
from typing import Any

import numpy as np

from myoshift.core.arrays import Floats

MAX_POINTS = 480
_FIRST_STEP_S = 1.0


class Trend:
    """Means over steps of time. When the points run out, neighbours merge and the step doubles."""

    def __init__(self, columns: int, hop_s: float) -> None:
        windows = max(round(_FIRST_STEP_S / hop_s), 1)
        self.step_s = windows * hop_s
        # Fewer are the edge of a contraction, and would show as a spike.
        self._fewest = math.ceil(windows / 2)
        self.length = 0
        self._sums = np.zeros((MAX_POINTS, columns))
        self._counts = np.zeros((MAX_POINTS, columns))

    def add(self, time_s: float, row: Floats) -> None:
        """Add a value to each column, or NaN for none."""
        while time_s >= MAX_POINTS * self.step_s:
            for table in (self._sums, self._counts):
                table[: MAX_POINTS // 2] = table[0::2] + table[1::2]
                table[MAX_POINTS // 2 :] = 0
            self.step_s *= 2
        point, known = int(time_s // self.step_s), np.isfinite(row)
        self._sums[point, known] += row[known]
        self._counts[point] += known
        self.length = point + 1

    def since(self, first: int) -> list[list[Any]]:
        """Each column's points from ``first`` on, NaN where a step has too few values."""
        points = slice(first, self.length)
        counts = self._counts[points]
        means = self._sums[points] / np.where(counts < self._fewest, np.nan, counts)
        return list(means.T.round(2).tolist())
