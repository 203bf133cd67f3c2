"""Whether SIF and OIF records are laid out as we infer: in groups of 12 bytes, one an angle bin."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scvdr.errors import plural
from scvdr.magellan.rules import BIN_COLUMNS
from scvdr.science.invariants import Subject, sums
from scvdr.table.layout import Array
from scvdr.table.ragged import Ragged

# Real data may break an identity now and then, but a wrong layout breaks it nearly always.
_STRAY_SHARE = 0.05
_COLUMNS = f"{', '.join(BIN_COLUMNS[:-1])} and {BIN_COLUMNS[-1]}"


@dataclass(frozen=True)
class BinEvidence:
    """Counts of records and of files, which add up with `+`.

    Only a record with pixels in two or more bins can tell one layout from another.
    """

    records: int = 0
    agreeing: int = 0
    synthetic: int = 0
    files_against: int = 0
    files_parallel: int = 0
    files_literal: int = 0
    files_unread: int = 0

    def __add__(self, other: BinEvidence) -> BinEvidence:
        return BinEvidence(*map(sum, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def is_confirmed(self) -> bool | None:
        """None if no record could tell."""
        if not self.records:
            return None
        return not self.files_against and self.agreeing >= (1 - _STRAY_SHARE) * self.records

    @property
    def verdict(self) -> list[str]:
        """In plain sentences."""
        count = f"{self.agreeing:,} of {plural(self.records, 'SIF and OIF record')}"
        evidence = f"the pixels of the angle bins add up to the histogram's in {count}"
        if self.is_confirmed is None:
            sentences = [
                "The inferred SIF layout was not tested: "
                "no SIF or OIF record with pixels in several angle bins was read."
            ]
        elif self.is_confirmed:
            sentences = [f"The inferred SIF layout is confirmed: {evidence}."]
        else:
            sentences = [f"The inferred SIF layout is not confirmed: {evidence}.", *self._doubts()]
        if self.is_confirmed and self.synthetic == self.records:
            sentences.append("These records are synthetic, so this says nothing of the real discs.")
        if self.files_unread:
            unread = plural(self.files_unread, "SIF or OIF file")
            sentences.append(f"This leaves out {unread} that could not be read.")
        return sentences

    def _doubts(self) -> list[str]:
        doubts = []
        if self.files_parallel:
            files = plural(self.files_parallel, "file")
            doubts.append(f"In {files} they add up if the bins are read as three parallel arrays.")
        if self.files_literal:
            files = plural(self.files_literal, "file")
            doubts.append(f"In {files} the records have room for one bin only.")
        return [*doubts, f"Do not trust {_COLUMNS} in the files that fail pixel-sum."]


def weigh_bins(subject: Subject) -> BinEvidence:
    """What one SIF or OIF says of the layout."""
    pixels, stated = subject.arrays(BIN_COLUMNS[1]), subject.numbers("NUMBER_OF_ANGLES_IN_IR_BINS")
    total = subject.totals("HISTOGRAM_OF_PIXEL_VALUES")
    can_tell, has_all_bins = (stated > 1) & (total > 0), pixels.counts == stated
    records = int(can_tell.sum())

    def agreeing(counted: Array) -> int:
        return int((can_tell & has_all_bins & (counted == total)).sum())

    agreed = agreeing(subject.totals(BIN_COLUMNS[1]))
    is_against = agreed < records / 2
    is_literal = is_against and not has_all_bins.all()
    is_parallel = (
        is_against and not is_literal and agreeing(sums(_as_parallel(subject))) > records / 2
    )
    is_synthetic = subject.product.keywords.get("DATA_ORIGIN") == "SYNTHETIC"
    return BinEvidence(records, agreed, records * is_synthetic, is_against, is_parallel, is_literal)


def _as_parallel(subject: Subject) -> Ragged:
    """NUMBER_OF_PIXELS as it would be if each of the three columns were stored in one piece."""
    columns = [subject.arrays(name) for name in BIN_COLUMNS]
    offsets, counts = columns[0].offsets, columns[0].counts
    if any(column.dtype.itemsize != 4 for column in columns):
        return columns[1]
    words = np.stack([column.values.view(np.uint32) for column in columns], axis=1).reshape(-1)
    middle_thirds: Array = np.repeat(2 * offsets[:-1] + counts, counts) + np.arange(offsets[-1])
    return Ragged(words[middle_thirds], offsets)
