"""The stopwatch that the benchmarks share."""

import time
from collections.abc import Callable


def cpu_seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began
