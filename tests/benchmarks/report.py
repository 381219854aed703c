"""Size, CPU time and memory of the report on a synthetic session, beside those of its analysis."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from myoshift import analyze, report
from tests.support.long_session import long_session

CASES = (("1 min", 1, 1), ("8 h", 480, 3))


def cpu_s(job, *arguments, **options):
    started = time.process_time()
    result = job(*arguments, **options)
    return time.process_time() - started, result


def main():
    print("| Session | Channels | Report | CPU time | Over the analysis's | Memory added |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        report(analyze(long_session(1)), path)  # imports and fonts
        for name, minutes, channels in CASES:
            analysis_s, analysis = cpu_s(analyze, long_session(minutes, channels, hum_counts=20))
            report_s, _ = cpu_s(report, analysis, path, force=True)
            tracemalloc.start()
            report(analysis, path, force=True)
            peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(
                f"| {name} | {channels} | {path.stat().st_size / 1e6:.1f} MB | {report_s:.1f} s "
                f"| {report_s / analysis_s:.1f}× | {peak_mb:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
