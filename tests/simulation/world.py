"""The true volume, and copies of it in every form, which remember what befell them."""

import random
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PurePosixPath, PureWindowsPath

import numpy as np

import scvdr
from tests.support import images, rips
from tests.support.bundles import add_catalogue, restate
from tests.support.images import SECTOR

FILE_FORMS = ("folder", "server", "zip", "tar", "image made anew")
DISC_FORMS = ("image", "image with a map", "raw rip")
BUNDLE_FORMS = ("folder", "server", "zip", "tar")
KINDS = ("ANF", "EDF", "GMF", "NFF", "OHF", "OIF", "SIF")

_DOCUMENT_LINES = {
    "AAREADME.TXT": 45,
    "ERRATA.TXT": 12,
    "DOCUMENT/SCVDR.ASC": 200,
    "SOFTWARE/READER.C": 110,
    "SOFTWARE/READER.H": 20,
}
_REFERS_TO = {"NFF": "ANF", "ANF": "GMF"}
_WORDS = ("orbit", "echo", "radar", "burst", "Venus", "range", "angle", "record", "table", "law")
_ROLES = {
    "data": r".*\.(\d|dat)",
    "label": r".*\.(LBL|xml)",
    "format": r".*\.FMT",
    "index": r".*\.(TAB|csv)",
    "description": r"VOLDESC\.CAT",
    "document": r".*",
}


def role_of(path):
    return next(role for role, pattern in _ROLES.items() if re.fullmatch(pattern, path))


def is_text(path):
    return role_of(path) != "data"


def name_of(path):
    """Give a path's last part, without letter case or ";1". No two true files share one."""
    return PureWindowsPath(path).name.upper().removesuffix(";1")


def files_in(folder):
    found = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


class Truth:
    """A volume or a bundle as it should be."""

    def __init__(self, folder):
        self.folder, self.files = folder, files_in(folder)
        self.is_bundle = "bundle.xml" in self.files
        self.label_of = cache(self.label_of)  # the assertions ask for it thousands of times

    def is_true(self, path, data):
        """Say whether these are the file's bytes. NULs after a text are harmless."""
        return self.files[path] == (data.rstrip(b"\0") if is_text(path) else data)

    def data_of(self, kind):
        return next(p for p in self.files if role_of(p) == "data" and name_of(p).startswith(kind))

    def label_of(self, path):
        """Give a file's label, if it has one. A label is its own."""
        label = str(PurePosixPath(path).with_suffix(".xml" if self.is_bundle else ".LBL"))
        return label if label in self.files else None

    def product_of(self, path):
        """Give a file together with its label, or a label together with its file."""
        label = self.label_of(path)
        return {p for p in self.files if label and self.label_of(p) == label} | {path}

    def identifier_of(self, path):
        """Give the name by which an inventory or the bundle's label knows a file, if any does."""
        label = self.files.get(self.label_of(path), b"")
        found = re.search(rb"<logical_identifier>(.*?)<", label)
        return found and found[1] + b"::"

    def listed_with(self, path):
        """Give the files of a bundle that list a file's product, or that it lists."""
        own, listed = self.identifier_of(path), set()
        for other in self.files if own else ():
            theirs = self.identifier_of(other)
            is_a_collection = "bundle.xml" in (path, other) and "collection" in path + other
            if is_a_collection or own in self.files[other] or theirs in self.files[path]:
                listed |= self.product_of(other)
        return listed - {path}

    def needs(self, path):
        """Give the other files without which a file's product cannot be read in full."""
        label = self.label_of(path)
        if label is None:
            return set()
        formats = [p for p in self.files if role_of(p) == "format"]
        needed = {label} | {p for p in formats if name_of(p).encode() in self.files[label]}
        if kind := _REFERS_TO.get(name_of(path)[:3]):
            needed |= {self.data_of(kind), *self.needs(self.data_of(kind))}
        return needed


class TrueDisc(Truth):
    """A synthetic volume of one tiny orbit, with documents and software, and its rips."""

    def __init__(self, folder):
        scvdr.write_sample(folder, orbits=1, tiny=True)
        for path, lines in _DOCUMENT_LINES.items():
            images.write(folder / path, _synthetic_text(path, lines))
        super().__init__(folder)
        self.image = images.pycdlib_image(self.files)
        self.first_sectors = images.first_sectors(self.image)
        self.raw_rip = rips.raw_rip(self.image)

    def span_of(self, path):
        start = self.first_sectors[path] * SECTOR
        return slice(start, start + len(self.files[path]))


def true_bundle(disc, folder):
    """Migrate the disc, and add a catalogue table, as NASA's bundle has."""
    assert scvdr.migrate(disc.folder, folder).ok
    label = add_catalogue(folder)
    stated = '<file_size unit="byte">0</file_size><md5_checksum>0</md5_checksum></File>'
    label.write_text(label.read_text().replace("</File>", stated))
    restate(label, label.with_suffix(".csv"))
    return Truth(folder)


def _synthetic_text(path, lines):
    lot = random.Random(path)
    rows = [f"/* Synthetic line {n}: {' '.join(lot.choices(_WORDS, k=6))} */" for n in range(lines)]
    return "".join(f"{row}\r\n" for row in rows).encode()


@dataclass(frozen=True)
class Harm:
    """What an accident did to one file.

    The `state` is "damaged", "missing", "unreachable" (there, but behind a lost directory or a
    link) or "harmless". `sector` is the file's only spoilt one, if the others are as they were.
    `before` is an earlier harm to the same file.
    """

    accident: str
    state: str = "damaged"
    sector: int | None = None
    before: "Harm | None" = None


@dataclass
class Copy:
    """One copy of the truth. Accidents change it, and then it is written."""

    truth: Truth
    form: str
    harms: dict[str, Harm] = field(default_factory=dict)
    story: list[str] = field(default_factory=list)
    strays: dict[str, bytes] = field(default_factory=dict)  # files that are not the volume's
    loops: list[str] = field(default_factory=list)
    unread: set[int] = field(default_factory=set)  # the sectors that its map marks as bad
    dropped: set[int] = field(default_factory=set)  # where sectors are left out of its image
    source: Path | str | None = None

    def __post_init__(self):
        self.files = dict(self.truth.files)
        self.image = bytearray(self.truth.image) if self.form in DISC_FORMS else None

    def __str__(self):
        return f"{self.form}: {'; '.join(self.story) or 'left alone'}"

    def state_of(self, path):
        return self.harms[path].state if path in self.harms else "untouched"

    def is_harmed(self, path):
        return self.state_of(path) not in ("untouched", "harmless")

    def contents(self):
        """Give the present bytes of each of the volume's files that can be reached."""
        files = self.files
        if self.image is not None:
            files = {path: bytes(self.image[self.truth.span_of(path)]) for path in files}
        gone = ("missing", "unreachable")
        return {path: data for path, data in files.items() if self.state_of(path) not in gone}

    def overwrite(self, path, sector, data):
        """Put other bytes in one sector of a file, which keeps its size."""
        if self.image is not None:
            start = (self.truth.first_sectors[path] + sector) * SECTOR
            self.image[start : start + len(data)] = data
        else:
            old, start = self.files[path], sector * SECTOR
            self.files[path] = (old[:start] + data + old[start + len(data) :])[: len(old)]

    def write(self, place, url):
        """Write the copy at `place`, plus a suffix. A server shows that place at `url`."""
        files = self.files | self.strays
        if self.form == "server":
            images.write_tree(place, {path.lower(): data for path, data in files.items()})
            self.source = url
        elif self.form == "folder":
            self.source = images.write_tree(place, files)
            for link in (place / path for path in self.loops):
                link.parent.mkdir(exist_ok=True)
                images.symlink(link, link.name)
        else:
            suffix, data = self._packed(files)
            self.source = images.write(place.with_suffix(suffix), data)
        if self.form == "image with a map":
            bad = [(sector * SECTOR, (sector + 1) * SECTOR) for sector in sorted(self.unread)]
            images.write(place.with_suffix(".map"), rips.map_of(len(self.truth.image), bad))

    def _packed(self, files):
        match self.form:
            case "zip":
                return ".zip", images.zipped(files)
            case "tar":
                return ".tar", images.tarred(files)
            case "image made anew":
                return ".iso", images.pycdlib_image(files)
            case "raw rip":  # each sector keeps the checksum of its true bytes
                data = np.frombuffer(self.image, np.uint8).reshape(-1, SECTOR)
                raw = np.frombuffer(self.truth.raw_rip, np.uint8).reshape(-1, rips.RAW_SECTOR)
                raw = raw[: len(data)].copy()
                raw[:, 16 : 16 + SECTOR] = data
                return ".bin", raw.tobytes()
        image = self.image.copy()
        for start in sorted(self.dropped, reverse=True):
            del image[start : start + SECTOR]
        return ".iso", bytes(image)
