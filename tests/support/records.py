"""Small synthetic Magellan files with chosen values; all other values are zero."""

import struct

from scvdr.jobs.sample.run import build_file
from scvdr.magellan.kinds import KINDS, identify
from scvdr.magellan.layouts import builtin_layout


def vax(value, size):
    """A VAX real, to 24 bits: an IEEE single of four times the value, with its words swapped."""
    single = struct.pack("<f", 4 * value)
    return (single[2:] + single[:2]).ljust(size, b"\0")


def write_records(folder, name, records, header=()):
    """A data file without a label, which is read by the built-in layouts."""
    identity = identify(name)
    kind, records = KINDS[identity.kind], [dict(record) for record in records]
    for field in builtin_layout(kind.data_format).fixed:
        for record in records if field.encoding.form == "vax" else ():
            values = record.get(field.name, [0] * field.items if field.shape else 0)
            packed = [vax(v, field.encoding.size) for v in (values if field.shape else [values])]
            record[field.name] = packed if field.shape else packed[0]
    stated = {"ORBIT_NUMBER": identity.orbit, kind.record_count: len(records)}
    (folder / name).write_bytes(build_file(identity, stated | dict(header), records).data)
    return folder / name
