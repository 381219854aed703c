"""One channel over time: its signal, what was found in it, and its trends."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myoshift.analysis.fatigue.result import ChannelAnalysis, Trend
from myoshift.core.arrays import Bools
from myoshift.core.flags import WindowFlag
from myoshift.core.recording import Marker
from myoshift.views.figures import style
from myoshift.views.figures.decimate import merge_spans, signal_envelope
from myoshift.views.figures.style import literal, styled
from myoshift.views.figures.time_axis import Panel, draw_envelope, draw_windows, time_panels
from myoshift.views.figures.wording import amount, interval, number, with_unit

Lanes = dict[str, tuple[str, list[tuple[float, float]]]]
Label = tuple[float, str]

SPAN_NAMES = {"auto": "contraction", "epochs": "epoch", "markers": "marked span"}
_FAULT_COLOURS = {
    WindowFlag.GAP: style.INK,
    WindowFlag.FLAT: style.GREY,
    WindowFlag.CLIPPED: style.VERMILION,
    WindowFlag.ARTEFACT: style.PURPLE,
    WindowFlag.HUM: style.ORANGE,
    WindowFlag.LATE: style.GREEN,
    WindowFlag.SINGULAR: style.GREY,
}
_TREND_COLOURS = {"MNF": style.BLUE, "MDF": style.VERMILION, "RMS": style.GREY}
_TREND_PANEL = (0.34, 1.25)
_LANE_IN = 0.15
_LETTERS_ON_A_PHONE = 44  # along the time axis


def has_signal(result: ChannelAnalysis) -> bool:
    """Whether `signal_figure` has anything to draw."""
    settings = result.settings
    if np.isfinite(result.windows["rms"]).any():
        return True
    if settings.measured_by == "board":
        return False
    envelope = signal_envelope(result.channel, settings.start_s, settings.end_s)
    return bool(np.isfinite(envelope.low).any())


def has_frequencies(result: ChannelAnalysis) -> bool:
    """Whether `trends_figure` has anything to draw."""
    return bool(np.isfinite(result.windows["mnf_hz"]).any())


@styled()
def signal_figure(result: ChannelAnalysis, markers: Sequence[Marker]) -> Figure:
    """The signal, over lanes for the contractions, each kind of fault, and the board's alerts."""
    lanes = _find_lanes(result)
    figure, (signal, below) = _panels(result, _signal_panels(lanes, above_in=0.22))
    _draw_signal(signal, below, result, lanes, markers)
    return figure


@styled()
def trends_figure(result: ChannelAnalysis) -> Figure:
    """MNF, MDF and RMS, each with its line and the line's interval."""
    figure, stack = _panels(result, [_TREND_PANEL, _TREND_PANEL, (0.34, 0.85)])
    for axes, name in zip(stack, _TREND_COLOURS, strict=True):
        _draw_trend(axes, result, name)
    return figure


@styled()
def monitor_figure(result: ChannelAnalysis, alert_pct: float) -> Figure | None:
    """The fall of MNF as the board followed it, against its threshold. None before a baseline."""
    settings, board = result.settings, result.channel.board_windows
    if not board or "fall_pct" not in board:
        return None
    time_s, fall_pct = board["time_s"], board["fall_pct"]
    shown = np.isfinite(fall_pct) & (time_s >= settings.start_s) & (time_s <= settings.end_s)
    if not shown.any():
        return None
    figure, (axes,) = _panels(result, [(0.15, 1.15)])
    draw_windows(axes, time_s[shown], fall_pct[shown], style.BLUE, 0.9)
    axes.axhline(alert_pct, color=style.VERMILION, linewidth=1, linestyle="--")
    axes.annotate(
        f"alert threshold, {alert_pct:g} %",
        (0.01, alert_pct),
        (0, 3),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        fontsize=7.5,
    )
    _shade(axes, _alert_spans(result), "#fbe0cc")
    low, high = min(fall_pct[shown].min(), 0), max(fall_pct[shown].max(), alert_pct)
    axes.set(ylim=(low - 0.08 * (high - low), high + 0.2 * (high - low)), ylabel="Fall of MNF (%)")
    axes.grid(axis="y")
    return figure


@styled()
def overview_figure(
    result: ChannelAnalysis, markers: Sequence[Marker], *, titled: bool = True
) -> Figure:
    """The verdict and the signal in one picture, with MNF and MDF if they have a line."""
    lanes = _find_lanes(result)
    names = ("MNF", "MDF") if result.mnf else ()
    panels = _signal_panels(lanes, above_in=0.5 if titled else 0.22) + [_TREND_PANEL] * len(names)
    figure, (signal, below, *trends) = _panels(result, panels)
    _draw_signal(signal, below, result, lanes, markers)
    if titled:
        title = f"{literal(result.name)}: {result.verdict.replace('-', ' ')}"
        signal.set_title(title, fontsize=11, fontweight="bold", pad=18)
    for axes, name in zip(trends, names, strict=True):
        _draw_trend(axes, result, name)
    return figure


def _panels(result: ChannelAnalysis, panels: Sequence[Panel]) -> tuple[Figure, list[Axes]]:
    return time_panels(panels, result.settings.start_s, result.settings.end_s)


def _signal_panels(lanes: Lanes, above_in: float) -> list[Panel]:
    return [(above_in, 1.4), (0.06, _LANE_IN * len(lanes))]


def _find_lanes(result: ChannelAnalysis) -> Lanes:
    settings, windows = result.settings, result.windows
    shown_s, half_hop_s = settings.end_s - settings.start_s, settings.hop / settings.fs / 2

    def spans_of(chosen: Bools) -> list[tuple[float, float]]:
        time_s = windows["time_s"][chosen]
        return merge_spans(time_s - half_hop_s, time_s + half_hop_s, shown_s)

    lanes = {"used": (style.BLUE, spans_of(windows["used"]))}
    for flag, colour in _FAULT_COLOURS.items():
        if spans := spans_of(windows["flags"] & flag != 0):
            lanes[str(flag.name).lower()] = (colour, spans)
    if result.channel.alerts:
        lanes["alert"] = (style.VERMILION, _alert_spans(result))
    return lanes


def _alert_spans(result: ChannelAnalysis) -> list[tuple[float, float]]:
    settings = result.settings
    starts_s, ends_s = np.reshape(result.channel.alerts, (-1, 2)).T
    half_hop_s = settings.hop / settings.fs / 2
    return merge_spans(
        starts_s - half_hop_s, ends_s + half_hop_s, settings.end_s - settings.start_s
    )


def _draw_signal(
    axes: Axes, below: Axes, result: ChannelAnalysis, lanes: Lanes, markers: Sequence[Marker]
) -> None:
    settings, unit = result.settings, literal(result.channel.unit, 12)
    if settings.measured_by == "board":
        draw_windows(axes, result.windows["time_s"], result.windows["rms"], style.INK, 0.8)
        axes.set_ylabel(with_unit("RMS", unit))
    else:
        envelope = signal_envelope(result.channel, settings.start_s, settings.end_s)
        draw_envelope(axes, envelope, "#33414f")
        axes.set_ylabel(with_unit("EMG", unit))
    _shade_contractions(axes, result)
    _draw_markers(axes, markers, settings.start_s, settings.end_s)
    axes.tick_params(bottom=False)
    axes.spines["bottom"].set_visible(False)

    for row, (colour, spans) in enumerate(lanes.values()):
        below.broken_barh(spans, (row - 0.28, 0.56), color=colour, lw=0.5, label=style.DENSE)
    below.set_yticks(range(len(lanes)), list(lanes), fontsize=7.5)
    below.set_ylim(len(lanes) - 0.35, -0.5)
    below.tick_params(left=False)
    below.spines["left"].set_visible(False)


def _shade_contractions(axes: Axes, result: ChannelAnalysis) -> None:
    """Spans that touch, as epochs do, are told apart by two shades."""
    settings = result.settings
    edges_s = np.array([(each.start_s, each.end_s) for each in result.contractions]).reshape(-1, 2)
    shades = ("#d9ebf7",) if settings.segmentation == "auto" else ("#d9ebf7", "#eef6fb")
    for turn, shade in enumerate(shades):
        starts_s, ends_s = edges_s[turn :: len(shades)].T
        _shade(axes, merge_spans(starts_s, ends_s, settings.end_s - settings.start_s), shade)


def _shade(axes: Axes, spans: Sequence[tuple[float, float]], colour: str) -> None:
    place = axes.get_xaxis_transform()
    axes.broken_barh(
        spans, (0, 1), transform=place, color=colour, lw=0, zorder=0, label=style.DENSE
    )


def _draw_markers(axes: Axes, markers: Sequence[Marker], start_s: float, end_s: float) -> None:
    """Label the markers with their notes if all fit; else number those that have room."""
    shown = [(i, each) for i, each in enumerate(markers, 1) if start_s <= each.time_s <= end_s]
    if not shown:
        return
    place, letter_s = axes.get_xaxis_transform(), (end_s - start_s) / _LETTERS_ON_A_PHONE
    times_s = np.array([each.time_s for _, each in shown])
    ticks_s = np.unique(times_s)
    look: dict[str, Any] = {
        "color": style.GREEN,
        "ms": 4,
        "mew": 0,
        "clip_on": False,
        "label": style.DENSE,
    }
    axes.plot(ticks_s, np.ones(len(ticks_s)), "v", transform=place, **look)
    notes = [(each.time_s, each.text.strip() or str(i)) for i, each in shown]
    labels = _with_room(notes, letter_s, end_s)
    if len(labels) < len(shown):
        numbers = [(each.time_s, str(i)) for i, each in shown]
        labels = _with_room(numbers, letter_s, end_s + 2 * letter_s)
    for time_s, text in labels:
        # Dotted, so that it cannot be taken for a spike.
        axes.axvline(time_s, color=style.GREEN, linewidth=0.9, linestyle=":", zorder=0.5)
        axes.text(time_s, 1.05, literal(text), fontsize=7.5, transform=place)


def _with_room(labels: list[Label], letter_s: float, end_s: float) -> list[Label]:
    kept, free_from_s = [], -np.inf
    for time_s, text in sorted(labels):
        if free_from_s <= time_s <= end_s - len(text) * letter_s:
            kept.append((time_s, text))
            free_from_s = time_s + (len(text) + 1) * letter_s
    return kept


def _draw_trend(axes: Axes, result: ChannelAnalysis, name: str) -> None:
    trend: Trend | None = getattr(result, name.lower())
    is_amplitude, colour, windows = name == "RMS", _TREND_COLOURS[name], result.windows
    axes.set_ylabel(with_unit(name, literal(result.channel.unit, 8) if is_amplitude else "Hz"))
    axes.grid(axis="y")
    values = windows["rms" if is_amplitude else f"{name.lower()}_hz"]
    # Rest has a spectrum of its own, which would set the scale. It shows only for want of more.
    shown = (windows["used"] if windows["used"].any() else True) & np.isfinite(values)
    if not shown.any():
        style.say_empty(axes, "no window could be measured")
        return
    draw_windows(axes, windows["time_s"][shown], values[shown], colour, 0.3)
    if trend is None:
        axes.set_title("too little contraction for a line", color=style.GREY)
        return
    time_s = np.linspace(trend.start_s, trend.end_s, 40)
    axes.fill_between(time_s, *trend.band(time_s), color=colour, alpha=0.28, linewidth=0)
    axes.plot(trend.point_times_s, trend.point_values, "o", color=colour, ms=4, mec="w", mew=0.5)
    axes.plot(time_s, trend.line(time_s), color=style.INK, linewidth=1.2)
    values_at_ends = (trend.initial, trend.initial + trend.change)
    ends = " → ".join(amount(at) if is_amplitude else number(at, ".1f") for at in values_at_ends)
    change = f"{number(trend.change_pct, '+.1f')} % ({interval(trend.change_ci95_pct)})"
    axes.set_title(f"{ends}{'' if is_amplitude else ' Hz'}, {change}")
