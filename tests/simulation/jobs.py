"""Every job, run through the public API, and reduced to what it said and what it gave.

A job takes a case and an empty folder, and returns an `Observation`.
"""

import hashlib
import signal
import subprocess
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import scvdr
from scvdr import Finding
from tests.simulation.world import DISC_FORMS, FILE_FORMS, files_in, name_of
from tests.support.images import write, write_tree

ALL_FORMS = FILE_FORMS + DISC_FORMS
TREE_FORMS = ("folder", "server")
PACKED_FORMS = ("zip", "tar", "image made anew", *DISC_FORMS)

JOBS = []


@dataclass
class Observation:
    """What a job said, and what it gave.

    Attributes:
        findings: Its errors and warnings.
        sound: The bytes of each file that it gave or passed as sound.
        scope: The files that it was asked about; None stands for all.
        values: What a reader gave, and `true_values` what it gives for the truth.
        kept: What is now in each file of an earlier good output; None if that is gone.
        is_refusal: It raised an error, and so gave nothing.
    """

    findings: list[Finding] = field(default_factory=list)
    sound: dict[str, bytes] = field(default_factory=dict)
    scope: set[str] | None = None
    values: dict = field(default_factory=dict)
    true_values: dict = field(default_factory=dict)
    kept: dict[str, bytes | None] = field(default_factory=dict)
    is_refusal: bool = False

    @property
    def errors(self):
        return [finding for finding in self.findings if finding.severity == "error"]

    def calls_damaged(self, path):
        return any(name_of(error.path) == name_of(path) for error in self.errors)


@dataclass(frozen=True)
class Job:
    """A job, and what is expected of it.

    Attributes:
        forms: The forms of copy that it takes.
        chance: How often it runs; the slow ones are drawn by lot.
        when: Whether it fits a case in other ways.
        merges: It takes all the copies, and not only the first.
        is_narrow: It is asked about one product, and may refuse that outright.
        by_product: It may fail a product for the sake of a label or format that this needs.
        takes_stock: It knows what the volume should hold, and not only what is there.
        has_checksums: It is given the true checksums, so that nothing is beyond knowing.
    """

    run: Callable
    forms: tuple[str, ...] = ALL_FORMS
    chance: float = 1
    when: Callable = lambda case: True
    merges: bool = False
    is_narrow: bool = False
    by_product: bool = False
    takes_stock: bool = False
    has_checksums: bool = False

    def __str__(self):
        return self.run.__name__

    def copies_in(self, case):
        return case.copies if self.merges else [case.first]

    def fits(self, case):
        return all(copy.form in self.forms for copy in self.copies_in(case)) and self.when(case)

    def observe(self, case, folder):
        folder.mkdir(parents=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", scvdr.ScvdrWarning)
            try:
                seen = self.run(case, folder)
            except scvdr.ScvdrError as refusal:
                seen = Observation([refusal.finding], scope=set(), is_refusal=True)
        seen.findings += [w.message.finding for w in caught if w.category is scvdr.ScvdrWarning]
        return seen


def job(**traits):
    """Register a job. `Job` explains the traits."""

    def register(run):
        JOBS.append(Job(run, **traits))
        return run

    return register


def _giving(case, findings, files, scope=None):
    """Take each of the volume's files among `files` as sound, unless an error names it."""
    seen, by_name = Observation(list(findings), scope=scope), _by_name(files)
    for path in case.truth.files if scope is None else scope:
        if name_of(path) in by_name and not seen.calls_damaged(path):
            seen.sound[path] = by_name[name_of(path)]
    return seen


def _by_name(files):
    return {name_of(path): data for path, data in files.items()}


def _md5(data):
    return hashlib.md5(data).hexdigest()


def _manifest_line(path, data):
    return f"{_md5(data)}  {path}\n".encode()


def _true_manifest(case, folder):
    lines = [_manifest_line(path, data) for path, data in case.truth.files.items()]
    return write(folder / "true.md5", b"".join(lines))


# Checking


@job(by_product=True, takes_stock=True)
def check(case, folder):
    return _giving(case, scvdr.check(case.first.source).findings, case.first.contents())


@job(by_product=True, takes_stock=True, has_checksums=True, chance=0.2)
def check_by_manifest(case, folder):
    report = scvdr.check(case.first.source, manifest=_true_manifest(case, folder))
    strays = _by_name(case.first.strays)  # a manifest is right to know nothing of these
    findings = [each for each in report.findings if name_of(each.path) not in strays]
    # The list names what a page hides, so those files are asked for all the same.
    served = case.first.files if case.first.form == "server" else case.first.contents()
    return _giving(case, findings, served)


def _label(case):
    return case.truth.label_of(case.truth.data_of(case.kind))


def _has_label(case):
    return _label(case) in case.first.contents()


def _check_label(case, **options):
    label = _label(case).lower() if case.first.form == "server" else _label(case)
    report = scvdr.check(f"{str(case.first.source).rstrip('/')}/{label}", **options)
    scope = case.truth.product_of(_label(case))
    if case.first.is_harmed(_label(case)):  # it may no longer say which file is its own
        scope = {_label(case)}
    return _giving(case, report.findings, case.first.contents(), scope)


_ONE_PRODUCT = {"is_narrow": True, "by_product": True, "takes_stock": True}


@job(forms=TREE_FORMS, when=_has_label, **_ONE_PRODUCT)
def check_label(case, folder):
    return _check_label(case)


@job(forms=TREE_FORMS, when=_has_label, has_checksums=True, **_ONE_PRODUCT)
def check_label_by_manifest(case, folder):
    return _check_label(case, manifest=_true_manifest(case, folder))


@job(chance=0.25, **_ONE_PRODUCT)
def compare(case, folder):
    report = scvdr.compare(case.truth.folder, case.first.source, kind=case.kind)
    data, findings = case.truth.data_of(case.kind), report.failures + report.warnings
    for each in report.differences:
        path = data if name_of(each.product).startswith(case.kind) else each.product
        findings.append(Finding(each.code, path, each.message))
    return _giving(case, findings, case.first.contents(), {data})


@job()
def manifest(case, folder):
    report = scvdr.manifest(case.first.source, folder / "list.md5")
    known = [*case.truth.files.values(), *case.first.files.values()]
    by_digest = {_md5(data): data for data in [*known, *case.first.contents().values()]}
    vouched = {path: by_digest.get(md5, b"other bytes") for path, md5 in report.checksums.items()}
    return _delivering(case, report.failures, vouched)


# Copying


def _delivering(case, findings, files):
    """Take all that a job gave as sound, whatever it said: it does not give damaged files."""
    return replace(_giving(case, [], files), findings=list(findings))


@job(forms=PACKED_FORMS)
def extract(case, folder):
    return _delivering(case, scvdr.extract(case.first.source, folder).failures, files_in(folder))


@job(forms=PACKED_FORMS, chance=0.3)
def extract_with_salvage(case, folder):
    report = scvdr.extract(case.first.source, folder, salvage=True)
    return _giving(case, report.failures, files_in(folder))


@job(forms=TREE_FORMS, by_product=True, takes_stock=True)
def fetch(case, folder):
    return _delivering(case, scvdr.fetch(case.first.source, folder).failures, files_in(folder))


@job(forms=PACKED_FORMS, when=lambda case: has_fuse(), chance=0.4)
def mount(case, folder):
    files, findings = {}, []
    with _mounted(case.first.source, folder):
        for path in case.truth.files:
            try:
                files[path] = (folder / path).read_bytes()
            except OSError as fault:
                if path in case.first.contents():
                    findings.append(Finding("unreadable", path, fault.strerror))
    return _delivering(case, findings, files)


@cache
def has_fuse():
    """Say whether anything can be mounted here."""
    with TemporaryDirectory() as folder:
        source = write_tree(Path(folder, "source"), {"NOTE.TXT": b"A synthetic note."})
        with suppress(scvdr.ScvdrError), _mounted(source, Path(folder, "disc")):
            return True
    return False


@contextmanager
def _mounted(source, folder):
    settled = threading.Event()
    # libfuse changes the working folder, and may reset the handler of SIGPIPE.
    with chdir(Path.cwd()), ThreadPoolExecutor(1) as pool:
        running = pool.submit(scvdr.mount, source, folder, on_ready=settled.set)
        running.add_done_callback(lambda _: settled.set())
        settled.wait()
        if running.done():
            running.result()
        try:
            yield
        finally:
            subprocess.run(["fusermount3", "-u", "-z", folder], check=True)
            running.result()
            signal.signal(signal.SIGPIPE, signal.SIG_IGN)


# Repairing


def _repair(case, out, **options):
    report = scvdr.repair([copy.source for copy in case.copies], out, **options)
    findings = [Finding("lost", loss.file, loss.cause) for loss in report.lost]
    findings += [Finding("conflict", each.file, "has no majority") for each in report.conflicts]
    findings += [Finding("rebuilt", each, "is inferred", "warning") for each in report.rebuilt]
    return findings + report.findings


@job(merges=True, takes_stock=True)
def repair_to_folder(case, folder):
    return _giving(case, _repair(case, folder), files_in(folder))


@job(forms=DISC_FORMS, merges=True, takes_stock=True)
def repair_to_image(case, folder):
    findings, image = _repair(case, folder / "out.iso"), (folder / "out.iso").read_bytes()
    spans = {path: case.truth.span_of(path) for path in case.truth.files}
    unlisted = {name_of(each.path) for each in findings if each.code == "bad-image"}
    listed = [path for path in spans if path.rpartition("/")[0] not in unlisted]
    seen = _giving(case, findings, {path: image[spans[path]] for path in listed})
    # ddrescue never again reads what the map calls finished, so the map vouches for it too.
    unfinished = _unfinished_spans(folder / "out.iso.map")
    for path, span in spans.items():
        if not any(start < span.stop and span.start < stop for start, stop in unfinished):
            seen.sound[path] = image[span]
    return seen


def _unfinished_spans(map_file):
    lines = [line.split() for line in map_file.read_text().splitlines() if line.startswith("0x")]
    blocks = [(int(start, 16), int(size, 16), status) for start, size, status in lines[1:]]
    return [(start, start + size) for start, size, status in blocks if status != "+"]


# Writing over an earlier good output


def _over_good_folder(case, folder, run, spell=str):
    write_tree(folder, {spell(path): data for path, data in case.truth.files.items()})
    with suppress(scvdr.ScvdrError):  # a refusal destroys nothing
        run()
    now = files_in(folder)
    return Observation(scope=set(), kept={path: now.get(spell(path)) for path in case.truth.files})


@job(forms=TREE_FORMS, chance=0.5)
def fetch_over_good_mirror(case, folder):
    spell = str.lower if case.first.form == "server" else str
    return _over_good_folder(case, folder, lambda: scvdr.fetch(case.first.source, folder), spell)


@job(forms=PACKED_FORMS, chance=0.3)
def extract_over_good_folder(case, folder):
    def run():
        scvdr.extract(case.first.source, folder, salvage=True, overwrite=True)

    return _over_good_folder(case, folder, run)


@job(merges=True, chance=0.15)
def repair_over_good_folder(case, folder):
    return _over_good_folder(case, folder, lambda: _repair(case, folder, overwrite=True))


@job(has_checksums=True, chance=0.2)
def manifest_over_good_list(case, folder):
    """See that the true checksum of each file that is there is kept, in a list of any name."""
    with suppress(scvdr.ScvdrError):
        scvdr.manifest(case.first.source, _true_manifest(case, folder))
    lists, kept = b"".join(files_in(folder).values()).upper(), {}
    for path in case.first.contents():
        data = case.truth.files[path]
        kept[path] = data if _manifest_line(path, data).upper() in lists else None
    return Observation(scope=set(), kept=kept)


# Reading


def reader(**traits):
    """Register a function that reads one kind from a source, and returns findings and values."""

    def register(read):
        @cache
        def true_values(truth, kind):
            with TemporaryDirectory() as folder:
                findings, values = read(truth.folder, kind, Path(folder))
            assert values
            assert not findings
            return values

        def run(case, folder):
            true = true_values(case.truth, case.kind)
            findings, values = read(case.first.source, case.kind, folder)
            return Observation(list(findings), scope=set(), values=values, true_values=true)

        run.__name__ = read.__name__
        return job(is_narrow=True, by_product=True, **traits)(run)

    return register


def _columns(source, kind):
    table = scvdr.load(source, kind=kind)
    return {name: repr(table[name].tolist()) for name in table.columns}


@reader()
def load(source, kind, folder):
    return [], _columns(source, kind)


@reader(chance=0.25)
def export(source, kind, folder):
    report = scvdr.export(source, folder, kind=kind, format="csv")
    return report.failures, {name_of(path): path.read_bytes() for path in folder.rglob("*.csv")}


@reader(chance=0.25, when=lambda case: not case.truth.is_bundle)
def migrate(source, kind, folder):
    report = scvdr.migrate(source, folder, kind=kind)
    written = list(folder.rglob(f"{kind.lower()}*.dat"))
    return report.failures, {path.name: path.read_bytes() for path in written}


@reader(chance=0.1)
def catalog(source, kind, folder):
    report = scvdr.catalog(source, folder / "tracks.gpkg")
    return report.failures, _columns(folder / "tracks.gpkg", kind) if report.ok else {}
