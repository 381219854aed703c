"""An analysis as tables for a spreadsheet."""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from myoshift.analysis.biopac import biopac_table
from myoshift.analysis.fatigue.result import Analysis, ChannelAnalysis, Contraction, Trend
from myoshift.core.arrays import Columns
from myoshift.core.flags import flag_names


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
                field.name: np.array([getattr(row, field.name) for row in each.contractions])
                for field in fields(Contraction)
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
    if isinstance(outcome, Analysis):
        return [_summary_row(path, each, each.reason) for each in outcome.channels]
    return [_summary_row(path, None, str(outcome))]


def _summary_row(path: str, channel: ChannelAnalysis | None, reason: str) -> dict[str, Any]:
    return {
        "file": path,
        "channel": channel.name if channel else "",
        "verdict": channel.verdict if channel else "error",
        **_trend_cells("mnf", "_hz", channel.mnf if channel else None),
        **_trend_cells("mdf", "_hz", channel.mdf if channel else None),
        **_trend_cells("rms", "", channel.rms if channel else None),
        "pattern": channel.pattern if channel else "",
        "contractions": len(channel.contractions) if channel else 0,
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
