"""Where footprints lie on the planet."""

from __future__ import annotations

import numpy as np

from scvdr.pictures import figures
from scvdr.pictures.figures import LATITUDE, LONGITUDE, Figure, new_figure
from scvdr.products.product import Product
from scvdr.table.layout import Array


def coverage_figure(subject: str, tracks: list[tuple[Product, Array, Array]]) -> Figure:
    figure, (axes,) = new_figure(figures.title_for(subject, tracks[0][0]), height=5.6)
    # The map is cut at the meridian that has fewer footprints near it.
    from_zero = abs((np.concatenate([track[1] for track in tracks]) + 180) % 360 - 180)
    west = -180 if (from_zero < 20).sum() > (from_zero > 160).sum() else 0
    for kind in sorted({product.kind or "" for product, _, _ in tracks}):
        east, north = (np.concatenate([t[n] for t in tracks if t[0].kind == kind]) for n in (1, 2))
        axes.plot((east - west) % 360 + west, north, ".", markersize=1.5, label=kind)
    axes.set(
        xlim=(west, west + 360), ylim=(-90, 90), xlabel=LONGITUDE, ylabel=LATITUDE, aspect="equal"
    )
    axes.set(xticks=range(west, west + 361, 60), yticks=range(-90, 91, 30))
    axes.legend(markerscale=6, loc="lower center", ncols=6)
    axes.grid(alpha=0.3)
    return figure
