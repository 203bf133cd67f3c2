"""The inventories and the bundle's label, which list all that the folder holds."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from scvdr.errors import Finding, ScvdrError, bad_request, error
from scvdr.jobs.migrate import labels
from scvdr.magellan.kinds import identify
from scvdr.pds4.inventory import BUNDLE, Identifier, identify_label
from scvdr.products.identify import XML_SUFFIXES
from scvdr.storage.local import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import write_bytes


def bundle_identifier(out: Path) -> str | None:
    """That of the bundle in a folder, if there is one whose label can be read."""
    with suppress(ScvdrError):
        if (out / "bundle.xml").is_file():
            return identify_label(local_node(out / "bundle.xml"))[1].lid
    return None


def refuse_foreign_labels(out: Path, prefix: str, product_labels: Iterable[Path]) -> None:
    """Refuse a folder that holds someone else's bundle, or labels of theirs in our places."""
    tops = [path for path in out.iterdir() if path.suffix.upper() in XML_SUFFIXES]
    places = [*out.glob("data/collection_*.xml"), *(out / path for path in product_labels)]
    for path in filter(Path.is_file, [*tops, *places]):
        file = local_node(path)
        try:
            kind, identifier = identify_label(file)
        except ScvdrError:
            continue  # other XML is never written to, and a broken label is better replaced
        is_in_place = path.name == "bundle.xml" if kind == BUNDLE else path not in tops
        is_ours = f"{identifier.lid}:".startswith(f"{prefix}:") and labels.is_ours(file.read())
        if (kind == BUNDLE or is_in_place) and not (is_in_place and is_ours):
            message = f"is part of another bundle ({identifier.lid}); migrate into another folder"
            raise bad_request(message, path)


def announce_bundle(out: Path, prefix: str, kinds: set[str]) -> None:
    """Name the collections of a new bundle first, so that an interrupted one checks as lacking."""
    if kinds and not (out / "bundle.xml").exists():
        write_bytes(out / "bundle.xml", labels.bundle_label(prefix, sorted(kinds)))


def write_bundle(out: Path, prefix: str, failures: list[Finding]) -> None:
    """Write a collection for each kind that the folder holds, and then the bundle's label."""
    members: dict[str, list[Identifier]] = {}
    for path in sorted(out.glob("data/*/*.xml")):
        if identity := identify(path.name):
            try:
                member = _member(local_node(path), prefix)
            except ScvdrError as fault:
                failures.append(fault.finding)
            else:
                members.setdefault(identity.kind, []).append(member)
    for kind, listed in members.items():
        path = out / "data" / f"collection_{labels.collection_id(kind)}.csv"
        inventory = "".join(f"P,{member}\r\n" for member in listed).encode()
        write_bytes(path, inventory)
        file = labels.file_element(path.name, [inventory])
        label = labels.collection_label(prefix, kind, file, len(listed))
        write_bytes(path.with_suffix(".xml"), label)
    if members:
        write_bytes(out / "bundle.xml", labels.bundle_label(prefix, sorted(members)))
    elif not any(out.glob("data/collection_*.xml")):
        (out / "bundle.xml").unlink(missing_ok=True)  # as announced, but nothing came of it


def _member(label_file: Node, prefix: str) -> Identifier:
    _, identifier = identify_label(label_file)
    if not identifier.lid.startswith(f"{prefix}:"):
        message = f"belongs to another bundle than {prefix}, and is left out of the inventory"
        raise error("name-conflict", label_file, message)
    return identifier
