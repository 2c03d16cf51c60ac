"""Imports are much of the time of a small analysis, so what is not used must not be loaded."""

import subprocess
import sys


def modules_after(*words):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from wabah.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, encoding="utf-8", check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_an_analysis_without_proofs_loads_no_method_no_chapter_and_no_continuation():
    loaded = modules_after("analyze", "seis", "--no-proofs")
    assert "wabah.analysis.analyze" in loaded
    unused = {"wabah.analysis.proofs.prover", "wabah.report.chapter", "wabah.analysis.bifurcation", "scipy"}
    assert not loaded & unused


def test_the_usual_theorems_need_neither_scipy_nor_a_solver():
    loaded = modules_after("analyze", "seis")
    assert "wabah.analysis.proofs.methods" in loaded
    assert not loaded & {"scipy", "clarabel", "llvmlite", "matplotlib"}
