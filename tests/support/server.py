"""A web server on loopback that can be told to misbehave."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Server(ThreadingHTTPServer):
    """`faults` maps a file's name to what goes wrong on its next downloads, in turn."""

    daemon_threads = True

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(_Handler, directory=folder))
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.lists_folders = self.honours_ranges = True
        self.refuses = None
        self.faults, self.sent = {}, []
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that hangs up is no fault of the server's."""


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def list_directory(self, path):
        return super().list_directory(path) if self.server.lists_folders else self.send_error(403)

    def send_head(self):
        return self.send_error(403) if self._is_refused() else super().send_head()

    def _is_refused(self):
        return self.server.refuses and self.path.upper().startswith(self.server.refuses.upper())

    def do_GET(self):
        path = Path(self.translate_path(self.path))
        if not path.is_file() or self._is_refused():
            return super().do_GET()
        fault = next(iter(self.server.faults.get(path.name, ())), None)
        self.server.faults[path.name] = self.server.faults.get(path.name, [])[1:]
        if fault == "stall":
            return self.server.closing.wait(5)
        if isinstance(fault, int):
            return self.send_error(fault)
        body, span = path.read_bytes(), re.match(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        is_part = span and self.server.honours_ranges
        body = body[int(span[1]) : int(span[2]) + 1] if is_part else body
        self.send_response(206 if is_part else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.server.sent.append((path.name, len(body)))
        return self.wfile.write(body[: len(body) // 2] if fault == "short" else body)
