"""An xarray Dataset whose ragged arrays follow a choice of records. Imports xarray."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import xarray

from scvdr.table.ragged import Ragged


class RaggedDataset(xarray.Dataset):  # type: ignore[misc,no-untyped-call,unused-ignore]
    """xarray does not know that a CF ragged array belongs to the records, and would leave it whole.

    `sel`, `head`, `sortby` and their like all end in `isel`.
    """

    __slots__ = ()

    def isel(
        self,
        indexers: Mapping[Any, Any] | None = None,
        drop: bool = False,
        missing_dims: Any = "raise",
        **indexers_kwargs: Any,
    ) -> Self:
        """Select as xarray does, and keep only the ragged values of the chosen records."""
        chosen = {**(indexers or {}), **indexers_kwargs}
        if "record" in chosen:
            chosen = {**self._samples_of(chosen["record"]), **chosen}
        return super().isel(chosen, drop, missing_dims)

    def _samples_of(self, records: Any) -> dict[str, Any]:
        """Return the positions of these records' values, for each ragged dimension."""
        samples = {}
        for counts in self.variables.values():
            dimension = counts.attrs.get("sample_dimension")
            if dimension in self.sizes and counts.dims == ("record",):
                rows = xarray.Variable("record", np.arange(counts.size))[records].values
                if rows.ndim > 1 or counts.values.sum() != self.sizes[dimension]:
                    raise ValueError(f"{dimension} cannot follow; use to_xarray(padded=True)")
                positions = Ragged.from_counts(np.arange(self.sizes[dimension]), counts.values)
                samples[str(dimension)] = positions[rows.reshape(-1)].values
        return samples
