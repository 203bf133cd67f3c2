"""From a Table_Binary or Table_Character element to a layout."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from scvdr.errors import Finding, error
from scvdr.pds4.label import child_texts, class_of, encoding_of, integer_in, numeral_for
from scvdr.records.fixed_tables import binary_type_in_text, check_layout, overlaps, with_doubts
from scvdr.records.values import valid_range, with_conversions
from scvdr.table.layout import Field, Layout, fixed_layout

MAX_GROUP_DEPTH = 16


def layout_of(table: Element, path: str, as_text: bool = False) -> Layout:
    """Return the layout of a table's records.

    With `as_text`, binary numbers are taken to be written in characters.
    """
    record = next((child for child in table if class_of(child).startswith("Record_")), None)
    if record is None:
        raise error("bad-label", path, f"a {class_of(table)} describes no record")
    size = integer_in(child_texts(record), "record_length", record, path, least=1)
    reader = _RecordReader(path, as_text)
    layout = check_layout(fixed_layout(size, reader.fields(record, depth=0)), path)
    return with_doubts(layout, [*reader.doubts, *overlaps(layout, path)])


class _RecordReader:
    def __init__(self, path: str, as_text: bool) -> None:
        self._path, self._as_text = path, as_text
        self.doubts: list[Finding] = []

    def fields(self, parent: Element, depth: int) -> Iterator[Field]:
        if depth > MAX_GROUP_DEPTH:
            raise error("limit", self._path, f"groups are nested more than {MAX_GROUP_DEPTH} deep")
        for child in parent:
            if class_of(child).startswith("Field_"):
                yield self._field(child)
            elif class_of(child).startswith("Group_Field_"):
                yield from self._group(child, depth)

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

    def _field(self, element: Element) -> Field:
        """Return the field that an element describes. Bit fields stay in their parent's value."""
        path, texts = self._path, child_texts(element)
        name, data_type = texts.get("name"), texts.get("data_type") or "?"
        if name is None:
            raise error("bad-label", path, "a field has no name")
        length = integer_in(texts, "field_length", element, path, least=1)
        encoding = encoding_of(data_type, length)
        if self._as_text and (numeral := numeral_for(data_type, length)):
            encoding = numeral
            self.doubts.append(binary_type_in_text(name, data_type, path))
        if encoding is None:
            message = f"data_type {data_type} of {length} bytes (field {name}) is not supported"
            raise error("unsupported", path, message)
        offset = integer_in(texts, "field_location", element, path, least=1) - 1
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
