"""Rewrites what serial monitors show, such as ``12:00:00.123 -> emg:512``, as a plain table."""

import re
from collections import Counter

_TOP_BYTES = 2**16
_PROBE_LINES = 100
_FEWEST_LINES = 3

_TIME = rb"(?:\d{4}-\d\d-\d\d[ T])?(\d\d:\d\d:\d\d(?:[.:]\d{3,6})?)"
# Arduino and PlatformIO put an arrow after the time, and Tera Term puts it in brackets.
_MARKED_STAMP = re.compile(rb"^\[?" + _TIME + rb"(?: ?-?>|\]) ?", re.M)
_BARE_STAMP = re.compile(rb"^" + _TIME + rb"[\t ](?=[-\d.]+,[-\d., ]+$)", re.M)
_DECIMAL_COMMA = re.compile(rb"-0,|,0\d")
# How Python prints a tuple, a list and a line of bytes.
_WRAPPED = re.compile(rb"\(([^()]*,[^()]*)\)|\[([^\[\]]*)\]|b'(.*?)(?:\\r)?(?:\\n)?'")
_READING = re.compile(
    rb'(?<![\w.])(?:"?([A-Za-z_]\w{0,30}(?: \w{1,15}){0,2})"? ?[:=] ?)?'
    rb"([-+]?(?:\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|nan|inf|ovf))(?: ?([mu]?V))?(?![\w.:])"
)
_BETWEEN_READINGS = b" \t,;|>{}"


def tabulate(data: bytes) -> tuple[int, bytes]:
    """The number of the table's first line, and the table. Other text comes back as it is."""
    # The last line may be cut, and the first lines may be a header.
    probe = [line for line in data[:_TOP_BYTES].split(b"\n")[:-1] if line][-_PROBE_LINES:]
    stamp = _find_stamp(probe)
    bodies = [_split_stamp(line, stamp)[1] for line in probe]
    is_wrapped = _is_usual(sum(bool(_WRAPPED.fullmatch(body)) for body in bodies), probe)
    bodies = list(map(_unwrap, bodies)) if is_wrapped else bodies
    titles = _find_titles(bodies)
    if not (stamp or is_wrapped or titles):
        return 1, data

    marks = [b","] if titles else [b",", b"\t", b";", b" "]
    found = (mark for mark in marks if _is_usual(sum(mark in body for body in bodies), probe))
    separator = next(found, b",")
    lines = []
    first_row = None
    for number, line in enumerate(data.split(b"\n")):
        time, body = _split_stamp(line, stamp)
        body = _unwrap(body) if is_wrapped else body
        if titles:
            labels, values = _read_labels(body)
            if labels == titles:
                body = b",".join(values)
                first_row = number if first_row is None else first_row
            elif first_row is not None or not (labels or any(map(bytes.isalpha, body.split()))):
                body = _stand_in(body, len(titles))
        lines.append(time + separator + body if time else body)
    if first_row is None:
        return 1, b"\n".join(lines)
    lines.insert(first_row, b",".join([b"time"] * bool(stamp) + _number_repeats(titles)))
    return 0, b"\n".join(_drop_cut_end(lines, len(titles)))


def _is_usual(count: int, probe: list[bytes]) -> bool:
    return count >= _FEWEST_LINES and count > 0.6 * len(probe)


def _find_stamp(probe: list[bytes]) -> re.Pattern[bytes] | None:
    if _is_usual(sum(bool(_MARKED_STAMP.match(line)) for line in probe), probe):
        return _MARKED_STAMP
    # After a bare time, "512,498" may be one number. Then some fraction would begin with 0.
    rests = [line[match.end() :] for line in probe if (match := _BARE_STAMP.match(line))]
    is_varied = len({rest.rpartition(b",")[2] for rest in rests}) > 10
    is_list = is_varied and not any(map(_DECIMAL_COMMA.search, rests))
    return _BARE_STAMP if is_list and _is_usual(len(rests), probe) else None


def _split_stamp(line: bytes, stamp: re.Pattern[bytes] | None) -> tuple[bytes, bytes]:
    match = stamp.match(line) if stamp else None
    return (match[1], line[match.end() :]) if match else (b"", line)


def _unwrap(body: bytes) -> bytes:
    match = _WRAPPED.fullmatch(body)
    return match[match.lastindex or 0] if match else body


def _read_labels(body: bytes) -> tuple[tuple[bytes, ...], list[bytes]]:
    """The titles and values of a line that begins with a label and holds only readings."""
    parts = _READING.split(body)
    if len(parts) == 1 or not parts[1] or b"".join(parts[::4]).strip(_BETWEEN_READINGS):
        return (), []
    titles = (
        (label or b"") + (b" (%s)" % unit if unit and label else b"")
        for label, unit in zip(parts[1::4], parts[3::4], strict=True)
    )
    return tuple(titles), parts[2::4]


def _find_titles(bodies: list[bytes]) -> tuple[bytes, ...]:
    counts = Counter(_read_labels(body)[0] for body in bodies)
    return next((titles for titles, count in counts.items() if _is_usual(count, bodies)), ())


def _number_repeats(titles: tuple[bytes, ...]) -> list[bytes]:
    """``emg:1,2`` has one label for two values."""
    return [title or b"%s %d" % (titles[0], i) for i, title in enumerate(titles, 1)]


def _stand_in(body: bytes, width: int) -> bytes:
    """A garbled reading becomes a missing row, and a message stays, without its numbers."""
    if re.search(rb"[:=] ?-?\d|^\W*\d", body):
        return b",".join([b"nan"] * width)
    return re.sub(rb"[\d,]", b"", body)


def _drop_cut_end(lines: list[bytes], width: int) -> list[bytes]:
    """A last line without its end that lacks a reading was cut; it is no lost sample."""
    is_cut = lines[-1].endswith(b",".join([b"nan"] * width))
    return [*lines[:-1], b""] if is_cut else lines
