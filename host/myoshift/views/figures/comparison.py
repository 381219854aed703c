"""Several channels or files, side by side."""

from collections.abc import Sequence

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


def name_channels(analyses: Sequence[Analysis]) -> list[Named]:
    """Every channel, by its file, by its own name, or by both, as far as is needed."""
    files = file_names([each.recording.source for each in analyses])
    return [
        (
            channel.name
            if len(analyses) == 1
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
    axes, longest_s = figure.subplots(), 0.0
    for row, (_, each) in enumerate(channels, 1):
        if not (each.mnf and each.mnf.initial > 0):
            continue
        mnf, (colour, shape) = each.mnf, _VERDICT_MARKS[each.verdict]
        end = (mnf.end_s - mnf.start_s, 100 + mnf.change_pct)
        course = (mnf.point_times_s - mnf.start_s, 100 * mnf.point_values / mnf.initial)
        axes.plot(*course, color=colour, alpha=0.25, linewidth=0.8, label=style.DENSE)
        axes.plot((0, end[0]), (100, end[1]), color=colour, marker=shape, markevery=[1])
        if len(channels) <= _MOST_NUMBERED_LINES:
            axes.annotate(str(row), end, (6, 0), textcoords="offset points", va="center")
        longest_s = max(longest_s, end[0])
    axes.axhline(100, color=style.GREY, linewidth=0.8, zorder=0)
    axes.set_ylabel("MNF (% of initial)")
    axes.set_xlim(left=0)
    axes.grid(axis="y")
    label_time(axes, longest_s, "Time from the first contraction")
    return figure


def _tail(name: str, longest: int = 24) -> str:
    """Files of one study differ at the end of their names."""
    return name if len(name) <= longest else "…" + name[1 - longest :]
