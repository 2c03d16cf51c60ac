"""Calling machine code."""

import _thread
import signal
import threading

import pytest
from support import model_of

from wabah.simulation.compiled import driver


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts a background job with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_ctrl_c_stops_machine_code(monkeypatch):
    """Left alone, these runs would take hours."""
    call = driver.Driver._call
    once = iter([threading.Timer(0.2, _thread.interrupt_main)])

    def interrupted(*args):
        for timer in once:
            timer.start()
        return call(*args)

    monkeypatch.setattr(driver.Driver, "_call", interrupted)
    with pytest.raises(KeyboardInterrupt):
        model_of("x' = k*cos(t*y); y' = sin(x); x(0) = 1").sweep({"k": "1..2:8000"}, "final:x", until=1e9)
