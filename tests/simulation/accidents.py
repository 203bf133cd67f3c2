"""What befalls old discs and their copies.

An accident takes a copy, the path of a file that is still untouched, and the lot. It changes the
copy, and returns for each file that it touched the fields of its `Harm`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import md5

from tests.simulation.world import DISC_FORMS, FILE_FORMS, Harm, is_text, role_of
from tests.support.images import SECTOR

SHORTEST_REPEAT = 256  # a text may say anything shorter twice
ERROR_PAGE = b"<!DOCTYPE html>\n<html><body><h1>503 Service Unavailable</h1></body></html>\n"

ACCIDENTS = []


@dataclass(frozen=True)
class Accident:
    act: Callable
    forms: tuple[str, ...]
    suits: Callable

    def befall(self, copy, path, lot):
        name = self.act.__name__
        for harmed, harm in self.act(copy, path, lot).items():
            copy.harms[harmed] = Harm(name, before=copy.harms.get(harmed), **harm)
        copy.story.append(f"{name} at {path}")


def accident(forms=FILE_FORMS + DISC_FORMS, suits=lambda path: True):
    """Register an accident, for these forms and for the files that it suits."""

    def register(act):
        ACCIDENTS.append(Accident(act, forms, suits))
        return act

    return register


def _replace(copy, path, data):
    copy.files[path] = data
    return {path: {}} if data != copy.truth.files[path] else {}


def _spoil(copy, path, sector, data):
    copy.overwrite(path, sector, data)
    return {path: {"sector": sector}}


def _any_sector(copy, path, lot):
    """Draw a sector that holds more than a data file's padding."""
    return lot.randrange(len(copy.files[path].rstrip(b"^"))) // SECTOR


def _repeat_length(data, lot):
    return lot.randint(min(SHORTEST_REPEAT, len(data)), len(data))


# To a file


@accident(FILE_FORMS)
def removed(copy, path, lot):
    del copy.files[path]
    return {path: {"state": "missing"}}


@accident(FILE_FORMS)
def emptied(copy, path, lot):
    return _replace(copy, path, b"")


@accident(FILE_FORMS)
def cut(copy, path, lot):
    data = copy.files[path]
    return _replace(copy, path, data[: lot.randrange(1, len(data.rstrip()))])


@accident(FILE_FORMS)
def error_page(copy, path, lot):
    return _replace(copy, path, ERROR_PAGE)


@accident(FILE_FORMS)
def tail_appended_twice(copy, path, lot):
    data = copy.files[path]
    return _replace(copy, path, data + data[-_repeat_length(data, lot) :])


@accident(FILE_FORMS)
def start_repeated(copy, path, lot):
    data = copy.files[path]
    return _replace(copy, path, data[: _repeat_length(data, lot)] + data)


@accident(FILE_FORMS)
def padded_to_whole_sectors(copy, path, lot):
    copy.files[path] += bytes(-len(copy.files[path]) % SECTOR)
    has_stated_size = not is_text(path) or path.endswith(".csv")
    return {path: {"state": "damaged" if has_stated_size else "harmless"}}


@accident(FILE_FORMS)
def text_mode_transfer(copy, path, lot):
    data = copy.files[path]
    if b"\r\n" in data and (is_text(path) or lot.random() < 0.5):
        return _replace(copy, path, data.replace(b"\r\n", b"\n"))
    return _replace(copy, path, data.replace(b"\n", b"\r\n"))


@accident(("folder", "server", "zip", "tar"))
def second_download(copy, path, lot):
    stem, _, suffix = path.rpartition(".")
    copy.strays[lot.choice([f"{path}.1", f"{stem} (1).{suffix}"])] = copy.files[path]
    return {path: {"state": "harmless"}}


@accident(("folder", "server", "zip", "tar"))
def litter(copy, path, lot):
    folder, _, name = path.rpartition("/")
    left = lot.choice(["Thumbs.db", "YMTRANS.TBL", f"@eaDir/{name}@SynoEAStream", f"._{name}"])
    for stray in (f"{folder}/{left}".lstrip("/"), f"{path}\uf03aZone.Identifier"):
        copy.strays[stray] = bytes(SECTOR)
    return {}


@accident(("folder", "server", "zip", "tar"), suits=str.islower)
def document_in_a_bundle(copy, path, lot):
    copy.strays["document/scvdr.txt"] = b"A synthetic document.\r\n"
    return {}


@accident(("folder", "server", "zip", "tar"), suits=lambda path: path.endswith(".1"))
def checksum_list(copy, path, lot):
    """Add a list of the true data files, in another letter case, and with a line for litter."""
    listed = {each: data for each, data in copy.truth.files.items() if not is_text(each)}
    lines = [f"{md5(data).hexdigest()}  ./{each.lower()}\r\n" for each, data in listed.items()]
    copy.strays["mg_2101_20200101.md5"] = "".join([*lines, f"{'0' * 32}  Thumbs.db\r\n"]).encode()
    return {}


@accident(("folder",))
def looping_link(copy, path, lot):
    del copy.files[path]
    copy.loops.append(path)
    return {path: {"state": "unreachable"}}


# To a sector of a file


@accident()
def lost_first_sector(copy, path, lot):
    return _spoil(copy, path, 0, bytes(SECTOR))


@accident()
def zeroed_sector(copy, path, lot):
    return _spoil(copy, path, _any_sector(copy, path, lot), bytes(SECTOR))


@accident(suits=lambda path: path.endswith(".1"))
def sector_lost_in_padding(copy, path, lot):
    data = copy.files[path]
    sector = lot.randint(len(data.rstrip(b"^")) // SECTOR + 1, len(data) // SECTOR)
    return _spoil(copy, path, sector, bytes(SECTOR))


@accident()
def rescue_marker(copy, path, lot):
    marker = lot.choice([b"BAD SECTOR ", b"UNREADABLESECTOR", b"\xde\xad\xbe\xef"])
    return _spoil(copy, path, _any_sector(copy, path, lot), (marker * SECTOR)[:SECTOR])


@accident()
def dvdisaster_placeholder(copy, path, lot):
    head, tail = b"dvdisaster dead sector marker\n", b"dvdisaster dead sector end marker\n"
    placeholder = head.ljust(SECTOR - 2 - len(tail), b"\0") + tail + bytes(2)
    return _spoil(copy, path, _any_sector(copy, path, lot), placeholder)


@accident()
def flipped_bit(copy, path, lot):
    data = bytearray(copy.files[path])
    byte = lot.randrange(len(data.rstrip(b"^")))
    data[byte] ^= 1 << lot.randrange(8)
    sector = byte // SECTOR
    return _spoil(copy, path, sector, bytes(data[sector * SECTOR :][:SECTOR]))


# To the medium


@accident(("image with a map",))
def unread_sector(copy, path, lot):
    sector = _any_sector(copy, path, lot)
    copy.unread.add(copy.truth.first_sectors[path] + sector)
    return _spoil(copy, path, sector, lot.choice([bytes(SECTOR), lot.randbytes(SECTOR)]))


@accident(("raw rip",))
def failed_edc(copy, path, lot):
    return _spoil(copy, path, _any_sector(copy, path, lot), lot.randbytes(SECTOR))


@accident(DISC_FORMS)
def lost_directory(copy, path, lot):
    folder = path.rpartition("/")[0]
    copy.overwrite(folder, 0, bytes(SECTOR))
    copy.unread.add(copy.truth.first_sectors[folder])
    return {each: {"state": "unreachable"} for each in _files_below(copy, folder)}


@accident(("image",))
def sector_dropped_by_dd(copy, path, lot):
    sector = _any_sector(copy, path, lot)
    start = copy.truth.span_of(path).start + sector * SECTOR
    copy.overwrite(path, sector, bytes(SECTOR))
    copy.dropped.add(start)
    return _files_from(copy, start)


@accident(DISC_FORMS)
def cut_image(copy, path, lot):
    start = copy.truth.span_of(path).start + _any_sector(copy, path, lot) * SECTOR
    del copy.image[start:]
    return _files_from(copy, start)


@accident(("server",), suits=lambda path: path.isupper())  # a bundle has no index of paths
def page_in_place_of_listing(copy, path, lot):
    """Hide the documents. All else is named by the index, a label or the standard layout."""
    folder = path.rpartition("/")[0]
    page = b'<html><h1>Magellan</h1><a href="/">Home</a></html>'
    copy.strays[f"{folder}/index.html".lstrip("/")] = page
    hidden = [each for each in _files_below(copy, folder) if role_of(each) == "document"]
    return {each: {"state": "missing"} for each in hidden}


def _files_below(copy, folder):
    return [path for path in copy.truth.files if not folder or path.startswith(f"{folder}/")]


def _files_from(copy, start):
    return {path: {} for path in copy.contents() if copy.truth.span_of(path).stop > start}
