"""Fuzzes the table reader: python -m tests.fuzz.table -max_total_time=60

Any input must give a sound recording or a MyoshiftError. The same bytes are also read as a list
of markers. Flags go to libFuzzer, which saves a failing input in the current folder.
"""

import math
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np
import pandas  # noqa: F401  (loaded first, so that only our code is instrumented)

with atheris.instrument_imports(include=["myoshift"]):
    from myoshift.analysis.fatigue.marker_file import read_markers
    from myoshift.core.errors import MyoshiftError
    from myoshift.formats.text.table import read_text

OPENSIGNALS = (
    '# OpenSignals Text File Format\n# {"a": {"sampling rate": 1000, "column": ["nSeq", "A1"], '
    '"label": ["A1"], "sensor": ["EMG"], "resolution": [4, 10]}}\n'
)
DELSYS = "Label: EMG 1 Sampling frequency: 1e3 Number of points: 9 Unit: V Domain Unit: s\n"
# What stands above each seed's rows, and one row.
SEEDS = (
    ("time_s,biceps [mV]\n", "{t},{x}"),
    ("# fs: 1000 Hz\n;Arm;\nZeit;a;note\nms;mV;\n", "{i};{x},5;go"),
    ("", "{i} {x}"),
    ("", "12:00:0{t:.3f} -> emg:{x}"),
    ("t,a,t,b\n,1000 Hz,,100 Hz\n", "{t},{x},{t}1,{x}"),
    ("Interval=\t0.001 s\nChannelTitle=\tEMG\nRange=\t5 mV\n", "{t}\t{x}\t#* go"),
    ("Devices\n1000\n,,EMG\nFrame,Sub Frame,A\n,,V\n", "1,{i},{x}"),
    ('"frequency","begin_time"\n1000,0\n\n"time","value"\n', "{t},{x}"),
    ("%OpenBCI Raw EEG Data\n%Sample Rate = 250 Hz\n", "{i},{x},1,2,3"),
    ("# Simple Text Format\n# Sampling Rate (Hz):= 1000\n# Resolution:= 12\n", "{x}"),
    (">>> run()\n", '[12:00:0{t:.3f}] {{"a": {x}, "b": {i} mV}}'),
    ("", "({i}, {x})"),
    ("Start (s);end;label\n;s;\n", '{i},5;1{i};"go"'),
    ("channel\tvalue\n", '"a{x},{t}";;'),
    ("a.acq\n1 msec/sample\n1 channels\nEMG\nmV\nsec,CH1,\n,9 samples,\n", "{t},{x},"),
    ("a,b\n1,2\n3,4\n5,6\n\nc,d\n", "{i},{x}"),
    (DELSYS + "X[s],EMG 1\n", "{t},{x}"),
    (OPENSIGNALS, "{i}\t{x}"),
)


def check(data, scratch):
    scratch.write_bytes(data)
    with suppress(MyoshiftError):
        assert all(each.time_s >= 0 and each.duration_s >= 0 for each in read_markers(scratch))
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            recording = read_text(data, 1000.0 if len(data) % 2 else None)
    except MyoshiftError:
        return
    assert all(math.isfinite(marker.time_s) for marker in recording.markers)
    for channel in recording.channels:
        edges = [0, *(edge for gap in channel.gaps for edge in gap), len(channel)]
        assert edges == sorted(edges)
        assert np.isnan(channel.samples).sum() == sum(past - first for first, past in channel.gaps)
        assert not np.isinf(channel.samples).any()


def main():
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, (above, row) in enumerate(SEEDS):
            for count in (3, 40):
                rows = (row.format(i=i, t=i / 1000, x=i * 37 % 23) + "\n" for i in range(count))
                (corpus / f"{number}-{count}").write_text(above + "".join(rows))
        arguments = [sys.argv[0], "-max_len=2048", *sys.argv[1:], str(corpus)]
        atheris.Setup(arguments, lambda data: check(data, Path(folder, "markers.csv")))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
