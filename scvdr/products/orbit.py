"""Whether a file holds the orbit that it is named for."""

from collections.abc import Iterator

from scvdr.errors import Finding
from scvdr.products.product import Product
from scvdr.table.table import Table

_ORBIT = "ORBIT_NUMBER"


def check_orbit(product: Product, table: Table, header: Table | None = None) -> Iterator[Finding]:
    """`header` saves reading the header record again, for a caller that has it."""
    if product.kind == "GMF" or product.orbit is None:
        return  # GMF00827.1 was GMF00800.1 on tape, so a GMF may name another orbit inside
    stated = {
        "label": product.facts.get(_ORBIT),
        "keywords": product.keywords.get(_ORBIT),
        "header": _header_orbit(product) if header is None else _first_orbit(header),
        "record": _first_orbit(table) if product.kind == "OHF" else None,
    }
    for where, orbit in stated.items():
        if orbit is not None and str(orbit).lstrip("0") != str(product.orbit).lstrip("0"):
            message = f"is named for orbit {product.orbit}, but {orbit} stands in its {where}"
            yield Finding("orbit-mismatch", product.path, message)


def _header_orbit(product: Product) -> object:
    name = product.header_table
    return None if name is None else _first_orbit(product.read(name))


def _first_orbit(table: Table) -> object:
    return table[_ORBIT].tolist()[0] if _ORBIT in table and len(table) else None
