"""The whole archive in small: as many volumes and orbits, with a few records in each file."""

from pathlib import Path

import scvdr
from scvdr.batch.workers import open_executor

VOLUMES, ORBITS_EACH, FIRST_ORBIT = 49, 82, 376


def shelf(work: Path, volumes: int = VOLUMES, jobs: int = 2) -> Path:
    """A folder of synthetic volumes, MG_2101 on. It is made on first use, and kept in `work`.

    All 49 hold 4,018 orbits and 24,157 products in 900 MB, and go round the planet twice.
    """
    folder, previous = work / f"shelf-{volumes}", None
    with open_executor(jobs) as executor:
        for number in range(volumes):
            volume = folder / f"MG_{2101 + number}"
            if not volume.exists():
                scvdr.write_sample(
                    volume,
                    orbits=ORBITS_EACH,
                    first_orbit=FIRST_ORBIT + number * ORBITS_EACH,
                    volume_id=volume.name,
                    tiny=True,
                    after=previous,
                    executor=executor,
                )
            previous = volume
    return folder
