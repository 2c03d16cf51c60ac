"""`wabah analyze` on each study model, beside pyR0compute finding R0 alone. All are whole processes."""

import sys

from measure import wabah_command, whole_process

from wabah.examples import example_files
from wabah.formats.reading import read_any
from wabah.model.printing import text

WITH_PEER = ("seis", "ebola-media", "seis-transport")
PEER = "import sys; from pyr0compute import R0Model; print(R0Model(sys.argv[1], infected=sys.argv[2:]).R0)"


def main() -> None:
    print("| model | classes | with proofs, s | MB | without, s | MB | pyR0compute, s | ratio |\n" + "|---" * 8 + "|")
    for name, path in example_files().items():
        model = read_any(path)
        with_proofs = "{:.1f} | {:.0f}".format(*whole_process(wabah_command("analyze", name)))
        seconds, megabytes = whole_process(wabah_command("analyze", name, "--no-proofs"))
        comparison = " | "
        if name in WITH_PEER:
            lines = [f"{key} = {text(value)}" for key, value in model.definitions.items()]
            lines += [f"d{state}/dt = {text(rate)}" for state, rate in model.equations.items()]
            peer, _ = whole_process([sys.executable, "-c", PEER, "\n".join(lines), *model.infected], repeats=1)
            comparison = f"{peer:.1f} | {peer / seconds:.1f}"
        print(
            f"| {name} | {len(model.states)} | {with_proofs} | {seconds:.1f} | {megabytes:.0f} | {comparison} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
