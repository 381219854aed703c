"""How much of a change in MNF the signal's faults could account for."""

import numpy as np

from myoshift.analysis.fatigue.activity import Activity
from myoshift.analysis.fatigue.measure import Measurement
from myoshift.analysis.fatigue.result import Trend
from myoshift.analysis.fatigue.screening import UPPER_FROM_HZ, Screening
from myoshift.analysis.fatigue.trend import Blocks, fit_trend
from myoshift.core.arrays import Floats

_MIN_REST_S = 1.0
# Clipping a share of synthetic EMG's samples raises its MNF by up to this times that share.
_MNF_RISE_PER_CLIPPED_SHARE = 0.3
_MIN_MOTION_CHANGE = 0.05  # of the band's power; it takes about this much to move MNF by 3 %
_HUMP_REACH_HZ = 5
# Compressing a spectrum moves its part above 45 Hz by 0.5 to 0.9 of the whole's change, and that
# above 70 Hz by 0.2 to 0.8. Real muscles can leave the latter still, so it is the last resort.
_MIN_UPPER_SHARE = 1 / 3
_MIN_TOP_SHARE = 1 / 5
_MIN_TOP_HZ = 450  # under it, the top of the band is mostly EMG
_MAX_WHITE_SHARE = 0.6
# The EMG's own tail falls with fatigue too, and passes for up to half of the fall.
_WHITE_SHARE_OF_FALL = 0.6


def bias_pct(
    measurement: Measurement, activity: Activity, blocks: Blocks, mnf: Trend
) -> dict[str, float]:
    """The change in MNF, in %, that each fault would make of a steady muscle."""
    screening = measurement.screening
    time_s, mnf_hz = screening["time_s"], mnf.line(blocks.time_s)
    shifts_hz = {}
    if activity.resting.sum() * screening.hop_s >= _MIN_REST_S:
        # Noise and heartbeats go on in a contraction, and pull MNF less as the EMG grows.
        power = screening["power"][activity.resting]
        rest_hz = np.average(screening["mnf_hz"][activity.resting], weights=power)
        total = np.interp(blocks.time_s, time_s, activity.amplitude) ** 2
        emg = np.maximum(total - power.mean(), power.mean())
        shifts_hz["background noise under a changing amplitude"] = (
            power.mean() / emg * (rest_hz - mnf_hz)
        )
    if screening.has_samples and screening["clipped_share"].any():
        share = np.interp(blocks.time_s, time_s, screening["clipped_share"])
        shifts_hz["a changing amount of clipping"] = _MNF_RISE_PER_CLIPPED_SHARE * share * mnf_hz
    trends = {fault: fit_trend(blocks, shift, "Hz") for fault, shift in shifts_hz.items()}
    biases = {fault: 100 * trend.change / mnf.initial for fault, trend in trends.items() if trend}
    if screening.has_samples:
        biases |= _from_below(measurement, blocks, mnf)
    if screening.has_samples and screening.band_hz[1] >= _MIN_TOP_HZ:
        biases |= _from_above(screening, blocks, mnf)
    return biases


def _from_below(measurement: Measurement, blocks: Blocks, mnf: Trend) -> dict[str, float]:
    """Fatigue moves the whole spectrum. Interference at its foot leaves the upper part alone."""
    screening, hump_hz = measurement.screening, measurement.faults.hump_hz
    upper, top, motion = (
        fit_trend(blocks, _at(blocks, screening, values), "")
        for values in (*screening["upper_mnf_hz"].T, screening["motion_ratio"])
    )
    if upper is None or top is None or motion is None:
        return {}
    movement = "a changing share of movement or heartbeats"
    if motion.change < -_MIN_MOTION_CHANGE and upper.change_ci95_pct[1] < 0:
        return {movement: mnf.change_pct - upper.change_pct}
    if mnf.change >= 0:
        return {}

    def follows(part: Trend, share: float) -> bool:
        return part.change_ci95_pct[1] < 0 and part.change_pct < share * mnf.change_pct

    has_upper_fall, has_top_fall = follows(upper, _MIN_UPPER_SHARE), follows(top, _MIN_TOP_SHARE)
    if motion.change > _MIN_MOTION_CHANGE and not has_upper_fall:
        return {movement: mnf.change_pct}
    if hump_hz and hump_hz < UPPER_FROM_HZ[1]:
        is_under_upper = hump_hz + _HUMP_REACH_HZ < UPPER_FROM_HZ[0]
        if not (has_upper_fall if is_under_upper else has_top_fall):
            return {f"an unsteady line near {hump_hz} Hz": mnf.change_pct}
    # With no sign of a culprit, the upper part must clearly have stayed behind.
    if upper.change_ci95_pct[0] > _MIN_UPPER_SHARE * mnf.change_pct:
        return {f"interference under {UPPER_FROM_HZ[0]} Hz": mnf.change_pct}
    return {}


def _from_above(screening: Screening, blocks: Blocks, mnf: Trend) -> dict[str, float]:
    """White noise shows at the top of the band, and pulls MNF towards the band's middle."""
    share = np.minimum(_at(blocks, screening, screening.white_share()), _MAX_WHITE_SHARE)
    pull_hz = np.mean(screening.band_hz) - mnf.line(blocks.time_s)
    # The pull is held still, so that only the change of the noise counts.
    shift = fit_trend(blocks, share / (1 - share.mean()) * pull_hz.mean(), "Hz")
    if shift is None or _WHITE_SHARE_OF_FALL * mnf.change < shift.change < 0:
        return {}
    return {"a changing share of broadband noise": 100 * shift.change / mnf.initial}


def _at(blocks: Blocks, screening: Screening, values: Floats) -> Floats:
    """The survey's values at the times of the used windows."""
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(blocks.time_s), np.nan)
    return np.asarray(np.interp(blocks.time_s, screening["time_s"][known], values[known]))
