"""The force or angle index."""

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from myoshift.analysis.force.result import ForceResult
from myoshift.views.figures import style
from myoshift.views.figures.style import literal, new_figure, styled
from myoshift.views.figures.wording import amount, number, with_unit

_HALF_HEIGHT_IN = 3.2
_MOST_TICKS = 10


def feature_name(result: ForceResult) -> str:
    """What the index is a statistic of."""
    fit = result.calibration
    return ("normalised " if fit.quantity == "angle" else "") + fit.feature.upper()


@styled()
def time_course_figure(result: ForceResult) -> Figure:
    """The feature through a trial, as the mean of each load, with the index's range shaded."""
    fit, figure = result.calibration, new_figure(3)
    axes = figure.subplots()
    # The last of viridis is too pale for a line on white.
    shades = ListedColormap(colormaps["viridis"](np.linspace(0, 0.88, 256)))
    scale = ScalarMappable(Normalize(*fit.label_range), shades)
    labels = sorted({trial.label for trial in result.trials})
    for label in labels:
        trials = [trial for trial in result.trials if trial.label == label]
        count = min(len(trial.time_s) for trial in trials)
        mean_hz = np.mean([getattr(each, f"{fit.feature}_hz")[:count] for each in trials], axis=0)
        colour = shades(float(np.interp(label, fit.label_range, (0, 1))))
        axes.plot(trials[0].time_s[:count], mean_hz, color=colour, marker="." if count < 30 else "")
    axes.axvspan(*fit.range_s, color=style.FAINT, linewidth=0, zorder=0)
    axes.set(xlabel="Time in the trial (s)", ylabel=f"{feature_name(result)} (Hz)")
    axes.set_xlim(left=0)
    ticks = labels if len(labels) <= _MOST_TICKS else None
    bar = figure.colorbar(scale, ax=axes, label=_quantity(result), ticks=ticks, pad=0.02)
    bar.ax.spines["outline"].set_visible(False)
    return figure


@styled()
def index_figure(result: ForceResult) -> Figure:
    """Each trial's index against its load, with the calibration's line."""
    fit, figure = result.calibration, new_figure(_HALF_HEIGHT_IN, style.HALF_WIDTH_IN)
    axes = figure.subplots()
    labels, indices = np.array([(trial.label, trial.index) for trial in result.trials]).T
    ends = np.array([indices.min(), indices.max()])
    axes.plot(np.polyval(fit.line, ends), ends, color=style.INK, linewidth=1.1)
    axes.plot(labels, indices, "o", color=style.BLUE, mec="w", mew=0.5)
    unit = {"variance": "Hz²", "kurtosis": ""}.get(fit.statistic, "Hz")
    axes.set_ylabel(with_unit(f"{fit.statistic} of {feature_name(result)}", unit))
    axes.set(xlabel=_quantity(result), title=f"r = {number(result.r, '+.2f')}")
    axes.grid()
    return figure


@styled()
def left_out_figure(result: ForceResult) -> Figure:
    """Each trial's estimate, made without it, against the truth."""
    fit, figure = result.calibration, new_figure(_HALF_HEIGHT_IN, style.HALF_WIDTH_IN)
    axes, errors = figure.subplots(), result.left_out_rmse
    rows = [(trial.label, trial.estimate, trial.rms_estimate) for trial in result.trials]
    labels, by_index, by_rms = np.array(rows).T
    axes.plot(fit.label_range, fit.label_range, color=style.GREY, linewidth=0.9, linestyle="--")
    label = f"index, RMSE {amount(errors.index)}"
    axes.plot(labels, by_index, "o", color=style.BLUE, mec="w", mew=0.5, label=label)
    label = f"RMS, RMSE {amount(errors.rms)}"
    axes.plot(labels, by_rms, "^", color=style.VERMILION, mfc="none", label=label)
    axes.set(xlabel=f"true {_quantity(result)}", ylabel=f"estimated {_quantity(result)}")
    axes.grid()
    figure.legend(loc="outside upper right", ncols=2, handletextpad=0, columnspacing=0.8)
    return figure


def _quantity(result: ForceResult) -> str:
    return with_unit(result.calibration.quantity, literal(result.calibration.unit, 12))
