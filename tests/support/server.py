"""A web server on loopback that can be told to misbehave."""

import gzip
import io
import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Server(ThreadingHTTPServer):
    """`faults` maps a file's name to what goes wrong on its next downloads, in turn.

    `sent` has the name and length of each body, and `asked` the method and path of each request.
    `moves` maps the start of a path to the one that it is redirected to. `compresses` acts as
    Apache's DEFLATE filter does: "if asked", or "always".
    """

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(_Handler, directory=folder))
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.lists_folders = self.honours_ranges = self.answers_head = True
        self.refuses = self.compresses = self.retry_after = None
        self.latency = self.most_at_once = 0
        self.faults, self.moves, self.sent, self.asked = {}, {}, [], []
        self.closing = threading.Event()
        self._busy = []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    @property
    def bytes_sent(self):
        return sum(length for _, length in self.sent)

    def handle_error(self, *_):
        """A client that hangs up is no fault of the server's."""

    def wait_as_a_distant_server(self):
        with self._counted():
            self.closing.wait(self.latency)

    @contextmanager
    def _counted(self):
        self._busy.append(None)
        self.most_at_once = max(self.most_at_once, len(self._busy))
        yield
        self._busy.pop()


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def list_directory(self, path):
        if self.server.lists_folders == "as IIS":
            return self._list_as_iis(Path(path))
        return super().list_directory(path) if self.server.lists_folders else self.send_error(403)

    def _list_as_iis(self, folder):
        """Upper-case tags, absolute paths, and no line breaks."""
        page = (
            f'<pre><A HREF="{self.path.rstrip("/").rpartition("/")[0]}/">[To Parent Directory]</A>'
        )
        for each in sorted(folder.iterdir()):
            size, end = ("&lt;dir&gt;", "/") if each.is_dir() else (each.stat().st_size, "")
            link = f'<A HREF="{self.path}{each.name}{end}">{each.name}</A>'
            page += f"<br> 3/12/2010 9:00 AM {size} {link}"
        self.send_response(200)
        self.send_header("Content-Type", "text/html; charset=UTF-8")
        self.send_header("Content-Length", str(len(page)))
        self.end_headers()
        return io.BytesIO(page.encode())

    def end_headers(self):
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        super().end_headers()

    def do_HEAD(self):
        if self._turns_away():
            return None
        return super().do_HEAD() if self.server.answers_head else self.send_error(405)

    def do_GET(self):
        if self._turns_away():
            return None
        path = Path(self.translate_path(self.path))
        if not path.is_file() or self.path.endswith("/"):
            return super().do_GET()
        fault = next(iter(self.server.faults.get(path.name, ())), None)
        self.server.faults[path.name] = self.server.faults.get(path.name, [])[1:]
        if fault == "stall":
            return self.server.closing.wait(5)
        if isinstance(fault, int):
            return self.send_error(fault)
        body = self._send_headers(path, fault if isinstance(fault, bytes) else path.read_bytes())
        body = body[: len(body) // 2] if fault == "short" else body
        self.server.sent.append((path.name, len(body)))
        return self.wfile.write(body)

    def _turns_away(self):
        self.server.asked.append((self.command, self.path))
        self.server.wait_as_a_distant_server()
        if self.server.refuses and self.path.upper().startswith(self.server.refuses.upper()):
            self.send_error(403)
            return True
        for old, new in self.server.moves.items():
            if self.path.startswith(old):
                self.send_response(301)
                self.send_header("Location", new + self.path.removeprefix(old))
                self.end_headers()
                return True
        return False

    def _send_headers(self, path, body):
        headers = {"Last-Modified": self.date_time_string(path.stat().st_mtime)}
        is_welcome = "gzip" in self.headers.get("Accept-Encoding", "")
        if self.server.compresses == "always" or (self.server.compresses and is_welcome):
            body, headers["Content-Encoding"] = gzip.compress(body, 1), "gzip"
        status, size = 200, len(body)
        span = re.match(r"bytes=(\d+)-(\d*)", self.headers["Range"] or "")
        if span and self.server.honours_ranges:
            start = int(span[1])
            body = body[start : int(span[2] or size) + 1]
            status = 206 if body else 416
            held = f"{start}-{start + len(body) - 1}" if body else "*"
            headers["Content-Range"] = f"bytes {held}/{size}"
        self.send_response(status)
        for name, value in {**headers, "Content-Length": str(len(body))}.items():
            self.send_header(name, value)
        self.end_headers()
        return body
