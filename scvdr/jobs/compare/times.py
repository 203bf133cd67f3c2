"""Whether two labels give one time."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from scvdr.table.serialize import jsonable

_TIME = re.compile(
    r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))(?:T(\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d*))?)?)?)?Z?", re.ASCII
)
_SECOND = timedelta(seconds=1)


class _Time(NamedTuple):
    moment: datetime
    step: timedelta  # of its last digit


def same_time(old: object, new: object) -> bool:
    """Whether one is the other, rounded or cut. The new one may not lose whole seconds."""
    was, now = _parsed(old), _parsed(new)
    if was is None or now is None:
        return str(jsonable(old)).removesuffix("Z") == str(jsonable(new)).removesuffix("Z")
    if now.step > max(was.step, _SECOND):
        return was.moment == now.moment
    fine, coarse = sorted((was, now), key=lambda time: time.step)
    if fine.step == coarse.step:
        return fine.moment == coarse.moment
    return -coarse.step / 2 <= fine.moment - coarse.moment < coarse.step


def _parsed(value: object) -> _Time | None:
    text = str(jsonable(value))
    if isinstance(value, datetime):  # PDS3 writes milliseconds; the parser adds three zeros
        text = re.sub(r"(\.\d{3})000Z", r"\1", text)
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    year, month, day, day_of_year, hour, minute, second = (int(n or 0) for n in match.groups()[:7])
    digits = (match[8] or "")[:6]
    try:
        date = datetime(year, 1, 1) if day_of_year else datetime(year, month, day)
        moment = date.replace(hour=hour, minute=minute) + timedelta(
            max(day_of_year - 1, 0), second, int(digits.ljust(6, "0"))
        )
    except (ValueError, OverflowError):
        return None
    steps = {7: _SECOND / 10 ** len(digits), 6: 60 * _SECOND, 5: 3600 * _SECOND}
    return _Time(moment, next((s for group, s in steps.items() if match[group]), timedelta(1)))
