"""Values as the cells of a CSV file."""

import json
import re
from typing import Any

from scvdr.table.jsonable import jsonable

_FORMULA = re.compile(r"\s*[=+\-@']|[\t\r\n]")
_NUMBER = re.compile(r"[+-]\d+\.?\d*([eE][+-]?\d+)?", re.ASCII)


def csv_cell(value: Any) -> str:
    """An array is one JSON list. An apostrophe keeps text from being run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    if isinstance(value, list):
        return json.dumps(value, separators=(",", ":"), default=jsonable)
    if isinstance(value, int | float):
        return repr(value)
    return "" if value is None else str(jsonable(value))
