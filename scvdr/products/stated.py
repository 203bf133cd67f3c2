"""A PDS4 product's files against the sizes and checksums that its label states."""

from collections.abc import Iterator

from scvdr.errors import Finding
from scvdr.pds4.label import text_of
from scvdr.products.pds4 import Pds4Product


def check_stated_files(product: Pds4Product) -> Iterator[Finding]:
    """The sizes and checksums that a PDS4 label gives. Reading names a missing table's file."""
    for stated in product.label.iterfind("*/{*}File"):
        file = product.folder.find(text_of(stated, "file_name") or "")
        size, md5 = text_of(stated, "file_size"), text_of(stated, "md5_checksum")
        if file and size and size.lstrip("0") != str(file.size).lstrip("0"):
            message = f"has {file.size:,} bytes, but its label says {size}"
            yield Finding("file-size", str(file), message)
        elif file and md5 and md5.lower() != file.digest("md5"):
            yield Finding("checksum", str(file), "its MD5 is not the one in its label")
