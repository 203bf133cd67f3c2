"""The construct parser and builder of one record, derived from its layout."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from typing import Any

import construct
import numpy as np

from scvdr.errors import error
from scvdr.records.decode import Rows
from scvdr.records.values import BLANKS, missing_words, parse_number, to_native
from scvdr.table.layout import Field, Group, Layout
from scvdr.table.table import Record

_STRUCT_CODES = {
    "int": {1: "b", 2: "h", 4: "l", 8: "q"},
    "uint": {1: "B", 2: "H", 4: "L", 8: "Q"},
    "float": {4: "f", 8: "d"},
}


class _Converted(construct.Adapter):  # type: ignore[misc]
    """A value that `struct` has no code for."""

    def __init__(self, field: Field) -> None:
        super().__init__(construct.Bytes(field.encoding.size))
        self._encoding, self._missing = field.encoding, missing_words(field.special_constants)

    def _decode(self, obj: bytes, context: Any, path: str) -> Any:
        encoding = self._encoding
        if encoding.form == "text" and not encoding.ends_at_nul:
            return obj.decode("latin-1").rstrip(BLANKS).lstrip(" ")
        if encoding.is_numeral:
            text = obj.decode("latin-1").rstrip(BLANKS).strip()
            return None if text.upper() in self._missing else parse_number(text, encoding)
        return to_native(np.frombuffer(obj, encoding.stored), encoding).tolist()[0]

    def _encode(self, obj: Any, context: Any, path: str) -> bytes:
        """Encode text; bytes are taken to be in their stored form."""
        return obj if isinstance(obj, bytes) else obj.encode("latin-1").ljust(self._encoding.size)


def _value(field: Field) -> Any:
    encoding = field.encoding
    if encoding.form in _STRUCT_CODES:
        return construct.FormatField(encoding.order, _STRUCT_CODES[encoding.form][encoding.size])
    return _Converted(field)


def _member(field: Field) -> Any:
    """Return the construct of a field, which spans from its first item to its last."""
    member, size = _value(field), field.encoding.size
    for times, stride in reversed(list(zip(field.shape, field.strides, strict=True))):
        member = (
            construct.Array(times, member) if stride == size else _Spaced(times, stride, member)
        )
        size += (times - 1) * stride
    return member


class _Spaced(construct.Subconstruct):  # type: ignore[misc]
    """Items with other fields' bytes between them; nothing that we write has any."""

    def __init__(self, times: int, stride: int, item: Any) -> None:
        super().__init__(item)
        self._times, self._stride = times, stride

    def _parse(self, stream: Any, context: Any, path: str) -> list[Any]:
        start, items = stream.tell(), []
        for index in range(self._times):
            stream.seek(start + index * self._stride)
            items.append(self.subcon.parse_stream(stream))
        return items


def _struct_members(fields: tuple[Field, ...], size: int) -> list[Any]:
    """Return the fields' constructs under numbered keys, as names may clash with construct's."""
    members, position = [], 0
    for number, field in enumerate(fields):
        members += _move(field.offset - position)
        members.append(f"f{number}" / _member(field))
        position = field.end
    return members + _move(size - position)


def _move(distance: int) -> list[Any]:
    """Return what skips spare bytes, or goes back to a field that starts inside the last one."""
    if distance < 0:
        return [construct.Seek(distance, io.SEEK_CUR)]
    return [construct.Padding(distance)] if distance else []


def _is_plain_array(group: Group) -> bool:
    return len(group.fields) == 1 and group.fields[0].encoding.size == group.size


def record_struct(layout: Layout) -> Any:
    """Return the construct of a record.

    It takes each group's repetitions as a parameter `n0`, `n1`...
    """
    members = _struct_members(layout.fixed, layout.size)
    for number, group in enumerate(layout.groups):
        if _is_plain_array(group):
            item = _member(group.fields[0])
        else:
            item = construct.Struct(*_struct_members(group.fields, group.size))
        members.append(f"g{number}" / construct.Array(construct.this._params[f"n{number}"], item))
    return construct.Struct(*members)


def _plain(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [_plain(item) for item in value] if value and isinstance(value[0], list) else list(value)


def parse_records(rows: Rows, struct: Any = None) -> Iterator[Record]:
    """Parse record by record; `struct` may be a compiled `record_struct`."""
    layout = rows.layout
    struct = struct or record_struct(layout)
    for index, start in enumerate(rows.starts):
        times = [int(counts[index]) for counts in rows.counts]
        size = layout.size + sum(n * g.size for n, g in zip(times, layout.groups, strict=True))
        parameters = {f"n{number}": n for number, n in enumerate(times)}
        try:
            parsed = struct.parse(rows.data[start : start + size], **parameters)
        except ValueError as cause:
            byte = rows.origin + int(start)
            raise error("bad-value", rows.path, str(cause), record=index + 1, byte=byte) from None
        values = {field.name: _plain(parsed[f"f{n}"]) for n, field in enumerate(layout.fixed)}
        for number, group in enumerate(layout.groups):
            items = parsed[f"g{number}"]
            for n, field in enumerate(group.fields):
                is_plain = _is_plain_array(group)
                values[field.name] = list(items) if is_plain else [item[f"f{n}"] for item in items]
        yield Record(values, layout.fields, rows.path)


class RecordBuilder:
    """Builds records from values by column name. Groups are as long as the arrays given."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._fixed_part = construct.Struct(*_struct_members(layout.fixed, layout.size))
        self._group_types = [_group_dtype(group) for group in layout.groups]

    def size(self, values: Mapping[str, Any]) -> int:
        """Return how many bytes the record with these values takes."""
        groups = self._layout.groups
        return self._layout.size + sum(len(values[g.fields[0].name]) * g.size for g in groups)

    def build(self, values: Mapping[str, Any]) -> bytes:
        """Return the bytes of the record with these values."""
        members = {f"f{n}": values[field.name] for n, field in enumerate(self._layout.fixed)}
        pieces = [self._fixed_part.build(members)]
        for group, dtype in zip(self._layout.groups, self._group_types, strict=True):
            items = np.zeros(len(values[group.fields[0].name]), dtype)
            for field in group.fields:
                column = values[field.name]
                if field.encoding.is_text:
                    column = [text.encode("latin-1").ljust(field.encoding.size) for text in column]
                items[field.name] = column
            pieces.append(items.tobytes())
        return b"".join(pieces)


def _group_dtype(group: Group) -> np.dtype[np.void]:
    return np.dtype(
        {
            "names": [field.name for field in group.fields],
            "formats": [field.encoding.stored for field in group.fields],
            "offsets": [field.offset for field in group.fields],
            "itemsize": group.size,
        }
    )
