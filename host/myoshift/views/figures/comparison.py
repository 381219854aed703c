"""Several channels or files, side by side."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myoshift.analysis.fatigue import rule
from myoshift.analysis.fatigue.result import Analysis, ChannelAnalysis
from myoshift.views.figures import style
from myoshift.views.figures.style import literal, new_figure, styled
from myoshift.views.figures.time_axis import label_time
from myoshift.views.figures.wording import file_names

Named = tuple[str, ChannelAnalysis]

_VERDICT_MARKS = {
    "fatigue": (style.VERMILION, "v"),
    "no-fatigue": (style.BLUE, "o"),
    "inconclusive": (style.GREY, "X"),
}
_MOST_NAMED_ROWS = 60
_MOST_NUMBERED_LINES = 16
_NUMBER_WIDTH, _NUMBER_HEIGHT = 0.1, 0.06  # the room for one, as shares of the axes on a phone


def name_channels(analyses: Sequence[Analysis], files: Sequence[str] = ()) -> list[Named]:
    """Every channel, by its file, by its own name, or by both, as far as is needed.

    ``files`` are the files' names, where they must be shown.
    """
    is_alone = len(analyses) == 1 and not files
    files = files or file_names([each.recording.source for each in analyses])
    return [
        (
            channel.name
            if is_alone
            else f"{file}: {channel.name}"
            if len(analysis.channels) > 1
            else file,
            channel,
        )
        for file, analysis in zip(files, analyses, strict=True)
        for channel in analysis.channels
    ]


@styled()
def changes_figure(channels: Sequence[Named]) -> Figure:
    """Each channel's change of MNF, with its interval."""
    figure = new_figure(1 + 0.23 * min(len(channels), _MOST_NAMED_ROWS))
    axes = figure.subplots()
    for verdict, (colour, shape) in _VERDICT_MARKS.items():
        rows = {
            row: each.mnf
            for row, (_, each) in enumerate(channels, 1)
            if each.mnf and each.verdict == verdict
        }
        if rows:
            lows, highs = zip(*(mnf.change_ci95_pct for mnf in rows.values()), strict=True)
            axes.hlines(list(rows), lows, highs, color=colour)
            changes = [mnf.change_pct for mnf in rows.values()]
            axes.plot(changes, list(rows), shape, color=colour, label=verdict.replace("-", " "))
    if len(channels) <= _MOST_NAMED_ROWS:
        names = [f"{row}. {literal(_tail(name))}" for row, (name, _) in enumerate(channels, 1)]
        axes.set_yticks(range(1, len(names) + 1), names)
    axes.axvline(0, color=style.GREY, linewidth=0.8, zorder=0)
    axes.axvline(-rule.MIN_FALL_PCT, color=style.GREY, linewidth=0.8, linestyle=":", zorder=0)
    axes.set(ylim=(len(channels) + 0.6, 0.4), xlabel="Change of MNF (%)")
    axes.tick_params(axis="y", length=0, labelcolor=style.INK)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="y")
    if any(each.mnf for _, each in channels):
        figure.legend(loc="outside upper right", ncols=3, handletextpad=0, columnspacing=0.8)
    return figure


@styled()
def courses_figure(channels: Sequence[Named]) -> Figure:
    """Each channel's MNF in % of its initial value, from its first contraction on."""
    figure = new_figure(3)
    axes = figure.subplots()
    ends: dict[int, tuple[float, float]] = {}
    for row, (_, each) in enumerate(channels, 1):
        if not (each.mnf and each.mnf.initial > 0):
            continue
        mnf, (colour, shape) = each.mnf, _VERDICT_MARKS[each.verdict]
        end = (mnf.end_s - mnf.start_s, 100 + mnf.change_pct)
        course = (mnf.point_times_s - mnf.start_s, 100 * mnf.point_values / mnf.initial)
        axes.plot(*course, color=colour, alpha=0.25, linewidth=0.8, label=style.DENSE)
        axes.plot((0, end[0]), (100, end[1]), color=colour, marker=shape, markevery=[1])
        ends[row] = end
    axes.axhline(100, color=style.GREY, linewidth=0.8, zorder=0)
    axes.set_ylabel("MNF (% of initial)")
    longest_s = max((end_s for end_s, _ in ends.values()), default=0)
    axes.set_xlim(0, 1.1 * longest_s or 1)
    if len(ends) <= _MOST_NUMBERED_LINES:
        _number_lines(axes, ends)
    axes.grid(axis="y")
    label_time(axes, longest_s, "Time from the first contraction")
    return figure


def _number_lines(axes: Axes, ends: dict[int, tuple[float, float]]) -> None:
    """Number each line at its end. Numbers that would overprint move apart, on a leader."""
    (_, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    groups: list[list[int]] = []
    for row in sorted(ends, key=ends.__getitem__):
        if not groups or ends[row][0] - ends[groups[-1][-1]][0] > _NUMBER_WIDTH * right:
            groups.append([])
        groups[-1].append(row)
    for group in groups:
        rows = sorted(group, key=lambda row: ends[row][1])
        # Less the room for those below, heights that never fall are far enough apart.
        below = _NUMBER_HEIGHT * np.arange(len(rows))
        wanted = np.array([(ends[row][1] - low) / (high - low) for row in rows]) - below
        raised, lowered = np.maximum.accumulate(wanted), np.minimum.accumulate(wanted[::-1])[::-1]
        edge = _NUMBER_HEIGHT / 2
        heights = np.clip((raised + lowered) / 2, edge, 1 - edge - below[-1]) + below
        for row, height in zip(rows, heights, strict=True):
            level = low + height * (high - low)
            in_the_way_s = [
                end_s
                for end_s, end_pct in (ends[each] for each in rows)
                if abs(end_pct - level) < _NUMBER_HEIGHT * (high - low)
                and end_s - ends[row][0] <= _NUMBER_WIDTH * right
            ]
            place = (max([ends[row][0], *in_the_way_s]) + 0.03 * right, level)
            axes.plot(
                *zip(ends[row], place, strict=True),
                color=style.GREY,
                lw=0.5,
                scaley=False,
                zorder=1,
            )
            axes.annotate(str(row), place, (1.5, 0), textcoords="offset points", va="center")


def _tail(name: str, longest: int = 24) -> str:
    """Files of one study differ at the end of their names."""
    return name if len(name) <= longest else "…" + name[1 - longest :]
