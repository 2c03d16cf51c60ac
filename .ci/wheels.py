"""Checks that `pip install .` needs no compiler on our users' laptops. Run it as `python .ci/wheels.py`.

Pip takes the newest version that the requirements allow, even if that version has only a source release for the system
and an older one has a wheel. So for each system and each Python, this script finds the version that pip would take of
every core dependency, and of all that those pull in, and asks whether it has a wheel. The status is 1 if one has none.

`pip download --platform` cannot answer that: it passes over source releases, and it evaluates markers for the computer
that it runs on. Here the markers are evaluated for the system in question, and pip is asked only for lists of files
and for metadata. It uses the index that it is configured with, and builds and installs nothing.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol
from urllib.parse import unquote

from packaging import tags
from packaging.requirements import Requirement
from packaging.specifiers import InvalidSpecifier, SpecifierSet
from packaging.utils import canonicalize_name, parse_sdist_filename, parse_wheel_filename
from packaging.version import Version

OLDEST_PYTHON = 11  # Pythons go by their minor version


@dataclass(frozen=True)
class System:
    """The three middle fields are its values in markers. `platforms` are the tags of the wheels that it can install."""

    name: str
    sys_platform: str
    platform_system: str
    platform_machine: str
    platforms: tuple[str, ...]


# The oldest systems that we answer for: macOS 12, and Linux with glibc 2.28. A newer one takes their wheels too.
_MACOS = (12, 0)
_GLIBC_2_28 = (*(f"manylinux_2_{minor}_x86_64" for minor in range(28, 4, -1)), "manylinux2014_x86_64")
SYSTEMS = (
    System("Windows", "win32", "Windows", "AMD64", ("win_amd64",)),
    System("Intel Mac", "darwin", "Darwin", "x86_64", tuple(tags.mac_platforms(_MACOS, "x86_64"))),
    System("Apple silicon", "darwin", "Darwin", "arm64", tuple(tags.mac_platforms(_MACOS, "arm64"))),
    System("Linux", "linux", "Linux", "x86_64", _GLIBC_2_28),
)


@dataclass(frozen=True)
class File:
    """A wheel, or a source release, which has no tags."""

    version: Version
    wheel_tags: frozenset[tags.Tag]
    requires_python: SpecifierSet


@dataclass(frozen=True)
class Laptop:
    system: System
    python: int

    def __str__(self) -> str:
        return f"{self.system.name}, Python 3.{self.python}"

    @cached_property
    def wheel_tags(self) -> frozenset[tags.Tag]:
        version, name, platforms = (3, self.python), f"cp3{self.python}", self.system.platforms
        return frozenset(
            [*tags.cpython_tags(version, [name], platforms), *tags.compatible_tags(version, name, platforms)]
        )

    def needs(self, requirement: Requirement, extras: Iterable[str] = ()) -> bool:
        """`extras` are those that were asked of the package which has the requirement."""
        if requirement.marker is None:
            return True
        environment = {
            "implementation_name": "cpython",
            "implementation_version": f"3.{self.python}.0",
            "os_name": "nt" if self.system.sys_platform == "win32" else "posix",
            "platform_machine": self.system.platform_machine,
            "platform_python_implementation": "CPython",
            "platform_system": self.system.platform_system,
            "python_full_version": f"3.{self.python}.0",
            "python_version": f"3.{self.python}",
            "sys_platform": self.system.sys_platform,
        }
        return any(requirement.marker.evaluate(environment | {"extra": extra}) for extra in ("", *extras))

    def can_use(self, file: File) -> bool:
        if f"3.{self.python}.0" not in file.requires_python:
            return False
        return not file.wheel_tags or not file.wheel_tags.isdisjoint(self.wheel_tags)


class Index(Protocol):
    def files(self, name: str) -> Sequence[File]: ...

    def requirements(self, name: str, version: Version, laptop: Laptop) -> Sequence[Requirement]:
        """Those of a version that has a wheel for the laptop."""


def file_named(name: str, requires_python: str = "") -> File:
    """Raises ValueError if the name is not that of a wheel or a source release."""
    try:
        pythons = SpecifierSet(requires_python)
    except InvalidSpecifier:
        pythons = SpecifierSet()  # as pip reads it
    if name.endswith(".whl"):
        _, version, _, wheel_tags = parse_wheel_filename(name)
        return File(version, wheel_tags, pythons)
    return File(parse_sdist_filename(name)[1], frozenset(), pythons)


def files_in_log(package: str, log: str) -> list[File]:
    """From the output of `pip index versions -vv`, which has a line for each file, whether it fits here or not."""
    files = []
    for line in log.splitlines():
        link = re.search(r"(?:Found link|Skipping link:.*?) (?:\S*/)?([^\s/]+\.(?:whl|tar\.gz|zip))(?=[#\s]|$)", line)
        if link is None or "Skipping link: yanked" in line:
            continue
        name = unquote(link[1])
        if not re.match(rf"{package}-\d", canonicalize_name(name)):
            continue  # a folder of wheels holds other packages too
        pythons = re.search(r"\(requires-python:([^)]*)\)", line)
        try:
            files.append(file_named(name, pythons[1] if pythons else ""))
        except ValueError:
            continue  # pip passes over such a name too
    return files


class PipIndex:
    """The configured index, as pip sees it. All wheels of one version are taken to have the same requirements."""

    def __init__(self) -> None:
        self._files: dict[str, list[File]] = {}
        self._requirements: dict[tuple[str, Version], list[Requirement]] = {}

    def files(self, name: str) -> Sequence[File]:
        if name not in self._files:
            self._files[name] = files_in_log(name, _pip("index", "versions", name, "-vv"))
        if not self._files[name]:
            raise SystemExit(f"Found no file of {name} in pip's log. Its form may have changed.")
        return self._files[name]

    def requirements(self, name: str, version: Version, laptop: Laptop) -> Sequence[Requirement]:
        if (name, version) not in self._requirements:
            with tempfile.TemporaryDirectory() as unused:
                options = ["--dry-run", "--quiet", "--report=-", "--no-deps", "--only-binary=:all:", "--target", unused]
                # Pip would hold the wheel's Requires-Python against its own Python, and not the laptop's.
                options += [f"--python-version=3.{laptop.python}", "--ignore-requires-python"]
                options += [f"--platform={platform}" for platform in laptop.system.platforms]
                report = json.loads(_pip("install", f"{name}=={version}", *options))
            lines = report["install"][0]["metadata"].get("requires_dist", [])
            self._requirements[name, version] = [Requirement(line) for line in lines]
        return self._requirements[name, version]


def _pip(*words: str) -> str:
    done = subprocess.run([sys.executable, "-X", "utf8", "-m", "pip", *words], capture_output=True, encoding="utf-8")
    if done.returncode:
        raise SystemExit(f"'pip {' '.join(words[:3])}' failed:\n{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Choice:
    """The version of a package that pip takes, and the newest allowed one that has a wheel. None if there is none."""

    taken: Version | None
    newest_wheel: Version | None

    @property
    def has_wheel(self) -> bool:
        return self.taken is not None and self.taken == self.newest_wheel

    def __str__(self) -> str:
        if self.taken is None:
            return "no allowed version can be installed"
        if self.has_wheel:
            return f"{self.taken} has a wheel"
        if self.newest_wheel is None:
            return f"pip would compile {self.taken}, and no allowed version has a wheel"
        return f"pip would compile {self.taken}; the newest version with a wheel is {self.newest_wheel}"


def choose(files: Iterable[File], allowed: SpecifierSet, laptop: Laptop) -> Choice:
    usable = [file for file in files if laptop.can_use(file) and allowed.contains(file.version, prereleases=False)]
    return Choice(
        taken=max((file.version for file in usable), default=None),
        newest_wheel=max((file.version for file in usable if file.wheel_tags), default=None),
    )


def resolve(dependencies: Sequence[Requirement], laptop: Laptop, index: Index) -> dict[str, Choice]:
    """The choice for each package that the laptop needs.

    A requirement that is met later may rule out a version that was chosen earlier. The search then starts again with
    all the limits found so far. Unlike pip it never gives a limit up, so a conflict is reported and not worked round.
    """
    allowed: defaultdict[str, SpecifierSet] = defaultdict(SpecifierSet)
    while True:
        limits_before = dict(allowed)
        choices: dict[str, Choice] = {}
        waiting = [requirement for requirement in dependencies if laptop.needs(requirement)]
        seen: set[Requirement] = set()
        while waiting:
            requirement = waiting.pop(0)
            if requirement in seen:
                continue
            seen.add(requirement)
            name = canonicalize_name(requirement.name)
            allowed[name] &= requirement.specifier
            choices[name] = choose(index.files(name), allowed[name], laptop)
            if version := choices[name].newest_wheel:
                pulled_in = index.requirements(name, version, laptop)
                waiting += [other for other in pulled_in if laptop.needs(other, requirement.extras)]
        if allowed == limits_before:
            return choices


def newest_python(files: Iterable[File]) -> int:
    """The newest Python that a final release has a wheel for."""
    newest = OLDEST_PYTHON
    for file in files:
        if file.version.is_prerelease:
            continue
        for tag in file.wheel_tags:
            if found := re.fullmatch(r"cp3(\d+)", tag.interpreter):
                newest = max(newest, int(found[1]))
    return newest


def check(dependencies: Sequence[Requirement], index: Index) -> bool:
    """Whether every package has a wheel everywhere. Prints a line for each laptop, and for each package without."""
    newest = max(newest_python(index.files(canonicalize_name(dependency.name))) for dependency in dependencies)
    all_is_well = True
    for system in SYSTEMS:
        for python in range(OLDEST_PYTHON, newest + 1):
            laptop = Laptop(system, python)
            choices = resolve(dependencies, laptop, index)
            lacking = {name: choice for name, choice in choices.items() if not choice.has_wheel}
            print(f"{laptop}: {len(choices) - len(lacking)} of {len(choices)} packages have a wheel", flush=True)
            for name, choice in lacking.items():
                print(f"  {name}: {choice}")
                all_is_well = False
    return all_is_well


def core_dependencies() -> list[Requirement]:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [Requirement(line) for line in project["dependencies"]]


if __name__ == "__main__":
    sys.exit(0 if check(core_dependencies(), PipIndex()) else 1)
