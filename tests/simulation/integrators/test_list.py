"""The list of the integrators, and what follows from it."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
from support import model_of
from support.simulation import WAVE, with_indices

from wabah.errors import InputError
from wabah.simulation import integrators
from wabah.simulation.integrators import Engine, Integrator, choose
from wabah.simulation.tableau import Tableau, dense_weights


@pytest.mark.parametrize("integrator", integrators.INTEGRATORS, ids=lambda integrator: integrator.name)
def test_each_file_has_what_its_engines_need(integrator):
    needs = {Engine.COMPILED: ["TABLEAU"], Engine.PYTHON: ["solve"], Engine.SPARSE: ["solver", "SPARSE_NAME"]}
    for engine in integrator.engines:
        assert all(hasattr(integrator.module, name) for name in needs[engine])
    if Engine.COMPILED in integrator.engines:
        assert integrator.module.TABLEAU.is_adaptive != integrator.fixed_step


@pytest.mark.parametrize(
    ("method", "engine", "delays", "stiff", "name"),
    [
        ("auto", Engine.COMPILED, False, False, "dop853"),
        ("auto", Engine.COMPILED, True, False, "dormand_prince"),
        ("auto", Engine.PYTHON, True, True, "lsoda"),
        ("scipy", Engine.PYTHON, False, False, "lsoda"),
        ("scipy", Engine.SPARSE, False, False, "dop853"),
        ("auto", Engine.SPARSE, True, True, "bdf"),
        ("rk4", Engine.SPARSE, True, True, "rk4"),
    ],
)
def test_the_choice_is_that_of_the_manual(method, engine, delays, stiff, name):
    assert choose(method, engine, delays=delays, stiff=stiff).name == name


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "no-such"}, "There is no method no-such"),
        ({"method": "rk4"}, "go together"),
        ({"step": 0.1}, "go together"),
    ],
)
def test_a_method_and_its_step_are_checked(settings, message):
    with pytest.raises(InputError, match=message):
        model_of(WAVE).simulate(1, **settings)


@pytest.fixture
def heun(monkeypatch):
    """The manual's example of a new integrator: one module, and one line in the list."""
    stages = ((1,), (1 / 2, 1 / 2))
    module = SimpleNamespace(TABLEAU=Tableau(order=2, stages=stages, errors=(), dense=dense_weights(stages[-1], [])))
    monkeypatch.setitem(sys.modules, "wabah.simulation.integrators.heun", module)
    line = Integrator("heun", "Heun", Engine.COMPILED, fixed_step=True, on_request=True)
    monkeypatch.setattr(integrators, "INTEGRATORS", (*integrators.INTEGRATORS, line))


def test_a_new_integrator_runs(heun):
    run = model_of("x' = x; x(0) = 1").simulate(0.5, method="heun", step=0.5)
    assert run["x"][-1] == pytest.approx(1 + 0.5 + 0.5**2 / 2, rel=1e-15)
    assert "compiled Heun" in repr(run)


def test_a_new_integrator_refuses_what_it_cannot_solve(heun, monkeypatch):
    with pytest.raises(InputError, match="with delays"):
        model_of("x' = -x(t - 1); x(0) = 1").simulate(1, method="heun", step=0.5)
    with pytest.raises(InputError, match="with indices"):
        with_indices(WAVE).simulate(1, method="heun", step=0.5)
    monkeypatch.setenv("WABAH_NO_JIT", "1")
    with pytest.raises(InputError, match="without machine code"):
        model_of(WAVE).simulate(1, method="heun", step=0.5)


def test_the_help_reads_the_list_without_importing_an_integrator():
    program = (
        "import atexit, sys; from wabah.cli import main; sys.argv = ['wabah', 'simulate', '--help'];"
        "atexit.register(lambda: print({'numpy', 'scipy', 'llvmlite'} & set(sys.modules))); main()"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "rk4 needs --step." in printed
    assert printed.strip().endswith("set()")
