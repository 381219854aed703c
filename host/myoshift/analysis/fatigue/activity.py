"""Finds the contractions from the signal's amplitude alone, whatever its unit."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from myoshift.analysis.fatigue.screening import Screening
from myoshift.core.arrays import Bools, Floats

ACTIVE_SHARE = 0.3  # of the working level: a tenth of its power
_SMOOTHING_S = 0.6  # a median over this long ignores a heartbeat or a click
_SHORTEST_CONTRACTION_S = 0.3
_LONGEST_BRIDGED_GAP_S = 2.0
_LONGEST_DIP_S = 1.0

_FLOOR_PERCENTILE = 5
_ABOVE_FLOOR = 2.5  # a steady signal's own scatter stays under this
_STRAY_SHARE = 0.1
_MAX_STRAY_BURSTS = 3
_MAX_STRAY_RATIO = 8  # bursts further above the floor than this show that the floor is rest
_OUTBURST_RATIO = 3.5

_EDGE_REACH_S = 1.5
_SIDE_BURST_SHARE = 0.6
_SIDE_BURST_GAP_S = 1.0

_SLOW_RATIO = 2
_SLOW_JUMP = 10

Run = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Activity:
    """What each window of the survey holds.

    Attributes:
        amplitude: The smoothed RMS in the EMG band.
        runs: The contractions, as ``(first, past the last)`` windows.
        active: Windows of a contraction in which the muscle works.
        resting: Windows at the floor, where the recording has one; else none.
        moved: Windows with movement artefact.
        outburst: Other windows that are far stronger than the contractions.
    """

    amplitude: Floats
    runs: list[Run]
    active: Bools
    resting: Bools
    moved: Bools
    outburst: Bools

    @property
    def artefact(self) -> Bools:
        """Windows that must stay out of a trend."""
        return self.moved | self.outburst


def find_activity(screening: Screening) -> Activity:
    """Find one hold, with or without rest around it, or any number of repetitions."""
    moved = _find_movement(screening)
    amplitude = _smooth_amplitude(screening, moved)
    live = (screening["power"] > 0) & (amplitude > 0) & ~moved
    active = np.zeros(len(amplitude), dtype=bool)
    if not live.any():
        return Activity(amplitude, [], active, active, moved, active)
    floor, level, threshold = _find_levels(screening, amplitude, live)

    # Over a high floor, rest itself would pass for a shallow dip.
    deepest = threshold / 2 if threshold == ACTIVE_SHARE * level else threshold
    runs = _join_dips(runs_of(amplitude > threshold), amplitude, deepest, screening.hop_s)
    runs = _drop_side_bursts(runs, amplitude, screening.hop_s)
    runs = [_trim_edges(run, amplitude, screening.hop_s) for run in runs]
    runs = [(a, b) for a, b in runs if (b - a) * screening.hop_s >= _SHORTEST_CONTRACTION_S]
    resting = live & (amplitude < min(threshold, 2 * floor))
    for first, past in runs:
        active[first:past] = amplitude[first:past] > threshold
        resting[first:past] = False
    outburst = screening["power"] > (_OUTBURST_RATIO * level) ** 2
    return Activity(amplitude, runs, active, resting, moved, outburst & ~moved)


def runs_of(marked: Bools) -> list[Run]:
    """Each unbroken stretch of True, as ``(first, past the last)``."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def weighted_median(values: Floats, weights: Floats) -> float:
    """The value with half of the weight on either side."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]])


def _find_movement(screening: Screening) -> Bools:
    """Windows in which power under 20 Hz jumps up and outweighs the EMG band."""
    live = screening["power"] > 0
    if not (screening.has_samples and live.any()):
        return np.zeros_like(live)
    slow = screening["slow_power"]
    return (slow > _SLOW_RATIO * screening["power"]) & (slow > _SLOW_JUMP * np.median(slow[live]))


def _smooth_amplitude(screening: Screening, moved: Bools) -> Floats:
    """Short gaps and movements are bridged, so that they neither split nor make a contraction."""
    amplitude = np.sqrt(screening["power"])
    known = np.isfinite(amplitude) & ~moved
    if not known.any():
        return np.zeros(len(amplitude))
    for first, past in runs_of(~known):
        sides = [amplitude[i] for i in (first - 1, past) if 0 <= i < len(amplitude)]
        is_short = (past - first) * screening.hop_s <= _LONGEST_BRIDGED_GAP_S
        amplitude[first:past] = min(sides) if is_short else 0
    size = int(_SMOOTHING_S / screening.hop_s / 2) * 2 + 1
    return np.asarray(ndimage.median_filter(amplitude, size, mode="mirror"))


def _find_levels(
    screening: Screening, amplitude: Floats, live: Bools
) -> tuple[float, float, float]:
    """The floor, the level at which most of the work is done, and the threshold of activity."""
    values = amplitude[live]
    floor = float(np.percentile(values, _FLOOR_PERCENTILE))
    loud = live & (amplitude > _ABOVE_FLOOR * floor)
    if not loud.any() or _are_strays(screening, amplitude, loud, live & ~loud):
        level = float(np.median(values))
        return floor, level, ACTIVE_SHARE * level
    # The median by amplitude × time: neither a long rest nor one maximal effort moves it.
    level = weighted_median(amplitude[loud], amplitude[loud])

    def time_near(height: float) -> int:
        return int(np.count_nonzero(np.abs(np.log(values / height)) < 0.15))

    # Weak contractions over a high floor: part the two where hardly any time is spent.
    between = float(np.sqrt(floor * level))
    has_valley = time_near(between) < min(time_near(floor), time_near(level)) / 2
    return floor, level, max(ACTIVE_SHARE * level, between if has_valley else 0)


def _are_strays(screening: Screening, amplitude: Floats, loud: Bools, quiet: Bools) -> bool:
    """Whether the loud windows are a few bursts on top of a hold, not contractions amid rest."""
    return bool(
        loud.sum() < _STRAY_SHARE * quiet.sum()
        and len(runs_of(loud)) <= _MAX_STRAY_BURSTS
        and np.median(amplitude[loud]) < _MAX_STRAY_RATIO * np.median(amplitude[quiet])
        and not screening.is_noise(quiet)
    )


def _join_dips(runs: list[Run], amplitude: Floats, deepest: float, hop_s: float) -> list[Run]:
    """A dip is no rest if it is brief, and shallow beside the activity on both sides."""
    reach = max(round(_EDGE_REACH_S / hop_s), 1)
    joined = runs[:1]
    for first, past in runs[1:]:
        start, end = joined[-1]
        before = amplitude[max(end - reach, start) : end].max()
        after = amplitude[first : min(first + reach, past)].max()
        is_shallow = amplitude[end:first].min() > max(deepest, min(before, after) / 3)
        if is_shallow and (first - end) * hop_s <= _LONGEST_DIP_S:
            joined[-1] = (start, past)
        else:
            joined.append((first, past))
    return joined


def _drop_side_bursts(runs: list[Run], amplitude: Floats, hop_s: float) -> list[Run]:
    """A shorter, weaker burst right beside another is the load being lowered, not a repetition."""
    peaks = [amplitude[first:past].max() for first, past in runs]

    def overshadows(other: int, this: int) -> bool:
        (first, past), (other_first, other_past) = runs[this], runs[other]
        return bool(
            max(first - other_past, other_first - past) * hop_s <= _SIDE_BURST_GAP_S
            and past - first <= other_past - other_first
            and peaks[this] < _SIDE_BURST_SHARE * peaks[other]
        )

    return [
        run
        for i, run in enumerate(runs)
        if not any(overshadows(j, i) for j in (i - 1, i + 1) if 0 <= j < len(runs))
    ]


def _trim_edges(run: Run, amplitude: Floats, hop_s: float) -> Run:
    """Cut the rise and fall at a share of the contraction's own height.

    A fixed threshold would let in more of them as the amplitude grows, and so make a trend.
    """
    values = amplitude[run[0] : run[1]]
    reach = max(round(_EDGE_REACH_S / hop_s), 1)

    def ramp(inward: Floats) -> int:
        return int(np.argmax(inward >= ACTIVE_SHARE * inward[:reach].max()))

    return run[0] + ramp(values), run[1] - ramp(values[::-1])
