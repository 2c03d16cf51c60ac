"""The time and the memory of a whole process. Needs Linux or macOS."""

import compileall
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import wabah


def whole_process(command: Sequence[str], repeats: int = 3) -> tuple[float, float]:
    """The median seconds and the peak megabytes."""
    seconds, peaks = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - start)
        peaks.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
        if status:
            raise SystemExit(f"{' '.join(command[:6])} failed")
    return statistics.median(seconds), max(peaks)


def wabah_command(*words: object) -> list[str]:
    # pip byte-compiles what it installs, the peers too, but not an editable checkout.
    compileall.compile_dir(Path(wabah.__file__).parent, quiet=1)
    return [sys.executable, "-m", "wabah", *map(str, words)]
