"""The units that labels spell in many ways, such as KM/SECOND and km s**-1."""

import math
import re
from collections import Counter
from functools import lru_cache

Powers = frozenset[tuple[str, int]]

_WORDS = {
    "m": "meter metre",
    "s": "second sec",
    "g": "gram",
    "K": "kelvin",
    "Hz": "hertz",
    "W": "watt",
    "V": "volt",
    "A": "ampere amp",
    "T": "tesla",
    "J": "joule",
    "N": "newton",
    "Pa": "pascal",
    "bar": "bar",
    "eV": "electronvolt",
    "rad": "radian",
    "deg": "degree °",
    "degC": "celsius celcius centigrade",
    "arcsec": "arcsecond",
    "arcmin": "arcminute",
    "sr": "steradian",
    "dB": "decibel",
    "min": "minute",
    "hr": "hour h",
    "day": "day d",
    "yr": "year",
    "um": "micron",
    "percent": "% pct",
    "count": "ct",
    "pixel": "px pix",
}
# Of two prefixes that differ only in case, a symbol in capitals (MM, MS) means the later.
_PREFIXES = {
    "G": "giga",
    "M": "mega",
    "k": "kilo",
    "c": "centi",
    "m": "milli",
    "u": "micro",
    "n": "nano",
}
_PREFIXED = ("m", "s", "g", "Hz", "W", "V", "A", "T", "J", "Pa", "bar", "eV", "rad")
_SYMBOLS = {*_WORDS, *(prefix + symbol for prefix in _PREFIXES for symbol in _PREFIXED)}
_IN_ANY_CASE = {
    **{
        word: symbol
        for symbol, words in _WORDS.items()
        for word in (symbol.lower(), *words.split())
    },
    **{
        spelt: prefix + symbol
        for prefix, name in _PREFIXES.items()
        for symbol in _PREFIXED
        for spelt in ((prefix + symbol).lower(), *(name + w for w in _WORDS[symbol].split()))
    },
    "mhz": "MHz",
    "mev": "MeV",
}
# Magellan's units, each as UDUNITS spells it and as a figure shows it.
_SPELLINGS = {
    "degree": "degrees",
    "radian": "radians",
    "s": "seconds",
    "W": "watts",
    **{symbol: symbol for symbol in ("Hz", "K", "dB", "km", "km/s", "1/km")},
}
# The only conversions that we make: how many of the second unit the first one is.
_FACTORS = {("m", "km"): 0.001, ("radian", "degree"): math.degrees(1)}
_DIRECTION = re.compile("north|east", re.IGNORECASE)
_NOT_GIVEN = ("", "N/A", "NA", "UNK", "UNKNOWN", "NULL", "NONE")
_PHRASES = (
    (r"(deg(rees?)?|°)[ _]*(?=(k|kelvins?|cel[sc]ius|centigrade)\b)", ""),
    (r"(deg(rees?)?|°)[ _]*c\b", "degC"),
    (r"\barc[ _-]+", "arc"),
    (r"\bdeg(rees?)?[ _](north|east)\b", "deg"),  # as the discs count them
    (r"\b(dimensionless|unitless)\b", "1"),
    (r"\bper\b", "/"),
    (r"\bsquared\b|²", "^2"),
    (r"\bcubed\b|³", "^3"),
    (r"\bsquare +(\w+)", r"\1^2"),
    (r"\bcubic +(\w+)", r"\1^3"),
    (r"[µμ]", "u"),
)
_POWER = re.compile(r" *(?:\*\*|\^) *(?:\( *([+-]?\d{1,2}) *\)|([+-]?\d{1,2}))")
_TOKEN = re.compile(
    r"(/|\()|(\)|[^\W\d_]+|[%°]|[\d.]+(?:[eE][+-]?\d+)?)(?:\^?([+-]?\d{1,2}))?|[^\s*·]"
)


def is_given(unit: str | None) -> bool:
    """Return whether a label names a unit, rather than none, UNK or N/A."""
    return unit is not None and unit.strip().upper() not in _NOT_GIVEN


def is_dimensionless(unit: str) -> bool:
    """Return whether a unit cancels out, as 1 and km/km do."""
    return not _powers(unit)


def same_unit(first: str, second: str) -> bool:
    """Return whether two spellings mean one unit. Nothing is converted: km and m are two."""
    return first == second or _powers(first) == _powers(second)


def conversion_factor(unit: str, wanted: str) -> float | None:
    """Return how many of `wanted` one `unit` is; None if we do not convert between them."""
    if same_unit(unit, wanted):
        return 1.0
    for (source, target), factor in _FACTORS.items():
        if same_unit(unit, source) and same_unit(wanted, target):
            return factor
    return None


def udunits_spelling(unit: str) -> str:
    """Return a unit as netCDF readers expect it; one that Magellan does not use stays as it is."""
    # CF tells latitudes from longitudes by their units, and S may be siemens.
    if len(unit) > 1 and not _DIRECTION.search(unit):
        for spelling in _SPELLINGS:
            if same_unit(unit, spelling):
                return spelling
    return unit


def display_spelling(unit: str) -> str:
    """Return a unit as a figure shows it, such as km/s for KM/SECOND."""
    return _SPELLINGS.get(udunits_spelling(unit), unit)


@lru_cache(maxsize=1024)
def _powers(unit: str) -> Powers:
    """Split a unit into symbols and their powers. An unknown word is a symbol of its own."""
    text = unit.replace("_", " ")
    for phrase, meaning in _PHRASES:
        text = re.sub(phrase, meaning, text, flags=re.IGNORECASE)
    text = _POWER.sub(lambda power: f"^{power[1] or power[2]}", text)
    own: Counter[str] = Counter()
    outer: list[tuple[Counter[str], int]] = []  # for each open bracket
    sign = 1
    for token in _TOKEN.finditer(text):
        word, power = token[2] or token[0], int(token[3] or 1)
        if word == "/":
            sign = -1
            continue
        if word == "(":
            outer.append((own, sign))
            own = Counter()
        elif word == ")" and outer:
            inner, (own, sign) = own, outer.pop()
            own.update({symbol: n * power * sign for symbol, n in inner.items()})
        elif word != "1":
            own[_symbol(word)] += power * sign
        sign = 1
    for unclosed, _ in outer:
        own.update(unclosed)
    hertz = own.pop("Hz", 0)
    own["s"] -= hertz
    return frozenset((symbol, power) for symbol, power in own.items() if power)


def _symbol(word: str) -> str:
    """Return the symbol that a word stands for.

    Case counts where it spells a true symbol (mHz, MHz), but PDS3 labels are in capitals.
    """
    if word in _SYMBOLS:
        return word
    lower = word.lower()
    singular = lower.removesuffix("s") if len(lower) > 2 else lower
    return _IN_ANY_CASE.get(lower) or _IN_ANY_CASE.get(singular, singular)
