"""What a box, a circle, a region and each of its polygons have in common."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

from scvdr.table.layout import Array

if TYPE_CHECKING:
    from scvdr.batch.places.box import Box

Geometry = Any  # of shapely, which is an extra
Line = tuple[Array, Array]  # longitudes and latitudes


class Area(Protocol):
    """A part of Venus, with its edge. All angles are degrees north and east."""

    @property
    def name(self) -> str:
        """What to call it in a table or a picture."""

    @property
    def attributes(self) -> Mapping[str, Any]:
        """A polygon's fields, as its file gives them."""

    @property
    def bounds(self) -> Box:
        """The box around it, in the longitudes that it was drawn in."""

    @property
    def zoom(self) -> Box:
        """The narrowest box around it, which may cross any meridian."""

    def holds(self, latitude: Array, longitude: Array) -> Array:
        """Which footprints lie in it. One without a place does not."""

    def outline(self) -> list[Line]:
        """Its edges, to draw. They are numbered as `zoom` is, and never jump at a meridian."""
