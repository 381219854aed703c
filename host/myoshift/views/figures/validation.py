"""A board's distance from the reference."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from myoshift.validation.session import Validation
from myoshift.views.figures import style
from myoshift.views.figures.decimate import merge_spans
from myoshift.views.figures.style import styled
from myoshift.views.figures.time_axis import draw_windows, short_tick, time_panels

_DECADES_SHOWN = 4


@styled()
def agreement_figure(result: Validation) -> Figure:
    """Every window's error in MNF and MDF under the tolerance, all channels together."""
    joined = {
        key: np.concatenate([table[key] for table in result.errors.values()])
        for key in ("time_s", "mnf_error_hz", "mdf_error_hz", "passed")
    }
    order = np.argsort(joined["time_s"])
    time_s, failed = joined["time_s"][order], ~joined["passed"][order]
    missing_s = np.array([(row.start_s, row.end_s) for row in result.missing]).reshape(-1, 2)
    end_s = 1.005 * max(time_s.max(initial=0), missing_s.max(initial=0))
    figure, stack = time_panels([(0.25, 1.15)] * 2, 0, end_s)
    floor_hz = result.tolerance_hz / 10**_DECADES_SHOWN
    for axes, name, colour in zip(
        stack, ("mnf", "mdf"), (style.BLUE, style.VERMILION), strict=True
    ):
        error_hz = np.maximum(joined[f"{name}_error_hz"][order], floor_hz)
        draw_windows(axes, time_s, error_hz, colour, 0.6)
        axes.axhline(result.tolerance_hz, color=style.INK, linewidth=0.9, linestyle="--")
        axes.set_title(f"dashed: tolerance, {result.tolerance_hz:g} Hz", loc="right")
        for starts_s, ends_s, height, shade in (
            (missing_s[:, 0], missing_s[:, 1], (0.0, 1.0), style.FAINT),
            (time_s[failed], time_s[failed], (0.93, 0.07), style.INK),
        ):
            axes.broken_barh(
                merge_spans(starts_s, ends_s, end_s),
                height,
                transform=axes.get_xaxis_transform(),
                color=shade,
                zorder=0.4,
                label=style.DENSE,
            )
        top_hz = 5 * np.fmax(result.tolerance_hz, result.max_error_hz[name])
        axes.set(yscale="log", ylim=(floor_hz / 2, top_hz), ylabel=f"{name.upper()} error (Hz)")
        axes.yaxis.set_major_locator(LogLocator(numticks=4))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(short_tick)
    return figure
