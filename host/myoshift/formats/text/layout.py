"""Finds where the numbers of a table begin, and what stands above them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from myoshift.core.errors import MyoshiftError
from myoshift.formats import limits
from myoshift.formats.text.dialect import CLOCK_TIME, Dialect, detect_dialect

_HEAD_BYTES = 4 * 2**20
_PROBE_LINES = 100
_PROBE_BYTES = 50_000
_ROWS_IN_A_RUN = 3
_MOST_ROWS_IN_A_HEADER = 20
_DIGIT = re.compile("[0-9]")


@dataclass(frozen=True)
class Layout:
    """The shape of a table.

    Attributes:
        above: The lines before the first row of numbers.
        offset: The byte at which that row begins.
        width: The cells in a full row.
        numeric: The columns that hold numbers or times.
        clocks: The columns that hold times of day.
    """

    dialect: Dialect
    above: list[str]
    offset: int
    width: int
    numeric: frozenset[int]
    clocks: frozenset[int]
    first_row: list[str]
    second_row: list[str]


def find_layout(data: bytes, first_line: int) -> Layout:
    """Work out the layout from the top of ``data``, whose first line is number ``first_line``."""
    raw = data[:_HEAD_BYTES].split(b"\n", limits.HEADER_LINES + _PROBE_LINES)
    raw = raw[:-1] if len(data) > _HEAD_BYTES or b"\n" in raw[-1] else raw
    lines = [line.decode(errors="replace") for line in raw]
    probe = _pick_probe(lines)
    dialect = detect_dialect(probe, lines[:50])
    rows = [row for row in map(dialect.split, probe) if any(map(dialect.is_value, row))]
    limits.check_size(max(map(len, rows), default=0), 0)
    values = Counter(i for row in rows for i, cell in enumerate(row) if dialect.is_value(cell))
    texts = Counter(i for row in rows for i, cell in enumerate(row) if dialect.is_text(cell))
    numeric = frozenset(
        i for i in values if values[i] >= texts[i] / 4 and values[i] > len(rows) / 10
    )
    is_prose = dialect.separator == " " and texts.total() > 1.5 * values.total() and len(rows) < 50
    if not numeric or is_prose:
        raise MyoshiftError(_no_numbers(lines, first_line))

    shape = _Shape(dialect, numeric, _usual_width(rows, numeric))
    start = shape.find_start(lines)
    if start is None:
        raise MyoshiftError(_no_numbers(lines, first_line))
    top = [row for row in map(dialect.split, lines[start : start + 20]) if shape.is_data(row)]
    top = top or [dialect.split(lines[start])]
    width = max(_usual_width(top, numeric), _usual_width(rows, numeric), max(numeric) + 1)
    width = max(width, min(map(len, top)), Counter(map(len, rows)).most_common(1)[0][0])
    limits.check_size(width, 0)
    _refuse_rows_above(shape, lines[:start], first_line)
    clocks = frozenset(i for i, cell in enumerate(top[-1]) if CLOCK_TIME.fullmatch(cell))
    offset = sum(len(line) + 1 for line in raw[:start])
    return Layout(dialect, lines[:start], offset, width, numeric, clocks, top[0], top[:2][-1])


def _pick_probe(lines: Sequence[str]) -> list[str]:
    """Lines with digits: most from the end of the head, past any header, and some before it."""
    numbered = list(filter(_DIGIT.search, lines))
    half = numbered[len(numbered) // 2 :] if len(numbered) > 6 else numbered
    wanted = min(max(_PROBE_BYTES * len(half) // (sum(map(len, half)) or 1), 3), _PROBE_LINES)
    last = 2 * wanted // 3
    return half[-last:] + half[: -last : 3 * len(half) // wanted + 1]


def _usual_width(rows: Sequence[list[str]], numeric: frozenset[int]) -> int:
    widths = Counter(min(len(row), max(numeric) + 1) for row in rows)
    return widths.most_common(1)[0][0]


def _no_numbers(lines: Sequence[str], first_line: int) -> str:
    filled = [(number, line) for number, line in enumerate(lines, first_line) if line.strip()]
    if not filled:
        return "the file is empty"
    number, line = filled[-1]
    return (
        f"it has no rows of numbers up to line {number:,}, which reads {line[:60]!r}: "
        "give a row per sample and a column per channel"
    )


def _refuse_rows_above(shape: "_Shape", above: Sequence[str], first_line: int) -> None:
    """Samples that alternate with other lines must not pass for a header."""
    rows = [(number, shape.dialect.split(line)) for number, line in enumerate(above, first_line)]
    sound = [number for number, row in rows if len(row) >= shape.width and shape.is_data(row)]
    if len(sound) > _MOST_ROWS_IN_A_HEADER:
        odd = (n for n, row in rows if n > sound[0] and row and not shape.is_data(row))
        number = next(odd, rows[-1][0])
        raise MyoshiftError(
            f"line {number:,} reads {above[number - first_line][:60]!r}, and more such lines break "
            "up the rows of numbers: leave only plain numbers below the header"
        )


@dataclass(frozen=True)
class _Shape:
    dialect: Dialect
    numeric: frozenset[int]
    width: int

    def is_data(self, row: list[str]) -> bool:
        cells = [cell for i, cell in enumerate(row) if i in self.numeric]
        # Dashes alone are a rule under the header, or a row of units that has none.
        return any(cell.strip("-") for cell in cells) and not any(map(self.dialect.is_text, cells))

    def find_start(self, lines: Sequence[str]) -> int | None:
        """The first line of the first run of data rows. A lone number may be a rate or a date."""
        seen: list[tuple[int, list[str]]] = []
        run = 0
        for number, line in enumerate(lines):
            if row := self.dialect.split(line):
                seen.append((number, row))
                run = run + 1 if self.is_data(row) else 0
                if run == _ROWS_IN_A_RUN:
                    break
        if not run:
            return None
        first = self._take_in_spoilt_rows([row for _, row in seen], len(seen) - run)
        row = seen[first][1]
        is_cut = (
            len(row) < self.width
            and not lines[seen[first][0]].endswith(self.dialect.separator.strip() or "\t")
            and not (first and len(seen[first - 1][1]) >= self.width)
        )
        is_numbering = len(row) > 2 and [cell for cell in row if cell] == [
            str(i) for i in range(sum(map(bool, row)))
        ]
        skip = first + 1 < len(seen) and (is_cut or (is_numbering and first == 0))
        return seen[first + skip][0]

    def _take_in_spoilt_rows(self, rows: list[list[str]], first: int) -> int:
        """A bad cell in one of the first rows must not turn them into the header."""
        earliest = first
        while earliest and self._is_spoilt_data(rows[earliest - 1]):
            earliest -= 1
        if earliest == first or not self._has_plain_text(rows[earliest:first]):
            return earliest
        if earliest == 0:
            return 0 if self.is_data(rows[0]) else first
        titles = rows[earliest - 1]
        is_header = len(titles) >= self.width and not any(map(self.dialect.is_value, titles))
        return earliest if is_header and all(titles[: self.width]) else first

    def _has_plain_text(self, rows: list[list[str]]) -> bool:
        """Whether these rows could be titles or settings, rather than numbers with a flaw."""
        for row in rows:
            texts = [row[i] for i in self.numeric if i < len(row) and self.dialect.is_text(row[i])]
            if len(texts) > 1 or any(not re.fullmatch(r"[^:=]*\d[^:=]*", text) for text in texts):
                return True
        return False

    def _is_spoilt_data(self, row: list[str]) -> bool:
        is_labelled = self.dialect.is_text(row[0]) and not any(map(str.isdigit, row[0]))
        has_values = any(map(self.dialect.is_value, row))
        return len(row) >= self.width and has_values and not (is_labelled and 0 in self.numeric)
