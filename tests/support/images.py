"""Disc images: by pycdlib where it can, and packed by hand for what it cannot write."""

import io
import os
import struct
import tarfile
import zipfile
from contextlib import nullcontext, suppress

import pycdlib
import pytest

SECTOR = 2048


def pycdlib_image(files, **extensions):
    iso = pycdlib.PyCdlib()
    iso.new(**extensions)

    def other_names(path):
        names = {"joliet_path": f"/{path.lower()}"} if "joliet" in extensions else {}
        if "rock_ridge" in extensions:
            names["rr_name"] = path.rpartition("/")[2].lower()
        return names

    for folder in sorted({path.rpartition("/")[0] for path in files} - {""}):
        iso.add_directory(f"/{folder}", **other_names(folder))
    for path, data in files.items():
        iso.add_fp(io.BytesIO(data), len(data), f"/{path};1", **other_names(path))
    image = io.BytesIO()
    iso.write_fp(image)
    iso.close()
    return image.getvalue()


def first_sectors(image):
    """Where each file and folder starts, as pycdlib finds it. The root is ""."""
    iso = pycdlib.PyCdlib()
    iso.open_fp(io.BytesIO(image))
    tree = iso.walk(iso_path="/")
    paths = ["/", *(f"{top.rstrip('/')}/{n}" for top, dirs, files in tree for n in dirs + files)]
    return {p[1:].removesuffix(";1"): iso.get_record(iso_path=p).extent_location() for p in paths}


def _both(code, number):
    return struct.pack(f"<{code}", number) + struct.pack(f">{code}", number)


def directory_record(name, block, size, flags=0, xar_blocks=0):
    """Dated 1994-06-15 12:30:45 at UTC+1."""
    body = bytes([xar_blocks]) + _both("I", block) + _both("I", size)
    body += bytes([94, 6, 15, 12, 30, 45, 4, flags, 0, 0]) + _both("H", 1)
    body += bytes([len(name)]) + name.encode("latin-1") + bytes(1 - len(name) % 2)
    return bytes([len(body) + 1]) + body


def packed_image(files, xar_blocks=0, extent_bytes=2**30):
    """`files` maps paths, or tuples of raw names, to bytes. Unneeded descriptor fields are junk."""
    image, tree = bytearray(18 * SECTOR), {}
    for path, data in files.items():
        *folders, name = f"{path};1".split("/") if isinstance(path, str) else path
        branch = tree
        for folder in folders:
            branch = branch.setdefault(folder, {})
        branch[name] = data

    def store(data):
        image.extend(data + bytes(-len(data) % SECTOR))
        return (len(image) - len(data)) // SECTOR

    def file_records(name, data):
        for start in range(0, len(data) or 1, extent_bytes):
            piece = data[start : start + extent_bytes]
            flags = 0x80 if start + extent_bytes < len(data) else 0
            block = store(b"\xa5" * xar_blocks * SECTOR + piece)
            store(b"a gap between extents")
            yield directory_record(name, block, len(piece), flags, xar_blocks)

    def folder_record(name, branch):
        records = [directory_record(dot, 0, 0, 2) for dot in "\0\1"]
        for child, held in branch.items():
            is_folder = isinstance(held, dict)
            records += [folder_record(child, held)] if is_folder else file_records(child, held)
        listing = b""
        for record in records:
            room = -len(listing) % SECTOR
            listing += bytes(room if room < len(record) else 0) + record
        return directory_record(name, store(listing), len(listing), 2)

    descriptor = bytearray(b"\x01CD001\x01".ljust(SECTOR, b"\xee"))
    descriptor[128:132], descriptor[156:190] = _both("H", SECTOR), folder_record("\0", tree)
    image[16 * SECTOR : 17 * SECTOR + 7] = descriptor + b"\xffCD001\x01"
    return bytes(image)


def tarred(files, mode="w"):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode=mode) as members:
        for path, data in files.items():
            (member := tarfile.TarInfo(path)).size = len(data)
            members.addfile(member, io.BytesIO(data))
    return archive.getvalue()


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as members:
        for path, data in files.items():
            members.writestr(path, data)
    return archive.getvalue()


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # ext4 waits for the disk when a file is overwritten
    path.write_bytes(data)
    return path


def symlink(path, target):
    """Make a symbolic link, or skip the test where the system makes none."""
    with suppress(OSError) if os.name == "nt" else nullcontext():
        path.symlink_to(target)
    if not path.is_symlink():
        pytest.skip("Wine makes no symbolic links, and Windows only for a privileged user")


def write_tree(folder, files):
    for path, data in files.items():
        write(folder / path, data)
    return folder
