"""The processes that run the workbench's jobs."""

import sys
from unittest.mock import Mock

import pytest

from wabah.web.workers import Worker, _limit_this_process


def test_work_is_limited():
    worker = Worker(limit_seconds=0.01, grace_seconds=0)
    try:
        answer = worker.answer("findings", {"text": "dx/dt = 1 - x", "values": {}, "lang": "en"})
    finally:
        worker.stop()
    assert "seconds" in answer["error"]["message"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither of these calls")
def test_a_background_worker_gives_way_even_if_its_memory_cannot_be_limited(monkeypatch):
    nice = Mock()
    monkeypatch.setattr("resource.setrlimit", Mock(side_effect=ValueError))
    monkeypatch.setattr("os.nice", nice)
    _limit_this_process(in_background=True)
    nice.assert_called_once_with(10)
