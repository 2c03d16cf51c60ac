"""`wabah analyze` on a real terminal, which shows R0 while the theorems are sought."""

import os
import re
import signal
import struct
import subprocess
import sys

import pytest

fcntl, pty, termios = (pytest.importorskip(name) for name in ("fcntl", "pty", "termios"))

SIS = "S' = A - beta*S*I - b*S + d*I\nI' = beta*S*I - (d + e)*I\nA = 1\nbeta = 1\nb = 0.2\nd = 0.1\ne = 0.4\n"
# The command, with a search for theorems that lasts until it is interrupted.
ENDLESS = """
import signal, time
from wabah.analysis.proofs import theorems
from wabah.cli import main
theorems.WellPosedness = lambda system: time.sleep(60)
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def left_on_the_terminal(sent, height):
    """With the lines that have scrolled off the top, which the cursor can no longer reach."""
    lines, row, column = [""], 0, 0
    for count, code, letter in re.findall(r"\x1b\[([\d;?]*)([A-Za-z])|(.)", sent, re.DOTALL):
        if code == "A":
            row = max(row - int(count or 1), len(lines) - height, 0)
        elif code == "J":
            lines[row:] = [lines[row][:column], *[""] * (len(lines) - row - 1)]
        elif code:
            assert code == "m"
        elif letter == "\r":
            column = 0
        elif letter == "\n":
            row += 1
            lines += [""] * (row + 1 - len(lines))
        else:
            lines[row] = lines[row][:column].ljust(column) + letter + lines[row][column + 1 :]
            column += 1
    return "\n".join(line.rstrip() for line in lines).rstrip()


def on_a_terminal(program, folder, height, interrupt_at=None):
    """The exit status, and all that was sent to the terminal."""
    (folder / "m.epi").write_text(SIS, encoding="utf-8")
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", height, 120, 0, 0))
    settings = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES", "WABAH_LANG")}
    command = [sys.executable, *program, "analyze", "m.epi"]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    sent = b""
    with subprocess.Popen(command, cwd=folder, env=settings | {"TERM": "xterm"}, **streams) as process:
        os.close(theirs)
        while True:
            try:
                part = os.read(ours, 4096)
            except OSError:  # how Linux says that the other end has closed
                break
            if not part:
                break
            sent += part
            if interrupt_at and interrupt_at in sent:
                interrupt_at = None
                process.send_signal(signal.SIGINT)
    os.close(ours)
    return process.returncode, sent.decode()


def test_a_short_terminal_ends_with_the_text_of_a_pipe(run, tmp_path):
    status, sent = on_a_terminal(["-m", "wabah"], tmp_path, height=7)
    piped = run("analyze", "m.epi")
    assert status == 0
    assert left_on_the_terminal(sent, 7) == (piped.out + piped.err).rstrip()
    waiting = left_on_the_terminal(sent[: sent.index("global stability of the endemic")], 7)
    assert "R0 = A*beta/(b*(d + e)) = 10" in waiting
    assert waiting.endswith("Seeking a proof of")


def test_ctrl_c_keeps_what_is_known_and_leaves_a_clean_terminal(run, tmp_path):
    status, sent = on_a_terminal(["-c", ENDLESS], tmp_path, height=24, interrupt_at=b"positivity...")
    assert status == 1
    assert left_on_the_terminal(sent, 24) == run("analyze", "m.epi", "--no-proofs").out + "\nStopped."
