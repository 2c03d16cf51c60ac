"""`wabah bifurcate` on each study model of up to 8 classes, as a whole process, beside `wabah --help`."""

import tempfile

from measure import wabah_command, whole_process

import wabah
from wabah.examples import example_files

# These have no transmission parameter to pick, since none alone brings R0 to 1.
OPTIONS = {
    "dengue-printed": ["--parameter", "phi", "--from", "0.05", "--to", "1"],
    "seir-two-regions": ["--parameter", "beta2", "--from", "0.001", "--to", "1"],
}


def main() -> None:
    start, _ = whole_process(wabah_command("--help"))
    print(f"Starting takes {start:.2f} s.\n\n| model | seconds | with the figure | MB |\n|---|---|---|---|")
    for name in example_files():
        if len(wabah.load(name).states) > 8:
            continue
        command = wabah_command("bifurcate", name, *OPTIONS.get(name, []))
        plain, _ = whole_process(command)
        with tempfile.TemporaryDirectory() as folder:
            drawn, megabytes = whole_process([*command, "--plot", f"{folder}/d.png"])
        print(f"| {name} | {plain:.2f} | {drawn:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
