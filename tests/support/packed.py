"""Magellan files packed with `struct` alone, so that they share no mistake with our builder."""

import struct


def unit(sfdu_type, body):
    return sfdu_type + b"%08d" % len(body) + body


def sfdu_file(header_type, header, data_type, bodies):
    head = unit(b"NJPL1K00KL00", b"ORBIT_NUMBER=00376\r\nNOTE=SYNTHETIC\r\n")
    head += unit(header_type, header) + unit(b"CCSD1R000003", b"DELIMITER=SMARKER \r\n")
    records = b"".join(unit(data_type, body) for body in bodies)
    data = unit(b"CCSD1Z000001", head) + records + unit(b"CCSD1R000003", b"DELIMITER=EMARKER \r\n")
    return data + b"^" * (-len(data) % 32500)


def _placed(size, values):
    """A record's body, from values by the specification's START_BYTE."""
    record = bytearray(size)
    for start_byte, (code, value) in values.items():
        struct.pack_into(f">{code}", record, start_byte - 1, value)
    return bytes(record[20:])


def nff_record(footprint, laws, stated=None):
    """`laws` are four-letter ids; each fit's first word is its id."""
    fixed = _placed(32, {21: ("I", footprint), 25: ("I", len(laws) if stated is None else stated)})
    return fixed + b"".join(law + struct.pack(">I7f", 0, *range(1, 8)) for law in laws)


def nff_file(bodies):
    return sfdu_file(
        b"NJPL1I000007", _placed(72, {41: ("I", len(bodies))}), b"NJPL1I000008", bodies
    )


def sif_record(bins, histogram, stated_bins=None, lowest=0):
    """`bins` are (cumulative intensity, pixels, deviation)."""
    counts = {
        175: ("B", len(bins) if stated_bins is None else stated_bins),
        195: ("B", len(histogram) % 256),
        193: ("B", lowest),
        194: ("B", max(lowest + len(histogram) - 1, 0)),
    }
    groups = b"".join(struct.pack(">fIf", *each) for each in bins)
    return _placed(208, counts) + groups + struct.pack(f">{len(histogram)}I", *histogram)


def sif_file(bodies):
    return sfdu_file(
        b"NJPL1I000010", _placed(60, {29: ("I", len(bodies))}), b"NJPL1I000012", bodies
    )
