"""Tables for spreadsheets: CSV and xlsx, in which text stays text."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike, atomic_output, check_output
from myoshift.core.optional import require

Table = Mapping[str, Sequence[Any] | NDArray[Any]]

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def check_table_output(path: PathLike, *, force: bool) -> Path:
    """Refuse a path that `write_table` would refuse, before any work is spent on the table."""
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise MyoshiftError(f"cannot write a table to {path}: end the name in .csv or .xlsx")
    return check_output(path, force=force)


def write_table(path: PathLike, columns: Table, *, force: bool = False) -> None:
    """Write named columns as CSV or xlsx, by the suffix. NaN and None give empty cells."""
    write_pieces(path, [columns], force=force)


def write_pieces(path: PathLike, pieces: Iterable[Table], *, force: bool) -> None:
    """Write one table from successive runs of rows, so that it need not fit in memory."""
    is_csv = check_table_output(path, force=force).suffix.lower() == ".csv"
    frames = (pd.DataFrame(dict(piece)) for piece in pieces)
    with atomic_output(path, force=force) as scratch:
        (_write_csv if is_csv else _write_xlsx)(scratch, frames)


def guard_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _write_csv(path: Path, frames: Iterator[pd.DataFrame]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        for number, frame in enumerate(frames):
            for name in frame.select_dtypes(exclude=["number", "bool"]):
                frame[name] = frame[name].map(guard_text)
            header = [guard_text(name) for name in frame.columns]
            frame.to_csv(file, index=False, header=False if number else header, lineterminator="\n")


def _write_xlsx(path: Path, frames: Iterator[pd.DataFrame]) -> None:
    openpyxl = require("openpyxl", extra="files", purpose="writing xlsx")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("myoshift")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            text = openpyxl.cell.WriteOnlyCell(sheet, _NOT_IN_XML.sub("?", value))
            text.data_type = "s"
            return text
        return None if isinstance(value, float) and not math.isfinite(value) else value

    rows = 1
    try:
        for number, frame in enumerate(frames):
            rows += len(frame)
            check_sheet_size(rows, frame.shape[1])
            if not number:
                sheet.append([cell(name) for name in frame.columns])
            for row in frame.itertuples(index=False, name=None):
                sheet.append([cell(value) for value in row])
    finally:
        # Saving is the only way to make openpyxl drop its own scratch file.
        book.save(path)


def check_sheet_size(rows: int, columns: int) -> None:
    """Refuse a table that a spreadsheet would cut short."""
    if rows > SHEET_ROWS or columns > SHEET_COLUMNS:
        raise MyoshiftError(
            f"an xlsx sheet holds {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns, "
            f"and this table has {rows:,} and {columns:,}: write .csv instead"
        )
