"""What maps and plots share: figures, labels, captions and saving."""

from __future__ import annotations

import io
import os
import re
import textwrap
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from scvdr.batch.outputs import new_result
from scvdr.batch.report import JobReport
from scvdr.errors import ScvdrError, bad_request, plural, warn
from scvdr.extras import require
from scvdr.magellan.kinds import KINDS
from scvdr.magellan.layouts import builtin_layout
from scvdr.products.product import Product
from scvdr.science.flags import FlagCounts
from scvdr.science.quantities import QUANTITIES
from scvdr.table.table import Table, find_field
from scvdr.table.units import display_spelling

Figure = Any
Axes = Any

SUFFIXES = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which people with any colour vision can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY = "#e69f00", "#56b4e9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)

_MOST_VECTOR_POINTS = 5000  # more would make an SVG or a PDF slow to open
_LETTERS_PER_INCH = 11


def new_figure(title: str, width: float = 8, height: float = 4.5) -> Figure:
    """Make a figure without axes, few inches wide so that its lettering is large on a slide.

    It is made without pyplot, so that no window opens and no global state changes.
    """
    figure = require("matplotlib.figure").Figure((width, height), dpi=200, layout="constrained")
    figure.suptitle(textwrap.fill(plain(title), int(width * _LETTERS_PER_INCH)))
    figure._repr_png_ = partial(_png_of, figure)  # without pyplot, a notebook would show nothing
    return figure


def add_caption(figure: Figure, notes: Iterable[str]) -> None:
    """Write notes in small print below the figure."""
    if text := "; ".join(notes):
        text = f"{text[0].upper()}{text[1:]}."
        width = int(figure.get_figwidth() * _LETTERS_PER_INCH * 1.5)
        figure.supxlabel(textwrap.fill(plain(text), width), fontsize=8, color="0.35")


def dots(axes: Axes, x: Any, y: Any, size: float = 3, **style: Any) -> None:
    """Draw points, `size` typographic points across."""
    style = {"marker": "o", "markeredgewidth": 0, "color": BLUE, **style}
    axes.plot(x, y, ls="", markersize=size, rasterized=len(x) > _MOST_VECTOR_POINTS, **style)


def mark_not_positive(axes: Axes, x: Any, colour: str, label: str | None = None) -> None:
    """Draw triangles at the foot of a logarithmic axis, for the values that it cannot show."""
    if len(x):
        style = {"color": colour, "fillstyle": "none", "label": label}
        axes.plot(x, [0.025] * len(x), "v", transform=axes.get_xaxis_transform(), **style)


def plain(text: str) -> str:
    """Escape text from a file, so that it is not typeset as mathematics."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def is_synthetic(product: Product) -> bool:
    """Return whether a product says that its data are synthetic."""
    with suppress(ScvdrError):
        return product.keywords.get("DATA_ORIGIN") == "SYNTHETIC"
    return False


def title_for(subject: str, synthetic: bool) -> str:
    """Return a picture's title, which says so if the data are synthetic."""
    return f"{subject} (synthetic data)" if synthetic else subject


def latitude_label(frame: str) -> str:
    """Return the label of an axis of latitude."""
    return f"Latitude (degrees north, {frame})"


def longitude_label(frame: str) -> str:
    """Return the label of an axis of longitude."""
    return f"Longitude (degrees east, {frame})"


def place_label(north: float, east: float) -> str:
    """Spell a place, as "14.6° N, 16.0° E"."""
    return f"{abs(north):.1f}° {'S' if north < 0 else 'N'}, {east:.1f}° E"


def with_caveat(label: str, caveat: str) -> str:
    """Return an axis's label, with a second line for what a reader must know of the values."""
    return f"{label},\n{caveat}" if caveat else label


def quantity_label(table: Table, column: str, product: Product) -> str:
    """Return a column's name in words, with the unit of its label or of the built-in format."""
    field = table.field(column)
    builtin = builtin_layout(KINDS[product.kind].data_format).fields if product.kind else {}
    known = (find_field(builtin, name) for name in (field.name, *field.aliases))
    unit = field.unit or next((each.unit for each in known if each), None)
    words = field.name.replace("_", " ").capitalize()
    words = re.sub(r"(?i)\b(rms|sar|alt|hga|bip|tdb)\b", lambda match: match[0].upper(), words)
    words = words.replace("fresnel", "Fresnel")
    if field.name in QUANTITIES:
        words = QUANTITIES[field.name].description.partition(",")[0]
    if not unit:
        return words
    return f"{words} ({display_spelling(unit)})"


def check_picture_path(path: str | os.PathLike[str]) -> str:
    """Return a path's suffix, or raise if no picture can be saved under it here."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise bad_request("a picture is saved as .png, .svg or .pdf", path)
    require("matplotlib")
    return suffix


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Save a figure as PNG, SVG or PDF, by the suffix."""
    suffix = check_picture_path(path)
    with new_result(Path(path)) as draft:
        figure.savefig(draft, format=suffix[1:], bbox_inches="tight")


def _png_of(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100, bbox_inches="tight")
    return picture.getvalue()


@dataclass(kw_only=True)
class PictureReport(JobReport):
    """An account of a picture whose places are in `frame`.

    `unusable` counts the chosen footprints that had no place, or no number to show.
    """

    frame: str = "VBF85"
    flags: FlagCounts = field(default_factory=FlagCounts)
    unusable: int = 0

    _JSON_KEYS: ClassVar[tuple[str, ...]] = ("frame", "unusable")

    @property
    def verdict(self) -> str:
        """One line that says what is shown, and counts whatever is not."""
        return "; ".join([f"{self._done()}, {self.frame}", *self.omissions()]) + "."

    def to_dict(self) -> dict[str, Any]:
        flagged = {"dropped": self.flagged("drop"), "kept": self.flagged("keep")}
        return {**super().to_dict(), "flagged": flagged}

    def flagged(self, action: str) -> int:
        """Count the flagged records to which `action`, "keep" or "drop", was applied."""
        return sum(count for (_, done), count in self.flags.totals.items() if done == action)

    def conclude(self, picture: str, *, is_empty: bool) -> None:
        """Warn of what the `picture` lacks. With nothing to show, raise the likeliest reason."""
        for finding in self.flags.findings():
            warn(finding)
        if is_empty and self.failures:
            first, *others = self.failures
            more = f"{plural(len(others), 'other file')} failed too."
            raise ScvdrError(first.adding(more) if others else first)
        if is_empty:
            reasons = "; ".join(self.omissions()) or "no footprint matches"
            raise bad_request(f"the selection is empty: {reasons}")
        for failure in self.failures:
            warn(failure.adding(f"It is left out of the {picture}."))

    def omissions(self) -> list[str]:
        """Return a phrase for each thing that whoever reads the picture should know."""
        counted = (
            (self.flagged("drop"), "flagged record", "dropped, whole or in part"),
            (self.flagged("keep"), "flagged record", "kept"),
            (self.unusable, "footprint", "without a place or a value"),
        )
        phrases = [f"{plural(count, noun)} {words}" for count, noun, words in counted if count]
        return [*phrases, f"{len(self.failures):,} failed to be read"] if self.failures else phrases
