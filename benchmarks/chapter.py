"""The time that writing a chapter adds to `wabah analyze`, in each format. All are whole processes.

Any files that are named on the command line are measured in place of the examples.
"""

import sys
import tempfile
from pathlib import Path

from measure import wabah_command, whole_process

EXAMPLES = ("seis", "seis-delay", "seis-transport", "ebola-media", "dengue", "seir-routes")
FORMATS = ("html", "docx", "tex")


def main() -> None:
    print("| model | analysis, s | " + " | ".join(f"{kind} adds, s (ratio)" for kind in FORMATS) + " |")
    print("|---" * (2 + len(FORMATS)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for model in sys.argv[1:] or EXAMPLES:
            alone, _ = whole_process(wabah_command("analyze", model))
            cells = []
            for kind in FORMATS:
                both, _ = whole_process(wabah_command("analyze", model, "--report", Path(folder, f"chapter.{kind}")))
                cells.append(f"{both - alone:.1f} ({both / alone:.1f})")
            print(f"| {Path(model).stem} | {alone:.1f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
