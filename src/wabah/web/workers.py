"""Jobs run in processes of their own, so that a slow one blocks no other and can be stopped.

The user wants only the answer for the latest text and values. So a new job supersedes those that wait for the same
worker. It supersedes the one that is running too, but only once that has had its grace: stopping a job means killing
the process, and the next one must then import everything again.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from wabah.messages import message, say

_MOST_MEMORY = 6 * 2**30
_POLL_SECONDS = 0.05


def _limit_this_process(in_background: bool) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # macOS may refuse this limit
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        if in_background:
            with suppress(OSError):
                os.nice(10)


def _answer_jobs(connection: Any, in_background: bool) -> None:
    """What a worker's process does, until the server's end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which stops its workers
    _limit_this_process(in_background)
    from wabah.web.jobs import answer

    with suppress(EOFError, OSError):
        while True:
            job, request = connection.recv()
            connection.send(answer(job, request))


class Worker:
    """Runs one job at a time, for at most `limit_seconds`. One `in_background` gives way to other processes."""

    def __init__(self, limit_seconds: float, grace_seconds: float, in_background: bool = True) -> None:
        self._limit_seconds = limit_seconds
        self._grace_seconds = grace_seconds
        self._in_background = in_background
        self._lock = threading.Lock()
        self._latest_ticket = object()
        self._process: BaseProcess | None = None
        self._connection: Any = None  # its class differs between Windows and the others

    def start(self) -> None:
        if self._process is not None:
            return
        # Windows cannot fork, and a server with threads should not.
        context = multiprocessing.get_context("spawn")
        self._connection, far_end = context.Pipe()
        self._process = context.Process(target=_answer_jobs, args=(far_end, self._in_background), daemon=True)
        self._process.start()
        far_end.close()

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.join()
            self._connection.close()

    def answer(self, job: str, request: Mapping[str, Any]) -> dict[str, Any]:
        """The job's result, an error, or word that it was superseded. Many threads may call this at once."""
        ticket = self._latest_ticket = object()
        with self._lock:
            if ticket is not self._latest_ticket:
                return {"superseded": True}
            self.start()
            try:
                return self._run(job, request, ticket)
            except (EOFError, OSError):
                self.stop()
                return {"error": {"message": say(message("The computation stopped, perhaps for lack of memory."))}}

    def _run(self, job: str, request: Mapping[str, Any], ticket: object) -> dict[str, Any]:
        started = time.monotonic()
        self._connection.send((job, request))
        while not self._connection.poll(_POLL_SECONDS):
            spent = time.monotonic() - started
            if spent > self._limit_seconds:
                self.stop()
                too_long = message(
                    "This takes more than the workbench's {seconds:g} seconds. Use the command.",
                    seconds=self._limit_seconds,
                )
                return {"error": {"message": say(too_long)}}
            if ticket is not self._latest_ticket and spent > self._grace_seconds:
                self.stop()
                return {"superseded": True}
        return dict(self._connection.recv())
