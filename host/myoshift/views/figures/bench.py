"""The plots of a bench test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from myoshift.benchtop.result import BenchResult, Check
from myoshift.benchtop.steps import BAND_HZ, JUDGED_TONES_HZ
from myoshift.core.arrays import Floats
from myoshift.views.figures import style
from myoshift.views.figures.style import styled

_HEIGHT_IN = 2.5
_TICKS_HZ = (10, 20, 50, 100, 200, 500)


def _panel(width_in: float, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = style.new_figure(_HEIGHT_IN, width_in)
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel)
    axes.grid()
    return figure, axes


def _check(result: BenchResult, name: str) -> Check:
    return next(check for check in result.checks if check.name == name)


def _bounds(check: Check) -> list[float]:
    return [bound for bound in (check.limit.least, check.limit.most) if bound is not None]


@styled()
def response_figure(result: BenchResult) -> Figure:
    """The gain at each tone, with the corners and their limits."""
    figure, axes = _panel(style.FULL_WIDTH_IN, "Frequency (Hz)", "Gain below its greatest (dB)")
    gains = np.array([tone.gain for tone in result.response])
    hz = [tone.frequency_hz for tone in result.response]
    axes.semilogx(hz, 20 * np.log10(gains / gains.max()), "o-", color=style.BLUE, markersize=3.5)
    axes.axhline(-3, color=style.GREY, linewidth=0.8)
    for name in ("low_corner_hz", "high_corner_hz"):
        corner = _check(result, name)
        for bound_hz in _bounds(corner):
            axes.axvline(bound_hz, color=style.INK, linewidth=0.9, linestyle="--")
        if corner.value is not None and not corner.beyond:
            axes.plot(corner.value, -3, "D", color=style.VERMILION, markersize=5)
    axes.set_xticks(_TICKS_HZ, map(str, _TICKS_HZ))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(9, 560)
    return figure


@styled()
def tone_error_figure(result: BenchResult) -> Figure:
    """The board's MNF and MDF less the tone's frequency."""
    figure, axes = _panel(style.HALF_WIDTH_IN, "Tone (Hz)", "Error (Hz)")
    judged = [
        t for t in result.response if JUDGED_TONES_HZ[0] < t.frequency_hz < JUDGED_TONES_HZ[1]
    ]
    hz = [tone.frequency_hz for tone in judged]
    for name, colour, marker in (("mnf", style.BLUE, "o-"), ("mdf", style.VERMILION, "s-")):
        errors_hz = [getattr(tone, f"{name}_error_hz") for tone in judged]
        axes.plot(hz, errors_hz, marker, color=colour, markersize=3, label=name.upper())
        for bound_hz in _bounds(_check(result, f"tone_{name}_error_hz")):
            axes.axhline(bound_hz, color=style.INK, linewidth=0.9, linestyle="--")
    axes.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return figure


@styled()
def levels_figure(result: BenchResult) -> Figure:
    """The output's fundamental against the input's peak."""
    figure, axes = _panel(style.HALF_WIDTH_IN, "Input (mV peak)", "Output (V peak)")
    peaks_mv = np.array([tone.peak_mv for tone in result.levels])
    gains = np.array([tone.gain for tone in result.levels])
    axes.plot([0, peaks_mv[-1]], [0, peaks_mv[-1] * gains.max() / 1000], color=style.GREY, lw=0.8)
    axes.plot(peaks_mv, peaks_mv * gains / 1000, "o-", color=style.BLUE, markersize=3.5)
    for bound_mv in _bounds(_check(result, "clipping_mv")):
        axes.axvline(bound_mv, color=style.INK, linewidth=0.9, linestyle="--")
    return figure


@styled()
def silence_figure(hz: Floats, density_uv: Floats) -> Figure:
    """The spectrum with the generator off."""
    figure, axes = _panel(style.FULL_WIDTH_IN, "Frequency (Hz)", "Noise at the leads (µV/√Hz)")
    inside = (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])
    axes.plot(hz[inside], density_uv[inside], color=style.BLUE, linewidth=0.7)
    axes.set(xlim=BAND_HZ, ylim=(0, None))
    return figure
