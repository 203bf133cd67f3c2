"""Values as strict JSON, and as cells that a spreadsheet takes for text."""

from __future__ import annotations

import dataclasses
import json
import math
import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@']|[\t\r\n]")
_NUMBER = re.compile(r"[+-]\d+\.?\d*([eE][+-]?\d+)?", re.ASCII)


def jsonable(value: Any) -> Any:
    """Return a value in a form that strict JSON can hold.

    NaN becomes null, an infinity "Infinity" or "-Infinity", bytes hex, and a time ISO 8601.
    """
    if isinstance(value, float) and not math.isfinite(value):
        if math.isnan(value):
            return None
        return "Infinity" if value > 0 else "-Infinity"
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list | tuple | frozenset):
        return [jsonable(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, complex):
        return jsonable([value.real, value.imag])
    if isinstance(value, datetime):
        utc = value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
        return f"{utc.isoformat()}Z"
    if isinstance(value, date | time):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return jsonable(vars(value))
    return value.hex() if isinstance(value, bytes) else str(value)


def csv_cell(value: Any) -> str:
    """Return a value as the text of a CSV cell.

    An array is one JSON list. An apostrophe keeps text from being run as a formula.
    """
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    if isinstance(value, list):
        return json.dumps(value, separators=(",", ":"), default=jsonable)
    if isinstance(value, int | float):
        return repr(value)
    return "" if value is None else str(jsonable(value))
