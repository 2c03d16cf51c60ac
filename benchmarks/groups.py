"""R0, the endemic state, its stability and a year's run on 500 and 5,000 patches, as whole processes."""

import tempfile
from pathlib import Path

from measure import wabah_command, whole_process
from networks import write_network


def main() -> None:
    print("| links | patches | analyze | simulate | both | MB | ratio to 500 |\n|---|---|---|---|---|---|---|")
    for kind in ("nearest", "random"):
        smallest = None
        for count in (500, 5000):
            with tempfile.TemporaryDirectory() as folder:
                model = write_network(Path(folder), count, kind)
                analysis, analysis_memory = whole_process(wabah_command("analyze", model), 1)
                run, run_memory = whole_process(wabah_command("simulate", model), 1)
            both, memory = analysis + run, max(analysis_memory, run_memory)
            smallest = smallest or both
            times = f"{analysis:.1f} s | {run:.1f} s | {both:.1f} s"
            print(f"| {kind} | {count} | {times} | {memory:.0f} | {both / smallest:.1f} |", flush=True)


if __name__ == "__main__":
    main()
