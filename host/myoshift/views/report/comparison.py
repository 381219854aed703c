"""Several files in one report, and the parts that several channels of one file share with it."""

from collections.abc import Sequence
from typing import Any

from myoshift.analysis.fatigue.result import Analysis
from myoshift.views.figures import comparison
from myoshift.views.figures.comparison import Named, name_channels
from myoshift.views.figures.timeline import overview_figure
from myoshift.views.figures.wording import counted, file_names, listed
from myoshift.views.report.methods import methods_paragraphs
from myoshift.views.report.page import embed, render_page

_MOST_OVERVIEWS = 12
_MOST_NAMED = 3
_VERDICT_WORDS = {
    "fatigue": "fatigue in",
    "no-fatigue": "no fatigue in",
    "inconclusive": "inconclusive for",
}


def comparison_page(analyses: Sequence[Analysis]) -> str:
    """Every channel of every file in one table, then each in brief."""
    channels = name_channels(analyses)
    files = file_names([each.recording.source for each in analyses])
    markers = [analysis.recording.markers for analysis in analyses for _ in analysis.channels]
    drawn = zip(channels[:_MOST_OVERVIEWS], markers, strict=False)
    return render_page(
        "comparison.html",
        subject=f"{len(analyses)} recordings",
        facts=[counted(len(channels), "channel")],
        headline=headline(channels),
        comparison=side_by_side(channels),
        notices=[
            f"{notice} ({file})"
            for file, analysis in zip(files, analyses, strict=True)
            for notice in notices(analysis)
        ],
        overviews=[embed(overview_figure(each, marks, titled=False)) for (_, each), marks in drawn],
        methods=methods_paragraphs(analyses),
    )


def headline(channels: Sequence[Named]) -> str:
    """The verdicts in a sentence: by name for a few channels, else counted."""
    parts = []
    for verdict, words in _VERDICT_WORDS.items():
        names = [name for name, each in channels if each.verdict == verdict]
        if len(channels) <= _MOST_NAMED and names:
            parts.append(f"{words} {listed(names)}")
        elif names:
            parts.append(f"{words} {len(names)}" + f" of {len(channels)} channels" * (not parts))
    sentence = "; ".join(parts)
    return sentence[0].upper() + sentence[1:]


def side_by_side(channels: Sequence[Named]) -> dict[str, Any]:
    """What the ``side_by_side`` macro takes."""
    has_lines = any(each.mnf for _, each in channels)
    return {
        "channels": channels,
        "changes": embed(comparison.changes_figure(channels)) if has_lines else None,
        "courses": embed(comparison.courses_figure(channels)) if has_lines else None,
    }


def notices(analysis: Analysis) -> list[str]:
    """What the reader and the analysis had to say."""
    return list(dict.fromkeys((*analysis.recording.notices, *analysis.notices)))
