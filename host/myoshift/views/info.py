"""The terminal view of `info`."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.table import Table

from myoshift.views.console import plain, results

_MOST_LISTED = 12
_LONGEST_NOTE = 200


def print_summary(summary: Mapping[str, Any]) -> None:
    """Print what `formats.summary.summarise` found."""
    console = results()
    console.print(plain(summary["file"]), style="bold", soft_wrap=True)
    console.print(
        plain(
            f"{summary['format']}, {summary['duration_s']:.3f} s, "
            f"{summary['fs']:.7g} Hz from {summary['rate_from']}\n"
        )
    )
    console.print(_channel_table(summary["channels"]))
    for title, rows in (
        ("Gaps", _gap_rows(summary["channels"])),
        ("Markers", [_marker_row(marker) for marker in summary["markers"]]),
        ("Details", [_detail_row(*item) for item in summary["details"].items() if item[1]]),
    ):
        if rows:
            console.print(f"\n{title}", style="bold")
            console.print(_pairs(rows))


def _channel_table(channels: Sequence[Mapping[str, Any]]) -> Table:
    has_windows = channels[0]["board_windows"] is not None
    table = Table(box=None, pad_edge=False)
    for title in ("#", "Channel", "Unit", "Hz", "Samples", *["Windows"] * has_windows, "EMG"):
        is_text = title in ("Channel", "Unit", "EMG")
        table.add_column(title, justify="left" if is_text else "right", overflow="fold")
    for channel in channels:
        table.add_row(
            str(channel["number"]),
            plain(channel["name"]),
            plain(channel["unit"]),
            f"{channel['fs']:.7g}",
            f"{channel['samples']:,}",
            *([f"{channel['board_windows']:,}"] if has_windows else []),
            "yes" if channel["emg"] else "no",
            style=None if channel["emg"] else "dim",
        )
    return table


def _gap_rows(channels: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
    owners: dict[tuple[float, float, str], list[str]] = {}
    for channel in channels:
        for gap in channel["gaps"]:
            span = (gap["start_s"], gap["end_s"], gap["reason"] or "")
            owners.setdefault(span, []).append(channel["name"])
    rows = []
    for (start_s, end_s, reason), names in sorted(owners.items()):
        where = "" if len(names) == len(channels) else f" in {', '.join(names)}"
        why = f": {reason}" if reason else ""
        rows.append((f"{start_s:.3f} s", f"{end_s - start_s:.4g} s missing{where}{why}"))
    return rows


def _marker_row(marker: Mapping[str, Any]) -> tuple[str, str]:
    length = f" ({marker['duration_s']:.4g} s)" if marker["duration_s"] else ""
    return f"{marker['time_s']:.3f} s", marker["text"][:_LONGEST_NOTE] + length


def _detail_row(key: str, value: Any) -> tuple[str, str]:
    if key != "battery":
        return key, _flatten(value)
    ends = (value[0], value[-1]) if len(value) > 1 else value
    return key, ", ".join(f"{e['battery_mv'] / 1000:.2f} V at {e['time_s']:.0f} s" for e in ends)


def _flatten(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_flatten(item)}" for key, item in value.items())
    return " ".join(map(_flatten, value)) if isinstance(value, list) else str(value)


def _pairs(rows: Sequence[tuple[str, str]]) -> Table:
    table = Table(box=None, pad_edge=False, show_header=False)
    table.add_column(justify="right", no_wrap=True)
    table.add_column(overflow="fold")
    for key, text in rows[:_MOST_LISTED]:
        table.add_row(plain(key), plain(text))
    if len(rows) > _MOST_LISTED:
        table.add_row("", f"and {len(rows) - _MOST_LISTED:,} more, which --json lists", style="dim")
    return table
