"""The tables of a fatigue report."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from myoshift.analysis.fatigue.result import ChannelAnalysis, Contraction, Trend
from myoshift.core.recording import Marker
from myoshift.views.figures.wording import amount, interval, number, printable, with_unit
from myoshift.views.report.page import Table

Item = TypeVar("Item")

_MOST_ROWS = 200
_LONGEST_NOTE = 500


def abridged(
    items: Sequence[Item], cells: Callable[[Item], list[str]], whole: str
) -> tuple[list[list[str]], str]:
    """Numbered rows; of very many, the first and last, and a note that says where ``whole`` is."""
    if len(items) <= _MOST_ROWS:
        return [[str(i), *cells(item)] for i, item in enumerate(items, 1)], ""
    half = _MOST_ROWS // 2
    rows = [[str(i + 1), *cells(items[i])] for i in (*range(half), *range(len(items))[-half:])]
    rows.insert(half, ["⋮"] + [""] * (len(rows[0]) - 1))
    return rows, f"The first and last {half} of {len(items)}. {whole}"


def trends_table(result: ChannelAnalysis) -> Table:
    """A row for each line that was fitted."""
    trends = {
        "MNF": result.mnf,
        "MDF": result.mdf,
        "RMS": result.rms,
        "Spectral moments": result.moments,
        "Cycle max MNF": result.cycle_max_mnf,
        "Cycle max MDF": result.cycle_max_mdf,
        **result.feature_trends,
    }
    return Table(
        ["Measure", "Change (%)", "95 % interval", "Initial", "Slope per s", "Slope (%/s)"],
        [_trend_cells(name, trend) for name, trend in trends.items() if trend],
    )


def contractions_table(result: ChannelAnalysis) -> Table:
    """A row for each contraction, epoch or marked span."""
    headings = ["#", "Start (s)", "End (s)", "MNF (Hz)", "MDF (Hz)", "Max MNF", "Max MDF"]
    headings += [with_unit("RMS", result.channel.unit), "Windows"]
    has_labels = any(each.label for each in result.contractions)

    def cells(each: Contraction) -> list[str]:
        frequencies = (each.mnf_hz, each.mdf_hz, each.max_mnf_hz, each.max_mdf_hz)
        row = [number(value, ".1f") for value in (each.start_s, each.end_s, *frequencies)]
        row += [amount(each.rms), str(each.windows)]
        return row + [printable(each.label, _LONGEST_NOTE)] * has_labels

    whole = "“myoshift analyze --contractions OUT.csv” writes them all."
    rows, note = abridged(result.contractions, cells, whole)
    return Table(headings + ["Marker"] * has_labels, rows, (len(headings),), note)


def markers_table(markers: Sequence[Marker]) -> Table:
    """A row for each marker, numbered as above the signal."""
    has_spans = any(each.duration_s for each in markers)

    def cells(each: Marker) -> list[str]:
        times_s = [each.time_s] + [each.duration_s] * has_spans
        return [*(number(value, ".2f") for value in times_s), printable(each.text, _LONGEST_NOTE)]

    headings = ["#", "Time (s)", *["Duration (s)"] * has_spans, "Note"]
    rows, note = abridged(markers, cells, "“myoshift info --json” lists them all.")
    return Table(headings, rows, (len(headings) - 1,), note)


def _trend_cells(name: str, trend: Trend) -> list[str]:
    is_frequency = trend.unit == "Hz"
    return [
        with_unit(name, trend.unit),
        number(trend.change_pct, "+.1f"),
        interval(trend.change_ci95_pct),
        number(trend.initial, ".1f") if is_frequency else amount(trend.initial),
        _slope(trend.slope),
        _slope(trend.slope_pct_per_s),
    ]


def _slope(value: float) -> str:
    """Over hours, a slope per second has nothing in its first three decimals."""
    return number(value, "+.3f" if abs(value) >= 0.01 else "+.2g")
