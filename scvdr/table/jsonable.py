"""Values in the forms that strict JSON allows."""

import dataclasses
import math
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from typing import Any


def jsonable(value: Any) -> Any:
    """NaN becomes null, an infinity "Infinity" or "-Infinity", bytes hex, and a time ISO 8601."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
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
