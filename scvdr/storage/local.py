"""The local file system."""

import errno
import mmap
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from io import FileIO
from pathlib import Path

import numpy as np

from scvdr.errors import Finding, ScvdrError, error, os_error
from scvdr.storage.fill import SECTOR
from scvdr.storage.flaws import Buffer, Flaw
from scvdr.storage.node import Node, Parts, Store

# A mapped page that fails to load kills the process, so only what is too big to load is mapped.
MAP_FROM_BYTES = 32 * 2**20

# `Path` adds a backslash to a drive's name, which turns it into that of the folder at its root.
_WINDOWS_DRIVE = re.compile(
    r"[\\/]{2}(\.[\\/][A-Z]:\\?|\?[\\/][A-Z]:|[.?][\\/](CdRom|PhysicalDrive)\d+\\?)", re.IGNORECASE
)
_MACOS_DRIVE = re.compile(r"/dev/r?disk\d+(s\d+)*")


class FolderStore(Store):
    """The files of a local disk, from its root, so that a label opened alone reaches its volume."""

    def __init__(self, anchor: str, shown_from: Path | None) -> None:
        super().__init__(anchor)
        self._shown_from = shown_from

    def path(self, parts: Parts) -> Path:
        """Return the absolute path of a file or folder."""
        return Path(self._name(parts))

    def describe(self, parts: Parts) -> str:
        if self._shown_from is None or not parts:
            return self._name(parts)
        return _relative(self._name(parts), self._shown_from)

    def _name(self, parts: Parts) -> str:
        """Return the path as text, since making a `Path` takes longer than reading a label does."""
        return self.location + os.sep.join(parts)  # noqa: PTH118

    def entries(self, parts: Parts) -> dict[str, bool]:
        folder = self.path(parts)
        try:
            with os.scandir(folder) as found:
                return {
                    entry.name: is_folder(entry)
                    for entry in found
                    if not (entry.is_symlink() and _leads_up(Path(entry.path)))
                }
        except OSError as cause:
            raise os_error(self.describe(parts), cause) from cause

    def size(self, parts: Parts) -> int:
        try:
            status = os.stat(self._name(parts))  # noqa: PTH116
        except OSError as cause:
            raise os_error(self.describe(parts), cause) from cause
        if stat.S_ISBLK(status.st_mode):  # a drive, such as /dev/sr0
            with self._opened(parts) as file:
                return file.seek(0, os.SEEK_END)
        if not stat.S_ISREG(status.st_mode):
            raise error("io-error", self.describe(parts), "is not a regular file")
        return status.st_size

    def read(self, parts: Parts, offset: int, size: int | None) -> bytes:
        rest = self.size(parts) - offset
        wanted, pieces = rest if size is None else min(size, rest), []
        if wanted > 0:
            with self._opened(parts, offset) as file:
                while wanted and (piece := file.read(wanted)):
                    pieces.append(piece)
                    wanted -= len(piece)
        return b"".join(pieces)

    def modified(self, parts: Parts) -> float | None:
        with suppress(OSError):
            return self.path(parts).stat().st_mtime
        return None

    def load(self, parts: Parts) -> Buffer:
        return self._loaded(parts, 0, self.size(parts))

    def recover(self, parts: Parts) -> tuple[Buffer, list[Flaw]]:
        try:
            return self.load(parts), []
        except ScvdrError as fault:
            if getattr(fault.__cause__, "errno", None) != errno.EIO:
                raise
        # A mounted disc refuses a whole request for one sector that it cannot read.
        size, sectors, flaws = self.size(parts), [], []
        for start in range(0, size, SECTOR):
            try:
                sectors.append(self.read(parts, start, SECTOR))
            except ScvdrError:
                sectors.append(bytes(min(SECTOR, size - start)))
                message = "the system cannot read this sector of the file"
                finding = Finding("bad-sector", self.describe(parts), message, byte=start)
                flaws.append(Flaw(start, start + len(sectors[-1]), finding))
        return b"".join(sectors), flaws

    def load_range(self, parts: Parts, offset: int, size: int) -> Buffer:
        return self._loaded(parts, offset, max(min(size, self.size(parts) - offset), 0))

    def _loaded(self, parts: Parts, offset: int, size: int) -> Buffer:
        # numpy asks for huge pages; faulting in small ones takes longer than the reading does.
        buffer, done = np.empty(size, np.uint8).data, 0
        with self._opened(parts, offset) as file:
            while done < size and (count := file.readinto(buffer[done:])):
                done += count
        return buffer[:done]

    def map(self, parts: Parts, offset: int, size: int) -> Buffer:
        if min(size, self.size(parts) - offset) < MAP_FROM_BYTES:
            return self.read(parts, offset, size)
        with self._opened(parts) as file:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return memoryview(mapped)[offset : offset + size]

    @contextmanager
    def _opened(self, parts: Parts, offset: int = 0) -> Iterator[FileIO]:
        """Open a file without a buffer, which costs a small file more than reading it does."""
        try:
            with FileIO(self._name(parts)) as file:
                if offset:
                    file.seek(offset)
                yield file
        except OSError as cause:
            raise os_error(self.describe(parts), cause) from cause


def is_folder(entry: os.DirEntry[str]) -> bool:
    """Return whether an entry is a folder. A link that cannot be followed is an unreadable file."""
    try:
        return entry.is_dir()
    except OSError:
        return False


@lru_cache(maxsize=64)
def _relative(path: str, start: Path) -> str:
    """Return a relative path. It is cached, since reading a product asks for it several times."""
    return os.path.relpath(path, start)


def _leads_up(link: Path) -> bool:
    """Return whether following a link would come back to it."""
    target = Path(os.path.realpath(link))
    return any(Path(os.path.realpath(above)).is_relative_to(target) for above in link.parents)


def local_node(source: str | os.PathLike[str]) -> Node:
    """Return the file or folder at a path; its names may be spelt as on the disc."""
    _refuse_raw_drive(os.fspath(source))
    given = Path(source).expanduser()
    # A link keeps its own name and neighbours, but ".." must mean what it means to the system.
    path = Path(os.path.realpath(given)) if ".." in given.parts else given.absolute()
    is_near = not given.is_absolute() and path.anchor == Path.cwd().anchor
    store = FolderStore(path.anchor, Path.cwd() if is_near else None)
    try:
        return Node(store, path.parts[1:], stat.S_ISDIR(path.stat().st_mode))
    except OSError as cause:
        found = store.find((), path.parts[1:]) if isinstance(cause, FileNotFoundError) else None
        if found is None:
            raise os_error(source, cause) from cause
        return found


def _refuse_raw_drive(name: str) -> None:
    """Raise for a drive of Windows or macOS, which states no size and reads only whole sectors."""
    if _WINDOWS_DRIVE.fullmatch(name):
        advice = "as with ImgBurn or IsoBuster. To read only the disc's files, name a folder: D:\\"
    elif _MACOS_DRIVE.fullmatch(name):
        advice = f"as with `ddrescue -b 2048 {name} disc.iso disc.map`"
    else:
        return
    message = f"is a drive, which is only read on Linux; make an image of the disc first, {advice}"
    raise error("unsupported", name, message)


def local_paths(node: Node) -> list[Path]:
    """Return the files or the folder on this computer that a node's bytes come from."""
    outer = node.outermost()
    return [each.store.path(each.parts) for each in outer if isinstance(each.store, FolderStore)]


def change_time(path: str, status: os.stat_result) -> int:
    """Return when a file or its status last changed. Unlike its date, this cannot be put back."""
    if sys.platform != "win32":
        return status.st_ctime_ns
    # There `st_ctime` is when the file was made, so the system is asked for its FILE_BASIC_INFO.
    import ctypes
    import msvcrt

    times = (ctypes.c_int64 * 5)()  # made, read, written, changed; and then the attributes
    with suppress(OSError), FileIO(path) as file:
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(file.fileno()))
        ctypes.windll.kernel32.GetFileInformationByHandleEx(handle, 0, times, ctypes.sizeof(times))
    return int(times[3])
