"""How a table's cells are separated and its numbers are spelled."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

MISSING = frozenset(
    {"nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", "inf", "-inf", "+inf"}
    | {"infinity", "-infinity", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "ovf"}
    | {"#nv", "#n/d", "#n/b", "#wert!", "#zahl!", "#valeur!", "#¡valor!", "#valore!", "#waarde!"}
)
# An optional date, then hours if any, minutes, and seconds with an optional fraction.
CLOCK_TIME = re.compile(
    r"\[?(?P<date>\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[ T_]+|\d days? "
    r"|(?:\d\d? [A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?,?) \d{4},? )?(?:(\d{1,2}):)?(\d{1,2}):(\d\d)"
    r"(?:[.,:](\d{1,9}))? ?(?:[AaPp][Mm]|Z|UTC|[+-]\d\d:?\d\d)?\]?",
    re.ASCII,
)
_NUMBER = {
    ".": re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d+(,\d+)?|,\d+)([eE][+-]?\d+)?"),
}
_SEMICOLON = re.compile(r'\d"?;"?-?\d')
_LONGEST_CELL = 500


@dataclass(frozen=True)
class Dialect:
    """A separator, where a space stands for any run of blanks, and a decimal mark."""

    separator: str
    decimal: str

    def split(self, line: str) -> list[str]:
        """The line's cells, without quotes, outer blanks or empty cells at the end."""
        if self.separator == " ":
            line = " ".join(line.split())
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        cells = [cell.strip()[:_LONGEST_CELL] for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def is_value(self, cell: str) -> bool:
        """Whether the cell is a number or a time of day."""
        return bool(_NUMBER[self.decimal].fullmatch(cell) or CLOCK_TIME.fullmatch(cell))

    def is_text(self, cell: str) -> bool:
        """Whether the cell is neither a value nor a way to say that one is missing."""
        return bool(cell) and not self.is_value(cell) and cell.casefold() not in MISSING


COMMAS = Dialect(",", ".")
_ONE_COLUMN_OF_DECIMAL_COMMAS = Dialect(";", ",")
_DIALECTS = (
    COMMAS,
    *(Dialect(separator, decimal) for separator in "\t;| " for decimal in ".,"),
    Dialect(",", ","),
)


def detect_dialect(probe: Sequence[str], above: Sequence[str]) -> Dialect:
    """The dialect in which most digits of the ``probe`` lines belong to values.

    ``above`` is the top of the file, for the header to settle what the numbers leave open.
    """

    def digits(dialect: Dialect) -> int:
        values = "".join(
            cell for line in probe for cell in dialect.split(line) if dialect.is_value(cell)
        )
        return sum(map(values.count, "0123456789"))

    text = "".join(probe)
    # In "2 138;2 100" the blanks are inside the numbers.
    is_parted = sum(bool(_SEMICOLON.search(line)) for line in probe) > 0.9 * len(probe)
    is_parted = is_parted or _has_titles_for_tabs(probe, above)
    marks = {mark for mark in ",\t;| " if mark in text} - ({" "} if is_parted else set())
    candidates = [each for each in _DIALECTS if each.separator in marks] or [COMMAS]
    best = max(candidates, key=digits)
    if best is COMMAS and _is_one_column(probe, above):
        return _ONE_COLUMN_OF_DECIMAL_COMMAS
    return best


def _has_titles_for_tabs(probe: Sequence[str], above: Sequence[str]) -> bool:
    """Whether a line of titles has as many tabs as the rows, whose blanks then part nothing."""
    counts = {line.count("\t") for line in probe}
    titles = (line for line in above if re.fullmatch(r"[^\W\d]\S*(\t[^\W\d]\S*)+", line))
    return any(counts == {line.count("\t")} for line in titles)


def _is_one_column(probe: Sequence[str], above: Sequence[str]) -> bool:
    """Whether lines such as ``12,5`` are one number rather than two."""
    numbers = [line.strip(' "') for line in probe]
    if sum(bool(_NUMBER[","].fullmatch(line)) for line in numbers) < 0.95 * len(numbers):
        return False
    if any(re.match(r"-0,|-?\d+,0\d", line) for line in numbers):
        return True
    titles = [line for line in above if re.match(r'\s*"?[^\W\d]', line)]
    if not titles or "," in titles[-1] or not any("," in line for line in numbers):
        return False
    # Under one title, whole numbers among the pairs mean that a fraction was left off.
    return len(titles[-1].split()) == 1 or sum("," not in line for line in numbers) > 2
