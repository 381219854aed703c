"""Every figure of a result, by name, for notebooks and for files."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from myoshift.analysis.fatigue.result import Analysis, ChannelAnalysis
from myoshift.analysis.force.result import ForceResult
from myoshift.benchtop.result import BenchResult
from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike, atomic_output, check_output
from myoshift.core.recording import Recording
from myoshift.validation.session import Validation
from myoshift.views.figures import bench, comparison, force, spectral, timeline
from myoshift.views.figures.spectral_summary import has_spectra, summarise_spectra
from myoshift.views.figures.style import render
from myoshift.views.figures.validation import agreement_figure
from myoshift.views.figures.wording import file_names

Drawn = Iterator[tuple[str, Figure]]

_FORMATS = ("png", "svg")
_OF_SEVERAL = ("changes", "courses")
_OF_A_CHANNEL = (
    "overview",
    "signal",
    "trends",
    "monitor",
    "spectrogram",
    "spectra",
    "amplitude_frequency",
)
_FILE_DPI = 200
_LONGEST_STEM = 80


def figures(result: Any) -> dict[str, Figure]:
    """Draw the figures of a result's report.

    Args:
        result: What `analyze`, `validate`, `force` or `bench` returned, or a list of analyses.

    Returns:
        matplotlib figures by name, such as "biceps_trends". One with nothing to show is left out.
    """
    return dict(_draw(result))


def save_figures(
    result: Any, folder: PathLike, file_format: str = "png", *, force: bool = False
) -> list[Path]:
    """Write each of `figures` into a folder, which is made if need be."""
    _check_format(file_format)
    drawn = {Path(folder, f"{name}.{file_format}"): figure for name, figure in _draw(result)}
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MyoshiftError(
            f"cannot make the folder {folder}: {error.strerror}; choose another place"
        ) from None
    for path in drawn:
        check_output(path, force=force)
    for path, figure in drawn.items():
        save_figure(figure, path, force=force)
    return list(drawn)


def check_figures(
    subject: Recording | Sequence[str], folder: PathLike, file_format: str, *, force: bool
) -> None:
    """Refuse what `save_figures` would, before a recording or several files are analysed."""
    nearest = next(each for each in (Path(folder), *Path(folder).parents) if each.exists())
    if not nearest.is_dir():
        raise MyoshiftError(
            f"cannot make the folder {folder}: {nearest} is a file; choose another place"
        )
    if isinstance(subject, Recording):
        stems = _stems([each.name for each in subject.channels])
        patterns = [f"{stem}_{kind}" for stem in stems for kind in _OF_A_CHANNEL]
    else:  # the files are unread, so their channels may have any name
        stems = _stems(file_names(subject))
        patterns = [f"{stem}_*overview" for stem in stems]
    for pattern in (*_OF_SEVERAL * (len(stems) > 1), *patterns):
        for path in Path(folder).glob(f"{pattern}.{file_format}"):
            check_output(path, force=force)


def save_figure(figure: Figure, path: PathLike, *, force: bool = False) -> None:
    """Write one figure, as PNG or SVG by the path's suffix."""
    file_format = _check_format(Path(path).suffix.lower().removeprefix("."))
    with atomic_output(path, force=force) as scratch, scratch.open("wb") as target:
        render(figure, target, file_format, _FILE_DPI)


def as_analyses(result: Any) -> list[Analysis]:
    """One analysis or several as a list. This is the last kind of result that is tried."""
    analyses = list(result) if isinstance(result, list | tuple) else [result]
    if not (analyses and all(isinstance(each, Analysis) for each in analyses)):
        raise MyoshiftError(
            f"there is nothing to draw in this {type(result).__name__}: "
            "give what analyze, validate, force or bench returned, or a list of analyses"
        )
    return analyses


def channel_figures(result: ChannelAnalysis, recording: Recording) -> Drawn:
    """The figures of one channel's part of a report."""
    if timeline.has_signal(result):
        yield "signal", timeline.signal_figure(result, recording.markers)
    if timeline.has_frequencies(result):
        yield "trends", timeline.trends_figure(result)
    alert_pct = recording.details.get("settings", {}).get("alert_pct")
    if alert_pct and (monitor := timeline.monitor_figure(result, alert_pct)):
        yield "monitor", monitor
    if has_spectra(result):
        summary = summarise_spectra(result)
        yield "spectrogram", spectral.spectrogram_figure(result, summary)
        if summary.phases:
            yield "spectra", spectral.spectra_figure(result, summary)
    mnf, rms = result.mnf, result.rms
    if result.pattern != "unclear" and mnf and rms and min(mnf.initial, rms.initial) > 0:
        yield "amplitude_frequency", spectral.joint_figure(mnf, rms)


def _draw(result: Any) -> Drawn:
    if isinstance(result, Validation):
        if result.windows:
            yield "agreement", agreement_figure(result)
    elif isinstance(result, ForceResult):
        yield "time_course", force.time_course_figure(result)
        yield "index", force.index_figure(result)
        yield "left_out", force.left_out_figure(result)
    elif isinstance(result, BenchResult):
        if result.noise_spectrum is not None:
            yield "response", bench.response_figure(result)
            yield "tones", bench.tone_error_figure(result)
            yield "levels", bench.levels_figure(result)
            yield "silence", bench.silence_figure(*result.noise_spectrum)
    else:
        yield from _draw_analyses(as_analyses(result))


def _draw_analyses(analyses: Sequence[Analysis]) -> Drawn:
    channels = comparison.name_channels(analyses)
    if len(channels) > 1 and any(each.mnf for _, each in channels):
        yield "changes", comparison.changes_figure(channels)
        yield "courses", comparison.courses_figure(channels)
    recordings = [analysis.recording for analysis in analyses for _ in analysis.channels]
    stems = _stems([name for name, _ in channels])
    for stem, (_, channel), recording in zip(stems, channels, recordings, strict=True):
        yield f"{stem}_overview", timeline.overview_figure(channel, recording.markers)
        if len(analyses) == 1:
            yield from (
                (f"{stem}_{name}", each) for name, each in channel_figures(channel, recording)
            )


def _stems(names: Sequence[str]) -> list[str]:
    """Names that are safe in a path, and differ even where a file system ignores case."""
    stems = [re.sub(r"\W+", "_", name).strip("_").encode()[-_LONGEST_STEM:] for name in names]
    words = [stem.decode(errors="ignore") or "channel" for stem in stems]
    if len({word.casefold() for word in words}) == len(words):
        return words
    return [f"{count}_{word}" for count, word in enumerate(words, 1)]


def _check_format(file_format: str) -> str:
    if file_format not in _FORMATS:
        raise MyoshiftError(f"a figure cannot be saved as {file_format!r}: choose png or svg")
    return file_format
