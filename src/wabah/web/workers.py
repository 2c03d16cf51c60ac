"""Jobs run in processes of their own, so that a slow one blocks no other and can be stopped."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

_MOST_MEMORY = 6 * 2**30


def _work(connection: Any, is_background: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
            os.nice(10 * is_background)
    from wabah.web.jobs import answer

    with suppress(EOFError, OSError):
        while True:
            connection.send(answer(*connection.recv()))


class Worker:
    """One job at a time. A new job ends one that has run for more than `patience` seconds, and those still waiting."""

    def __init__(self, seconds: float, patience: float, is_background: bool = True) -> None:
        self._seconds, self._patience, self._is_background = seconds, patience, is_background
        self._lock, self._latest = threading.Lock(), object()
        self._process: Any = None
        self._connection: Any = None

    def start(self) -> None:
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._connection, theirs = context.Pipe()
            self._process = context.Process(target=_work, args=(theirs, self._is_background), daemon=True)
            self._process.start()
            theirs.close()

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.join()
            self._connection.close()

    def __call__(self, job: str, request: Mapping[str, Any]) -> dict[str, Any]:
        ticket = self._latest = object()
        with self._lock:
            if ticket is not self._latest:
                return {"superseded": True}
            self.start()
            started = time.monotonic()
            try:
                self._connection.send((job, request))
                while not self._connection.poll(0.05):
                    spent = time.monotonic() - started
                    if spent > self._seconds or (ticket is not self._latest and spent > self._patience):
                        self.stop()
                        message = f"This takes more than the workbench's {self._seconds:g} seconds. Use the command."
                        return {"error": {"message": message}} if spent > self._seconds else {"superseded": True}
                return dict(self._connection.recv())
            except (EOFError, OSError):
                self.stop()
                return {"error": {"message": "The computation stopped, perhaps for lack of memory."}}
