"""`wabah analyze --no-proofs` on each model, beside pyR0compute finding R0 alone. All are whole processes.

The peer is told which classes are infected. It counts as able to do a model if it prints an R0 within the time limit.
"""

import argparse
import importlib.util
import statistics
import sys
from pathlib import Path

from measure import median_run, models_in, run_once, wabah_command, whole_process

from wabah.analysis.structure.growth import system_at_rest
from wabah.formats.reading import read_any
from wabah.model.groups.indexed import IndexedModel
from wabah.model.printing import text

PEER = "import sys; from pyr0compute import R0Model; print(R0Model(sys.argv[1], infected=sys.argv[2:]).R0)"
# A longer run of the peer is not repeated.
SHORT_SECONDS = 5


def peer_command(path: Path) -> list[str] | None:
    """None for a model with indices, which the peer cannot read."""
    model = read_any(path)
    if isinstance(model, IndexedModel):
        return None
    lines = [f"{key} = {text(value)}" for key, value in model.definitions.items()]
    lines += [f"d{state}/dt = {text(rate)}" for state, rate in model.equations.items()]
    infected = model.infected or system_at_rest(model, None).infected
    return [sys.executable, "-c", PEER, "\n".join(lines), *infected]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of .epi files; the examples if there is none")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=60, help="the seconds that the peer is given")
    options = parser.parse_args()
    if not importlib.util.find_spec("pyr0compute"):
        raise SystemExit("pyR0compute is not installed.")

    print("| model | without proofs, s | MB | pyR0compute, s | ratio |\n" + "|---" * 5 + "|")
    models, pairs = models_in(options.folder), []
    for name, path in models.items():
        seconds, megabytes = whole_process(wabah_command("analyze", path, "--no-proofs"), options.repeats)
        comparison = "cannot read it | "
        if command := peer_command(path):
            runs = [run_once(command, limit=options.limit)]
            if runs[0].succeeded and runs[0].seconds < SHORT_SECONDS:
                runs += [run_once(command, limit=options.limit) for _ in range(options.repeats - 1)]
            peer = median_run(runs)
            if peer.succeeded:
                pairs.append((seconds, peer.seconds))
                comparison = f"{peer.seconds:.1f} | {peer.seconds / seconds:.1f}"
            else:
                comparison = "out of time | " if peer.seconds >= options.limit else "fails | "
        print(f"| {name} | {seconds:.2f} | {megabytes:.0f} | {comparison} |", flush=True)

    print(f"\npyR0compute does {len(pairs)} of the {len(models)} models within {options.limit:g} s.")
    if pairs:
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        ratios = [peer / own for own, peer in pairs]
        print(f"On those, the median times are {ours:.2f} s for Wabah and {theirs:.2f} s for pyR0compute.")
        print(f"The median ratio is {statistics.median(ratios):.1f}, from {min(ratios):.1f} to {max(ratios):.1f}.")


if __name__ == "__main__":
    main()
