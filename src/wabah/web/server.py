"""The workbench's server. It answers only this computer, and only its own page."""

import json
import math
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from typing import Any

from wabah.examples import example_files
from wabah.web.workers import Worker

MOST_BYTES = 2_000_000
_STATIC = {"/": ("index.html", "text/html"), "/style.css": ("style.css", "text/css")}
_STATIC |= {f"/{name}.js": (f"{name}.js", "text/javascript") for name in ("app", "editor", "plots", "words")}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_DEFAULTS = {"text": "", "lang": "en", "parameter": "", "format": "html", "name": "", "content": ""}


def _checked(body: bytes) -> dict[str, Any] | None:
    try:
        sent = json.loads(body)
        request = {key: sent.get(key, default) for key, default in _DEFAULTS.items()}
        values = {name: float(value) for name, value in sent.get("values", {}).items()}
        "".join([*request.values(), *values]).encode()
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        return None
    is_sound = request["format"] in ("html", "docx", "tex", "md") and all(map(math.isfinite, values.values()))
    return request | {"values": values} if is_sound and len(values) <= 200 else None


class Workbench(ThreadingHTTPServer):
    """`opening` is the name and the text of a model to start with."""

    # On Windows, reuse would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, port: int, opening: tuple[str, str] | None = None) -> None:
        quick, slow, aside = Worker(30, 4, is_background=False), Worker(120, 0.5), Worker(120, 1.5)
        self.workers = {"read": quick, "quick": quick, "findings": slow, "picture": aside, "diagram": aside}
        self.workers |= dict.fromkeys(("report", "open"), Worker(300, 0))
        super().__init__(("127.0.0.1", port), _Handler)
        self.hosts = {f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")}
        self.url, self.opening = f"http://127.0.0.1:{self.server_port}/", opening
        for worker in (quick, slow, aside):
            worker.start()

    def server_close(self) -> None:
        super().server_close()
        for worker in self.workers.values():
            worker.stop()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a page that was closed in the middle of an answer
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Workbench
    timeout = 20
    disable_nagle_algorithm = True

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _send(self, content: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Content-Security-Policy", _POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(content)

    def _json(self, data: object, status: HTTPStatus = HTTPStatus.OK) -> None:
        self._send(json.dumps(data, allow_nan=False).encode(), "application/json", status)

    def _refuse(self, status: HTTPStatus, message: str) -> None:
        self._json({"error": {"message": message}}, status)

    def _is_own_page(self) -> bool:
        """Another site may point its own name at this address, or post to it from the user's browser."""
        host, origin = self.headers.get("Host"), self.headers.get("Origin")
        if host in self.server.hosts and origin in (None, f"http://{host}"):
            return True
        self._refuse(HTTPStatus.FORBIDDEN, f"The workbench answers only at {self.server.url}")
        return False

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if not self._is_own_page():
            return
        if path == "/api/start":
            examples = {name: file.read_text(encoding="utf-8") for name, file in example_files().items()}
            self._json({"examples": examples, "opening": self.server.opening})
        elif path in _STATIC:
            self._send(files("wabah.web").joinpath("static", _STATIC[path][0]).read_bytes(), _STATIC[path][1])
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        job, length = self.path.removeprefix("/api/"), self.headers.get("Content-Length", "")
        if not self._is_own_page():
            return
        if job not in self.server.workers:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")
        elif self.headers.get_content_type() != "application/json":
            self._refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send JSON.")
        elif not (length.isascii() and length.isdigit() and len(length) < 10 and int(length) <= MOST_BYTES):
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"A request may have at most {MOST_BYTES:,} bytes.")
        elif (request := _checked(self.rfile.read(int(length)))) is None:
            self._refuse(HTTPStatus.BAD_REQUEST, "The request is not in the form that the page sends.")
        else:
            self._json(self.server.workers[job](job, request))
