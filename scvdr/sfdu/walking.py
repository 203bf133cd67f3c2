"""Follow a run of SFDUs of one type from length to length."""

from __future__ import annotations

import numpy as np

from scvdr.records.decode import gather
from scvdr.sfdu.units import LABEL_BYTES, TYPE_BYTES, unit_at
from scvdr.table.layout import Array, Buffer

_WORD = 4
_LONG_RECORD = 8192  # a step over one costs less than a search through it
_FEW_RECORDS, _SAMPLED = 4, 64
_CACHED_WORDS = 2**18
_LABEL = np.dtype([("type", "<u8"), ("type_end", "<u4"), ("digits", "<u8")])
_PLACE_VALUES = 10 ** np.arange(LABEL_BYTES - TYPE_BYTES)[::-1]


def walk(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """Where each SFDU starts, and where the last one claims to end."""
    known = _bulk_start(data, position, sfdu_type)
    position = int(known[-1])
    rest: list[int] = []
    while True:
        label = bytes(data[position : position + LABEL_BYTES])
        digits = label[TYPE_BYTES:]
        if not (label.startswith(sfdu_type) and len(label) == LABEL_BYTES and digits.isdigit()):
            return np.append(known, np.array(rest, np.int64))
        position += LABEL_BYTES + int(digits)
        rest.append(position)


def _bulk_start(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """As much of the walk as is quicker in bulk than step by step; as a rule all, or none."""
    first = unit_at(data, position)
    if first is None or first.type != sfdu_type:
        return np.array([position], np.int64)
    length = first.stop - position
    if length > _LONG_RECORD or len(data) - position < _FEW_RECORDS * length:
        return np.array([position], np.int64)
    count = (len(data) - position - LABEL_BYTES) // length + 1
    labels = np.ndarray(count, f"S{LABEL_BYTES}", data, position, (length,))
    if (labels[:_SAMPLED] != labels[0]).any():  # a look at the rest would be in vain
        labels = labels[:_SAMPLED]
    alike = int(np.argmin(np.append(labels == labels[0], False)))
    bounds = position + length * np.arange(alike + 1)
    following = unit_at(data, int(bounds[-1]))
    if following is None or following.type != sfdu_type:
        return bounds
    return np.append(bounds[:-1], _confirmed_guesses(data, following.start, sfdu_type))


def _confirmed_guesses(data: Buffer, position: int, sfdu_type: bytes) -> Array:
    """The start of a walk over records of many lengths, by a search for their labels.

    Data can look like a label, so what a search finds is only a guess. A guess counts for as
    long as each length leads exactly to the next one.
    """
    places = (len(data) - position - LABEL_BYTES) // _WORD + 1
    wanted = np.frombuffer(sfdu_type.ljust(LABEL_BYTES), _LABEL)[0]
    skip = -position % _WORD  # aligned words compare three times as fast
    words = np.frombuffer(data, np.uint32, places, position + skip)
    word = np.frombuffer(sfdu_type, np.uint32, 1, skip)[0]
    chunks = ((at, words[at : at + _CACHED_WORDS]) for at in range(0, places, _CACHED_WORDS))
    found = [at + np.flatnonzero(chunk == word) for at, chunk in chunks]
    starts = position + _WORD * np.concatenate(found)
    labels = gather(data, starts, 0, _LABEL)
    digits = labels["digits"].copy().view(np.uint8).reshape(-1, len(_PLACE_VALUES)) - ord("0")
    is_label = (labels["type"] == wanted["type"]) & (labels["type_end"] == wanted["type_end"])
    is_label &= (digits > 9).view(np.uint64)[:, 0] == 0
    starts, lengths = starts[is_label], (digits @ _PLACE_VALUES)[is_label]
    bounds = np.append(position, starts + LABEL_BYTES + lengths)
    confirmed = np.argmin(np.append(bounds[:-1] == starts, False))
    return bounds[: confirmed + 1]
