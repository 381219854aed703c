"""Fuzzes the board log's reader: python -m tests.fuzz.board_log -max_total_time=60

Records get a right CRC, which a fuzzer cannot guess, unless their first byte says otherwise.
"""

import json
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["myoshift", "myoshift_shared"]):
    from myoshift.core.errors import MyoshiftError
    from myoshift.store.board_log import parse_log, write_session
    from myoshift.store.reading import read_session
    from myoshift_shared import board_log, settings

folder = tempfile.TemporaryDirectory()


def check(data):
    first, *pieces = data.split(b"\xfe")
    header = json.dumps({"rate_millihz": 1024000, "settings": settings.DEFAULTS}).encode()
    if len(first) > 1:
        header = header[: first[0]] + first[2:] + header[first[0] + first[1] % 16 :]
    log = board_log.MAGIC + b"\x01" + board_log.encode_record(board_log.HEADER, header)
    for piece in filter(None, pieces):
        log += piece if piece[0] > 200 else board_log.encode_record(piece[0] % 5, piece[1:])
    try:
        parsed = parse_log(log)
    except MyoshiftError:
        return
    assert sum(1 for _ in parsed.windows()) == parsed.window_count
    if parsed.window_count and len(data) % 8 == 0:  # writing is slow
        path = Path(folder.name) / "log.myo"
        write_session(parsed, path, name="log", force=True)
        assert len(read_session(path).channels[0].board_windows["flags"]) == parsed.window_count


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
