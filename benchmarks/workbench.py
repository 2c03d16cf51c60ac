"""The time from a move of a slider to the server's answer, on each study model, beside that of a whole analysis."""

import json
import statistics
import subprocess
import time
from urllib.request import ProxyHandler, Request, build_opener

from measure import wabah_command

import wabah
from wabah.examples import example_files


def seconds(url: str, job: str, request: dict[str, object]) -> float:
    start = time.perf_counter()
    sent = Request(f"{url}api/{job}", json.dumps(request).encode(), {"Content-Type": "application/json"})
    if "error" in json.load(build_opener(ProxyHandler({})).open(sent)):
        raise SystemExit(f"{job} failed")
    return time.perf_counter() - start


def main() -> None:
    with subprocess.Popen(
        wabah_command("serve", "--port", 0, "--no-browser"), stdout=subprocess.PIPE, text=True
    ) as server:
        url = server.stdout.readline().strip()
        print("| model | classes | slider, ms | findings, ms |\n|---|---|---|---|")
        for name, path in example_files().items():
            model, text = wabah.load(name), path.read_text(encoding="utf-8")
            moves = [{key: float(f"{1.07 * value:.3g}")} for key, value in model.parameters.items() if value]
            slider = statistics.median(seconds(url, "quick", {"text": text, "values": move}) for move in moves or [{}])
            whole = seconds(url, "findings", {"text": text})
            print(f"| {name} | {len(model.states)} | {1e3 * slider:.0f} | {1e3 * whole:.0f} |", flush=True)
        server.terminate()


if __name__ == "__main__":
    main()
