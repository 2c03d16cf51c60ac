"""`wabah analyze` with proofs on each model, side by side with an earlier release. All are whole processes.

The release is exported from the git history. The two take turns, so that a change in the machine's load falls on both.
"""

import argparse
import compileall
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from measure import Run, median_run, models_in, run_once, wabah_command

# The last release without the proofs of persistence, by blocks and for delays.
RELEASE = "f7417a3"


def export(commit: str, folder: Path) -> Path:
    """The source of a commit, compiled, as a folder for PYTHONPATH."""
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "--output", archive, commit, "src"], cwd=Path(__file__).parents[1], check=True)
    subprocess.run(["tar", "-xf", archive], cwd=folder, check=True)
    compileall.compile_dir(folder / "src", quiet=1)
    return folder / "src"


def cells(run: Run) -> str:
    return f"{run.seconds:.1f} | {run.megabytes:.0f}" if run.succeeded else "fails | "


def summary(runs: Mapping[str, Run]) -> str:
    slowest = max(runs, key=lambda name: runs[name].seconds)
    largest = max(runs, key=lambda name: runs[name].megabytes)
    return (
        f"{total(runs):.1f} s in all, at most {runs[slowest].seconds:.1f} s ({slowest}) "
        f"and {runs[largest].megabytes:.0f} MB ({largest})"
    )


def total(runs: Mapping[str, Run]) -> float:
    return sum(run.seconds for run in runs.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of .epi files; the examples if there is none")
    parser.add_argument("--release", default=RELEASE, help="a commit")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    models = models_in(options.folder)
    now: dict[str, Run] = {}
    before: dict[str, Run] = {}
    with tempfile.TemporaryDirectory() as folder:
        release = {"PYTHONPATH": str(export(options.release, Path(folder)))}
        print(f"| model | now, s | MB | {options.release}, s | MB |\n" + "|---" * 5 + "|")
        for name, path in models.items():
            command = wabah_command("analyze", path)
            turns = [(run_once(command), run_once(command, release)) for _ in range(options.repeats)]
            new, old = map(median_run, zip(*turns, strict=True))
            print(f"| {name} | {cells(new)} | {cells(old)} |", flush=True)
            if new.succeeded and old.succeeded:
                now[name], before[name] = new, old

    print(f"\nBoth analyse {len(now)} of the {len(models)} models.")
    if now:
        print(f"Now: {summary(now)}.\n{options.release}: {summary(before)}.")
        print(f"The ratio of the totals is {total(now) / total(before):.2f}.")


if __name__ == "__main__":
    main()
