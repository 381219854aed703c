"""What is wrong with a signal, and what to do about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from myoshift.analysis.fatigue.activity import Activity
from myoshift.analysis.fatigue.measure import Measurement
from myoshift.analysis.fatigue.result import QualityFlag
from myoshift.analysis.fatigue.runs import runs_of
from myoshift.analysis.fatigue.screening import Screening
from myoshift.analysis.fatigue.segments import Segments
from myoshift.core.arrays import Bools
from myoshift.core.flags import WindowFlag
from myoshift.core.recording import Marker

_MIN_RATE_HZ = 400  # under it, half of a fresh muscle's spectrum is missing or folded back
_GOOD_RATE_HZ = 900
_MOSTLY = 0.5
_MAX_CLIPPED_SHARE = 1 / 3
_MAX_HUM_SHARE = 0.95
_MAX_UNREMOVED_HUM_SHARE = 0.1  # this much moves MNF by about 5 %
_MAX_MAINS_REGION_SHARE = 0.6  # even a slow muscle has under 0.45 of its power there
_MIN_REACH = 1.7  # in SD from the mean: Gaussian noise 2.5, rectified 1.3, a sine 1.4
_ENVELOPE_RATIO = 4
_WEAK_RATIO = 4
_FEW_TWITCHES = 3
_TWITCH_SHARE = 0.9

_USE_RAW = "Record the sensor's raw EMG output, with a band of about 20 to 450 Hz."


def check_rate(fs: float) -> list[QualityFlag]:
    """The flag for a sample rate that cuts into the EMG band, if it does."""
    if fs >= _GOOD_RATE_HZ:
        return []
    finding = f"A rate of {fs:g} Hz holds nothing above {fs / 2:g} Hz, but EMG reaches 450 Hz."
    advice = "Record at 1000 Hz or more, or correct --fs."
    return [QualityFlag("low-rate", finding, advice, fs < _MIN_RATE_HZ)]


def check_signal(
    measurement: Measurement, activity: Activity, segments: Segments
) -> list[QualityFlag]:
    """Every flag that the signal earns, root causes first."""
    screening = measurement.screening
    if not len(screening["power"]):
        return []
    working = segments.working & (screening["power"] > 0)
    flags = list(_dead_stretches(screening, segments))
    if working.any():
        flags += _hum(measurement, working) if screening.has_samples else _board_flags(segments)
        if not any(flag.blocking for flag in flags):
            flags += _not_emg(screening, working)
        if screening.has_samples:
            flags += _clipping(screening, working)
        flags += _weakness(screening, activity, working)
    elif not activity.runs and (live := screening["power"] > 0).any():
        # Heartbeats are too brief to pass for contractions, so look at the loudest windows.
        flags += _not_emg(screening, screening["power"] >= np.median(screening["power"][live]))
    if "not-raw-emg" not in (flag.name for flag in flags):
        flags += _movement(screening, activity, working)
    return [*flags, *_not_fitted(segments)]


def _not_fitted(segments: Segments) -> Iterator[QualityFlag]:
    advice = "If it belongs to the exercise, list the contractions with --markers-from."
    if segments.efforts:
        finding = (
            f"Brief, far stronger effort at {_starts(segments.efforts)} s is counted, "
            "but left out of the trend."
        )
        yield QualityFlag("maximal-effort", finding, advice)
    if segments.overlooked_s:
        finding = f"{segments.overlooked_s:.0f} s of much lighter activity are taken for rest."
        advice = "If that is the exercise, choose it with --start and --end."
        yield QualityFlag("stray-activity", finding, advice)
    elif segments.left_out:
        finding = (
            f"Weak or isolated activity at {_starts(segments.left_out)} s is left out of the trend."
        )
        yield QualityFlag("stray-activity", finding, advice)


def _starts(spans: Sequence[Marker]) -> str:
    return ", ".join(f"{span.time_s:.0f}" for span in spans[:6]) + ", ..." * (len(spans) > 6)


def _percent(share: float) -> str:
    return "under 1 %" if share < 0.01 else f"{100 * share:.0f} %"


def _dead_stretches(screening: Screening, segments: Segments) -> Iterator[QualityFlag]:
    missing = np.isnan(screening["power"])
    if count := len(runs_of(missing)):
        yield QualityFlag(
            "gaps",
            f"Samples are missing in {count} place{'s' * (count > 1)}, "
            f"which costs {_percent(missing.mean())} of the time.",
            "Windows that touch a gap are left out; check the cable or radio link.",
            bool(missing.mean() > _MOSTLY) and not segments.windows["used"].any(),
        )
    if flat := (screening["power"] == 0).mean():
        yield QualityFlag(
            "flat",
            f"The input is flat or railed for {_percent(flat)} of the time.",
            "Check the electrodes, the leads and the amplifier's supply.",
            not segments.windows["used"].any(),
        )


def _hum(measurement: Measurement, working: Bools) -> Iterator[QualityFlag]:
    screening = measurement.screening
    hum = screening["hum_power"][working]
    share = float(np.mean(hum / (hum + screening["power"][working])))
    near_mains = np.average(screening["mains_share"][working], weights=screening["power"][working])
    advice = "Renew the electrodes, check the reference lead, and move away from mains cables."
    if (hz := measurement.unremoved_mains_hz) and share > _MAX_UNREMOVED_HUM_SHARE:
        finding = f"{hz} Hz hum holds {_percent(share)} of the power and was not removed."
        yield QualityFlag("hum", finding, "Use --mains auto.", blocking=True)
    elif (hz := measurement.mains_hz) and share > _MAX_HUM_SHARE:
        yield QualityFlag("hum", f"The signal is little but {hz} Hz hum.", advice, blocking=True)
    elif hz and near_mains > _MAX_MAINS_REGION_SHARE:
        finding = f"{hz} Hz hum outweighs the EMG, and changes too fast to be removed."
        yield QualityFlag("hum", finding, advice, blocking=True)
    elif hz and share > _MOSTLY:
        finding = f"{hz} Hz hum held {_percent(share)} of the power before it was removed."
        yield QualityFlag("hum", finding, advice)


def _clipping(screening: Screening, working: Bools) -> Iterator[QualityFlag]:
    share = float(screening["clipped_share"][working].mean())
    if share:
        yield QualityFlag(
            "clipping",
            f"Clipping hits {_percent(share)} of the samples in contractions, and raises MNF.",
            "Lower the gain.",
            share > _MAX_CLIPPED_SHARE,
        )


def _board_flags(segments: Segments) -> Iterator[QualityFlag]:
    """A log says which windows had hum or clipping, but not how much."""
    bits = segments.windows["flags"][segments.windows["used"]]
    if not len(bits):
        return
    if (share := np.mean(bits & WindowFlag.HUM != 0)) > _MOSTLY:
        finding = f"Hum outweighed the EMG in {_percent(share)} of the active windows."
        yield QualityFlag("hum", finding, "Renew the electrodes and check the reference lead.")
    if share := np.mean(bits & WindowFlag.CLIPPED != 0):
        finding = f"Clipping hits {_percent(share)} of the active windows, and raises MNF."
        yield QualityFlag("clipping", finding, "Lower the gain.")


def _not_emg(screening: Screening, working: Bools) -> Iterator[QualityFlag]:
    is_slow, is_noise = screening.is_slow(working), screening.is_noise(working)
    finding = None
    if screening.has_samples:
        near, far = sorted(np.median(screening[n][working]) for n in ("reach_up", "reach_down"))
        slow_ratio = _slow_ratio(screening, working)
        # Clipping, which has its own flag, shortens the reach too.
        has_full_swing = slow_ratio < 1 and np.median(screening["clipped_share"][working]) == 0
        if slow_ratio > _ENVELOPE_RATIO and (is_slow or is_noise):
            finding = "Nearly all power lies under 20 Hz, as in an envelope output."
        elif has_full_swing and far < _MIN_REACH:
            finding = "The signal is a steady tone, as from a generator."
        elif slow_ratio < 1 and near < _MIN_REACH and far > 1.5 * near:
            finding = "The signal swings to one side only, as a rectified output or an ECG does."
    if is_slow and not finding:
        finding = "There is little power above 60 Hz, as in an ECG or behind a 40 Hz filter."
    if finding:
        yield QualityFlag("not-raw-emg", finding, _USE_RAW, blocking=True)
    elif is_noise:
        yield QualityFlag(
            "noise",
            "The spectrum does not fall towards the top of the band: this is noise, not EMG.",
            "Check that the electrodes are on the muscle and that it contracts.",
            blocking=True,
        )


def _weakness(screening: Screening, activity: Activity, working: Bools) -> Iterator[QualityFlag]:
    if activity.resting.any():
        power = screening["power"]
        ratio = np.sqrt(np.median(power[working]) / power[activity.resting].mean())
        if ratio < _WEAK_RATIO:
            yield QualityFlag(
                "weak-signal",
                f"Contractions are only {ratio:.1f} times as strong as the signal between them.",
                "Clean the skin, put the electrodes on the muscle's belly, and relax at rest.",
            )


def _movement(screening: Screening, activity: Activity, working: Bools) -> Iterator[QualityFlag]:
    advice = "Tape down the leads and the electrodes."
    share = activity.artefact[working].mean() if working.any() else 0
    if _is_mostly_twitches(screening, activity):
        finding = "Nearly all power is in bursts that are too brief to measure."
        yield QualityFlag("artefact", finding, f"Hold contractions for a second. {advice}", True)
    elif share or (activity.artefact.any() and not working.any()):
        finding = f"Movement or sudden bursts spoil {_percent(share)} of the active time."
        yield QualityFlag("artefact", finding, advice, bool(share > _MOSTLY))
    elif screening.has_samples and working.any() and _slow_ratio(screening, working) > 1:
        finding = "There is more power under 20 Hz than in the EMG band."
        yield QualityFlag("artefact", finding, advice)


def _is_mostly_twitches(screening: Screening, activity: Activity) -> bool:
    """Then what passes for a contraction is only the tone that lingers between them."""
    power = np.nan_to_num(screening["power"])
    brief = [
        power[first:past].sum()
        for first, past in runs_of(activity.outburst)
        if (past - first) * screening.hop_s < 1
    ]
    return len(brief) > _FEW_TWITCHES and bool(sum(brief) > _TWITCH_SHARE * power.sum())


def _slow_ratio(screening: Screening, working: Bools) -> float:
    return float(np.median(screening["slow_power"][working] / screening["power"][working]))
