"""The table of finding codes: what each means, how jobs treat it, and what to do about it.

Policy asks for a code's traits, and never lists codes or reads messages. `docs/findings.rst` is
made from this table.
"""

from enum import Flag, auto
from typing import NamedTuple


class Trait(Flag):
    """What a code says about a file, as far as the code that handles it needs to know."""

    NONE = 0
    DAMAGE = auto()  # the file's bytes are not what they should be
    MEDIUM = auto()  # the disc, image or archive itself says which bytes are bad
    FILL = auto()  # whole sectors repeat what a rescue tool writes
    GAP = auto()  # bytes are lost, but all the others are where they belong
    WHOLE_FILE = auto()  # one accident has spoilt every byte
    SALVAGE = auto()  # the other records of the file can still be read
    UNREACHED = auto()  # no byte could be had, so nothing is known of them
    UNSUPPORTED = auto()  # the file may be sound, but we do not read it
    REQUEST = auto()  # the fault is in what was asked, or in the installation


class Code(NamedTuple):
    """One row of the table. `severity` is the usual one; `meaning` names any exception."""

    severity: str
    meaning: str
    advice: str
    traits: Trait = Trait.NONE


def _error(meaning: str, advice: str, traits: Trait = Trait.NONE) -> Code:
    return Code("error", meaning, advice, traits)


def _warning(meaning: str, advice: str, traits: Trait = Trait.NONE) -> Code:
    return Code("warning", meaning, advice, traits)


_BROKEN = Trait.DAMAGE | Trait.SALVAGE
_HOLE = _BROKEN | Trait.GAP
_COPY_AGAIN = "Copy or download the file again."
_RIP_AGAIN = "Read the disc again, and merge the copies with `scvdr repair`."
_OTHER_COPY = "Merge it with another copy, with `scvdr repair`."
_ONE_DISC = "Make sure that the label and the file come from one disc and version."
_MIXED = "Look for files of different versions in the orbit's folder."
_READ_LABEL = "Read the label, and compare some values with a source that you trust."
_LOOK = "Look at the record named; real data may be so."
_TELL_PRODUCER = "Correct the migration, or report it to its producer."
_NOTHING = "Nothing needs to be done."

_ACCIDENTS = {
    "cut-off": _error("The file is empty or ends early.", _COPY_AGAIN, _HOLE),
    "html-page": _error(
        "A server's error page was saved as the file.",
        "Check the address, and download the file again.",
        Trait.DAMAGE | Trait.WHOLE_FILE,
    ),
    "text-mode": _error(
        "Line ends were converted inside binary data.",
        "Copy the file again, as binary.",
        Trait.DAMAGE | Trait.WHOLE_FILE,
    ),
    "repeated-text": _error(
        "A text file holds its start or its end twice, as a badly resumed download does.",
        "Remove the file, and download it again.",
        Trait.DAMAGE,
    ),
    "second-download": _warning(
        "The file has the name that a repeated download gets, and the bytes of the first. "
        "It does not count.",
        "Remove it.",
    ),
    "zeroed-sector": _error(
        "A rescue tool wrote zeros where it could not read.", _RIP_AGAIN, _HOLE | Trait.FILL
    ),
    "filled-sector": _error(
        "A rescue tool wrote a pattern or a placeholder where it could not read.",
        _RIP_AGAIN,
        _HOLE | Trait.FILL,
    ),
    "zero-run": _warning(
        "Whole sectors hold zeros, which may be those of a sparse array. The file counts as "
        "damaged if its other records hold values there.",
        "Compare the file with another copy.",
        Trait.FILL,
    ),
    "pattern-run": _warning(
        "Whole sectors repeat one value, which may be data.",
        "Compare the file with another copy.",
        Trait.FILL,
    ),
    "bad-sector": _error(
        "A sector fails its own checks, or the map file or the drive says that it was not read. "
        "It is a warning for an unread sector outside any file.",
        _RIP_AGAIN,
        _HOLE | Trait.MEDIUM,
    ),
    "repaired-sector": _warning("A raw sector was mended by its error correction.", _NOTHING),
    "truncated-image": _error(
        "The image or tar ends before this file or folder does. Earlier files still read.",
        "Copy the image again.",
        _HOLE | Trait.MEDIUM,
    ),
    "bad-image": _error(
        "The image's descriptor or a directory is damaged.",
        "Let `scvdr repair` look for the files.",
        Trait.DAMAGE,
    ),
    "rebuilt-directory": _warning(
        "A repair has inferred the names and sizes in this folder.", _RIP_AGAIN
    ),
    "unnamed": _error("Some bytes of the disc belong to no file whose name is known.", _RIP_AGAIN),
    "checksum": _error(
        "A file's checksum is not the one in its PDS4 label, or in a list of checksums.",
        _COPY_AGAIN,
        Trait.DAMAGE,
    ),
    "not-in-manifest": _error(
        "The list of checksums does not name this file. It is a warning for a document.",
        "Find out where the file came from.",
    ),
    "bad-zip": _error("The zip is cut off or damaged.", _COPY_AGAIN, Trait.DAMAGE),
    "bad-archive": _error(
        "The tar or compressed file is damaged, or a member's name leads out of the archive.",
        "Copy it again, or unpack it yourself.",
        Trait.DAMAGE,
    ),
    "bad-map": _error("A line of a ddrescue map cannot be read.", "Mend the line named."),
    "bad-manifest": _error("A list of checksums cannot be read.", "Mend the line named."),
    "download-failed": _error(
        "The server failed on every try, or the file changed there during the job.",
        "Try again later.",
        Trait.UNREACHED,
    ),
}

_STRUCTURE = {
    "broken-chain": _error("An SFDU length leads to no SFDU.", _OTHER_COPY, _BROKEN),
    "short-record": _error("A record is shorter than its counts need.", _OTHER_COPY, _BROKEN),
    "surplus-bytes": _warning(
        "Some bytes of a record, or after a table, are not described. In one record this suggests "
        "a damaged count; in all, a layout that differs from the format file.",
        "Compare the file with another copy.",
    ),
    "marker": _error(
        "The start or end marker is missing or damaged. It is a warning for an end marker, where "
        "the records are as many as promised.",
        _OTHER_COPY,
        _BROKEN,
    ),
    "header-length": _warning(
        "A header's SFDU length is wrong, and the label's pointers were followed.", _NOTHING
    ),
    "padding": _error(
        "Something other than carets follows the data. Reading the records only warns of it.",
        _OTHER_COPY,
        Trait.DAMAGE,
    ),
    "padding-missing": _warning("The padding was removed. No value is lost.", _NOTHING),
    "bad-value": _error(
        "Text stands where a number should, or a value contradicts its record.",
        "Look at the place named.",
        Trait.DAMAGE,
    ),
}

_LABELS = {
    "label-syntax": _error(
        "A label or format file does not parse.",
        "Mend the line named, or copy the file again.",
        Trait.DAMAGE,
    ),
    "bad-label": _error(
        "A label or format file describes what cannot be.",
        "Mend it, or copy the file again.",
        Trait.DAMAGE,
    ),
    "missing-label": _error(
        "No label beside the file points to it. The file still reads, and outside an indexed "
        "volume this is a warning.",
        "Copy the label too.",
    ),
    "label-pointer": _error("An object is not where its label says.", _ONE_DISC, _BROKEN),
    "file-size": _error("A file has another size than is stated for it.", _ONE_DISC, Trait.DAMAGE),
    "row-count": _error("A file has other records than are promised.", _ONE_DISC, _BROKEN),
    "sfdu-type": _error("A file has records of another kind.", _ONE_DISC, Trait.DAMAGE),
    "orbit-mismatch": _error("A file is named for another orbit than it holds.", _ONE_DISC),
    "row-length": _warning(
        "The label allows rows of two lengths. It is an error where nothing settles it.",
        _READ_LABEL,
    ),
    "item-size": _warning("BYTES may be the size of one item or of all.", _READ_LABEL),
    "interchange-format": _warning("The label mixes up text and binary.", _READ_LABEL),
    "overlap": _warning("Two columns share bytes.", _READ_LABEL),
    "more-rows": _warning("The file has more rows than its label says.", _READ_LABEL),
    "cut-number": _error("A column's edge runs through a number.", _READ_LABEL),
    "inner-quotes": _warning("A text in the label has quotes inside it.", _NOTHING),
    "bad-constant": _warning("A special constant cannot be used.", _READ_LABEL),
    "unknown-scaling": _warning("A scaling factor or an offset is unknown.", _READ_LABEL),
}

_BETWEEN_FILES = {
    "missing-file": _error(
        "An index, a label, a list or your command names a file that is not there.",
        "Copy or fetch the file.",
        Trait.UNREACHED,
    ),
    "not-indexed": _error(
        "The index does not list the file. Jobs other than `check` take it, with a warning.",
        "Make sure that it belongs to this volume.",
    ),
    "bad-index": _error(
        "The index contradicts itself or the volume.", "Copy it again, or move it away."
    ),
    "bad-subset": _error(
        "The note of a fetched subset cannot be read, so the whole index is expected.",
        "Remove the note, and run `scvdr fetch` again.",
    ),
    "header-count": _error(
        "A header's count or maximum is not that of the records.",
        "Compare the file with another copy.",
    ),
    "ohf-count": _error("The orbit header counts other records than a product has.", _MIXED),
    "ohf-time": _error("The orbit header gives other times than a product has.", _MIXED),
    "footprint-mismatch": _error("An NFF's footprints are not those of its ANF.", _MIXED),
    "missing-g-matrix": _error(
        "An ANF's G-matrix, or its file, is not there. The ANF still reads.", "Fetch the GMF."
    ),
    "ambiguous-name": _error("Two files answer to one name.", "Give the version, or remove one."),
    "name-conflict": _error(
        "Two different files claim to be one product. It is a warning where a product comes both "
        "from a disc and migrated; the disc's is taken.",
        "`scvdr compare` shows how they differ.",
    ),
    "superseded": _warning(
        "An earlier version of a product is left out.", "To use it, name it as the source."
    ),
    "several-versions": _warning(
        "A table or a layer holds several versions of one orbit.",
        "Name only the files of the version that you want.",
    ),
    "different-discs": _error("The copies are not of one disc.", "Repair each disc by itself."),
}

_BUNDLES = {
    "missing-bundle": _error("There are collections, but no bundle label.", "Copy that label."),
    "missing-collection": _error(
        "A collection that the bundle or a product names has no label.",
        "Copy the collection, or finish the migration.",
    ),
    "missing-product": _error("An inventory lists a product that is not there.", "Fetch it."),
    "not-in-inventory": _error(
        "No inventory lists this product or collection.",
        "Finish the migration, or remove the stray label.",
    ),
    "duplicate-identifier": _error(
        "Two labels have one identifier, or an inventory lists one twice.", "Remove one of them."
    ),
    "bad-inventory": _error(
        "An inventory's line cannot be read or is another collection's, or its count is off.",
        _COPY_AGAIN,
        Trait.DAMAGE,
    ),
    "no-records": _warning("A product without records cannot be migrated to PDS4.", _NOTHING),
}

_VALUES = {
    "sync-code": _error(
        "An ANF record's JPL_SYNC_CODE is not 0x03915ED3. It is a warning for up to three bits.",
        "Distrust that record.",
    ),
    "latitude": _warning("A latitude is outside -90 to 90.", _LOOK),
    "longitude": _warning("A longitude is outside 0 to 360.", _LOOK),
    "time-order": _warning("A record is earlier than the one before.", _LOOK),
    "not-finite": _warning("A real is NaN or infinite.", _LOOK),
    "identity": _warning("Records break an identity between their fields.", _LOOK),
    "flagged": _warning(
        "The archive says not to use some of the chosen records.",
        "Say whether to keep or to drop them.",
    ),
    "impossible-value": _warning(
        "Some values cannot be true, such as a reflectivity above 1, but have no flag. They count.",
        "Leave their records out with `--where`.",
    ),
    "no-fit": _warning("A scattering law could not be fitted to some footprints.", _NOTHING),
    "outside-fit": _warning(
        "Backscatter was asked for far from the angles of its polynomial.", "Use nearer angles."
    ),
    "mixed-geometry": _warning(
        "One result pools footprints that saw a place at incidence angles over 5 degrees apart, "
        "from both sides, or in both polarizations.",
        "Separate them with `--by`, or choose one geometry with `--where`.",
    ),
    "small-cells": _warning(
        "A map's cells are smaller than its footprints, so it shows stripes that are not there.",
        "Use `--method footprint`, or larger cells.",
    ),
    "style-kept": _warning(
        "A QGIS style that scvdr did not write lies beside a new GeoTIFF.",
        "Delete it and save the map again, if you want scvdr's.",
    ),
    "mixed-laws": _warning("One map holds the fits of several laws.", "Name the law."),
}

_PLACES = {
    "no-place": _error(
        "An NFF needs its ANF for time and place. It is a warning unless you choose by those.",
        "Fetch the ANF.",
    ),
    "no-column": _warning("Products that lack a chosen column are left out.", _NOTHING),
    "in-radians": _warning(
        "A condition's column is in radians, but its limit makes sense only in degrees.",
        "Give the limit in radians, or test `rms_slope_deg`.",
    ),
    "odd-condition": _warning(
        "A condition compares with a value that its column never has.", "Correct the condition."
    ),
    "empty-selection": _warning("No footprint matches.", "Widen the selection."),
    "bad-region": _error("The polygons cannot be used.", "Save them in degrees on Venus."),
    "long-edge": _warning(
        "A polygon's edge spans over 180 degrees. It is taken the short way, unlike in a GIS.",
        "For the long way, add a vertex in its middle.",
    ),
    "several-layers": _warning("The region's file has several layers.", "Name one of them."),
    "stale-catalog": _warning(
        "A source has changed, and is taken as it is now.", "Run `scvdr catalog` again."
    ),
    "offline-source": _error(
        "A catalogued disc that the job needs is not there.",
        "Connect it, or run `scvdr catalog` on its new place.",
    ),
    "bad-catalog": _error("The file is no catalogue, or is damaged.", "Make it again."),
    "newer-format": _error("A later release made this file.", "Use that release."),
}

_EXPORTS = {
    "stored-values": _warning(
        "The file holds stored values, with their scaling declared beside them.",
        "Apply the scaling, or export to netCDF.",
    ),
    "long-cell": _warning("Excel would cut a cell of this CSV.", "Use Parquet or netCDF."),
    "mixed-export": _warning(
        "The folder also holds files of another export.", "Export into an empty folder."
    ),
    "earlier-warning": _warning(
        "A finished file was skipped, whose source had given warnings.", "Check that source."
    ),
    "replaced-layer": _warning(
        "A layer of other orbits was replaced, or removed.", "Export all the sources in one run."
    ),
    "arrays-left-out": _warning("A GeoPackage leaves out long arrays.", "Use GeoParquet."),
    "mixed-columns": _error("A product's columns do not fit its layer's.", "Export it by itself."),
    "no-shape": _warning("Some records have no size or no place to draw.", _NOTHING),
}

_DIFFERENCES = {
    code: _error(meaning, _TELL_PRODUCER)
    for code, meaning in {
        "value": "The values differ.",
        "padding-for-data": "The new side has fill where the old has a value.",
        "data-in-padding": "Something other than fill lies past a record's count.",
        "undeclared-padding": "The new label does not declare its padding as a special constant.",
        "length": "An array holds another number of values.",
        "lost-record": "Only the old side has the record.",
        "extra-record": "Only the new side has the record. The number is the new side's.",
        "reordered-record": "The record has moved.",
        "name": "A field's new name belongs better to another of the old fields.",
        "unit": "A field has another unit.",
        "lost-constant": "Values that the old label declares special now pass as data.",
        "constant-hides-data": "A new special constant or valid range hides real values.",
        "label": "A fact or a scaling differs, or the new label lacks it.",
        "nil-time": "The new label gives a start or stop time as nil, but the old one states it.",
        "keyword": "The SFDU keywords differ.",
        "field": "Only one side has the field.",
        "table": "Only one side has the table.",
        "product": "Only one side has the product.",
        "file": "Another file of two PDS3 volumes differs, other than in its line ends.",
    }.items()
} | {
    "unreadable": _error("A file is missing or damaged. What is left is compared.", _COPY_AGAIN),
    "dropped-unit": _warning("The new label gives a field no unit.", _TELL_PRODUCER),
    "dropped-constant": _warning("The new label lacks a constant that no value has.", _NOTHING),
}

_JOBS = {
    "unknown-format": _error("The file is nothing that scvdr reads.", "Check what it is."),
    "no-products": _error("The source holds no product.", "Check the path."),
    "unsupported": _error(
        "The input uses a construct that scvdr does not read.",
        "Use another tool for it.",
        Trait.UNSUPPORTED,
    ),
    "limit": _error("The input is past one of scvdr's limits.", "Make sure that it is sound."),
    "unknown-name": _error("Nothing has that name.", "Take one that the message lists."),
    "bad-request": _error("An argument is wrong.", "Do as the message says.", Trait.REQUEST),
    "output-busy": _error(
        "Another run is writing to the same output.", "Wait for it to end.", Trait.REQUEST
    ),
    "missing-extra": _error(
        "An optional library is needed.", "Install it as the message says.", Trait.REQUEST
    ),
    "no-fuse": _error("Mounting needs FUSE.", "Install it, or use `scvdr extract`."),
    "passed-over": _warning("A labelled object is no table, and was not read.", _NOTHING),
    "salvaged": _warning("Damaged records were left out, as you asked.", _OTHER_COPY),
    "io-error": _error(
        "The system refused a read or a write.",
        "Check the permissions, the links and the free space.",
        Trait.UNREACHED,
    ),
    "worker-died": _error("A worker process was killed.", "Use fewer jobs."),
    "scheduler-lost": _error("The Dask scheduler closed too soon.", "Run the job again."),
    "no-workers": _warning("The Dask cluster has no worker.", "Start one."),
}

TOPICS = {
    "Accidents": _ACCIDENTS,
    "A data file's structure": _STRUCTURE,
    "Labels": _LABELS,
    "Between files": _BETWEEN_FILES,
    "PDS4 bundles": _BUNDLES,
    "Values": _VALUES,
    "Places and catalogues": _PLACES,
    "Exports": _EXPORTS,
    "Differences that compare finds": _DIFFERENCES,
    "Requests and jobs": _JOBS,
}
CODES = {name: code for topic in TOPICS.values() for name, code in topic.items()}
