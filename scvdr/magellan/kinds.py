"""The kinds of Magellan file, and how their names are made."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from scvdr.errors import bad_request, unknown_name

Orbits = int | str | Iterable[int] | Container[int]


@dataclass(frozen=True)
class Kind:
    """One kind of file. `time`, `latitude` and `longitude` name its footprint's columns."""

    name: str
    title: str
    data_type: bytes
    data_format: str
    header_type: bytes | None = None
    header_format: str | None = None
    record_count: str | None = None  # the header's column that counts the records
    time: str | None = None
    latitude: str | None = None
    longitude: str | None = None
    has_markers: bool = True
    is_scvdr: bool = True

    @property
    def product_type(self) -> str:
        """As in the PRODUCT_TYPE keyword."""
        return f"{self.title} file".upper().replace(" ", "_")


def _image_kind(name: str, title: str) -> Kind:
    return Kind(
        name, title, b"NJPL1I000012", "SCVDRIMF.FMT",
        b"NJPL1I000010", "SCVDRIMH.FMT", "NUMBER_OF_IMAGE_DATA_RECORDS",
        "FOOTPRINT_TIME", "FOOTPRINT_LATITUDE", "FOOTPRINT_LONGITUDE",
    )  # fmt: skip


_KINDS = (
    Kind(
        "ANF", "altimetry inversion", b"NJPL1I000006", "SCVDRANF.FMT",
        b"NJPL1I000005", "SCVDRANH.FMT", "NUMBER_OF_DATA_RECORDS",
        "FOOTPRINT_TIME", "LATITUDE_OF_NADIR", "LONGITUDE_OF_NADIR",
    ),
    Kind(
        "EDF", "emissivity", b"NJPL1I000022", "SCVDREDF.FMT",
        b"NJPL1I000021", "SCVDREDH.FMT", "NUMBER_OF_DATA_RECORDS",
        "S_C_EMISSIVITY_EPOCH", "FOOTPRINT_LATITUDE", "FOOTPRINT_LONGITUDE",
    ),
    Kind(
        "GMF", "geometry matrix", b"NJPL1I000024", "SCVDRGMF.FMT",
        b"NJPL1I000023", "SCVDRGMH.FMT", "NUMBER_OF_G_MATRICES",
        "BURST_TIME", "NADIR_LATITUDE", "NADIR_LONGITUDE",
    ),
    Kind(
        "NFF", "inversion fit", b"NJPL1I000008", "SCVDRNFF.FMT",
        b"NJPL1I000007", "SCVDRNFH.FMT", "NUMBER_OF_RECORDS_IN_FILE",
    ),
    Kind("OHF", "orbit header", b"NJPL1I000004", "SCVDROHF.FMT", has_markers=False),
    _image_kind("OIF", "oblique sinusoidal image"),
    _image_kind("SIF", "sinusoidal image"),
    Kind(
        "ADF", "altimetry", b"NJPL1I000179", "ADFTBL.FMT", is_scvdr=False,
        time="ALTIMETRY_FOOTPRINT_TDB_TIME",
        latitude="ALT_FOOTPRINT_LATITUDE", longitude="ALT_FOOTPRINT_LONGITUDE",
    ),
    Kind(
        "RDF", "radiometry", b"NJPL1I000180", "RDFTBL.FMT", is_scvdr=False,
        time="RAD_SPACECRAFT_EPOCH_TDB_TIME",
        latitude="RAD_FOOTPRINT_LATITUDE", longitude="RAD_FOOTPRINT_LONGITUDE",
    ),
)  # fmt: skip
KINDS = {kind.name: kind for kind in _KINDS}

# ANF00376.1 and ANF00376.LBL on the discs; anf00376_1.dat and anf00376_1.xml after migration.
_NAME = re.compile(
    rf"({'|'.join(KINDS)})(\d{{5}})(?:[._](\d{{1,3}}))?(?:\.(?:LBL|DAT|XML|LBLX))?", re.I | re.A
)


class Identity(NamedTuple):
    """What tells one Magellan product from all others, in PDS3 and PDS4 alike."""

    kind: str
    orbit: int | None
    version: int | None

    @property
    def disc_name(self) -> str:
        return f"{self.kind}{self.orbit or 0:05d}.{self.version or 1}"


def identify(name: str) -> Identity | None:
    """Return what a file's name says of it; a PDS3 label's name has no version."""
    match = _NAME.fullmatch(name)
    return match and Identity(match[1].upper(), int(match[2]), int(match[3]) if match[3] else None)


def kind_named(name: str) -> Kind:
    """Return the kind of this name, in any letter case, or raise an error that lists them."""
    if name.upper() not in KINDS:
        raise unknown_name("kind", name, KINDS, "")
    return KINDS[name.upper()]


def orbit_set(orbits: Orbits) -> Container[int]:
    """Make a set of orbits from a number, several numbers, or a list such as "376-399,412"."""
    if isinstance(orbits, str):
        return _parse_orbits(orbits)
    if isinstance(orbits, Container):
        return orbits
    return set(orbits) if isinstance(orbits, Iterable) else {orbits}


def _parse_orbits(text: str) -> frozenset[int]:
    orbits: set[int] = set()
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{1,5})(?:\s*-\s*(\d{1,5}))?\s*", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise bad_request(f"{part!r} is not an orbit or a range such as 376-399")
        orbits.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return frozenset(orbits)


def kinds_with_type(sfdu_type: bytes) -> list[Kind]:
    """Return the kinds that hold this header or data type; SIF and OIF share theirs."""
    return [kind for kind in _KINDS if sfdu_type in (kind.data_type, kind.header_type)]


def orbit_list(orbits: Iterable[int]) -> str:
    """Write orbits as --orbits takes them: "376-399,412"."""
    ranked = enumerate(sorted(set(orbits)))
    runs = ([orbit for _, orbit in run] for _, run in groupby(ranked, lambda p: p[1] - p[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)


@dataclass(frozen=True)
class ProductFilter:
    """The kinds and orbits that were asked for; None means all.

    A product that has no kind, or no orbit, is never among those that are asked for.
    """

    kinds: frozenset[str] | None = None
    orbits: Container[int] | None = None

    @classmethod
    def of(cls, kind: str | Iterable[str] | None, orbits: Orbits | None) -> ProductFilter:
        """Make the filter of a job's `kind` and `orbits` arguments."""
        names = [kind] if isinstance(kind, str) else kind
        kinds = None if names is None else frozenset(kind_named(name).name for name in names)
        return cls(kinds, None if orbits is None else orbit_set(orbits))

    @property
    def is_all(self) -> bool:
        return self.kinds is None and self.orbits is None

    def takes(self, kind: str | None, orbit: int | None) -> bool:
        """Return whether a product of this kind and orbit is asked for."""
        if self.kinds is not None and kind not in self.kinds:
            return False
        return self.orbits is None or (orbit is not None and orbit in self.orbits)

    def takes_name(self, name: str) -> bool:
        """Return whether the product that has this name, or this PDS4 identifier, is asked for."""
        identity = identify(name)
        return self.takes(identity.kind, identity.orbit) if identity else self.is_all
