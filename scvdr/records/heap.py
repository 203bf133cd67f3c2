"""Let one large table after another be decoded into the same memory."""

from functools import cache

import numpy as np

_BLOCK_BYTES = 30 * 2**20  # glibc learns from no block of 32 MiB or more


@cache
def reuse_freed_memory() -> None:
    """Keep glibc from handing a table's memory back to the system, only to ask for it again.

    Getting fresh pages takes about as long as decoding into them. glibc keeps up to twice the
    largest block that it has seen freed (see M_MMAP_THRESHOLD in `man mallopt`), so we show it
    a large one. The block is never written to, and other allocators take no notice.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
