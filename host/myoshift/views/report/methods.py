"""The methods paragraph of a fatigue analysis, with every setting."""

from collections.abc import Sequence

from myoshift.analysis.fatigue import rule
from myoshift.analysis.fatigue.result import ChannelAnalysis, Settings
from myoshift.core.recording import Recording
from myoshift.spectra.estimators import WELCH_SEGMENTS, plan_for
from myoshift.spectra.plan import WindowPlan, plan_windows
from myoshift_shared import VERSION

_TAPERS = {
    "hann": "a Hann taper",
    "hamming": "a Hamming taper",
    "tukey": "a Tukey taper (α = 0.25)",
    "rect": "no taper",
}
_ESTIMATORS = {
    "periodogram": "as a periodogram with {taper}",
    "welch": f"by Welch’s method ({WELCH_SEGMENTS} half-overlapping segments) with {{taper}}",
    "burg": "by Burg’s autoregressive method",
    "capon": "by Capon’s minimum-variance method",
    "wavelet": "by a continuous wavelet transform",
}


def methods_paragraph(recording: Recording, results: Sequence[ChannelAnalysis]) -> str:
    """For channels that share their settings."""
    settings = results[0].settings
    plan = plan_windows(
        settings.fs, settings.window, settings.hop, settings.taper, settings.band_hz
    )
    further = ", ".join(results[0].feature_trends)
    sentences = [
        _acquisition(recording, settings),
        _hum(settings, results),
        spectrum_sentences(plan, settings.estimator),
        f"These further features were measured too: {further}." if further else "",
        _segmentation(settings),
        "Windows at rest, with missing samples, without signal or with artefact were left out. "
        "The others were averaged in blocks, and a line was fitted through the block means by "
        "weighted least squares, with a 95 % confidence interval that allows for serial "
        "correlation. Changes are those of the line from the first to the last window used, in % "
        "of its initial value. "
        f"Fatigue was concluded if MNF fell by at least {rule.MIN_FALL_PCT:g} %, the interval of "
        f"its slope lay below zero and MDF fell too; and no fatigue if MNF fell by less and the "
        f"interval ruled out a fall of {rule.RULED_OUT_FALL_PCT:g} %. Any other outcome, under "
        f"{rule.MIN_ACTIVE_S:g} s of usable contraction, or a fault of the signal that could "
        "account for the result, was inconclusive.",
    ]
    return " ".join(filter(None, sentences))


def spectrum_sentences(plan: WindowPlan, estimator: str) -> str:
    """How the windows were cut and measured."""
    how = _ESTIMATORS[estimator].format(taper=_TAPERS[plan.taper])
    grid = plan_for(estimator, plan)
    return (
        f"The signal was cut into windows of {plan.window} samples "
        f"({1000 * plan.window / plan.fs:.0f} ms), {plan.hop} samples "
        f"({1000 * plan.hop / plan.fs:.0f} ms) apart. After its mean was removed, each window’s "
        f"power spectrum was estimated {how}, on a grid of {grid.nfft} points "
        f"({grid.bin_hz:.3g} Hz apart). Mean frequency (MNF) and median frequency (MDF) were taken "
        f"from {plan.band_hz[0]:g} to {plan.band_hz[1]:g} Hz, and amplitude as the window’s root "
        "mean square (RMS)."
    )


def _acquisition(recording: Recording, settings: Settings) -> str:
    board = recording.details.get("board")
    device = ""
    if isinstance(board, dict) and "firmware" in board:
        device = f" by a myoshift board ({board.get('board')}, firmware {board['firmware']})"
    text = (
        f"Surface EMG was sampled at {settings.fs:g} Hz{device}, and the stretch from "
        f"{round(settings.start_s, 2):g} to {round(settings.end_s, 2):g} s was analysed with "
        f"myoshift {VERSION}."
    )
    if settings.measured_by == "board":
        kernel = recording.details.get("settings", {}).get("kernel")
        by_kernel = f", with its {kernel} kernel," if kernel else ""
        text += f" The board measured each window itself{by_kernel} and no samples were kept."
    return text


def _hum(settings: Settings, results: Sequence[ChannelAnalysis]) -> str:
    if settings.mains == "off":
        return "Mains hum was not removed."
    sought = "50 or 60" if settings.mains == "auto" else settings.mains
    text = f"Mains hum was looked for at {sought} Hz"
    found: dict[int, list[str]] = {}
    for each in results:
        if each.mains_hz:
            found.setdefault(each.mains_hz, []).append(each.name)
    if not found:
        return f"{text}, and none was found."
    places = " and ".join(
        f"at {hz} Hz" + (f" from {', '.join(names)}" if len(names) < len(results) else "")
        for hz, names in found.items()
    )
    how = "removed" if settings.measured_by == "board" else "subtracted in the time domain"
    return f"{text}, and {how} {places}, with its harmonics."


def _segmentation(settings: Settings) -> str:
    if settings.segmentation == "markers":
        return "Contractions were taken from markers, and rest within them found from amplitude."
    epochs = f", and tabulated in epochs of {settings.epoch_s:g} s" if settings.epoch_s else ""
    return f"Contractions were detected from the signal’s smoothed amplitude{epochs}."
