"""Find a sister product's tables and columns, however its label spells them."""

from scvdr.errors import bad_request, unknown_name
from scvdr.products.product import Product
from scvdr.products.table_product import TableProduct
from scvdr.records.migrated import bare_name
from scvdr.table.table import Table


def placed(product: Product, what: str) -> TableProduct:
    if not isinstance(product, TableProduct):
        raise bad_request(f"is not {what}", product.path)
    return product


def find_table(product: Product, word: str) -> str | None:
    """The first table with this word in its name."""
    return next((name for name in product.tables if word in name.upper()), None)


def read_table(product: Product, word: str) -> Table:
    name = find_table(product, word)
    if name is None:
        raise unknown_name("table", word, product.tables, product.path)
    return product.read(name)


def column_name(table: Table, name: str) -> str:
    """The column with this name, but for letter case and punctuation."""
    for column in table.columns:
        if bare_name(column) == bare_name(name):
            return column
    raise unknown_name("column", name, table.columns, table.path)
