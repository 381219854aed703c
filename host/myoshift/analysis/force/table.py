"""The cells of a table of trials, as a person or a spreadsheet saved it."""

import csv
import io
import re
from pathlib import Path
from zipfile import BadZipFile

from myoshift.core.errors import MyoshiftError
from myoshift.core.optional import require

Row = tuple[int, list[str]]

_HEADER_BYTES = 4096
_HEADER = re.compile(r"""^(?!#)(.*[,;\t|])?[ "]*file[ "]*([,;\t|].*)?$""", re.IGNORECASE)
_LINES_BEFORE_HEADER = 3


def table_rows(path: Path) -> list[Row] | None:
    """Numbered rows from the header on, if a CSV or xlsx file has the column "file"; else None."""
    if not path.is_file():
        return None
    try:
        return _sheet_rows(path) if path.suffix.lower() == ".xlsx" else _text_rows(path)
    except OSError as error:
        raise MyoshiftError(f"cannot read {path}: {error.strerror}") from None


def _sheet_rows(path: Path) -> list[Row] | None:
    openpyxl = require("openpyxl", extra="files", purpose="reading xlsx")
    try:
        with path.open("rb") as workbook:
            sheet = openpyxl.load_workbook(workbook, data_only=True).worksheets[0]
    except (BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise MyoshiftError(f"{path} is no xlsx file ({error}): save it again") from None
    rows = [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
    for skipped, cells in enumerate(rows[: _LINES_BEFORE_HEADER + 1]):
        if "file" in (cell.strip().lower() for cell in cells):
            return list(enumerate(rows, 1))[skipped:]
    return None


def _text_rows(path: Path) -> list[Row] | None:
    with path.open("rb") as table:
        lines = re.split(r"\r\n?|\n", _decode(table.read(_HEADER_BYTES)))
    for skipped, line in enumerate(lines[: _LINES_BEFORE_HEADER + 1]):
        if _HEADER.match(line):
            text = io.StringIO(_decode(path.read_bytes()), newline=None)
            delimiter = max(",;\t|", key=line.count)
            reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
            try:
                return list(enumerate(reader, 1))[skipped:]
            except csv.Error as error:
                raise MyoshiftError(f"cannot read {path} ({error}): save it as CSV") from None
    return None


def _decode(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
