"""Whether a file holds the orbit that it is named for."""

from collections.abc import Iterator

from scvdr.errors import Finding
from scvdr.products.product import Product
from scvdr.table.table import Table


def check_orbit(product: Product, table: Table) -> Iterator[Finding]:
    if product.kind == "GMF" or product.orbit is None:
        return  # GMF00827.1 was GMF00800.1 on tape, so a GMF may name another orbit inside
    stated = {
        "label": product.facts.get("ORBIT_NUMBER"),
        "keywords": product.keywords.get("ORBIT_NUMBER"),
        "header": product.header.get("ORBIT_NUMBER") if product.header else None,
        "record": table["ORBIT_NUMBER"][0] if "ORBIT_NUMBER" in table and len(table) else None,
    }
    for where, orbit in stated.items():
        if orbit is not None and str(orbit).lstrip("0") != str(product.orbit).lstrip("0"):
            message = f"is named for orbit {product.orbit}, but {orbit} stands in its {where}"
            yield Finding("orbit-mismatch", product.path, message)
