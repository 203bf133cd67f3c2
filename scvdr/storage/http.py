"""One HTTP request, made as a patient and polite client makes it."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any, TypeVar

from scvdr.errors import Finding, ScvdrError, error
from scvdr.extras import require
from scvdr.version import VERSION

Result = TypeVar("Result")

DEFAULT_CONNECTIONS = 8
MAX_RETRY_AFTER_SECONDS = 60.0
_MOST_CONNECTIONS = 64
_BODY_CHUNK_BYTES = 2**16
_NOT_THERE = (401, 403, 404, 410)
_WORTH_RETRYING = (408, 425, 429)
_PAST_THE_END = 416
_CONTENT_RANGE = re.compile(r"bytes (?:(\d+)-\d+|\*)/(\d+|\*)")


@dataclass(frozen=True)
class Reply:
    """A server's answer, from the address `url` that any redirects led to.

    `body` starts at byte `start` of a file of `size` bytes, where the server says so. `version`
    is its ETag and date as they were sent. `validators` are the same by their headers' names, in a
    form that is equal in all replies for one version of a file.
    """

    url: str
    is_part: bool
    start: int
    size: int | None
    version: str
    validators: dict[str, str]
    is_page: bool
    body: Iterator[bytes]


class StatusError(ScvdrError):
    """A server's refusal, with its HTTP `status`."""

    def __init__(self, finding: Finding, status: int = 0) -> None:
        super().__init__(finding)
        self.status = status


class _PassingFaultError(Exception):
    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


@dataclass(frozen=True)
class Request:
    """A request for `url`, which messages call `shown`."""

    url: str
    shown: str
    timeout: float
    pauses: Sequence[float]

    def head(self) -> Reply:
        """Ask for the headers alone."""
        return self._send("HEAD", lambda reply: reply, lambda: None)

    def get(
        self, take: Callable[[Reply], Result], span: Callable[[], tuple[int, int | None] | None]
    ) -> Result:
        """Let `take` read the reply. Each try asks `span` for the bytes that are still wanted."""
        return self._send("GET", take, span)

    def _send(
        self,
        method: str,
        take: Callable[[Reply], Result],
        span: Callable[[], tuple[int, int | None] | None],
    ) -> Result:
        for pause in (*self.pauses, None):
            try:
                return self._try(method, take, span())
            except _PassingFaultError as fault:
                reason = str(fault)
                if pause is not None:
                    time.sleep(max(pause, fault.wait))
        raise error("download-failed", self.shown, f"{reason} (tried {len(self.pauses) + 1} times)")

    def _try(
        self, method: str, take: Callable[[Reply], Result], span: tuple[int, int | None] | None
    ) -> Result:
        faults = require("requests").exceptions
        # A server that compresses would apply a range to the compressed bytes.
        headers = {"Accept-Encoding": "identity", "User-Agent": f"scvdr/{VERSION}"}
        if span and span != (0, None):
            headers["Range"] = f"bytes={span[0]}-{'' if span[1] is None else span[1] - 1}"
        try:
            with _session(os.getpid()).request(
                method, self.url, headers=headers, timeout=self.timeout, stream=True
            ) as response:
                _keep_gzip_files_packed(response)
                is_part = response.status_code in (206, _PAST_THE_END)
                if not ("Range" in headers and is_part and _is_compressed(response)):
                    return take(self._reply(response))
        except (faults.ChunkedEncodingError, faults.ContentDecodingError):
            message = "the download was cut off: the body is shorter than the server promised"
            raise _PassingFaultError(message) from None
        except (faults.TooManyRedirects, faults.SSLError, ValueError) as cause:
            raise error("download-failed", self.shown, _reason(cause)) from cause
        except faults.RequestException as cause:
            is_late = isinstance(cause, faults.Timeout) or "timed out" in str(cause)
            reason = f"timed out after {self.timeout:g} seconds" if is_late else _reason(cause)
            raise _PassingFaultError(reason) from None
        return self._try(method, take, None)  # it compressed all the same; only the whole is of use

    def _reply(self, response: Any) -> Reply:
        status, headers = response.status_code, response.headers
        if status >= 300:
            _ = response.content  # read to its end, so that the connection can be used again
        if status >= 300 and status != _PAST_THE_END:
            reason = f"the server says {status} {response.reason}"
            if status >= 500 or status in _WORTH_RETRYING:
                raise _PassingFaultError(reason, _retry_after(headers.get("Retry-After", "")))
            code = "missing-file" if status in _NOT_THERE else "download-failed"
            raise StatusError(Finding(code, self.shown, reason), status)
        is_part, start, size = status in (206, _PAST_THE_END), 0, ""
        if is_part:
            asked = re.search(r"\d+", response.request.headers.get("Range", "0"))
            stated = _CONTENT_RANGE.fullmatch(headers.get("Content-Range", ""))
            start = int((stated and stated[1]) or (asked[0] if asked else 0))
            size = stated[2] if stated else ""
        elif not _is_compressed(response):
            size = headers.get("Content-Length", "")
        return Reply(
            response.url,
            is_part,
            start,
            int(size) if size.isdecimal() else None,
            f"{headers.get('ETag', '')} {headers.get('Last-Modified', '')}".strip(),
            {} if status == _PAST_THE_END else _validators(headers),
            headers.get("Content-Type", "").startswith("text/html"),
            iter(()) if status == _PAST_THE_END else response.iter_content(_BODY_CHUNK_BYTES),
        )


@cache
def _session(process: int) -> Any:
    """Return a process's pool of connections; a forked one must not share its parent's."""
    requests = require("requests")
    session = requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=_MOST_CONNECTIONS))
    return session


def _validators(headers: Any) -> dict[str, str]:
    """Return the ETag and the date, without the marks that compression adds to an ETag."""
    tag = headers.get("ETag", "").removeprefix("W/").replace('"', "").removesuffix("-gzip")
    stated = {"ETag": tag, "Last-Modified": headers.get("Last-Modified", "")}
    return {name: value for name, value in stated.items() if value}


def _keep_gzip_files_packed(response: Any) -> None:
    """Keep a .gz file from being unpacked where a server calls its compression an encoding."""
    if re.search(r"\.t?gz($|\?)", response.url, re.IGNORECASE):
        response.raw.headers.pop("Content-Encoding", None)


def _is_compressed(response: Any) -> bool:
    return bool(response.raw.headers.get("Content-Encoding", "identity") != "identity")


def _retry_after(text: str) -> float:
    """Return the wait that a server asks for, as seconds or as a date."""
    try:
        if text.strip().isdecimal():
            seconds = float(text)
        else:
            seconds = (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
    return min(max(seconds, 0), MAX_RETRY_AFTER_SECONDS)


def _reason(cause: BaseException) -> str:
    """Return the innermost cause, which is the plainest, and holds no address with a password."""
    while inner := cause.__cause__ or cause.__context__:
        cause = inner
    return re.sub(r"//[^/]*@", "//", getattr(cause, "strerror", None) or str(cause))
