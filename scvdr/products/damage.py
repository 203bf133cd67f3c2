"""What is wrong with one file's bytes: the verdict that `check`, `extract` and `repair` share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scvdr.codes import Trait
from scvdr.errors import Finding, ScvdrError, collect_warnings, plural
from scvdr.magellan.kinds import identify
from scvdr.magellan.layouts import has_builtin_format, parse_format
from scvdr.pds3.label import label_bytes, read_label
from scvdr.products.index import read_index
from scvdr.products.magellan import MagellanProduct
from scvdr.sfdu import sparse
from scvdr.sfdu import units as sfdu
from scvdr.sfdu.chain import Chain, diagnose
from scvdr.sfdu.salvage import Salvage
from scvdr.sfdu.text_mode import has_swapped_line_ends
from scvdr.storage.fill import SECTOR, condemned, find_fill
from scvdr.storage.flaws import Flaw, Span, doubts, merged
from scvdr.storage.node import Node

# These say that a file is not what its name or label announces, not that its bytes have suffered.
_NO_DAMAGE = ("unsupported", "sfdu-type", "label-pointer", "row-count")
_ONE_CAUSE = ("text-mode", "html-page")


@dataclass(frozen=True)
class Damage:
    """A file's errors and warnings, and its bytes that are bad or doubtful.

    `likely` is the doubtful fill that is probably lost. `salvage` says what is left of the
    records of a Magellan file that cannot be read whole.
    """

    faults: tuple[Finding, ...] = ()
    doubts: tuple[Finding, ...] = ()
    bad: tuple[Span, ...] = ()
    doubtful: tuple[Span, ...] = ()
    likely: tuple[Span, ...] = ()
    salvage: Salvage | None = None

    @property
    def lost(self) -> list[Span]:
        """The bad bytes; or, where only the framing shows a fault, those of the broken records."""
        unframed = self.salvage.losses.ranges if self.salvage and self.faults else ()
        return merged([*self.bad, *self.likely] or unframed)


def damage_of(file: Node) -> Damage:
    """Ask the medium about a file; and its framing too, if it is a Magellan data file."""
    with file.held():
        product = _sfdu_product(file)
        if product is not None:
            try:
                return _damage_beside(product.follow())
            except ScvdrError as fault:
                if fault.finding.code not in _NO_DAMAGE:
                    return damage_past(product, fault.finding)
        flaws = file.examine().flaws
        faults = tuple(flaw.finding for flaw in flaws if flaw.is_bad) or _text_faults(file)
    return replace(_spans_of(flaws), faults=faults, doubts=tuple(doubts(flaws)))


def damage_in_padding(chain: Chain) -> Damage:
    """Only carets belong after the records, so any fill there is a lost sector."""
    data, end, path = chain.rows.data, chain.trailer[1], chain.rows.path
    padding = bytes(data[end:])
    if padding == sfdu.PADDING * len(padding):
        return Damage()
    stray = padding.lstrip(sfdu.PADDING)
    start = len(data) - len(stray)
    filled = [condemned(flaw, data) for flaw in find_fill(data, path) if flaw.stop > end]
    faults, bad = [flaw.finding for flaw in filled], [flaw.span for flaw in filled]
    if not any(flaw.touches(start, start + 1) for flaw in filled):
        message = f"only carets should follow the data, but {stray[:20].decode('latin-1')!r} does"
        faults.insert(0, diagnose(Finding("padding", path, message, byte=start), data))
    tail = len(data) // SECTOR * SECTOR  # too short, perhaps, to show a pattern
    if tail >= end and bytes(data[tail:]).strip(sfdu.PADDING):
        bad.append((tail, len(data)))
    return Damage(tuple(faults), bad=tuple(bad))


def damage_past(product: MagellanProduct, first: Finding) -> Damage:
    """The damage of a file whose reading stopped at `first`."""
    try:
        left = product.remains()
    except ScvdrError:
        return Damage((first,))
    damage = replace(_spans_of(left.flaws), salvage=left)
    if len(left.rows) and not has_swapped_line_ends(left.rows.data):
        advice = f"Salvage reads {plural(len(left.rows), 'record')}, and has {left.losses}."
        first = first.adding(advice)
    if first.code in _ONE_CAUSE:
        return replace(damage, faults=(first,))
    likely = sparse.out_of_place(left.rows.data, left.flaws, left.frames)
    return replace(
        damage,
        faults=(first, *_further_faults(left, first)),
        doubts=tuple(left.warnings),
        likely=tuple(flaw.span for flaw in likely),
    )


def _text_faults(file: Node) -> tuple[Finding, ...]:
    """Magellan's labels and formats are well formed, so one that does not parse has suffered.

    Any disc may have an index and a VOLDESC, in any style; those can only be seen to be cut off.
    """
    name = file.name.upper()
    is_ours = bool(identify(name)) if file.suffix == ".LBL" else has_builtin_format(name)
    try:
        with collect_warnings():
            if is_ours and file.suffix == ".FMT":
                parse_format(label_bytes(file), str(file))
            elif is_ours or name in ("INDEX.LBL", "CUMINDEX.LBL", "VOLDESC.CAT"):
                read_label(file)
            elif name in ("INDEX.TAB", "CUMINDEX.TAB") and file.parent.name.upper() == "INDEX":
                read_index(file.parent.parent, file.stem.upper())
    except ScvdrError as fault:
        finding = fault.finding
        is_cut = finding.code in ("cut-off", "html-page") or "cut off" in finding.message
        return (finding,) if is_ours or (is_cut and finding.path == str(file)) else ()
    return ()


def _sfdu_product(file: Node) -> MagellanProduct | None:
    """A data file as on the discs, with its label if that is of use."""
    identity = identify(file.name)
    if identity is None or not file.suffix[1:].isdigit():
        return None
    product = MagellanProduct(file.parent, (file.parts[-1],), identity, data_file=file)
    data = file.as_stored().data
    if data[: sfdu.TYPE_BYTES] != sfdu.PRIMARY and product.about.data_type not in bytes(data):
        is_all_fill = sum(f.stop - f.start for f in file.examine().flaws) >= len(data) >= SECTOR
        if not (is_all_fill and len(data) % sfdu.BLOCK_BYTES == 0):
            return None
    return product.bare() if product.description_fault() else product


def _damage_beside(chain: Chain) -> Damage:
    """Of a file whose records are all there."""
    likely = sparse.out_of_place(chain.rows.data, chain.doubts, chain.frames)
    codes = {flaw.finding.code for flaw in chain.doubts}
    return replace(
        damage_in_padding(chain),
        doubts=tuple(each for each in chain.oddities if each.code in codes),
        doubtful=_spans_of(chain.doubts).doubtful,
        likely=tuple(flaw.span for flaw in likely),
    )


def _spans_of(flaws: Sequence[Flaw]) -> Damage:
    return Damage(
        bad=tuple(flaw.span for flaw in flaws if flaw.is_bad),
        doubtful=tuple(flaw.span for flaw in flaws if sparse.is_doubtful_fill(flaw)),
    )


def _further_faults(left: Salvage, first: Finding) -> Iterator[Finding]:
    bad = [flaw for flaw in left.flaws if flaw.is_bad]
    for flaw in bad:
        is_first = (flaw.finding.code, flaw.finding.byte) == (first.code, first.byte)
        if flaw.finding.has(Trait.FILL) and not is_first:  # the image's check lists the others
            yield flaw.finding
    size = len(left.rows.data)
    for start, stop in left.losses.ranges if len(left.rows) else ():
        is_first = first.byte is not None and start <= first.byte <= stop
        if not (is_first or any(flaw.touches(start, stop + 1) for flaw in bad)):
            code = "cut-off" if stop == size and size % sfdu.BLOCK_BYTES else "broken-chain"
            yield Finding(code, first.path, f"no whole record up to byte {stop:,}", byte=start)
