"""Files behind an HTTP or HTTPS address, through fsspec."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from scvdr.errors import Finding, ScvdrError, error
from scvdr.extras import require
from scvdr.storage.base import Node, Parts, Store
from scvdr.storage.names import is_litter

TIMEOUT_SECONDS = 30.0
RETRY_PAUSES = (0.2, 1.0, 3.0)
_REFUSALS = (401, 403, 410)


class RemoteStore(Store):
    """Names come from the server's folder pages, or are guessed where it has none."""

    def __init__(self, origin: str, base: Parts, query: str) -> None:
        super().__init__(re.sub(r"//.*@", "//", origin))  # a password stays out of messages
        self._origin, self._base, self._query = origin, base, query
        self._sizes: dict[Parts, int] = {}
        self._refusals: dict[Parts, Finding] = {}
        self._guesses: dict[Parts, bool] = {}
        self._whole: tuple[Parts, bytes] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_whole": None}

    def entries(self, parts: Parts) -> dict[str, bool]:
        url = self._url(parts).rstrip("/") + "/"
        try:
            links = self._request(parts, lambda web: web.ls(url, detail=False))
        except ScvdrError as fault:
            if fault.finding.code == "missing-file":
                self._refusals[parts] = fault.finding
                return {}
            raise
        names = [link[len(url) :] for link in links if link.startswith(url)]
        names = [name.removeprefix("./") for name in names if not set(name) & set("?#:")]
        found = {unquote(name.rstrip("/")): name.endswith("/") for name in sorted(names)}
        return {name: is_folder for name, is_folder in found.items() if "/" not in name}

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        return self._refusals.get(parts)

    def find(self, parts: Parts, names: Sequence[str]) -> Node | None:
        for depth, name in enumerate(names):
            if not self.children(parts):
                return self._guess(parts, names[depth:])
            found = super().find(parts, [name])
            if found is None or depth + 1 == len(names):
                return found
            parts = found.parts
        return None

    def size(self, parts: Parts) -> int:
        if parts not in self._sizes:
            try:
                size = self._request(parts, lambda web: web.info(self._url(parts)))["size"]
            except ScvdrError:
                size = None  # fsspec calls every failure here "not found"; a GET tells them apart
            self._sizes[parts] = len(self.read(parts, 0, None)) if size is None else size
        return self._sizes[parts]

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        stop = None if size is None else offset + size
        kept = self._whole
        if kept is not None and kept[0] == parts:
            return kept[1][offset:stop]
        url = self._url(parts)
        if (offset, size) == (0, None):
            body = bytes(self._request(parts, lambda web: web.cat_file(url)))
            self._whole = (parts, body)  # its checksum, header and records are asked for in turn
            return body
        total = self.size(parts)
        stop = total if stop is None else min(stop, total)
        if offset >= stop:
            return b""
        body = bytes(self._request(parts, lambda web: web.cat_file(url, start=offset, end=stop)))
        if len(body) == total:  # all of it, perhaps because the server ignores ranges
            self._whole = (parts, body)
            return body[offset:stop]
        if len(body) != stop - offset:
            message = f"the server sent {len(body):,} bytes of the {stop - offset:,} asked for"
            raise error("download-failed", self.describe(parts), message, byte=offset)
        return body

    def _guess(self, parts: Parts, names: Sequence[str]) -> Node | None:
        if any(is_litter(name) or set(name) & set("/\\") for name in names):
            return None
        for spell in (str.lower, str.upper, str):
            guess = (*parts, *map(spell, names))
            if guess not in self._guesses:
                self._guesses[guess] = self._exists(guess)
            if self._guesses[guess]:
                return Node(self, guess, False)
        return None

    def _exists(self, parts: Parts) -> bool:
        try:
            self.size(parts)
        except ScvdrError as fault:
            if fault.finding.code == "missing-file":
                return False
            raise
        return True

    def _url(self, parts: Parts) -> str:
        query = f"?{self._query}" if self._query and parts == self._base else ""
        return "/".join((self._origin, *(quote(part, safe=";") for part in parts))) + query

    def _request(self, parts: Parts, call: Callable[[Any], Any]) -> Any:
        aiohttp = require("aiohttp")
        timeout = aiohttp.ClientTimeout(sock_connect=TIMEOUT_SECONDS, sock_read=TIMEOUT_SECONDS)
        web = require("fsspec").filesystem(
            "http",
            encoded=True,
            simple_links=False,
            client_kwargs={"timeout": timeout, "trust_env": True},
        )
        path = self.describe(parts)
        for pause in (*RETRY_PAUSES, 0):
            try:
                return call(web)
            except FileNotFoundError as cause:
                raise error("missing-file", path, "the server says 404 Not Found") from cause
            except aiohttp.ClientResponseError as cause:
                reason = f"the server says {cause.status} {cause.message}"
                if cause.status in _REFUSALS:
                    raise error("missing-file", path, reason) from cause
            except aiohttp.ClientPayloadError:
                reason = "the download was cut off: the body is shorter than the server promised"
            except TimeoutError:
                reason = f"timed out after {TIMEOUT_SECONDS:g} seconds"
            except (aiohttp.ClientError, OSError) as cause:
                reason = str(cause)
            time.sleep(pause)
        raise error("download-failed", path, f"{reason} (tried {len(RETRY_PAUSES) + 1} times)")


def remote_node(url: str) -> Node:
    """The file or folder at an address. A last name without a dot is taken for a folder."""
    try:
        address = urlsplit(url)
    except ValueError as cause:
        raise error("bad-request", url, f"is not a valid address ({cause})") from cause
    parts = tuple(unquote(part) for part in address.path.split("/") if part)
    store = RemoteStore(f"{address.scheme}://{address.netloc}", parts, address.query)
    is_folder = not parts or address.path.endswith("/") or "." not in parts[-1]
    return Node(store, parts, is_folder)
