"""The report on one recording."""

from datetime import datetime
from typing import Any

from myoshift.analysis.fatigue.result import Analysis, ChannelAnalysis
from myoshift.core.errors import MyoshiftError
from myoshift.core.recording import Recording
from myoshift.validation.session import validate
from myoshift.views.figures.catalogue import channel_figures
from myoshift.views.figures.comparison import name_channels
from myoshift.views.figures.timeline import SPAN_NAMES
from myoshift.views.figures.wording import counted, duration, file_names, time_used
from myoshift.views.report import tables
from myoshift.views.report.comparison import headline, notices, side_by_side
from myoshift.views.report.methods import methods_paragraphs
from myoshift.views.report.page import Table, embed, render_page
from myoshift.views.report.validation import agreement


def analysis_page(analysis: Analysis) -> str:
    """The verdict, each channel in full, and then what holds for the whole recording."""
    recording, channels = analysis.recording, name_channels([analysis])
    return render_page(
        "analysis.html",
        subject=file_names([recording.source])[0] if recording.source else "Recording",
        facts=_facts(analysis),
        headline=headline(channels),
        comparison=side_by_side(channels) if len(channels) > 1 else None,
        notices=notices(analysis),
        session_notes=recording.details.get("notes", ()) if _is_session(recording) else (),
        channels=[_channel(each, recording) for each in analysis.channels],
        markers=tables.markers_table(recording.markers),
        gaps=_gaps(recording),
        agreement=_agreement(recording),
        methods=methods_paragraphs([analysis]),
    )


def _channel(result: ChannelAnalysis, recording: Recording) -> dict[str, Any]:
    return {
        "result": result,
        "span_name": SPAN_NAMES[result.settings.segmentation],
        "active": time_used(result.active_s),
        "analysed": duration(result.settings.end_s - result.settings.start_s),
        "pictures": {name: embed(figure) for name, figure in channel_figures(result, recording)},
        "trends": tables.trends_table(result),
        "contractions": tables.contractions_table(result),
    }


def _facts(analysis: Analysis) -> list[str]:
    recording = analysis.recording
    rates = dict.fromkeys(f"{each.channel.fs:g}" for each in analysis.channels)
    facts = [duration(recording.duration_s), f"{' and '.join(rates)} Hz"]
    facts.append(counted(len(analysis.channels), "channel"))
    if isinstance(board := recording.details.get("board"), dict) and "board" in board:
        facts.append(f"board: {board['board']}")
    if _is_session(recording) and "signal" in recording.details:
        facts.append(recording.details["signal"])
    try:
        started = datetime.fromisoformat(recording.details["started_at"])
    except (KeyError, TypeError, ValueError):
        return facts
    return [*facts, f"recorded {started:%Y-%m-%d %H:%M}"]


def _gaps(recording: Recording) -> Table:
    def cells(gap: dict[str, Any]) -> list[str]:
        return [f"{gap['start_s']:.2f}", f"{gap['end_s']:.2f}", str(gap["reason"])]

    gaps = recording.details.get("gaps", ()) if _is_session(recording) else ()
    rows, note = tables.abridged(gaps, cells, "“myoshift info --json” lists them all.")
    return Table(["#", "Start (s)", "End (s)", "Cause"], rows, (3,), note)


def _is_session(recording: Recording) -> bool:
    return "settings" in recording.details and all(
        each.board_windows for each in recording.channels
    )


def _agreement(recording: Recording) -> dict[str, Any] | str | None:
    """The section's content; or why the board cannot be checked; or None without a board."""
    if not _is_session(recording):
        return None
    if not any(len(each) for each in recording.channels):
        return "The session holds no samples, so the board’s windows cannot be recomputed."
    try:
        return agreement(validate(recording))
    except MyoshiftError as error:
        return f"The board’s windows could not be checked: {error}."
