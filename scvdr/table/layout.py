"""A record's shape, as data. Decoders, builders, labels and comparisons all derive from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from itertools import chain, repeat
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from scvdr.caching import cached_property
from scvdr.errors import Finding
from scvdr.table.serialize import jsonable

Array = NDArray[Any]
Buffer = bytes | memoryview
Constant = int | float | str

Form = Literal[
    "int", "uint", "float", "complex", "vax", "ibm", "bytes",
    "text", "utf8", "ascii_int", "ascii_real", "ascii_bool",
]  # fmt: skip
_NUMPY_CODES = {"int": "i", "uint": "u", "float": "f", "complex": "c"}
_SIZES = {
    "int": (1, 2, 4, 8),
    "uint": (1, 2, 4, 8),
    "float": (4, 8),
    "vax": (4, 8),
    "ibm": (4, 8),
    "complex": (8, 16),
}


@dataclass(frozen=True)
class Encoding:
    """How one value is stored. Text that `ends_at_nul` is a C string, with junk after its end."""

    form: Form
    size: int
    order: Literal["<", ">"] = ">"
    base: int = 10
    ends_at_nul: bool = False

    def __str__(self) -> str:
        if self.form == "vax":
            return "VAX F" if self.size == 4 else "VAX D"
        return f"{self.form}{self.size * 8}" if self.is_plain else f"{self.form}({self.size})"

    @property
    def is_valid(self) -> bool:
        return self.size in _SIZES[self.form] if self.form in _SIZES else self.size > 0

    @property
    def is_plain(self) -> bool:
        """Whether numpy reads it as it is, but for byte order."""
        return self.form in _NUMPY_CODES

    @property
    def is_text(self) -> bool:
        return self.form in ("text", "utf8")

    @property
    def is_numeral(self) -> bool:
        """Whether it is a number or a truth value, written in characters."""
        return self.form.startswith("ascii")

    @property
    def is_binary_number(self) -> bool:
        return self.form in _SIZES

    @cached_property
    def stored(self) -> np.dtype[Any]:
        """The dtype that views the stored bytes."""
        code = f"{self.order}{_NUMPY_CODES[self.form]}" if self.is_plain else "V"
        return np.dtype(f"{code}{self.size}")

    @cached_property
    def native(self) -> np.dtype[Any]:
        """That dtype in this computer's byte order."""
        return self.stored.newbyteorder("=")


@dataclass(frozen=True)
class Field:
    """A column: where it lies in its record or group, and what the label says of it.

    A stored value stands for `stored * scale + value_offset`, in `unit`, unless it is one of the
    `special_constants`. `constant_kinds` says what each of those means, in PDS4's words.
    `is_scaling_known` is False where the label gives a factor or an offset as unknown.
    `valid_range` is what the label says of the stored values; nothing is masked by it.
    """

    name: str
    offset: int
    encoding: Encoding
    shape: tuple[int, ...] = ()
    strides: tuple[int, ...] = ()
    unit: str | None = None
    description: str = ""
    aliases: tuple[str, ...] = ()
    scale: int | float = 1
    value_offset: int | float = 0
    special_constants: tuple[Constant, ...] = ()
    counted_by: tuple[str, ...] = ()
    constant_kinds: tuple[str, ...] = ()
    is_scaling_known: bool = True
    valid_range: tuple[int | float | None, int | float | None] = (None, None)

    @property
    def is_scaled(self) -> bool:
        return (self.scale, self.value_offset) != (1, 0)

    @property
    def named_constants(self) -> list[tuple[str, Constant]]:
        """Each special constant after its kind, such as ("missing_constant", -999)."""
        kinds = chain(self.constant_kinds, repeat("special_constant"))
        return list(zip(kinds, self.special_constants, strict=False))

    @property
    def items(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def end(self) -> int:
        """The offset after its last byte."""
        steps = zip(self.shape, self.strides, strict=True)
        return self.offset + sum((n - 1) * stride for n, stride in steps) + self.encoding.size

    @property
    def is_packed(self) -> bool:
        """Whether its items follow each other without gaps."""
        return self.end - self.offset == self.items * self.encoding.size

    def repeated(self, offset: int, times: int, stride: int) -> Field:
        """Return this field as a member of a group that starts at `offset` and repeats."""
        return replace(
            self,
            offset=offset + self.offset,
            shape=(times, *self.shape),
            strides=(stride, *self.strides),
        )


@dataclass(frozen=True)
class Count:
    """How often a group repeats: the product of some fixed columns (once, if there are none).

    `wraps` names the lowest and highest level of a one-byte count that stores 256 as 0.
    """

    factors: tuple[str, ...]
    wraps: tuple[str, str] | None = None


@dataclass(frozen=True)
class Group:
    """Fields that repeat together, `size` bytes at a time, after a record's fixed part."""

    count: Count
    size: int
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class Layout:
    """A fixed part of `size` bytes, then each variable group in turn.

    `fallback` is a second reading of the label, for files that only it fits. `doubts` are the
    warnings that its description deserves, which reading repeats.
    """

    size: int
    fixed: tuple[Field, ...]
    groups: tuple[Group, ...] = ()
    spares: tuple[Field, ...] = ()
    fallback: Layout | None = None
    doubts: tuple[Finding, ...] = attribute(default=(), compare=False, repr=False)

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Every column by name, in label order."""
        variable = (field for group in self.groups for field in group.fields)
        return {field.name: field for field in (*self.fixed, *variable)}

    @cached_property
    def variable(self) -> frozenset[str]:
        """The names of the columns whose length varies."""
        return frozenset(field.name for group in self.groups for field in group.fields)

    @cached_property
    def end(self) -> int:
        """The offset after the last byte that the fixed part describes."""
        return max((field.end for field in (*self.fixed, *self.spares)), default=0)

    def map(self, change: Callable[[Field], Field]) -> Layout:
        """Return the same layout with each field changed."""
        groups = (replace(g, fields=tuple(map(change, g.fields))) for g in self.groups)
        return replace(self, fixed=tuple(map(change, self.fixed)), groups=tuple(groups))


def fixed_layout(size: int, fields: Iterable[Field]) -> Layout:
    """Return a layout without variable groups.

    Spares are set aside; a repeated name gets a number.
    """
    kept: dict[str, Field] = {}
    spares = []
    repeats: dict[str, int] = {}
    for field in fields:
        if field.name.upper() == "SPARE":
            if field.is_packed:
                encoding = Encoding("bytes", field.end - field.offset)
                spares.append(Field(f"SPARE at offset {field.offset}", field.offset, encoding))
            continue
        name = field.name
        while name in kept:
            repeats[field.name] = repeats.get(field.name, 1) + 1
            name = f"{field.name}_{repeats[field.name]}"
        kept[name] = field if name == field.name else replace(field, name=name)
    return Layout(size, tuple(kept.values()), spares=tuple(spares))


def stored_constant(constant: Constant, dtype: np.dtype[Any]) -> Constant | None:
    """Return a constant exactly as a column of this type holds it.

    The result is None if it can hold no such value.
    """
    if isinstance(constant, str) or dtype.kind not in "iufcbO":
        return constant if isinstance(constant, str) and dtype.kind == "U" else None
    with suppress(ArithmeticError, ValueError), np.errstate(over="raise"):
        stored: Constant = np.array(constant, dtype).item()
        return stored if dtype.kind in "fc" or stored == constant else None
    return None


def as_held(constant: Constant, dtype: np.dtype[Any]) -> Constant:
    """Return a constant as a column of this type holds it, or else as it is written."""
    stored = None if dtype.kind == "c" else stored_constant(constant, dtype)
    return constant if stored is None else stored


def conversions(field: Field, dtype: np.dtype[Any] | None = None) -> dict[str, Any]:
    """Return a column's scaling and special constants; nothing for a column that has neither.

    With `dtype`, constants are given as the column holds them: -1E32 is another number in 32 bits.
    """
    found: dict[str, Any] = {}
    if field.is_scaled:
        found |= {"scale_factor": field.scale, "add_offset": field.value_offset}
    if not field.is_scaling_known:
        found["scaling"] = "unknown"
    if field.special_constants:
        found["special_constants"] = [
            {"kind": kind, "value": _spelt(value, dtype)} for kind, value in field.named_constants
        ]
    return found


def _spelt(constant: Constant, dtype: np.dtype[Any] | None) -> Any:
    held = constant if dtype is None else as_held(constant, dtype)
    return "NaN" if held != held else jsonable(held)


def column_metadata(field: Field, dtype: np.dtype[Any]) -> dict[str, Any]:
    """Return all that an export says of a column, ready for JSON.

    The value in `unit` is stored * scale_factor + add_offset, unless it is a special constant.
    """
    described = {"type": str(dtype), "unit": field.unit, "description": field.description}
    return described | conversions(field, dtype)
