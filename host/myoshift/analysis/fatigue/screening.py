"""A survey of the signal for finding activity and faults.

It has short windows and bands of its own, so that neither depends on the user's settings.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from myoshift.core.arrays import Bools, Columns, Floats, Ints
from myoshift.spectra.plan import DEFAULT_BAND_HZ, MIN_WINDOW, WindowPlan, taper_weights

_WINDOW_S = 0.25
_SHAPE_EDGES = (0, 0.08, 0.2, 0.4, 0.6, 0.8, 1)  # of the band, for telling EMG from noise
_NOISE_FLATNESS = 0.75
_MIN_FRESH_MNF_HZ = 52
_MAX_LOWEST_SHARE = 0.75
_MAINS_REGION_HZ = (44, 66)
_MOTION_FROM_HZ = 10  # slower drift does not leak into the band
UPPER_FROM_HZ = (45, 70)  # above movement and heartbeats, and above the mains too
_HISTOGRAM_BINS = 200
_PILE_RATIO = 3  # a sine's outermost bin holds 2.4 times its neighbour
_MIN_PILE = 10


@dataclass(frozen=True, eq=False)
class Screening:
    """The survey, on an even grid.

    Attributes:
        columns: time_s; power (in the EMG band, without hum; NaN in a gap, 0 where flat) and
            mnf_hz. From samples also the rest of `screen_windows`, which a board's log lacks.
    """

    columns: Columns
    window_s: float
    hop_s: float
    band_hz: tuple[float, float] = DEFAULT_BAND_HZ

    def __getitem__(self, name: str) -> Floats:
        return self.columns[name]

    @property
    def has_samples(self) -> bool:
        """Whether the columns that need samples are there."""
        return "shape" in self.columns

    def is_noise(self, chosen: Bools) -> bool:
        """Whether the chosen windows are as strong at the band's top as anywhere. EMG never is."""
        if not (self.has_samples and chosen.any()):
            return False
        shape = self["shape"][chosen].mean(axis=0)
        return bool(shape[-1] > _NOISE_FLATNESS * shape[:-1].max())

    def white_share(self) -> Floats:
        """The most of each window's power that can be white noise, going by the band's top."""
        return self["shape"][:, -1]

    def is_slow(self, chosen: Bools) -> bool:
        """Whether the chosen windows lie too low in the band for EMG."""
        # The upper quartile, because a spent muscle may well end lower.
        if np.nanpercentile(self["mnf_hz"][chosen], 75) < _MIN_FRESH_MNF_HZ:
            return True
        if not self.has_samples or self.is_noise(chosen):
            return False
        # The converter's own noise lifts MNF, so look also at what stands above the noise.
        shape = self["shape"][chosen].mean(axis=0)
        excess = np.maximum(shape - shape[-1], 0) * np.diff(_SHAPE_EDGES)
        return bool(excess[0] > _MAX_LOWEST_SHARE * excess.sum())


def screening_plan(fs: float) -> WindowPlan:
    """The survey's windows at this rate."""
    window = max(round(_WINDOW_S * fs), MIN_WINDOW)
    band_hz = (DEFAULT_BAND_HZ[0], min(DEFAULT_BAND_HZ[1], fs / 2))
    return WindowPlan(fs, window, window // 2, fft.next_fast_len(window, True), "hann", band_hz)


def screen_windows(
    raw: Floats, hum: Floats, clean: Floats, clipped: Bools, plan: WindowPlan
) -> Columns:
    """Survey one stretch. ``clean`` is ``raw`` without its ``hum`` and other lines."""
    frames, raw_frames = plan.frames(clean), plan.frames(raw)
    centred = frames - frames.mean(axis=1, keepdims=True)
    weights = taper_weights(plan.taper, plan.window)
    spectrum = np.abs(fft.rfft(centred * weights, plan.nfft)) ** 2
    spectrum *= 2 / (plan.nfft * (weights @ weights))
    spectrum[raw_frames.min(axis=1) == raw_frames.max(axis=1)] = 0
    band, hz = spectrum[:, plan.bins], plan.frequency_hz
    power = band.sum(axis=1)
    edges = np.unique(np.round(np.multiply(_SHAPE_EDGES, len(hz))).astype(int))
    near_mains = (hz >= _MAINS_REGION_HZ[0]) & (hz <= _MAINS_REGION_HZ[1])
    uppers = [slice(first, None) for first in hz.searchsorted(UPPER_FROM_HZ)]
    motion = spectrum[:, int(np.ceil(_MOTION_FROM_HZ / plan.bin_hz)) : plan.bins.start]
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = centred.std(axis=1)
        shape = np.column_stack([band[:, a:b].mean(axis=1) / power for a, b in pairwise(edges)])
        upper_mnf_hz = np.column_stack(
            [band[:, s] @ hz[s] / band[:, s].sum(axis=1) for s in uppers]
        )
        return {
            "power": power,
            "mnf_hz": band @ hz / power,
            "upper_mnf_hz": upper_mnf_hz.astype(np.float32),
            "motion_ratio": (motion.sum(axis=1) / power).astype(np.float32),
            "slow_power": spectrum[:, : plan.bins.start].sum(axis=1),
            "hum_power": plan.frames(hum).var(axis=1),
            "mains_share": (band[:, near_mains].sum(axis=1) / power).astype(np.float32),
            "clipped_share": share_per_window(clipped, plan).astype(np.float32),
            "reach_up": (centred.max(axis=1) / spread).astype(np.float32),
            "reach_down": (-centred.min(axis=1) / spread).astype(np.float32),
            "shape": (len(hz) * shape).astype(np.float32),
        }


def share_per_window(marked: Bools, plan: WindowPlan) -> Floats:
    """The share of each window's samples that are marked."""
    before = np.concatenate([[0], marked.cumsum()])
    starts = np.arange(plan.count(len(marked))) * plan.hop
    return np.asarray((before[starts + plan.window] - before[starts]) / plan.window)


def find_rails(chunks: Iterable[Floats], low: float, high: float) -> tuple[float, float]:
    """The levels beyond which samples are clipped, or infinity, for a signal from low to high.

    An amplifier often clips inside the converter's range, so look for a pile at either extreme.
    """
    if not high - low > 1e-12 * max(abs(low), abs(high)):
        return -np.inf, np.inf
    counts = np.zeros(_HISTOGRAM_BINS, dtype=np.int64)
    for chunk in chunks:
        counts += np.histogram(chunk, _HISTOGRAM_BINS, (low, high))[0]
    filled = counts[counts > 0]
    step = (high - low) / _HISTOGRAM_BINS

    def piled(inward: Ints) -> bool:
        return bool(inward[0] >= max(_MIN_PILE, _PILE_RATIO * inward[1:4].max(initial=0)))

    return low + step if piled(filled) else -np.inf, high - step if piled(filled[::-1]) else np.inf
