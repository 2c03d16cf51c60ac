"""The check for wheels, on a made-up index. Nothing here uses the network."""

import importlib.util
import sys

import pytest
from packaging.requirements import Requirement
from support import CHECKOUT

_spec = importlib.util.spec_from_file_location("wheels", CHECKOUT / ".ci" / "wheels.py")
wheels = sys.modules["wheels"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(wheels)

WINDOWS, INTEL_MAC, APPLE_SILICON, LINUX = wheels.SYSTEMS


class MadeUpIndex:
    """A file is its name, and after a space any Requires-Python. `requires` is by "name version"."""

    def __init__(self, *files, requires=None):
        self._files = files
        self._requires = requires or {}

    def files(self, name):
        return [wheels.file_named(*file.split()) for file in self._files if file.startswith(f"{name}-")]

    def requirements(self, name, version, laptop):
        return [Requirement(line) for line in self._requires.get(f"{name} {version}", [])]


def resolved(index, *dependencies, system=INTEL_MAC, python=12):
    choices = wheels.resolve([Requirement(line) for line in dependencies], wheels.Laptop(system, python), index)
    return {name: str(choice) for name, choice in choices.items()}


def test_a_newer_source_release_wins_over_an_older_wheel_until_it_is_capped():
    index = MadeUpIndex("a-1-cp312-cp312-macosx_10_15_x86_64.whl", "a-2-cp312-cp312-win_amd64.whl", "a-2.tar.gz")
    assert resolved(index, "a") == {"a": "pip would compile 2; the newest version with a wheel is 1"}
    capped = ("a<2; platform_machine == 'x86_64'", "a; platform_machine != 'x86_64'")
    assert resolved(index, *capped) == {"a": "1 has a wheel"}
    assert resolved(index, *capped, system=WINDOWS) == {"a": "2 has a wheel"}
    assert resolved(index, *capped, python=13) == {"a": "no allowed version can be installed"}
    assert resolved(index, "a", python=13) == {"a": "pip would compile 2, and no allowed version has a wheel"}


@pytest.mark.parametrize(
    "newer", ["a-2rc1.tar.gz", "a-2.tar.gz >=3.13", "a-2-cp312-cp312-win_amd64.whl"], ids=["pre", "python", "no source"]
)
def test_a_newer_version_that_pip_passes_over_does_no_harm(newer):
    assert resolved(MadeUpIndex("a-1-py3-none-any.whl", newer), "a") == {"a": "1 has a wheel"}


@pytest.mark.parametrize(
    ("tag", "system", "fits"),
    [
        ("cp310-abi3-macosx_10_9_universal2", APPLE_SILICON, True),
        ("cp313-cp313-macosx_15_0_arm64", APPLE_SILICON, False),
        ("cp313-cp313-macosx_11_0_arm64", INTEL_MAC, False),
        ("cp313-cp313t-win_amd64", WINDOWS, False),
        ("cp313-cp313-manylinux2014_x86_64", LINUX, True),
        ("cp313-cp313-manylinux_2_34_x86_64", LINUX, False),
        ("cp313-cp313-musllinux_1_2_x86_64", LINUX, False),
    ],
)
def test_which_wheels_fit(tag, system, fits):
    assert wheels.Laptop(system, 13).can_use(wheels.file_named(f"a-1-{tag}.whl")) == fits


def test_what_a_package_pulls_in_follows_the_laptop_and_the_extras():
    requires = {"a 1": ["b; os_name == 'nt'", "c; extra == 'plots'", "d; python_version < '3.12'"]}
    index = MadeUpIndex(*(f"{name}-1-py3-none-any.whl" for name in "abcd"), requires=requires)
    assert set(resolved(index, "a")) == {"a"}
    assert set(resolved(index, "a[plots]", system=WINDOWS, python=11)) == {"a", "b", "c", "d"}


def test_a_cap_that_is_met_later_undoes_an_earlier_choice():
    files = [f"{release}-py3-none-any.whl" for release in ("a-1", "a-2", "b-1")]
    index = MadeUpIndex(*files, "c-1.tar.gz", requires={"a 2": ["c"], "b 1": ["a<2"]})
    assert resolved(index, "a", "b") == {"a": "1 has a wheel", "b": "1 has a wheel"}


def test_the_check_runs_to_the_newest_python_with_a_final_wheel(capsys):
    index = MadeUpIndex(
        "a-1-py3-none-any.whl", "b-1-cp312-cp312-win_amd64.whl", "b-1.tar.gz", "b-2rc1-cp313-cp313-win_amd64.whl"
    )
    assert not wheels.check([Requirement("a"), Requirement("b")], index)
    printed = capsys.readouterr().out
    assert "Windows, Python 3.11: 1 of 2 packages have a wheel\n  b: pip would compile 1" in printed
    assert "Windows, Python 3.12: 2 of 2" in printed
    assert "3.13" not in printed
    assert wheels.check([Requirement("a")], index)


def test_files_are_read_from_pips_log():
    log = """
  Found link file:///files/My.Lib-1.0.tar.gz#sha256=00 (from file:///my-lib/) (requires-python:>=3.9), version: 1.0
  Skipping link: none of the wheel's tags (cp312-cp312-win_amd64) are compatible: my_lib-1.1-cp312-cp312-win_amd64.whl
  Skipping link: yanked for reason: broken: my_lib-1.2.tar.gz (from file:///my-lib/)
  Skipping link: unsupported archive format: .egg: my_lib-0.1-py2.7.egg
  Skipping link: wrong project name (not my-lib): file:///files/my_lib_extra-9.0-py3-none-any.whl
"""
    assert wheels.files_in_log("my-lib", log) == [
        wheels.file_named("my_lib-1.0.tar.gz", ">=3.9"),
        wheels.file_named("my_lib-1.1-cp312-cp312-win_amd64.whl"),
    ]


@pytest.mark.parametrize(
    ("system", "python", "allowed"),
    [(INTEL_MAC, 13, ["0.45.1"]), (INTEL_MAC, 14, []), (APPLE_SILICON, 14, ["0.45.1", "0.46"])],
)
def test_an_intel_mac_gets_no_llvmlite_that_it_would_have_to_compile(system, python, allowed):
    laptop = wheels.Laptop(system, python)
    lines = [line for line in wheels.core_dependencies() if line.name == "llvmlite" and laptop.needs(line)]
    assert [version for line in lines for version in line.specifier.filter(["0.45.1", "0.46"])] == allowed
