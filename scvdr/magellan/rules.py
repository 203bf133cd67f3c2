"""What the labels leave unsaid or get wrong, each rule with its reason."""

from dataclasses import replace

from scvdr.errors import error
from scvdr.magellan.kinds import KINDS
from scvdr.pds3.layout import OpenPart, Structure
from scvdr.records.fixed_tables import check_layout
from scvdr.table.layout import Count, Field, Group, Layout, fixed_layout

SYNC_CODE = 0x03915ED3
ANTENNA_OFFSET = 25.0  # degrees between the altimeter's antenna and the SAR's
DOPPLER_BIN = 935.0  # Hz

_ANGLES, _RANGES, _FREQUENCIES = "NUMBER_OF_ANGLES", "NUMBER_OF_RANGES", "NUMBER_OF_FREQUENCIES"
_BINS = "IR_BINS"

# The formats give these lengths as 'UNK', and name the counts only in their prose.
COUNTS: dict[str, dict[str, Count]] = {
    "SCVDRANF.FMT": {
        "SCATTERING_FUNCTION": Count(("NUMBER_OF_ANGLES_IN_SOLUTION",)),
        "SOLUTION_ANGLES": Count(("NUMBER_OF_ANGLES_IN_SOLUTION",)),
        "COVARIANCE_MATRIX": Count(("NUMBER_OF_ELEMENTS_SAVED_IN_CVM",)),
    },
    "SCVDRGMF.FMT": {
        "ANGLE_VECTOR": Count((_ANGLES,)),
        "RANGE_VECTOR": Count((_RANGES,)),
        "FREQUENCY_VECTOR": Count((_FREQUENCIES,)),
        "ANGLE_RANGE_G_MATRIX": Count((_RANGES, _ANGLES)),
        "ANGLE_DOPPLER_G_MATRIX": Count((_FREQUENCIES, _ANGLES)),
    },
    "SCVDRNFF.FMT": {"SCATTERING_LAW_FITS_CONTAINER": Count(("NUMBER_OF_SCATTERING_LAWS",))},
    "SCVDRIMF.FMT": {
        _BINS: Count(("NUMBER_OF_ANGLES_IN_IR_BINS",)),
        # Up to 256 levels are counted in one byte.
        "HISTOGRAM_OF_PIXEL_VALUES": Count(
            ("NUMBER_OF_LEVELS_IN_IR_I_COUNT",),
            wraps=("LOWEST_VALID_INTENSITY_BIN", "HIGHEST_VALID_INTENSITY_BIN"),
        ),
    },
}

# SCVDRIMF.FMT shows these once. Read so, a record has at most 1244 bytes, yet the archive's
# label of SIF04553.1 implies about 1350: they repeat for each angle bin. As that is inferred,
# the literal reading stays as the fallback, for files that only it fits.
BIN_COLUMNS = ("CUMULATIVE_INTENSITY", "NUMBER_OF_PIXELS", "STANDARD_DEVIATION")

# Each of these header columns holds the longest that an array gets in its file.
HEADER_MAXIMA = {
    "MAX_NUMBER_OF_SOLUTION_ANGLES": "SCATTERING_FUNCTION",
    "MAX_NUMBER_OF_ELEMENTS_IN_CVM": "COVARIANCE_MATRIX",
    "MAX_DIM_ANGLE_VECTOR": "ANGLE_VECTOR",
    "MAX_DIM_RANGE_VECTOR": "RANGE_VECTOR",
    "MAX_DIM_FREQUENCY_VECTOR": "FREQUENCY_VECTOR",
    "MAX_DIM_ANGLE_RANGE_G_MATRIX": "ANGLE_RANGE_G_MATRIX",
    "MAX_DIM_ANGLE_FREQUENCY_G_MATRIX": "ANGLE_DOPPLER_G_MATRIX",
    "MAX_NUMBER_OF_ANGLES": "CUMULATIVE_INTENSITY",
    "MAX_HISTOGRAM_SIZE": "HISTOGRAM_OF_PIXEL_VALUES",
}

# An NFF's header repeats these from its ANF's.
METHOD_CODES = (
    "INVERSION_METHOD_ID", "VARIANCE_ESTIMATION_METHOD_ID", "CONSTRAINT_VARIANCE_METHOD_ID",
    "THERMAL_NOISE_METHOD_ID", "DOPPLER_ROTATION_METHOD_ID", "RANGE_ECHO_PROCESSING_ID",
    "MAXIMUM_ANGLE_METHOD_ID", "NON_DELTA_SPECTRAL_FILTER_FLAG",
)  # fmt: skip

LAW_ID = "SCATTERING_LAW_ID"
FLAG_COLUMNS = {
    "ADF": ("ALT_FLAG_GROUP", "ALT_FLAG2_GROUP"),
    "ANF": ("FLAG_FIELDS",),
    "EDF": ("FLAGS",),
    "NFF": ("FLAG_FIELDS_FOR_FIT",),
    "OIF": ("FLAG_FIELDS",),
    "RDF": ("RAD_FLAG_GROUP", "RAD_FLAG2_GROUP"),
    "SIF": ("FLAG_FIELDS",),
}


def _first_and_last(word: str) -> tuple[str, str]:
    return f"FIRST_{word}_FOOTPRINT_TIME", f"LAST_{word}_FOOTPRINT_TIME"


# For each kind, the OHF's columns that count its records and give their first and last time.
ORBIT_SUMMARY = {
    "ANF": ("NUMBER_ALTIMETRY_INVERSION_RECS", _first_and_last("INVERSION")),
    "NFF": ("NUMBER_INVERSION_FIT_RECS", _first_and_last("FIT")),
    "SIF": ("NUMBER_SIN_IMAGE_DATA_RECS", _first_and_last("SIN_IMAGE")),
    "OIF": ("NUMBER_OBL_IMAGE_DATA_RECS", _first_and_last("OBL_IMAGE")),
    "EDF": ("NUMBER_EMISSIVITY_DATA_RECS", _first_and_last("EMISSIVITY")),
}


_NUMBER_FORMS = ("int", "uint", "float", "vax", "ascii_int", "ascii_real")
# Checks and selections compute with these.
_SINGLE_NUMBERS = {
    *(name for k in KINDS.values() for name in (k.time, k.latitude, k.longitude, k.record_count)),
    *HEADER_MAXIMA,
    *(count for count, _ in ORBIT_SUMMARY.values()),
    *(name for _, times in ORBIT_SUMMARY.values() for name in times),
    "FOOTPRINT_NUMBER",
    "G_MATRIX_ID_NUMBER",
    "JPL_SYNC_CODE",
    "ALT_FLAG_GROUP",
    "RAD_FLAG_GROUP",
    "NUMBER_OF_SYNTHETIC_SCATTERING_LAWS",
}


def check_numbers(layout: Layout, path: str) -> Layout:
    """Refuse a label that makes text or an array of a time, a place or a count."""
    for field in layout.fixed:
        is_number = field.encoding.form in _NUMBER_FORMS
        if _SINGLE_NUMBERS & {field.name, *field.aliases} and (field.shape or not is_number):
            raise error("bad-label", path, f"{field.name} must be one number")
    return layout


def mend_index_field(field: Field) -> Field:
    """Widen FILE_NAME to the 10 bytes that every name has, where INDEX.LBL gives it 7."""
    if (field.name, field.offset, field.encoding.size) == ("FILE_NAME", 9, 7):
        return replace(field, encoding=replace(field.encoding, size=10))
    return field


def variable_layout(format_name: str, structure: Structure) -> Layout:
    """Return the layout of a format that is in `COUNTS`."""
    counts, path = COUNTS[format_name], structure.path
    fields, parts = structure.fields, list(structure.open_parts)
    bins = [field for field in fields if _BINS in counts and field.name in BIN_COLUMNS]
    if bins:
        start = bins[0].offset
        members = tuple(replace(field, offset=field.offset - start) for field in bins)
        parts.insert(0, OpenPart(_BINS, start, max(field.end for field in members), members))
        fields = tuple(field for field in fields if field not in bins)
    if [part.name for part in parts] != list(counts) or parts[0].offset is None:
        message = f"should end with {', '.join(counts)}, each of 'UNK' length; is it cut off?"
        raise error("bad-label", path, message)
    layout = check_layout(fixed_layout(parts[0].offset, fields), path)
    groups = tuple(_group(part, counts[part.name], layout, path) for part in parts)
    layout = replace(layout, groups=groups)
    if not bins:
        return layout
    literal = replace(layout, groups=(replace(groups[0], count=Count(())), *groups[1:]))
    return replace(layout, fallback=literal)


def _group(part: OpenPart, count: Count, layout: Layout, path: str) -> Group:
    for name in (*count.factors, *(count.wraps or ())):
        field = layout.fields.get(name)
        if field is None or field.shape or field.encoding.form not in ("int", "uint"):
            raise error("bad-label", path, f"lacks the integer {name}, which sizes {part.name}")
    check_layout(Layout(part.size, part.fields), path)
    if any(field.shape or field.encoding.form.startswith("ascii") for field in part.fields):
        raise error("unsupported", path, f"{part.name} holds arrays or numbers written as text")
    counted = tuple(replace(field, counted_by=count.factors) for field in part.fields)
    return Group(count, part.size, counted)
