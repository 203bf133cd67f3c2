"""The one judge of whether a file is sound.

The detectors live in their layers: a store knows its bad sectors, `storage.fill` a rescue tool's
patterns, `sfdu` a chain of records, and a product what its label promises. `assess` asks them all,
and every job acts on its answer.

Magellan's labels and indexes are well formed, so one that cannot be used has suffered. Other discs
keep theirs in any style, and those can only be seen to be cut off.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, collect_warnings, error, plural, warn
from scvdr.magellan.kinds import identify
from scvdr.magellan.layouts import INDEX_FORMAT, builtin_layout, has_builtin_format, record_layout
from scvdr.pds3.label import has_end, label_bytes, read_label
from scvdr.pds4 import label as pds4_label
from scvdr.products.checksums import ChecksumLine, listed_checksum
from scvdr.products.file_types import is_free_form, is_part_of_volume
from scvdr.products.identify import XML_SUFFIXES, owner_of
from scvdr.products.pds3 import format_loader, read_index
from scvdr.products.pds4 import Pds4Product
from scvdr.products.product import Product
from scvdr.products.sfdu_product import MagellanProduct
from scvdr.products.subset import promised_size
from scvdr.sfdu.chain import Chain, padding_flaws
from scvdr.sfdu.framing import BLOCK_BYTES, has_swapped_line_ends
from scvdr.sfdu.salvage import Salvage
from scvdr.sfdu.zero_runs import out_of_place
from scvdr.storage.downloads import SNIFF_BYTES, repeated_text, wrong_content
from scvdr.storage.fill import holds_text
from scvdr.storage.flaws import Flaw, Span, doubts, merged
from scvdr.storage.node import Node

_LONGEST_TEXT = 16 * 2**20

_NAMES_MAGELLAN = re.compile(rb"MGN-V-|MG_\d{4}|SCVDR")


@dataclass(frozen=True)
class Assessment:
    """The answer about one file: damaged if it has `faults`, else doubtful if it has `doubts`.

    Attributes:
        lost: The bytes that are known to be bad. A fault need not have a place.
        salvage: What is left of the records of a damaged Magellan file.
        chain: The records of a Magellan file, if all are there, so that none follows them twice.
        is_verified: Whether it has the checksum that a list or its PDS4 label gives for it.
    """

    faults: tuple[Finding, ...] = ()
    doubts: tuple[Finding, ...] = ()
    lost: tuple[Span, ...] = ()
    salvage: Salvage | None = field(default=None, repr=False)
    chain: Chain | None = field(default=None, repr=False)
    is_verified: bool = False

    @property
    def is_damaged(self) -> bool:
        return bool(self.faults)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.faults + self.doubts

    @property
    def lost_bytes(self) -> int:
        return sum(stop - start for start, stop in self.lost)

    def spoils(self, start: int, stop: int) -> bool:
        """Return whether a range of bytes cannot be trusted.

        After a break in the records, bytes may have moved, so nothing from there on is trusted.
        """
        if all(fault.has(Trait.MEDIUM | Trait.FILL) for fault in self.faults):
            return any(first < stop and start < last for first, last in self.lost)
        is_placed = self.lost and not any(fault.byte is None for fault in self.faults)
        return not is_placed or stop > self.lost[0][0]

    @property
    def rank(self) -> tuple[float, ...]:
        """Orders the copies of one file; the greater is the better."""
        if not self.faults:
            # Of two copies of a sparse file, the one that lost a sector has more zeros.
            zeros = sum(flaw.stop - flaw.start for flaw in self.chain.doubts) if self.chain else 0
            return 1 + self.is_verified, -len(self.doubts), -zeros
        if any(fault.has(Trait.WHOLE_FILE | Trait.UNREACHED) for fault in self.faults):
            return (-1,)
        rows = self.chain or self.salvage
        return 0, len(rows.rows) if rows else 0, -(self.lost_bytes or math.inf)


def assess(
    file: Node,
    product: Product | None = None,
    checksum: Callable[[Node], ChecksumLine | None] = listed_checksum,
) -> Assessment:
    """Judge a file as what its name or its label says that it is. Nothing is raised or warned of.

    Args:
        file: Any file, of any size, in any store.
        product: The product that it belongs to, if that is at hand. It only saves the search.
        checksum: Finds its line in a list of checksums; by default in that of its own volume.
    """
    with collect_warnings(), file.held():
        try:
            product = owner_of(file, product)
            if isinstance(product, MagellanProduct) and file.name.upper() == product.name:
                found = _assess_records(product)
            else:
                found = _assess_bytes(file, product)
            if found.faults:
                return found
            if line := checksum(file):
                mismatch = line.mismatch(file)
                return replace(
                    found, faults=(mismatch,) if mismatch else (), is_verified=not mismatch
                )
            is_stated = isinstance(product, Pds4Product) and product.states_checksum(file)
            return replace(found, faults=_broken_promise(file), is_verified=is_stated)
        except ScvdrError as fault:
            if fault.finding.has(Trait.REQUEST):
                raise
            return Assessment((fault.finding,))


def refuse_hidden_damage(product: Product, *, salvage: bool = False) -> None:
    """Raise a fault of a product that reading would not meet, or for `salvage` warn of it.

    Reading a disc's file follows its records, and so meets all but a change that only a checksum
    shows. A migrated one is read where its label points, whatever its size.
    """
    is_migrated = product.standard == "PDS4" and product.kind is not None
    for file in product.files():
        line = listed_checksum(file)
        if not ((is_migrated and file == product.file_of()) or (line and line.mismatch(file))):
            continue
        for fault in assess(file, product).faults[:1]:
            if not salvage:
                raise ScvdrError(fault)
            if not fault.has(Trait.GAP):  # salvage itself says what a gap has cost
                warn(fault)


def _assess_records(product: MagellanProduct) -> Assessment:
    """Judge an SFDU file by its chain of records, without its label if that is damaged."""
    if product.description_fault():
        product = product.bare()
    try:
        chain = product.follow()
    except ScvdrError as fault:
        if fault.finding.has(Trait.UNSUPPORTED):
            return _assess_bytes(product.data_file, None)
        return _assess_remains(product, fault.finding)
    likely = out_of_place(chain.rows.data, chain.doubts, chain.frames)
    padding = padding_flaws(chain)
    findings = [flaw.finding for flaw in padding] or list(product.size_findings(chain))
    findings += filter(None, [product.mix_up()])
    for oddity in chain.oddities:
        is_loss = likely and oddity.code == "zero-run"
        findings.append(replace(oddity, severity="error") if is_loss else oddity)
    return replace(_weigh(findings, [*padding, *likely]), chain=chain)


def _assess_remains(product: MagellanProduct, first: Finding) -> Assessment:
    """Judge an SFDU file whose reading stopped at the fault `first`."""
    if first.has(Trait.WHOLE_FILE | Trait.UNREACHED):
        return Assessment((first,))
    left = product.remains()
    if len(left.rows) and not has_swapped_line_ends(left.rows.data):
        first = first.adding(
            f"Salvage reads {plural(len(left.rows), 'record')}, and has {left.losses}."
        )
    bad = [flaw for flaw in left.flaws if flaw.is_bad]
    faults = [first]
    for flaw in bad:
        if (flaw.finding.code, flaw.finding.byte) != (first.code, first.byte):
            faults.append(flaw.finding)
    lost = [flaw.span for flaw in bad + out_of_place(left.rows.data, left.flaws, left.frames)]
    size = len(left.rows.data)
    for start, stop in left.losses.ranges:
        if any(flaw.touches(start, stop + 1) for flaw in bad):
            continue
        lost.append((start, stop))
        is_first = first.byte is not None and start <= first.byte <= stop
        if len(left.rows) and not is_first:
            code = "cut-off" if stop == size and size % BLOCK_BYTES else "broken-chain"
            message = f"no whole record up to byte {stop:,}"
            faults.append(Finding(code, first.path, message, byte=start))
    return Assessment(tuple(faults), tuple(left.warnings), tuple(merged(lost)), left)


def _assess_bytes(file: Node, product: Product | None) -> Assessment:
    """Judge any other file: by its medium and its fill, and then by what describes it."""
    flaws = file.flaws()
    if product is None and is_free_form(file):
        flaws = tuple(f for f in flaws if f.is_certain or not f.finding.has(Trait.FILL))
    bad = [flaw for flaw in flaws if flaw.is_bad]
    findings = [flaw.finding for flaw in bad] or list(_content_findings(file, product))
    return _weigh([*findings, *doubts(flaws)], bad)


def _content_findings(file: Node, product: Product | None) -> Iterator[Finding]:
    """Yield what shows that a file with good sectors is not what it should be."""
    path = str(file)
    if product is not None and file != product.label_file:
        yield from _against_label(file, product)
    elif product is not None or is_part_of_volume(file):
        accident = wrong_content(file.read(0, SNIFF_BYTES), path)
        if accident and file.suffix not in (".HTM", ".HTML"):
            yield accident
            return
    is_text = holds_text(file.name) and file.size <= _LONGEST_TEXT
    repeat = repeated_text(file.read(), path) if is_text else None
    yield from [repeat] if repeat else description_faults(file, product)


def _against_label(file: Node, product: Product) -> Iterator[Finding]:
    """Yield the ways in which a data file, or a document, is not as its label says."""
    findings = []
    for table in product.tables:
        try:
            if product.file_of(table) == file:
                product.locate(table)
        except ScvdrError as fault:
            findings.append(fault.finding)
    findings += product.file_findings()
    if isinstance(product, Pds4Product):
        findings += product.stated_findings(file)
    if not findings and not product.tables and file.suffix not in (".HTM", ".HTML"):
        findings += filter(None, [wrong_content(file.read(0, SNIFF_BYTES), str(file))])
    for finding in dict.fromkeys(findings):
        is_about_bytes = finding.has(Trait.DAMAGE) or finding.code == "padding-missing"
        if is_about_bytes and finding.path == str(file):
            yield finding


def _broken_promise(file: Node) -> tuple[Finding, ...]:
    """Return a finding if a fetched file no longer has the size that it arrived with."""
    with suppress(ScvdrError):  # the survey reports a note that cannot be read
        size = promised_size(file)
        if size is not None and size != file.store.size(file.parts):
            message = f"has {file.size:,} bytes, but had {size:,} where it was fetched from"
            return (Finding("file-size", str(file), message),)
    return ()


def _weigh(findings: Sequence[Finding], lost: Sequence[Flaw]) -> Assessment:
    return Assessment(
        tuple(finding for finding in findings if finding.severity == "error"),
        tuple(finding for finding in findings if finding.severity == "warning"),
        tuple(merged(flaw.span for flaw in lost)),
    )


def description_faults(file: Node, product: Product | None) -> Iterator[Finding]:
    """Yield the damage of a label, format file or index; nothing for any other file."""
    try:
        _use(file, product)
    except ScvdrError as fault:
        if fault.finding.has(Trait.DAMAGE) and fault.finding.path == str(file):
            yield fault.finding


def _use(file: Node, product: Product | None) -> None:
    """Read a file as reading a product would."""
    name = file.name.upper()
    if isinstance(product, MagellanProduct):
        if fault := product.description_fault():
            raise ScvdrError(fault)
    elif file.suffix in XML_SUFFIXES:
        _ = product.label if product else pds4_label.read_label(file)
    elif file.suffix in (".LBL", ".CAT"):
        _use_label(file)
    elif file.suffix == ".FMT" and has_builtin_format(name) and name != INDEX_FORMAT:
        _use_format(file, name)
    elif name in ("INDEX.TAB", "CUMINDEX.TAB") and file.parent.name.upper() == "INDEX":
        _use_index(file)


def _use_label(file: Node) -> None:
    try:
        read_label(file)
    except ScvdrError:
        data = label_bytes(file)
        if identify(file.name) or _NAMES_MAGELLAN.search(data) or not has_end(data):
            raise


def _use_format(file: Node, name: str) -> None:
    """Raise an error if a format file cannot be used, or describes too few bytes.

    It needs no END, so only its columns can show that it is cut off.
    """
    size = record_layout(name, {"^STRUCTURE": file.name}, format_loader(file), str(file)).size
    usual = builtin_layout(name).size
    if size < usual:
        message = f"describes {size:,} of a record's {usual:,} bytes: it is cut off"
        raise error("cut-off", file, message)


def _use_index(file: Node) -> None:
    root, stem = file.parent.parent, file.stem.upper()
    is_ours = _NAMES_MAGELLAN.search(file.read(0, 4096))
    try:
        read_index(root, stem)
    except ScvdrError as fault:
        if is_ours and fault.finding.path != str(file):  # its label is of no use
            read_index(root, stem, with_label=False)
        elif is_ours or fault.finding.has(Trait.GAP | Trait.WHOLE_FILE):
            raise
