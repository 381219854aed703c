"""A user's own markers, from a small table."""

from pathlib import Path

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike
from myoshift.core.recording import Marker
from myoshift.formats.text.records import read_records

_LAYOUT = "give a CSV or xlsx table headed start_s,end_s,label (end_s and label are optional)"


def read_markers(path: PathLike) -> list[Marker]:
    """Read start_s (or time_s), end_s (or duration_s) and label (or text), and ignore the rest."""
    table = read_records(Path(path), ("start_s", "start", "time_s", "time"))
    if table is None or not table.rows:
        raise MyoshiftError(f"{path} holds no marker: {_LAYOUT}")
    start_key = "start_s" if {"start_s", "start"} & table.units.keys() else "time_s"
    markers = []
    for row, cells in table.rows:
        start_s = table.seconds(row, cells, start_key)
        if start_s is None:
            raise MyoshiftError(f"{table.place(row)} has no {start_key}: fill it in, or remove it")
        end_s = table.seconds(row, cells, "end_s")
        if end_s is None:
            has_ends = "end_s" in table.units
            end_s = start_s + (0 if has_ends else table.seconds(row, cells, "duration_s") or 0)
        if end_s < start_s:
            raise MyoshiftError(f"{table.place(row)} ends before it starts: give start_s <= end_s")
        markers.append(Marker(start_s, cells.get("label", cells.get("text", "")), end_s - start_s))
    return markers
