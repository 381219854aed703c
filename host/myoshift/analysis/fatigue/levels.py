"""Tells rest, the exercise and maximal efforts apart by their amplitude and length."""

from itertools import pairwise

import numpy as np

from myoshift.analysis.fatigue.screening import Screening
from myoshift.core.arrays import Bools, Floats
from myoshift.core.runs import Run, mark, runs_of

ACTIVE_SHARE = 0.3  # of the working level: a tenth of its power

_FLOOR_PERCENTILE = 5
_ABOVE_FLOOR = 2.5  # a steady signal's own scatter stays under this
_STRAY_SHARE = 0.1
_MAX_STRAY_BURSTS = 3
_MAX_STRAY_RATIO = 8  # bursts further above the floor than this show that the floor is rest

_MAX_EFFORTS = 8  # three before, three after and two to spare; more are a set of their own
EFFORT_S = (1.5, 12)  # anything shorter is a jerk, and anything longer a hold
_EFFORT_EDGE_RATIO = 1.6
_EFFORT_RATIO = 2  # to the working level: the exercise is at half of maximum or less
_MAX_EFFORT_RATIO = 20  # under 5 % of maximum is posture
_MIN_EXERCISE_S = 15
_QUIETEST_S = 1.0
_ABOVE_REST = 3
_PUSH_SHARE = 0.25  # of the hold's time


def weighted_median(values: Floats, weights: Floats) -> float:
    """The value with half of the weight on either side."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]])


def find_levels(screening: Screening, amplitude: Floats, live: Bools) -> tuple[float, float, float]:
    """The floor, the level at which most of the work is done, and the threshold of activity."""
    values = amplitude[live]
    floor = float(np.percentile(values, _FLOOR_PERCENTILE))
    loud = live & (amplitude > _ABOVE_FLOOR * floor)
    if not loud.any() or _are_strays(screening, amplitude, loud, live & ~loud):
        level = float(np.median(values))
        return floor, level, ACTIVE_SHARE * level
    # The median by amplitude × time, which a long rest does not move.
    level = weighted_median(amplitude[loud], amplitude[loud])

    def time_near(height: float) -> int:
        return int(np.count_nonzero(np.abs(np.log(values / height)) < 0.15))

    # Weak contractions over a high floor: part the two where hardly any time is spent.
    between = float(np.sqrt(floor * level))
    has_valley = time_near(between) < min(time_near(floor), time_near(level)) / 2
    return floor, level, max(ACTIVE_SHARE * level, between if has_valley else 0)


def find_efforts(screening: Screening, amplitude: Floats, live: Bools) -> list[Run]:
    """A few short, strong efforts beside a longer, lighter exercise, as in a test of strength.

    They can hold most of the amplitude × time, and would then make rest of the exercise.
    """
    hop_s = screening.hop_s
    below = live & ~_summits(amplitude, hop_s)
    if not below.any():
        return []
    _, level, threshold = find_levels(screening, amplitude, below)
    efforts = [
        (first, past)
        for first, past in runs_of(amplitude > _EFFORT_EDGE_RATIO * level)
        if (past - first) * hop_s >= EFFORT_S[0]
        and np.median(amplitude[first:past]) >= _EFFORT_RATIO * level
    ]
    if not (efforts and _are_few_and_short(efforts, hop_s)):
        return []
    strong = mark(efforts, len(amplitude))
    exercise = live & ~strong & (amplitude > threshold)
    ratio = np.median(amplitude[strong]) / level
    # Tone between the heavy repetitions of a set is no exercise, so one stretch must be long.
    needed_s = max(_MIN_EXERCISE_S, strong.sum() * hop_s)
    if (
        _longest_between(efforts, exercise) * hop_s < needed_s
        or ratio > _MAX_EFFORT_RATIO
        or not _is_emg(screening, exercise)
        or not _is_emg(screening, strong & live)
    ):
        return []
    if level > _ABOVE_REST * _quietest(screening, amplitude):
        return efforts
    # With nothing quieter in the recording, the lighter part may itself be rest. But a
    # contraction would then have rest on both sides, which a push at a hold's end has not.
    at_ends = sum(b - a for a, b in efforts if a == 0 or b == len(amplitude))
    amid = strong.sum() - at_ends
    is_hold = at_ends < _PUSH_SHARE * exercise.sum() and amid < _STRAY_SHARE * exercise.sum()
    return efforts if is_hold and ratio < _MAX_STRAY_RATIO else []


def overlooked_s(screening: Screening, amplitude: Floats, live: Bools, runs: list[Run]) -> float:
    """Seconds of EMG outside the contractions, if one stretch of it outlasts them all."""
    inside = mark(runs, len(amplitude))
    light = live & ~inside & (amplitude > _ABOVE_REST * _quietest(screening, amplitude))
    longest_s = _longest_between(runs, light) * screening.hop_s
    if longest_s < max(_MIN_EXERCISE_S, inside.sum() * screening.hop_s):
        return 0
    return longest_s if _is_emg(screening, light) else 0


def _are_strays(screening: Screening, amplitude: Floats, loud: Bools, quiet: Bools) -> bool:
    """Whether the loud windows are a few bursts on top of a hold, not contractions amid rest."""
    return bool(
        loud.sum() < _STRAY_SHARE * quiet.sum()
        and len(runs_of(loud)) <= _MAX_STRAY_BURSTS
        and np.median(amplitude[loud]) < _MAX_STRAY_RATIO * np.median(amplitude[quiet])
        and not screening.is_noise(quiet)
    )


def _summits(amplitude: Floats, hop_s: float) -> Bools:
    """What stands above the lowest height that only a few short bursts reach."""
    summits = np.zeros(len(amplitude), dtype=bool)
    for height in amplitude.max() * np.geomspace(0.8, 0.5 / _MAX_EFFORT_RATIO, 16):
        runs = [(a, b) for a, b in runs_of(amplitude > height) if (b - a) * hop_s >= EFFORT_S[0]]
        if _are_few_and_short(runs, hop_s):
            summits = mark(runs, len(amplitude))
        else:
            break
    return summits


def _are_few_and_short(runs: list[Run], hop_s: float) -> bool:
    return len(runs) <= _MAX_EFFORTS and all((b - a) * hop_s <= EFFORT_S[1] for a, b in runs)


def _longest_between(runs: list[Run], marked: Bools) -> int:
    """The most marked windows that lie together before, between or after the runs."""
    before = np.append(0, marked.cumsum())
    edges = [(0, 0), *runs, (len(marked), len(marked))]
    return max(int(before[b[0]] - before[a[1]]) for a, b in pairwise(edges))


def _quietest(screening: Screening, amplitude: Floats) -> float:
    """The amplitude of the quietest second, which is rest if the recording has any."""
    values = amplitude[np.isfinite(screening["power"])]
    place = min(int(_QUIETEST_S / screening.hop_s), len(values) - 1)
    return float(np.partition(values, place)[place])


def _is_emg(screening: Screening, chosen: Bools) -> bool:
    return bool(chosen.any()) and not (screening.is_noise(chosen) or screening.is_slow(chosen))
