"""Panels over time. Their margins are fixed, so that separate figures line up on a page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from myoshift.core.arrays import Floats
from myoshift.views.figures.decimate import COLUMNS, Envelope, value_envelope
from myoshift.views.figures.style import DENSE, FULL_WIDTH_IN, NotebookFigure
from myoshift.views.figures.wording import clock, number

Panel = tuple[float, float]
"""The room above a panel and its height, in inches."""

_LEFT_IN, _RIGHT_IN, _BOTTOM_IN = 0.82, 0.26, 0.45
_MOST_SECONDS = 900
_CLOCK_STEPS_MIN = (5, 10, 15, 30, 60, 120, 240, 360, 720, 1440)
_MOST_DOTS = 2 * COLUMNS


class _FixedMargins(LayoutEngine):
    _adjust_compatible = True
    _colorbar_gridspec = True

    def __init__(self, panels: Sequence[Panel]) -> None:
        super().__init__()
        self._panels = panels

    def execute(self, fig: Figure) -> None:
        width_in, height_in = fig.get_size_inches()
        left, width = _LEFT_IN / width_in, 1 - (_LEFT_IN + _RIGHT_IN) / width_in
        stretch = (height_in - _BOTTOM_IN) / np.sum(self._panels) / height_in
        bottom = 1.0
        for axes, (above_in, own_in) in zip(fig.axes, self._panels, strict=False):
            bottom -= (above_in + own_in) * stretch
            axes.set_position((left, bottom, width, own_in * stretch))


def time_panels(panels: Sequence[Panel], start_s: float, end_s: float) -> tuple[Figure, list[Axes]]:
    """Stack panels on one time axis, whose data are always seconds."""
    layout = _FixedMargins(panels)
    figure = NotebookFigure((FULL_WIDTH_IN, float(np.sum(panels)) + _BOTTOM_IN), layout=layout)
    stack = list(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0])
    layout.execute(figure)
    for axes in stack:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axes.yaxis.set_major_formatter(short_tick)
    stack[-1].set_xlim(start_s, end_s if end_s > start_s else start_s + 1)
    label_time(stack[-1], end_s - start_s)
    return figure, stack


def short_tick(value: float, _: float) -> str:
    """Each tick has its own exponent, since the corner above the axis belongs to the title."""
    return number(value + 0.0, ".6g").replace("e−0", "e−").replace("e+0", "e")


def label_time(axes: Axes, shown_s: float, name: str = "Time") -> None:
    """Seconds, or a clock for a long stretch."""
    if shown_s <= _MOST_SECONDS:
        axes.set_xlabel(f"{name} (s)")
        return
    fitting = (step for step in _CLOCK_STEPS_MIN if shown_s / 60 / step <= 5)
    axes.xaxis.set_major_locator(MultipleLocator(60 * next(fitting, shown_s // 3600 * 12)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(time_s)))
    axes.set_xlabel(f"{name} ({'h:mm:ss' if axes.get_xlim()[1] >= 3600 else 'm:ss'})")


def draw_envelope(axes: Axes, envelope: Envelope, colour: str, alpha: float = 1) -> None:
    """The outline keeps a spike of one column visible at any size."""
    axes.fill_between(
        np.repeat(envelope.edges_s, 2)[1:-1],
        np.repeat(envelope.low, 2),
        np.repeat(envelope.high, 2),
        color=colour,
        alpha=alpha,
        linewidth=0.45,
        label=DENSE,
    )


def draw_windows(axes: Axes, time_s: Floats, values: Floats, colour: str, alpha: float) -> None:
    """A dot a window; or, where they would run together, each column's range, paler."""
    if len(time_s) > _MOST_DOTS:
        draw_envelope(axes, value_envelope(time_s, values), colour, alpha**1.5)
    else:
        axes.plot(time_s, values, ".", color=colour, alpha=alpha, ms=4, mew=0, label=DENSE)
