"""Several files at once. One that fails does not stop the rest."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from myoshift.analysis.fatigue.result import Analysis
from myoshift.core.errors import MyoshiftError

Progress = Callable[[float], None]

_MAX_WORKERS = 8  # each holds a whole recording in memory


def analyze_files(
    paths: Sequence[str], analyze_one: Callable[[str, Progress], Analysis], progress: Progress
) -> Generator[tuple[str, Analysis | MyoshiftError]]:
    """Yield each path with its result or its error, in the order given.

    Threads suffice, because parsing and FFTs release the interpreter lock.
    """
    shares = [0.0] * len(paths)
    abandoned = threading.Event()

    def work(number: int) -> Analysis | MyoshiftError:
        def advance(share: float) -> None:
            if abandoned.is_set():
                raise MyoshiftError("interrupted")
            shares[number] = share
            progress(sum(shares) / len(shares))

        try:
            return analyze_one(paths[number], advance)
        except (MyoshiftError, OSError) as error:
            return MyoshiftError(str(error))
        except Exception as error:  # noqa: BLE001 (whatever one file does, the others go on)
            return MyoshiftError(
                f"the analysis failed unexpectedly with {error!r}: please report it"
            )
        finally:
            shares[number] = 1

    workers = min(os.cpu_count() or 1, _MAX_WORKERS, len(paths))
    running: deque[Future[Analysis | MyoshiftError]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for number, path in enumerate(paths):
                # Only a few files ahead, so that finished ones do not pile up behind a long one.
                for ahead in range(number + len(running), min(number + workers + 1, len(paths))):
                    running.append(pool.submit(work, ahead))
                yield path, running.popleft().result()
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
