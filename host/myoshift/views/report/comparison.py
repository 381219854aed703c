"""Several files in one report, and the parts that several channels of one file share with it."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from myoshift.analysis.fatigue.analyze import NO_SAMPLES_NOTICE
from myoshift.analysis.fatigue.result import Analysis
from myoshift.views.figures import comparison
from myoshift.views.figures.comparison import Named, name_channels
from myoshift.views.figures.timeline import has_signal, overview_figure
from myoshift.views.figures.wording import counted, file_names, listed, merge_notices
from myoshift.views.report.methods import methods_paragraphs
from myoshift.views.report.page import embed, render_page

_MOST_OVERVIEWS = 12
_MOST_NAMED = 3
_VERDICT_WORDS = {
    "fatigue": "fatigue in",
    "no-fatigue": "no fatigue in",
    "inconclusive": "inconclusive for",
}


def comparison_page(analyses: Sequence[Analysis], failures: Sequence[tuple[str, str]] = ()) -> str:
    """Every channel of every file in one table, then each in brief.

    ``failures`` are the paths that could not be analysed, each with the cause.
    """
    sources = [*(each.recording.source for each in analyses), *(path for path, _ in failures)]
    names = file_names(sources)
    files, failed_files = names[: len(analyses)], names[len(analyses) :]
    channels = name_channels(analyses, files)
    markers = [analysis.recording.markers for analysis in analyses for _ in analysis.channels]
    drawn = zip(channels[:_MOST_OVERVIEWS], markers, strict=False)
    failed = f"; {counted(len(failures), 'file')} could not be analysed" if failures else ""
    return render_page(
        "comparison.html",
        subject=f"{len(sources)} recordings",
        facts=[counted(len(channels), "channel")],
        headline=headline(channels) + failed,
        failures=[
            (name, _cause(*failure, name))
            for name, failure in zip(failed_files, failures, strict=True)
        ],
        comparison=side_by_side(channels),
        notices=merge_notices(list(zip(files, map(notices, analyses), strict=True))),
        overviews=[
            embed(overview_figure(each, marks, titled=False)) if has_signal(each) else None
            for (_, each), marks in drawn
        ],
        methods=methods_paragraphs(analyses),
    )


def _cause(path: str, message: str, name: str) -> str:
    """The message without the file's folders."""
    return message.replace(path, name).replace(str(PurePath(path)), name).removeprefix(f"{name}: ")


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
    texts = dict.fromkeys((*analysis.recording.notices, *analysis.notices))
    return [text for text in texts if text != NO_SAMPLES_NOTICE]  # the methods say that
