"""The time and the memory of a whole process. Needs Linux or macOS."""

import compileall
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import wabah
from wabah.examples import example_files


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    succeeded: bool


def run_once(command: Sequence[str], environment: Mapping[str, str] | None = None, limit: float = 3600) -> Run:
    """After `limit` seconds it is stopped, with any workers that it started."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **(environment or {})},
        process_group=0,
    )
    timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
    timer.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
    except KeyboardInterrupt:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    finally:
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - start, megabytes, process.returncode == 0)


def median_run(runs: Sequence[Run]) -> Run:
    """The median seconds and the peak megabytes."""
    seconds = statistics.median(run.seconds for run in runs)
    return Run(seconds, max(run.megabytes for run in runs), all(run.succeeded for run in runs))


def whole_process(command: Sequence[str], repeats: int = 3) -> tuple[float, float]:
    """The median seconds and the peak megabytes, of a command that must succeed."""
    run = median_run([run_once(command) for _ in range(repeats)])
    if not run.succeeded:
        raise SystemExit(f"{' '.join(command[:6])} failed")
    return run.seconds, run.megabytes


def wabah_command(*words: object) -> list[str]:
    # pip byte-compiles what it installs, the peers too, but not an editable checkout.
    compileall.compile_dir(Path(wabah.__file__).parent, quiet=1)
    return [sys.executable, "-m", "wabah", *map(str, words)]


def models_in(folder: Path | None) -> dict[str, Path]:
    """The .epi files of a folder by their names, or else the examples."""
    if folder is None:
        return dict(example_files())
    models = {path.stem: path for path in sorted(folder.glob("*.epi"))}
    if not models:
        raise SystemExit(f"There is no .epi file in {folder}.")
    return models
