"""A user's own markers, from a small CSV file."""

import csv
import math
from pathlib import Path

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike
from myoshift.core.recording import Marker
from myoshift.formats.tables import unguard_text

_LAYOUT = "give a CSV file with the header start_s,end_s,label (end_s and label are optional)"


def read_markers(path: PathLike) -> list[Marker]:
    """Read the columns start_s (or time_s), end_s and label. Other columns are ignored."""
    try:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file))
    except OSError as error:
        raise MyoshiftError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, csv.Error):
        raise MyoshiftError(f"{path} is not UTF-8 text: {_LAYOUT}") from None
    header = [name.strip().lower() for name in rows[0]] if rows else []
    markers = []
    for line, row in enumerate(rows[1:], 2):
        if not "".join(row).strip():
            continue
        cells = dict(zip(header, map(str.strip, row), strict=False))
        try:
            start_s = float(cells.get("start_s") or cells["time_s"])
            end_s = float(cells.get("end_s") or start_s)
        except (KeyError, ValueError):
            raise MyoshiftError(f"{path}, line {line}, has no time in seconds: {_LAYOUT}") from None
        if not 0 <= start_s <= end_s < math.inf or len(row) > len(header):
            raise MyoshiftError(
                f"{path}, line {line}: give 0 <= start_s <= end_s, and no more cells than headings"
            )
        markers.append(Marker(start_s, unguard_text(cells.get("label", "")), end_s - start_s))
    if not markers:
        raise MyoshiftError(f"{path} holds no marker: {_LAYOUT}")
    return markers
