"""The records and values that the archive says not to use, in one table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from scvdr.errors import Finding, bad_request, plural
from scvdr.table.layout import Array, Field
from scvdr.table.ragged import Ragged
from scvdr.table.table import Column, Table

Flagged = Literal["keep", "drop"]


@dataclass(frozen=True)
class Flag:
    """One warning of the archive: `test` finds it among the values of `column`.

    It condemns the whole record, unless `spoils` names the columns that it is about, or even
    one `item` of them. One that `is_inferred` is acted on only at the user's own request.
    """

    kind: str
    column: str
    test: Callable[[Array], Array]
    meaning: str
    source: str
    spoils: tuple[str, ...] = ()
    item: int | None = None
    is_inferred: bool = False

    def raised_in(self, table: Table) -> Array:
        """Return whether each record, or each fit of an NFF, has this flag."""
        column = table[self.column]
        values = column.values if isinstance(column, Ragged) else column
        return np.asarray(np.ma.filled(self.test(values), False))


def _bit(mask: int) -> Callable[[Array], Array]:
    return lambda values: (values.astype(np.int64) & mask) != 0


_ARCDR = "the ARCDR format's account of its flags"
_SCRIPTS = "the scripts of magellantools, a reader of the ARCDR"
_RADIUS, _BACKSCATTER = "AVERAGE_PLANETARY_RADIUS", "SAR_AVERAGE_BACKSCATTER"
_RADIOMETRY = (
    "BRIGHTNESS_TEMPERATURE", "PLANET_READING_SYSTEM_TEMP", "ASSUMED_WARM_SKY_TEMPERATURE",
    "RAD_RECEIVER_SYSTEM_TEMP", "SURFACE_EMISSION_TEMPERATURE", "SURFACE_TEMPERATURE",
    "SURFACE_EMISSIVITY", "RAD_EMISSIVITY_PARTIAL", _RADIUS,
)  # fmt: skip

OFF_PLANET = Flag("RDF", "RAD_FLAG_GROUP", _bit(0x20), "pointed off the planet (0x20)", _ARCDR)
FLAGS = (
    Flag("ADF", "ALT_FLAG_GROUP", _bit(0x20), "to be ignored entirely (0x20)", _ARCDR),
    Flag(
        "ADF", "ALT_FLAG_GROUP", _bit(0x2000),
        "with a bad slope (0x2000)", _SCRIPTS, ("RADAR_DERIVED_SURF_ROUGHNESS",),
    ),
    Flag(
        "ADF", "ALT_FLAG_GROUP", _bit(0x4000),
        "with a bad reflectivity (0x4000)", _SCRIPTS, ("DERIVED_FRESNEL_REFLECTIVITY",),
    ),
    OFF_PLANET,
    Flag(
        "RDF", "RAD_FLAG_GROUP", _bit(0x10),
        "with bad temperatures, radius and emissivity (0x10)", _ARCDR, _RADIOMETRY,
    ),
    Flag(
        "RDF", "RAD_FLAG_GROUP", _bit(0x04),
        "without the first SAR backscatter (0x04)", _ARCDR, (_BACKSCATTER,), item=0,
    ),
    Flag(
        "RDF", "RAD_FLAG_GROUP", _bit(0x08),
        "without the second SAR backscatter (0x08)", _ARCDR, (_BACKSCATTER,), item=1,
    ),
    Flag(
        "RDF", "RAD_FLAG_GROUP", _bit(0x40),
        "whose radius was not estimated (0x40)", _ARCDR, (_RADIUS,),
    ),
    Flag(
        "OIF", "FOOTPRINT_LATITUDE", lambda latitude: (latitude <= -88) & (latitude >= -90),
        "in error, within 2 degrees of the south pole", "the SCVDR data set's description",
    ),
    Flag(
        "NFF", "FLAG_FIELDS_FOR_FIT", lambda flags: flags != 0,
        "with flags, which may mean that the fit failed",
        "the gridded product GVDR, where 0x01, 0x02 and 0x80 mean that", is_inferred=True,
    ),
)  # fmt: skip


@dataclass
class FlagCounts:
    """How many records, or NFF fits, were flagged. The counts of products add up with `+`.

    `totals` is keyed by (kind, action), and `reasons` by (kind, action, meaning). One record can
    have several reasons. `impossible` counts the values that no flag warns of although they cannot
    be true, and is keyed by (kind, the quantity and its range in words).
    """

    totals: Counter[tuple[str, Flagged]] = field(default_factory=Counter)
    reasons: Counter[tuple[str, Flagged, str]] = field(default_factory=Counter)
    impossible: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __add__(self, other: FlagCounts) -> FlagCounts:
        return FlagCounts(
            self.totals + other.totals,
            self.reasons + other.reasons,
            self.impossible + other.impossible,
        )

    @property
    def total(self) -> int:
        return self.totals.total()

    def findings(self, path: str = "") -> list[Finding]:
        """Return the warnings of each kind's flags, and of its impossible values."""
        findings = []
        for kind, action in sorted(self.totals):
            findings.append(Finding("flagged", path, self._message(kind, action), "warning"))
        for (kind, words), count in sorted(self.impossible.items()):
            message = (
                f"kept {plural(count, f'impossible {kind} value')} without a flag: {words}. "
                "--where (where=) can leave such records out"
            )
            findings.append(Finding("impossible-value", path, message, "warning"))
        return findings

    def _message(self, kind: str, action: Flagged) -> str:
        noun = "fit" if kind == "NFF" else "record"
        flagged = plural(self.totals[kind, action], f"flagged {kind} {noun}")
        met = [flag for flag in FLAGS if self.reasons[kind, action, flag.meaning]]
        reasons = "; ".join(f"{self.reasons[kind, action, f.meaning]:,} {f.meaning}" for f in met)
        if action == "keep":
            return f"kept {flagged}: {reasons}. --flagged drop (flagged='drop') leaves them out"
        is_partial = any(flag.spoils for flag in met)
        what = f"{flagged}, or only their bad values" if is_partial else flagged
        return f"dropped {what}: {reasons}. --flagged keep (flagged='keep') keeps them"


def check_flagged(flagged: str | None) -> Flagged | None:
    """Return the user's choice for flagged records; raise unless it is keep, drop or None."""
    if flagged not in (None, "keep", "drop"):
        raise bad_request(f"flagged is 'keep' or 'drop', not {flagged!r}")
    return None if flagged is None else "keep" if flagged == "keep" else "drop"


def flag_columns(kind: str | None) -> list[str]:
    """Return the columns that `heed_flags` needs in a table of this kind."""
    return list(dict.fromkeys(flag.column for flag in FLAGS if flag.kind == kind))


def spoilable_columns(kind: str | None) -> set[str]:
    """Return the columns of this kind in which `heed_flags` may mask values."""
    return {name for flag in FLAGS if flag.kind == kind for name in flag.spoils}


def flagged_in(table: Table, kind: str | None, column: str) -> Array:
    """Return for each record, or each fit of an NFF, whether a flag warns of this column."""
    about = [flag for flag in _flags_about(table, kind) if not flag.spoils or column in flag.spoils]
    return np.asarray(np.any([flag.raised_in(table) for flag in about], axis=0))


def heed_flags(
    table: Table, kind: str | None, flagged: Flagged | None = None, default: Flagged = "keep"
) -> tuple[Table, FlagCounts]:
    """Keep or drop flagged records, by the user's choice or else the job's `default`.

    Dropping removes the records and fits that are condemned whole, and masks spoilt values.
    A flag about columns that the table does not have is not counted.
    """
    counts = FlagCounts()
    raised = [(flag, flag.raised_in(table)) for flag in _flags_about(table, kind)]
    raised = [(flag, where) for flag, where in raised if where.any()]
    if not raised:
        return table, counts
    action = flagged or ("keep" if any(flag.is_inferred for flag, _ in raised) else default)
    for flag, where in raised:
        counts.reasons[flag.kind, action, flag.meaning] = int(where.sum())
    counts.totals[kind or "", action] = int(np.any([where for _, where in raised], axis=0).sum())
    if action == "keep":
        return table, counts
    keep = np.ones(len(raised[0][1]), bool)
    for flag, where in raised:
        if flag.spoils:
            table = table.with_columns(_masked(table, flag, where))
        else:
            keep &= ~where
    if isinstance(fits := table[raised[0][0].column], Ragged):
        return with_fits(table, fits, keep), counts
    return (table if keep.all() else table.take(keep)), counts


def _flags_about(table: Table, kind: str | None) -> list[Flag]:
    return [
        flag
        for flag in FLAGS
        if flag.kind == kind
        and flag.column in table
        and (not flag.spoils or any(name in table for name in flag.spoils))
    ]


def _masked(table: Table, flag: Flag, where: Array) -> list[tuple[Field, Column]]:
    columns: list[tuple[Field, Column]] = []
    for name in filter(table.__contains__, flag.spoils):
        values = np.ma.masked_array(table[name], copy=True)
        spoilt = where if flag.item is None else (where, flag.item)
        if values.dtype.kind == "f":
            values[spoilt] = np.nan  # for whoever strips the mask
        values[spoilt] = np.ma.masked
        columns.append((table.field(name), values))
    return columns


def with_fits(table: Table, fits: Ragged, keep: Array) -> Table:
    """Drop all of an NFF's fits but those to `keep`. A footprint stays even without any."""
    offsets = np.concatenate([[0], np.cumsum(keep)])[fits.offsets]
    columns: list[tuple[Field, Column]] = [
        (table.field(name), Ragged(column.values[keep], offsets))
        for name, column in table.items()
        if isinstance(column, Ragged)
    ]
    if (count := "NUMBER_OF_SCATTERING_LAWS") in table:
        columns.append((table.field(count), np.diff(offsets).astype(table[count].dtype)))
    return table.with_columns(columns)
