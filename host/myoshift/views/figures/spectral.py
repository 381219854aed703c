"""How one channel's spectrum moved."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from myoshift.analysis.fatigue.result import ChannelAnalysis, Trend
from myoshift.views.figures import style
from myoshift.views.figures.spectral_summary import SpectralSummary
from myoshift.views.figures.style import new_figure, styled
from myoshift.views.figures.time_axis import time_panels

_RANGE_DB = 40
_MOST_ROWS = 128
_SHADES = 40
_SHOWN_POWER = 0.99
_HALF_HEIGHT_IN = 3.1
_QUADRANTS = {(1, 0): "fatigue", (0, 0): "less force", (1, 1): "more force", (0, 1): "recovery"}


@styled()
def spectra_figure(result: ChannelAnalysis, summary: SpectralSummary) -> Figure:
    """The mean spectrum early and late, with the mean MNF of each."""
    figure = new_figure(_HALF_HEIGHT_IN, style.HALF_WIDTH_IN)
    axes, hz = figure.subplots(), summary.frequency_hz
    looks = (("early", style.BLUE, "-"), ("late", style.VERMILION, (0, (3.5, 1.2))))
    for phase, (name, colour, dashes) in zip(summary.phases, looks, strict=True):
        mnf_hz, mdf_hz = (result.windows[key][phase.rows].mean() for key in ("mnf_hz", "mdf_hz"))
        label = f"{name}: MNF {mnf_hz:.0f} Hz, MDF {mdf_hz:.0f} Hz"
        axes.plot(hz, phase.pct_per_hz, color=colour, linestyle=dashes, label=label)
        axes.fill_between(hz, phase.pct_per_hz, color=colour, alpha=0.1, linewidth=0)
        axes.axvline(mnf_hz, color=colour, linestyle=dashes, linewidth=0.8)
    below = np.cumsum([phase.pct_per_hz for phase in summary.phases], axis=1)
    top_hz = 1.2 * hz[np.argmax((below >= _SHOWN_POWER * below[:, -1:]).all(axis=0))]
    axes.set(
        xlim=(0, min(max(top_hz, hz[1]), hz[-1])),
        xlabel="Frequency (Hz)",
        ylabel="Share of power (% per Hz)",
    )
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    return figure


@styled()
def spectrogram_figure(result: ChannelAnalysis, summary: SpectralSummary) -> Figure:
    """Power by time and frequency, with the line through MNF."""
    settings, time_s, hz = result.settings, result.windows["time_s"], summary.frequency_hz
    figure, (axes,) = time_panels([(0.42, 1.7)], settings.start_s, settings.end_s)
    cuts = np.arange(0, len(hz), -(-len(hz) // _MOST_ROWS))
    density = np.add.reduceat(summary.density, cuts, axis=1) / np.diff(cuts, append=len(hz))
    # One artefact must not darken all the rest, so the scale ends at a typical peak.
    peaks = density.max(axis=1)
    top = np.percentile(peaks[np.isfinite(peaks)], 95)
    half_hop_s, half_bin_hz = settings.hop / settings.fs / 2, (hz[1] - hz[0]) / 2
    across_s = (time_s[0] - half_hop_s, time_s[-1] + half_hop_s)
    image = axes.imshow(
        10 * np.log10(np.maximum(density.T / top, 1e-12)),
        cmap=colormaps["magma"].resampled(_SHADES).with_extremes(bad=style.FAINT),
        vmin=-_RANGE_DB,
        vmax=0,
        extent=(*across_s, hz[0] - half_bin_hz, hz[-1] + half_bin_hz),
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    if result.mnf:
        ends_s = [result.mnf.start_s, result.mnf.end_s]
        axes.plot(ends_s, result.mnf.line(ends_s), color="w", linewidth=2.4, scaley=False)
        axes.plot(ends_s, result.mnf.line(ends_s), color=style.INK, linewidth=1, scaley=False)
    axes.set_ylabel("Frequency (Hz)")
    scale = axes.inset_axes((0.7, 1.04, 0.27, 0.045))
    bar = figure.colorbar(image, scale, location="top")
    bar.set_ticks([-_RANGE_DB, -_RANGE_DB / 2, 0], labels=["−40", "−20", "0 dB"], fontsize=7.5)
    scale.tick_params(length=2, pad=1)
    scale.spines["outline"].set_visible(False)
    return figure


@styled()
def joint_figure(mnf: Trend, rms: Trend) -> Figure:
    """The change of MNF against that of amplitude. Both lines must start above zero."""
    figure = new_figure(_HALF_HEIGHT_IN, style.HALF_WIDTH_IN)
    axes = figure.subplots()
    rms_values = np.interp(mnf.point_times_s, rms.point_times_s, rms.point_values)
    across, up = 100 * (rms_values / rms.initial - 1), 100 * (mnf.point_values / mnf.initial - 1)
    dots = axes.scatter(across, up, 20, mnf.point_times_s, cmap="viridis_r", ec="w", linewidth=0.4)
    arrow = {"arrowstyle": "-|>", "color": style.INK, "linewidth": 1.3, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (rms.change_pct, mnf.change_pct), (0, 0), arrowprops=arrow)
    for (right, high), name in _QUADRANTS.items():
        axes.text(
            0.02 + 0.96 * right,
            0.02 + 0.96 * high,
            name,
            color=style.GREY,
            ha=("left", "right")[right],
            va=("bottom", "top")[high],
            transform=axes.transAxes,
        )
    axes.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    axes.axvline(0, color=style.GREY, linewidth=0.6, zorder=0)
    # At least as wide as a change that matters, so that a steady muscle looks steady.
    wide = 1.15 * max(np.abs(across).max(), abs(rms.change_pct), 25)
    tall = 1.25 * max(np.abs(up).max(), abs(mnf.change_pct), 12)
    axes.set(xlim=(-wide, wide), xlabel="Change of RMS (%)")
    axes.set(ylim=(-tall, tall), ylabel="Change of MNF (%)")
    bar = figure.colorbar(dots, aspect=30, pad=0.03)
    bar.set_ticks(mnf.point_times_s[[0, -1]].tolist(), labels=["early", "late"])
    bar.ax.spines["outline"].set_visible(False)
    return figure
