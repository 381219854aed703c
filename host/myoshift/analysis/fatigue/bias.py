"""How much of a change in MNF the signal's faults could account for."""

import numpy as np

from myoshift.analysis.fatigue.activity import Activity
from myoshift.analysis.fatigue.result import Trend
from myoshift.analysis.fatigue.screening import Screening
from myoshift.analysis.fatigue.trend import Blocks, fit_trend

_MIN_REST_S = 1.0
# Clipping a share of synthetic EMG's samples raises its MNF by up to this times that share.
_MNF_RISE_PER_CLIPPED_SHARE = 0.3


def bias_pct(
    screening: Screening, activity: Activity, blocks: Blocks, mnf: Trend
) -> dict[str, float]:
    """The change in MNF, in %, that each fault would make of a steady muscle."""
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
    return {fault: 100 * trend.change / mnf.initial for fault, trend in trends.items() if trend}
