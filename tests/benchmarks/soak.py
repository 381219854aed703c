"""Eight simulated hours on the virtual board, with a link fault each minute.

python -m tests.benchmarks.soak
"""

import tempfile

from tests.support.soak import soak


def main():
    with tempfile.TemporaryDirectory() as folder:
        result = soak(8 * 3600, folder, fault_every_s=60)
    accounted = result.windows_delivered + result.windows_counted_lost
    for name, value in {
        "Faults, and restarts among them": f"{result.faults}, {result.restarts}",
        "Windows due": result.windows_due,
        "Delivered, and counted as lost": (
            f"{result.windows_delivered} + {result.windows_counted_lost} = {accounted}"
        ),
        "Missing from the board's log": f"{result.unlogged_s:.0f} s",
        "Validates": "yes" if result.validation.passed else result.validation.reason,
        "Heap until the first restart, bytes": " ".join(map(str, result.heap_bytes)),
    }.items():
        print(f"| {name} | {value} |")


if __name__ == "__main__":
    main()
