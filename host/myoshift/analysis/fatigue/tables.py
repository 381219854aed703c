"""An analysis as tables for a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from myoshift.analysis.biopac import biopac_table
from myoshift.core.arrays import Columns
from myoshift.core.errors import MyoshiftError
from myoshift.core.flags import flag_names

if TYPE_CHECKING:
    from myoshift.analysis.fatigue.result import Analysis, ChannelAnalysis, Trend

_CONTRACTION_COLUMNS = (
    *("start_s", "end_s", "mnf_hz", "mdf_hz", "rms"),
    *("max_mnf_hz", "max_mdf_hz", "windows", "label"),
)


def windows_tables(analysis: Analysis) -> Iterator[Columns]:
    """For each channel, a row per window, with the flags as words."""
    for each in analysis.channels:
        kinds, places = np.unique(each.windows["flags"], return_inverse=True)
        words = np.array([" ".join(flag_names(int(bits))) for bits in kinds], dtype=object)
        yield {
            "channel": np.full(len(places), each.name, dtype=object),
            **each.windows,
            "flags": words[places],
            "used": each.windows["used"].astype(np.int8),
        }


def contraction_tables(analysis: Analysis) -> Iterator[Columns]:
    """For each channel, a row per contraction, epoch or marked span."""
    for each in analysis.channels:
        yield {
            "channel": np.full(len(each.contractions), each.name, dtype=object),
            "contraction": np.arange(1, len(each.contractions) + 1),
            **{
                name: np.array([getattr(row, name) for row in each.contractions])
                for name in _CONTRACTION_COLUMNS
            },
        }


def biopac_tables(analysis: Analysis) -> Iterator[Columns]:
    """For each channel, BIOPAC's measures of the same rows."""
    for each in analysis.channels:
        spans_s = [(row.start_s, row.end_s) for row in each.contractions]
        yield biopac_table(
            each.channel, spans_s, band=each.settings.band_hz, mains=each.settings.mains
        )


def summary_rows(path: str, outcome: Analysis | Exception) -> list[dict[str, Any]]:
    """A row per channel, or one row with the verdict "error" for a file that failed."""
    if isinstance(outcome, Exception):
        return [_summary_row(path, None, str(outcome))]
    return [_summary_row(path, each, each.reason) for each in outcome.channels]


def summary_table(rows: Sequence[dict[str, Any]]) -> Columns:
    """The rows of `summary_rows` as columns."""
    return {heading: np.array([row[heading] for row in rows]) for heading in rows[0]}


BY_CHANNEL = {
    "windows": windows_tables,
    "contractions": contraction_tables,
    "biopac": biopac_tables,
}


def aligned(parts: Sequence[Columns]) -> Iterator[Columns]:
    """Give every part the same columns: a board's log has others than a recording has."""
    headings = dict.fromkeys(heading for part in parts for heading in part)
    for part in parts:
        yield {each: part.get(each, np.full(len(part["channel"]), np.nan)) for each in headings}


def whole_table(analysis: Analysis, name: str) -> Columns:
    """One of the tables, for all channels together."""
    if name == "summary":
        return summary_table(summary_rows(analysis.recording.source, analysis))
    if name not in BY_CHANNEL:
        raise MyoshiftError(
            f"there is no table {name!r}: choose {', '.join(BY_CHANNEL)} or summary"
        )
    parts = list(aligned(list(BY_CHANNEL[name](analysis))))
    return {heading: np.concatenate([part[heading] for part in parts]) for heading in parts[0]}


def _summary_row(path: str, channel: ChannelAnalysis | None, reason: str) -> dict[str, Any]:
    return {
        "file": path,
        "channel": channel.name if channel else "",
        "verdict": channel.verdict if channel else "error",
        **_trend_cells("mnf", "_hz", channel.mnf if channel else None),
        **_trend_cells("mdf", "_hz", channel.mdf if channel else None),
        **_trend_cells("rms", "", channel.rms if channel else None),
        "pattern": channel.pattern if channel else "",
        "contractions": channel.contraction_count if channel else 0,
        "active_s": channel.active_s if channel else math.nan,
        "flags": " ".join(flag.name for flag in channel.flags) if channel else "",
        "reason": reason,
    }


def _trend_cells(name: str, unit: str, trend: Trend | None) -> dict[str, float]:
    headings = [f"initial{unit}", f"slope{unit}_per_s"]
    headings += ["change_pct", "change_low_pct", "change_high_pct"]
    values = (
        (trend.initial, trend.slope, trend.change_pct, *trend.change_ci95_pct)
        if trend
        else (math.nan,) * len(headings)
    )
    return {f"{name}_{heading}": value for heading, value in zip(headings, values, strict=True)}
