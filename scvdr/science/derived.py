"""Columns that a job can ask of an ANF although no file stores them: those of `fit_law`."""

from __future__ import annotations

from collections.abc import Iterable

from scvdr.errors import Finding, plural, warn
from scvdr.science.curves import CURVE_COLUMNS
from scvdr.science.fitting import FIT_FIELDS, fit_law
from scvdr.science.laws import DEFAULT_LAW
from scvdr.table.table import Table

FITTED_KIND = "ANF"
FIT_INPUTS = CURVE_COLUMNS


def is_fitted(name: str) -> bool:
    """Whether an ANF's column of this name comes from a fit."""
    return name.lower() in FIT_FIELDS


def law_for(
    columns: Iterable[str] | None, kinds: Iterable[str] | None, law: str | None
) -> str | None:
    """The law to fit to ANFs for a request, or None if it asks for no fit.

    Names match in any letter case, and the NFF stores an RMS_SLOPE. So that name alone asks for a
    fit only where ANFs are chosen by kind.
    """
    if law is not None:
        return law.lower()
    names = {name.lower() for name in columns or () if is_fitted(name)}
    is_asked = names - {"rms_slope"} or (names and FITTED_KIND in (kinds or ()))
    return DEFAULT_LAW if is_asked else None


def with_fit(table: Table, law: str) -> Table:
    """An ANF table with the fitted columns added. Footprints without a fit are warned of."""
    fitted = fit_law(table, law)
    if failed := int((~fitted["converged"]).sum()):
        message = f"the {law} law could not be fitted to {failed:,} of "
        warn(Finding("no-fit", table.path, message + plural(len(table), "footprint")))
    return table.with_columns((fitted.fields[name], fitted[name]) for name in FIT_FIELDS)
