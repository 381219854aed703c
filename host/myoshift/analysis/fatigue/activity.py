"""Finds the contractions from the signal's amplitude alone, whatever its unit."""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage

from myoshift.analysis.fatigue.levels import ACTIVE_SHARE, find_efforts, find_levels, overlooked_s
from myoshift.analysis.fatigue.screening import Screening
from myoshift.core.arrays import Bools, Floats
from myoshift.core.runs import Run, mark, runs_of

_SMOOTHING_S = 0.6  # a median over this long ignores a heartbeat or a click
_SHORTEST_CONTRACTION_S = 0.3
_LONGEST_BRIDGED_GAP_S = 2.0
_LONGEST_DIP_S = 1.0
_OUTBURST_RATIO = 3.5

_EDGE_REACH_S = 1.5
_SIDE_BURST_SHARE = 0.6
_SIDE_BURST_GAP_S = 1.0

_SLOW_RATIO = 2
_SLOW_JUMP = 10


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
        efforts: Maximal efforts beside a lighter exercise: whole contractions, or pushes in one.
        overlooked_s: The length of a lighter activity that outlasts the contractions; else 0.
    """

    amplitude: Floats
    runs: list[Run]
    active: Bools
    resting: Bools
    moved: Bools
    outburst: Bools
    efforts: list[Run] = field(default_factory=list)
    overlooked_s: float = 0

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
    efforts = find_efforts(screening, amplitude, live)
    floor, level, threshold = find_levels(screening, amplitude, live & ~mark(efforts, len(live)))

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
    efforts = [_with_ramps(effort, runs, screening.hop_s) for effort in efforts]
    outburst = screening["power"] > (_OUTBURST_RATIO * level) ** 2
    outburst &= ~moved & ~mark(efforts, len(live))
    lighter_s = overlooked_s(screening, amplitude, live, runs)
    return Activity(amplitude, runs, active, resting, moved, outburst, efforts, lighter_s)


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


def _with_ramps(effort: Run, runs: list[Run], hop_s: float) -> Run:
    """An effort reaches to its contraction's ends if they are near; else a little way."""
    first, past = effort
    start, end = next(((a, b) for a, b in runs if a < past and b > first), effort)
    reach, ramp = _EDGE_REACH_S / hop_s, round(_SMOOTHING_S / hop_s)
    return (
        min(start, first) if first - start <= reach else first - ramp,
        max(end, past) if end - past <= reach else past + ramp,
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
