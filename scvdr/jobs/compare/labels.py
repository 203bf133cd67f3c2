"""What two labels state of their product: times, target, orbit, instrument and the like."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from scvdr.jobs.compare.report import KEYWORDS, NIL_TIME, Comparison, Difference
from scvdr.magellan.kinds import KINDS, identify
from scvdr.pds4.label import class_of, text_of
from scvdr.products.product import Product
from scvdr.records.migrated import bare_name
from scvdr.table.serialize import jsonable

Facts = dict[str, Any]

_NAMES = ("TARGET_NAME", "SPACECRAFT_NAME", "INSTRUMENT_NAME", "MISSION_PHASE_NAME")
# The facts that have a place in the labels of both standards.
_COMMON = ("START_TIME", "STOP_TIME", "ORBIT_NUMBER", *_NAMES)
# Prose, and how the file is laid out, which comparing its tables covers.
_NO_FACTS = re.compile(
    r".*(DESCRIPTION|_DESC|_NOTE)|COMMENT|PDS_VERSION_ID|RECORD_(TYPE|BYTES)|(FILE|LABEL)_RECORDS"
)
_COMPONENTS = {
    "HOST": "SPACECRAFT_NAME",
    "SPACECRAFT": "SPACECRAFT_NAME",
    "INSTRUMENT": "INSTRUMENT_NAME",
}
_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
_FIRST_RELEASE = "Migrated from PDS3 by scvdr 0.1.0;"

_TIME = re.compile(
    r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))(?:T(\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d*))?)?)?)?Z?", re.ASCII
)
_SECOND = timedelta(seconds=1)


def compare_facts(old: Product, new: Product, result: Comparison) -> None:
    """Note each fact of the old label that the new one changes, or lacks but could state."""

    def differ(keyword: str, was: Any, now: Any) -> None:
        message = "the new label lacks this" if now is None else "the labels disagree"
        was, now = _shown(was), _shown(now)
        result.add(Difference("label", old.name, message, field=keyword, old=was, new=now))

    before, after = _facts(old), _facts(new)
    for contradiction in _identities(old, new, before, after):
        differ(*contradiction)
    if new.label is None:
        return
    for keyword, was in before.items():
        now = after.get(keyword)
        if keyword == "ORBIT_NUMBER" and now is not None:
            continue
        if now is None and not _has_place(keyword, old, new):
            result.omit(KEYWORDS, keyword)
        elif now is None and _is_nil(keyword, new):
            message = "the new label gives this time as nil"
            result.add(Difference(NIL_TIME, old.name, message, field=keyword, old=_shown(was)))
        elif now is None or not _test_for(keyword)(was, now):
            differ(keyword, was, now)


def _identities(
    old: Product, new: Product, before: Facts, after: Facts
) -> Iterator[tuple[str, Any, Any]]:
    """Yield the keyword and both values wherever the new label names another product.

    A PDS4 label says which product it is in up to three places, and each must be right.
    """
    is_pds4 = new.standard == "PDS4"
    lid = new.facts.get("LOGICAL_IDENTIFIER", "") if is_pds4 else ""
    named = identify(lid.rpartition(":")[2])
    if old.kind and (kinds := {new.kind, named and named.kind} - {None, old.kind}):
        yield "kind", old.kind, kinds.pop()
    orbit = before.get("ORBIT_NUMBER", old.orbit)
    for stated in (after.get("ORBIT_NUMBER", new.orbit), named and named.orbit):
        was_renamed = old.kind == "GMF" and stated == old.orbit  # as GMF00827.1 was
        if None not in (orbit, stated) and not (_same_value(orbit, stated) or was_renamed):
            yield "ORBIT_NUMBER", orbit, stated
            break
    if is_pds4 and old.standard == "PDS3" and old.kind:
        yield from _context(old.kind, new.label, after)
        version, volume = map(after.get, ("PRODUCT_VERSION_ID", "ORIGINAL_PDS_VOLUME_ID"))
        if old.version and version and not _same_value(old.version, version):
            yield "PRODUCT_VERSION_ID", old.version, version
        is_shared = old.kind == "GMF"  # one G-matrix file is on several discs
        if old.volume_id and volume and not (is_shared or _same_value(old.volume_id, volume)):
            yield "VOLUME_ID", old.volume_id, volume


def _context(kind: str, label: Element, facts: Facts) -> Iterator[tuple[str, Any, Any]]:
    """Yield the contradictions in what only PDS4 spells out: mission, data set and target."""
    missions = [text_of(each, "name") for each in label.iterfind("*/{*}Investigation_Area")]
    if missions and not any(_same_title("Magellan", name) for name in missions):
        yield "MISSION_NAME", "MAGELLAN", missions[0]
    data_set = "SCVDR" if KINDS[kind].is_scvdr else "ARCDR"
    if data_set not in str(facts.get("PRODUCT_TYPE", data_set)).upper():
        yield "PRODUCT_TYPE", data_set, facts["PRODUCT_TYPE"]
    for target in label.iterfind("*/{*}Target_Identification"):
        name, lid = text_of(target, "name"), text_of(target, "Internal_Reference/lid_reference")
        if lid and _same_name(name, "Venus") and not lid.lower().endswith("venus"):
            yield "TARGET_NAME", name, lid


def _is_nil(keyword: str, product: Product) -> bool:
    """Return whether a PDS4 label has the element of a start or stop time, but marks it nil."""
    if product.standard != "PDS4" or keyword not in ("START_TIME", "STOP_TIME"):
        return False
    name = keyword.lower().replace("_time", "_date_time")
    element = product.label.find(f"*/{{*}}Time_Coordinates/{{*}}{name}")
    return element is not None and element.get(_NIL) in ("true", "1")


def _has_place(keyword: str, old: Product, new: Product) -> bool:
    is_ours = new.standard == "PDS4" and _FIRST_RELEASE in (
        text_of(new.label, "*/File/comment") or ""
    )
    if is_ours and new.label.find("*/{*}Mission_Area") is None:  # that release wrote none
        return keyword in _COMMON and keyword != "MISSION_PHASE_NAME"
    return old.standard == new.standard or keyword in _COMMON


def _facts(product: Product) -> Facts:
    if product.standard == "PDS4":
        common = {key: value for key, value in product.facts.items() if key in _COMMON}
        facts = common | _pds4_facts(product.label)
    else:
        facts = dict(product.facts)
        if "SPACECRAFT_NAME" not in facts and "INSTRUMENT_HOST_NAME" in facts:
            facts["SPACECRAFT_NAME"] = facts.pop("INSTRUMENT_HOST_NAME")
    return {key: value for key, value in facts.items() if not _NO_FACTS.fullmatch(key)}


def _pds4_facts(label: Element) -> Facts:
    """Return a PDS4 label's facts under their PDS3 names; what it states several times is a set."""
    stated: list[tuple[str | None, str | None]] = []
    for target in label.iterfind("*/{*}Target_Identification"):
        stated.append(("TARGET_NAME", text_of(target, "name")))
    for part in label.iterfind("*/{*}Observing_System/*"):
        stated.append(
            (_COMPONENTS.get((text_of(part, "type") or "").upper()), text_of(part, "name"))
        )
    for area in (*label.iterfind("*/{*}Mission_Area"), *label.iterfind("*/{*}Discipline_Area")):
        for leaf in (element for element in area.iter() if not len(element)):
            stated.append((class_of(leaf).upper(), " ".join((leaf.text or "").split())))
    values: dict[str, list[str]] = {}
    for keyword, value in stated:
        if keyword and value:
            values.setdefault(keyword, []).append(value)
    return {key: frozenset(each) if each[1:] else each[0] for key, each in values.items()}


def _test_for(keyword: str) -> Callable[[Any, Any], bool]:
    if keyword in _NAMES:
        alike = {"TARGET_NAME": _same_name, "MISSION_PHASE_NAME": _same_phase}
        return lambda was, now: _same_sets(was, now, alike.get(keyword, _same_title))
    return same_time if keyword.endswith(("_TIME", "_TIME_UTC")) else _same_value


def _members(value: Any) -> list[Any]:
    return list(value) if isinstance(value, set | frozenset | list | tuple) else [value]


def _same_sets(old: Any, new: Any, alike: Callable[[Any, Any], bool]) -> bool:
    was, now = _members(old), _members(new)
    return all(any(alike(a, b) for b in now) for a in was) and all(
        any(alike(a, b) for a in was) for b in now
    )


def _same_value(old: Any, new: Any) -> bool:
    if isinstance(old, set | frozenset) or isinstance(new, set | frozenset):
        return _same_sets(old, new, _same_value)
    was, now = _members(old), _members(new)
    return len(was) == len(now) and list(map(_plain, was)) == list(map(_plain, now))


def _plain(value: Any) -> float | str:
    """Return a value in the form in which it is compared.

    01 and '1.0' are one number, and neither case nor the breaks of lines matter in text.
    """
    text = " ".join(str(jsonable(value)).upper().split())
    return float(text) if re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?(E[+-]?\d+)?", text) else text


def _same_name(old: Any, new: Any) -> bool:
    return bare_name(str(old)) == bare_name(str(new))


def _same_title(old: Any, new: Any) -> bool:
    """Return whether one name has all the words of the other.

    PDS4 registers longer names: RADAR SYSTEM became Magellan Spacecraft Radar System.
    """
    was, now = (set(re.findall(r"[^\W_]+", str(name).upper())) for name in (old, new))
    return was <= now or (now <= was and bool(now))


def _same_phase(old: Any, new: Any) -> bool:
    """Return whether two names can mean one phase of the mission.

    ARCDR labels call every orbit PRIMARY_MISSION; the archive's migration names the cycle.
    """
    names = {bare_name(str(name)) for name in (old, new)}
    others = names - {"PRIMARYMISSION"}
    return len(names) == 1 or (len(others) == 1 and others.pop().startswith("MAPPINGCYCLE"))


def _shown(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))
    return jsonable(value)


class _Time(NamedTuple):
    moment: datetime
    step: timedelta  # of its last digit


def same_time(old: object, new: object) -> bool:
    """Return whether one time is the other, rounded or cut. The new may not lose whole seconds."""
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
