"""Warn where a folder holds files of another export beside those of this one."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from scvdr.batch.selection import Selection
from scvdr.errors import Finding, plural, warn
from scvdr.jobs.export.formats import FORMATS, Metadata, sidecar
from scvdr.jobs.export.layer_formats import LAYER_FORMATS
from scvdr.jobs.export.targets import OTHER_KINDS, Target
from scvdr.magellan.kinds import KINDS, identify

_EXAMPLES = 3


def warn_of_leftovers(out: Path, own: set[Path], request: Metadata, selection: Selection) -> None:
    """Files that other sources gave to the same `request` are no mix: discs come one by one."""
    observations = {_observation(name) for name in own} - {None}
    by_reason: dict[str, list[Path]] = {}
    for target in _targets_in(out):
        if target.name in own or not (earlier := target.earlier()):
            continue
        if earlier.get("options") != request["options"] or not _is_selected(earlier, selection):
            reason = "from another selection"
        elif earlier.get("metadata_version") != request["metadata_version"]:
            reason = "in the form of another release"
        elif _observation(target.name) in observations:
            reason = "with another version of an orbit that was exported now"
        else:
            continue
        by_reason.setdefault(reason, []).append(target.name)
    for reason, names in by_reason.items():
        shown = [name.as_posix() for name in names[:_EXAMPLES]] + ["..."] * bool(names[_EXAMPLES:])
        message = (
            f"also holds {plural(len(names), 'file')} {reason} ({', '.join(shown)}), so it is a "
            "mix of exports. Remove them, or export into an empty folder"
        )
        warn(Finding("mixed-export", str(out), message))


def _targets_in(out: Path) -> Iterator[Target]:
    readers: dict[str, Callable[[Path], Any]] = {
        format.suffix: format.read_metadata for format in FORMATS.values()
    }
    readers[".csv"] = _sidecar_of
    for kind in map(str.lower, (*KINDS, OTHER_KINDS)):
        for path in sorted((out / kind).glob("[!.]*")):
            if path.suffix in readers:
                yield Target(out, path.relative_to(out), readers[path.suffix])
        for format in LAYER_FORMATS.values():
            if (out / f"{kind}{format.suffix}").is_file():
                yield Target(out, Path(kind + format.suffix), format.read_metadata)


def _sidecar_of(path: Path) -> Any:
    """Without reading the CSV itself for its checksum."""
    return json.loads(sidecar(path).read_bytes())


def _is_selected(earlier: Metadata, selection: Selection) -> bool:
    kind, orbit, _ = identify(str(earlier.get("product"))) or (earlier.get("kind"), None, None)
    if selection.kinds and kind not in selection.kinds:
        return False
    return selection.orbits is None or orbit is None or orbit in selection.orbits


def _observation(name: Path) -> tuple[str, int | None, str] | None:
    identity = identify(name.stem)
    return identity and (identity.kind, identity.orbit, name.suffix)
