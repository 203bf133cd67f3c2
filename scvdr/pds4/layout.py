"""From a table's element to a layout: Table_Binary, Table_Character or Table_Delimited."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from scvdr.errors import Finding, error
from scvdr.pds4.label import (
    DELIMITERS,
    child_texts,
    class_of,
    encoding_of,
    integer_in,
    integer_of,
    numeral_for,
    text_of,
)
from scvdr.records.delimited_tables import DelimitedTable
from scvdr.records.fixed_tables import binary_type_in_text, check_layout, overlaps, with_doubts
from scvdr.records.values import valid_range, with_conversions
from scvdr.table.layout import Field, Layout, fixed_layout

MAX_GROUP_DEPTH = 16
MAX_CELLS = 2**24
_USUAL_FIELD_LENGTH = 255  # for a delimited field that has no maximum_field_length


def layout_of(table: Element, path: str, as_text: bool = False) -> Layout:
    """Return the layout of a table's records.

    With `as_text`, binary numbers are taken to be written in characters.
    """
    record = _record_of(table, path)
    size = integer_in(child_texts(record), "record_length", record, path, least=1)
    reader = _RecordReader(path, as_text)
    layout = check_layout(fixed_layout(size, reader.fields(record, depth=0)), path)
    return with_doubts(layout, [*reader.doubts, *overlaps(layout, path)])


def delimited_table(table: Element, path: str) -> DelimitedTable:
    """Return what a Table_Delimited says. Its layout counts cells, and not bytes."""
    stated = text_of(table, "field_delimiter") or "missing"
    delimiter = DELIMITERS.get(stated.lower().replace("_", " "))
    if delimiter is None:
        message = f"<field_delimiter> is {stated[:40]}, not one of {', '.join(DELIMITERS)}"
        raise error("bad-label", path, message)
    reader = _RecordReader(path, as_text=True)
    fields, count = reader.cells(_record_of(table, path), depth=0)
    cells = with_doubts(fixed_layout(count, fields), reader.doubts)
    for field in cells.fixed:
        if not (field.encoding.is_text or field.encoding.is_numeral):
            raise error("bad-label", path, f"{field.name} is binary, but its table is delimited")
    if not cells.fixed:
        raise error("bad-label", path, "describes a table without any column")
    offset, rows = (integer_of(table, name, path) for name in ("offset", "records"))
    return DelimitedTable(offset, rows, cells, delimiter.encode())


def _record_of(table: Element, path: str) -> Element:
    for child in table:
        if class_of(child).startswith("Record_"):
            return child
    raise error("bad-label", path, f"a {class_of(table)} describes no record")


class _RecordReader:
    def __init__(self, path: str, as_text: bool) -> None:
        self._path, self._as_text = path, as_text
        self.doubts: list[Finding] = []

    def fields(self, parent: Element, depth: int) -> Iterator[Field]:
        """Yield the fields of a record or group in which each has its place."""
        self._check_depth(depth)
        for child in parent:
            if class_of(child).startswith("Field_"):
                texts = child_texts(child)
                length = integer_in(texts, "field_length", child, self._path, least=1)
                offset = integer_in(texts, "field_location", child, self._path, least=1) - 1
                yield self._field(child, texts, offset, length)
            elif class_of(child).startswith("Group_Field_"):
                yield from self._group(child, depth)

    def cells(self, parent: Element, depth: int) -> tuple[list[Field], int]:
        """Return the fields of a delimited record or group, and how many cells they take."""
        self._check_depth(depth)
        fields, count = [], 0
        for child in parent:
            if class_of(child).startswith("Field_"):
                texts = {"maximum_field_length": str(_USUAL_FIELD_LENGTH), **child_texts(child)}
                length = integer_in(texts, "maximum_field_length", child, self._path, least=1)
                fields.append(self._field(child, texts, count, length))
                count += 1
            elif class_of(child).startswith("Group_Field_"):
                times = integer_of(child, "repetitions", self._path, least=1)
                members, stride = self.cells(child, depth + 1)
                fields += [member.repeated(count, times, stride) for member in members]
                count += times * stride
        if count > MAX_CELLS:
            raise error("limit", self._path, f"a record has over {MAX_CELLS:,} fields")
        return fields, count

    def _check_depth(self, depth: int) -> None:
        if depth > MAX_GROUP_DEPTH:
            raise error("limit", self._path, f"groups are nested more than {MAX_GROUP_DEPTH} deep")

    def _group(self, group: Element, depth: int) -> Iterator[Field]:
        texts = child_texts(group)
        location, times, length = (
            integer_in(texts, name, group, self._path, least=1)
            for name in ("group_location", "repetitions", "group_length")
        )
        stride, rest = divmod(length, times)
        for field in self.fields(group, depth + 1):
            if rest or field.end > stride:
                message = f"{times:,} repetitions of {field.name} do not fit their group_length"
                raise error("bad-label", self._path, message)
            yield field.repeated(location - 1, times, stride)

    def _field(self, element: Element, texts: dict[str, str], offset: int, length: int) -> Field:
        """Return the field that an element describes. Bit fields stay in their parent's value."""
        path = self._path
        name, data_type = texts.get("name"), texts.get("data_type") or "?"
        if name is None:
            raise error("bad-label", path, "a field has no name")
        encoding = encoding_of(data_type, length)
        if self._as_text and (numeral := numeral_for(data_type, length)):
            encoding = numeral
            self.doubts.append(binary_type_in_text(name, data_type, path))
        if encoding is None:
            message = f"data_type {data_type} of {length} bytes (field {name}) is not supported"
            raise error("unsupported", path, message)
        unit, description = texts.get("unit"), texts.get("description", "")
        stated = [
            (class_of(each), (each.text or "").strip())
            for child in element
            if class_of(child) == "Special_Constants"
            for each in child
        ]
        valid = valid_range(*map(dict(stated).get, ("valid_minimum", "valid_maximum")))
        field = Field(name, offset, encoding, unit=unit, description=description, valid_range=valid)
        constants = [(kind, text) for kind, text in stated if not kind.startswith("valid_")]
        scaling = texts.get("scaling_factor"), texts.get("value_offset")
        field, doubts = with_conversions(field, scaling, constants, path)
        self.doubts += doubts
        return field
