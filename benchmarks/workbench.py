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
    without_proxy = build_opener(ProxyHandler({}))
    if "error" in json.load(without_proxy.open(sent)):
        raise SystemExit(f"{job} failed")
    return time.perf_counter() - start


def slider_seconds(url: str, model: wabah.Model, text: str) -> float:
    """The median over the parameters, each moved up by 7% in its turn."""
    moves = [{name: float(f"{1.07 * value:.3g}")} for name, value in model.parameters.items() if value]
    if not moves:
        moves = [{}]
    return statistics.median(seconds(url, "quick", {"text": text, "values": move}) for move in moves)


def main() -> None:
    command = wabah_command("serve", "--port", 0, "--no-browser")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().strip()
            print("| model | classes | slider, ms | findings, ms |\n|---|---|---|---|")
            for name, path in example_files().items():
                model = wabah.load(name)
                text = path.read_text(encoding="utf-8")
                slider = slider_seconds(url, model, text)
                findings = seconds(url, "findings", {"text": text})
                print(f"| {name} | {len(model.states)} | {1e3 * slider:.0f} | {1e3 * findings:.0f} |", flush=True)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
