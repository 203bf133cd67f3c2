"""The inventories and the bundle's label, which list all that the folder holds."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from scvdr.errors import Finding, ScvdrError, error
from scvdr.jobs.migrate import labels
from scvdr.magellan.kinds import identify
from scvdr.pds4.inventory import Identifier, identify_label
from scvdr.storage.folder import local_node
from scvdr.storage.node import Node
from scvdr.storage.output import write_bytes


def bundle_identifier(out: Path) -> str | None:
    """That of the bundle in a folder, if there is one whose label can be read."""
    with suppress(ScvdrError):
        if (out / "bundle.xml").is_file():
            return identify_label(local_node(out / "bundle.xml"))[1].lid
    return None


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


def _member(label_file: Node, prefix: str) -> Identifier:
    _, identifier = identify_label(label_file)
    if not identifier.lid.startswith(f"{prefix}:"):
        message = f"belongs to another bundle than {prefix}, and is left out of the inventory"
        raise error("name-conflict", label_file, message)
    return identifier
