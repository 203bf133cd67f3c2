"""Files behind an HTTP or HTTPS address."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from html.parser import HTMLParser
from http import HTTPStatus
from itertools import islice
from typing import NamedTuple, NoReturn
from urllib.parse import quote, unquote, urljoin, urlsplit

from scvdr.errors import Finding, ScvdrError, error
from scvdr.extras import require
from scvdr.storage.cache import RangeCache
from scvdr.storage.http import DEFAULT_CONNECTIONS, Reply, Request, StatusError
from scvdr.storage.names import is_litter
from scvdr.storage.node import Node, Parts, Store

TIMEOUT_SECONDS = 30.0
RETRY_PAUSES = (0.2, 1.0, 3.0)
_MAX_PAGE_CHUNKS = 512
_END = sys.maxsize
_FIRST_BYTES = 4096
_FILE_NAME = re.compile(r".*(\.[A-Za-z]\w{0,3}|\d{5}\.\d+)(;\d+)?")
# The words by which Apache, nginx, IIS and Python head their listings.
_LISTING = re.compile(r"Index of /|Directory listing for /|Parent Directory|<title>\S+ - /", re.I)
_NO_LISTING = "the server sends a web page instead of a listing of this folder"


class _Known(NamedTuple):
    """What a server has said of a file."""

    size: int
    version: str


class _Page(NamedTuple):
    """The names that a folder's page links to, and why the folder may hold more.

    Only of a page that `is_listing` is it sure that a name which it lacks is not there.
    """

    names: dict[str, bool]
    is_listing: bool
    refusal: str | None


class RemoteStore(Store):
    """A server's files. Names come from its folder pages, or are guessed where those list none."""

    def __init__(self, origin: str, base: Parts, query: str, connections: int) -> None:
        super().__init__(re.sub(r"//.*@", "//", origin))  # a password stays out of messages
        require("requests")
        self.connections = connections  # how many folders may be listed at once
        self._origin, self._base, self._query = origin, base, query
        self._pieces = RangeCache()
        self._moved: dict[Parts, str] = {}
        self._spellings: list[Callable[[str], str]] = [str.lower, str.upper, str]

    def entries(self, parts: Parts) -> dict[str, bool]:
        return self._page(parts).names

    def expect_listings(self, folders: Sequence[Parts]) -> None:
        def list_quietly(parts: Parts) -> None:
            with suppress(ScvdrError):  # whoever needs the listing will meet the fault again
                self.children(parts)

        with ThreadPoolExecutor(self.connections) as pool:
            list(pool.map(list_quietly, folders))

    def refusal_to_list(self, parts: Parts) -> Finding | None:
        refusal = self._page(parts).refusal
        return Finding("missing-file", self.describe(parts), refusal) if refusal else None

    def find(self, parts: Parts, names: Sequence[str]) -> Node | None:
        for depth, name in enumerate(names):
            found = super().find(parts, [name])
            if found is None and not (self.children(parts) and self._page(parts).is_listing):
                return self.guess(parts, names[depth:])
            if found is None or depth + 1 == len(names):
                return found
            parts = found.parts
        return None

    def guess(self, parts: Parts, names: Sequence[str]) -> Node | None:
        """Ask for a file in each usual letter case, without listing any folder."""
        if any(is_litter(name) or set(name) & set("/\\") for name in names):
            return None
        for spell in self._spellings:
            guess = (*parts, *map(spell, names))
            if self._exists(guess):
                self._spellings = [spell, *(each for each in self._spellings if each is not spell)]
                return Node(self, guess, False)
        return None

    def size(self, parts: Parts) -> int:
        return self._ask(parts).size

    def stamp(self, parts: Parts) -> str | None:
        size, version = self._ask(parts)
        return f"{size} {version}" if version else None

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        name, stop = self.describe(parts), _END if size is None else offset + size
        if change := self._pieces.recall(f"{name} changed"):
            raise error("download-failed", name, change)
        for _ in range(3):  # old pieces may be dropped while the missing ones arrive
            known = self._known(parts)
            data = known and self._pieces.read(name, offset, min(stop, known.size))
            if data is not None:
                return data
            with self._pieces.alone(f"{name} {offset}"):
                while gaps := self._gaps(parts, offset, stop):
                    self._download(parts, *gaps[0])
        raise error("download-failed", name, "its bytes could not be kept in the temporary folder")

    def request(self, parts: Parts, *, as_folder: bool = False) -> Request:
        """Return a request for a file or for a folder's page."""
        url = self._url(parts).rstrip("/") + "/" * as_folder
        if self._query and parts == self._base and not as_folder:
            url += f"?{self._query}"
        return Request(url, self.describe(parts), TIMEOUT_SECONDS, RETRY_PAUSES)

    def is_folder(self, parts: Parts) -> bool:
        """Ask the server whether a path is a folder, since a dot in its name does not tell."""
        looks_like_file = bool(_FILE_NAME.fullmatch(parts[-1]))

        def take(reply: Reply) -> bool:
            address = urlsplit(reply.url)
            if address.path.endswith("/") or (reply.is_page and not looks_like_file):
                return True
            folder, _, name = reply.url.rpartition("/")
            if unquote(name).upper() == parts[-1].upper():
                self._note_move(parts[:-1], folder)  # a label's data file has moved with it
            self._keep(parts, reply)
            return False

        try:
            return self.request(parts).get(take, lambda: (0, _FIRST_BYTES))
        except ScvdrError as fault:
            if looks_like_file or fault.finding.code != "missing-file":
                raise
            return True  # a server may refuse to show a folder, and still give its files

    def _page(self, parts: Parts) -> _Page:
        name = f"{self.describe(parts)} listing"
        text = self._pieces.recall(name) or self._settle(
            name, lambda: json.dumps(self._list(parts))
        )
        return _Page(*json.loads(text))

    def _settle(self, name: str, find_out: Callable[[], str]) -> str:
        """Return a fact as the first thread or process to find it out has noted it."""
        with self._pieces.alone(name):
            text = self._pieces.recall(name)
            if text is None:
                text = find_out()
                self._pieces.note(name, text)
        return text

    def _list(self, parts: Parts) -> _Page:
        def take(reply: Reply) -> _Page:
            page = b"".join(islice(reply.body, _MAX_PAGE_CHUNKS)).decode("utf-8", "replace")
            folder = re.sub(r"(/index\.html?)?/?(\?.*)?$", "", reply.url, count=1)
            self._note_move(parts, folder)
            return _read_page(page, f"{folder}/")

        try:
            return self.request(parts, as_folder=True).get(take, lambda: None)
        except ScvdrError as fault:
            if fault.finding.code != "missing-file":
                raise
            return _Page({}, False, fault.finding.message)

    def _note_move(self, parts: Parts, url: str) -> None:
        if url.startswith(f"{self.location}/"):
            url = self._origin + url.removeprefix(self.location)  # with the password again
        if url != self._url(parts):
            self._moved[parts] = url

    def _url(self, parts: Parts) -> str:
        depth = next((n for n in range(len(parts), -1, -1) if parts[:n] in self._moved), 0)
        start = self._moved.get(parts[:depth], self._origin)
        return "/".join((start, *(quote(part, safe=";") for part in parts[depth:])))

    def _exists(self, parts: Parts) -> bool:
        name = f"{self.describe(parts)} absent"
        try:
            return self._pieces.recall(name) is None and self.size(parts) >= 0
        except ScvdrError as fault:
            if fault.finding.code != "missing-file":
                raise
            self._pieces.note(name, "")
            return False

    def _known(self, parts: Parts) -> _Known | None:
        text = self._pieces.recall(self.describe(parts))
        return None if text is None else _Known(*json.loads(text))

    def _learn(self, parts: Parts, size: int, version: str) -> None:
        text = self._settle(self.describe(parts), lambda: json.dumps([size, version]))
        known = _Known(*json.loads(text))
        if known.size != size:
            self._give_up(parts, f"from {known.size:,} to {size:,} bytes")

    def _hold_to_one_version(self, parts: Parts, reply: Reply) -> None:
        """Refuse a reply that is of another version of the file than earlier ones were."""
        name = f"{self.describe(parts)} validators"
        with self._pieces.alone(name):
            earlier = json.loads(self._pieces.recall(name) or "{}")
            if reply.validators.keys() - earlier.keys():
                self._pieces.note(name, json.dumps(reply.validators | earlier))
        for header, value in reply.validators.items():
            if earlier.get(header, value) != value:
                self._give_up(parts, f"(it has another {header} now)")

    def _give_up(self, parts: Parts, how: str) -> NoReturn:
        """Fail this read of a file that has changed, and every later one."""
        name, message = self.describe(parts), f"it changed on the server {how}; try again"
        self._pieces.note(f"{name} changed", message)
        raise error("download-failed", name, message)

    def _ask(self, parts: Parts) -> _Known:
        if known := self._known(parts):
            return known
        reply = None
        try:
            reply = self.request(parts).head()
        except ScvdrError as fault:
            # Other refusals may be of the method alone.
            if isinstance(fault, StatusError) and fault.status == HTTPStatus.NOT_FOUND:
                raise
        if reply:
            self._hold_to_one_version(parts, reply)
        if reply and reply.size is not None:
            self._learn(parts, reply.size, reply.version)
        else:
            self._download(parts, 0, 1 if reply is None else _END)
        if self._known(parts) is None:
            self._download(parts, 0, _END)
        return self._ask(parts)

    def _gaps(self, parts: Parts, start: int, stop: int) -> list[tuple[int, int]]:
        known = self._known(parts)
        if known is None:
            return self._pieces.gaps(self.describe(parts), start, stop) or [(0, _END)]
        return self._pieces.gaps(self.describe(parts), start, min(stop, known.size))

    def _download(self, parts: Parts, start: int, stop: int) -> None:
        def missing() -> tuple[int, int | None]:
            first, last = next(iter(self._gaps(parts, start, stop)), (start, stop))
            return first, None if last == _END else last

        before = self._gaps(parts, start, stop)
        self.request(parts).get(lambda reply: self._keep(parts, reply, stop), missing)
        if before and self._gaps(parts, start, stop) == before:
            message = "the server sent other bytes than those asked for"
            raise error("download-failed", self.describe(parts), message, byte=start)

    def _keep(self, parts: Parts, reply: Reply, asked_up_to: int = _FIRST_BYTES) -> None:
        self._hold_to_one_version(parts, reply)
        if reply.size is not None:
            self._learn(parts, reply.size, reply.version)
        stop = self._pieces.keep(self.describe(parts), reply.start, reply.body)
        is_last = not reply.is_part or (stop < asked_up_to and self._known(parts) is None)
        if reply.size is None and is_last and (stop > reply.start or not stop):
            self._learn(parts, stop, reply.version)


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.targets: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.targets += (value for key, value in attrs if (tag, key) == ("a", "href") and value)


def _read_page(page: str, folder: str) -> _Page:
    """Tell a server's listing from a page that somebody wrote, such as an index.html."""
    links = _Links()
    links.feed(page)
    is_listing = bool(_LISTING.search(page))
    # Other servers' listings have only a link upwards to show what they are.
    may_be_listing = is_listing or any(target in ("..", "../") for target in links.targets)
    names = _linked_names(links.targets, folder)
    return _Page(names, is_listing, None if may_be_listing else _NO_LISTING)


def _linked_names(targets: list[str], folder: str) -> dict[str, bool]:
    """Return the entries that a folder's page links to; a link to anywhere else is not followed."""
    names: dict[str, bool] = {}
    here = urlsplit(folder)
    prefix = unquote(here.path)
    for target in targets:
        with suppress(ValueError):
            there = urlsplit(urljoin(folder, target))
            path = unquote(there.path)
            # Windows servers spell a folder in their links as it is stored, not as it was asked.
            is_below = there.hostname == here.hostname and path.upper().startswith(prefix.upper())
            name = path[len(prefix) :]
            if is_below and not there.query and name and "/" not in name.rstrip("/"):
                names[name.rstrip("/")] = name.endswith("/") or names.get(name, False)
    return names


def remote_node(url: str, connections: int = DEFAULT_CONNECTIONS) -> Node:
    """Return the file or folder at an address."""
    try:
        address = urlsplit(url)
    except ValueError as cause:
        raise error("bad-request", url, f"is not a valid address ({cause})") from cause
    parts = tuple(unquote(part) for part in address.path.split("/") if part)
    store = RemoteStore(f"{address.scheme}://{address.netloc}", parts, address.query, connections)
    is_folder = not parts or address.path.endswith("/") or store.is_folder(parts)
    return Node(store, parts, is_folder)
