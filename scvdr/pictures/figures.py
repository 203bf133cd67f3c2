"""What maps and plots share: figures, axis labels and saving."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from scvdr.errors import ScvdrError, bad_request
from scvdr.extras import require
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.products.product import Product
from scvdr.storage.output import atomic
from scvdr.table.table import Table, find_field

Figure = Any
Axes = Any

LATITUDE, LONGITUDE = "Latitude (degrees north)", "Longitude (degrees east, VBF85)"


def new_figure(title: str, panels: int = 1, height: float = 5) -> tuple[Figure, list[Axes]]:
    """Made without pyplot, so that no window opens and no global state changes."""
    figure = require("matplotlib.figure").Figure((10, height), dpi=150, layout="constrained")
    figure.suptitle(plain(title))
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def plain(text: str) -> str:
    """Text from a file, kept from being typeset as mathematics."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def title_for(subject: str, product: Product) -> str:
    """A picture of synthetic data says so."""
    with suppress(ScvdrError):
        if product.keywords.get("DATA_ORIGIN") == "SYNTHETIC":
            return f"{subject} (synthetic data)"
    return subject


def axis_label(table: Table, column: str, product: Product) -> str:
    """The column's name and unit; the built-in unit, where the volume's format gives none."""
    field = table.field(column)
    builtin = builtin_layout(KINDS[product.kind].data_format).fields if product.kind else {}
    known = (find_field(builtin, name) for name in (field.name, *field.aliases))
    unit = field.unit or next((each.unit for each in known if each), None) or "dimensionless"
    shown = unit.lower() if unit.upper() in ("DEGREES", "RADIANS", "SECONDS", "KM") else unit
    return plain(f"{field.name.replace('_', ' ').capitalize()} ({shown})")


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() != ".png":
        raise bad_request("a picture is saved as .png", path)
    with atomic(Path(path)) as draft:
        figure.savefig(draft, format="png", bbox_inches="tight")
