"""The processes that run the workbench's jobs."""

from wabah.web.workers import Worker


def test_work_is_limited():
    worker = Worker(limit_seconds=0.01, grace_seconds=0)
    try:
        answer = worker.answer("findings", {"text": "dx/dt = 1 - x", "values": {}, "lang": "en"})
    finally:
        worker.stop()
    assert "seconds" in answer["error"]["message"]
