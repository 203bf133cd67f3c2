"""The style file that makes QGIS show a map's mean.

QGIS takes any raster of three bands for red, green and blue, whatever the file says of them. But
it applies a ``.qml`` file of the same name that lies beside the raster.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from scvdr.batch.outputs import new_result
from scvdr.errors import Finding, warn

_MARK = "<!-- Written by scvdr, which replaces this file when it writes the map again. -->"
_VIRIDIS = (
    "#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30",
    "#fde725",
)  # fmt: skip
_STYLE = """\
{mark}
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
        classificationMin="{low!r}" classificationMax="{high!r}">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0"
            minimumValue="{low!r}" maximumValue="{high!r}">
{items}
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
"""
_ITEM = '          <item value="{value!r}" label="{value:.5g}" color="{colour}" alpha="255"/>'


def write_style(raster: Path, low: float, high: float) -> None:
    """Write the style that colours a raster's first band from `low` to `high`.

    A style that someone else has saved there is kept.
    """
    path = raster.with_suffix(".qml")
    if path.exists() and not (path.is_file() and path.read_bytes().startswith(_MARK.encode())):
        warn(Finding("style-kept", str(path), "is not a style that scvdr wrote, so it is kept"))
        return
    items = []
    for value, colour in zip(np.linspace(low, high, len(_VIRIDIS)).tolist(), _VIRIDIS, strict=True):
        items.append(_ITEM.format(value=value, colour=colour))
    style = _STYLE.format(mark=_MARK, low=low, high=high, items="\n".join(items))
    with new_result(path) as draft:
        draft.write_bytes(style.encode())
