"""Hold every job to the truth, over cases that are drawn from their numbers.

SIMULATION_CASES says how many cases run. To see case 1234 again, with its files kept:

    SIMULATION_CASES=2000 pytest "tests/simulation/test_simulation.py::test_case[1234]"
"""

import os
import shutil
from pathlib import PurePosixPath

import pytest

from tests.simulation.accidents import ACCIDENTS
from tests.simulation.cases import draw_case
from tests.simulation.jobs import JOBS, has_fuse
from tests.simulation.world import TrueDisc, files_in, is_text, name_of, role_of, true_bundle
from tests.support.images import SECTOR

# Only check looks at what values say. A disc may be made so, so this is no verdict on its bytes.
ABOUT_VALUES = {
    "bad-index", "footprint-mismatch", "header-count", "missing-g-matrix", "ohf-count", "ohf-time",
    "orbit-mismatch", "sync-code",
}  # fmt: skip
CASES = int(os.environ.get("SIMULATION_CASES", "30"))


# What cannot be known, as in "Not detected" of docs/limits.rst. Never lengthen it to get a pass.


def changed_where_nothing_has_a_checksum(copy, path, harm):
    if harm.state != "damaged" or has_checksum(copy, path):
        return False
    if copy.truth.is_bundle and role_of(path) in ("data", "index"):
        return True  # only its label could tell, and that is harmed too
    is_line_ends = harm.accident == "text_mode_transfer" and is_text(path)
    return harm.accident == "flipped_bit" or is_line_ends


def unlisted_document_cut_or_removed(copy, path, harm):
    return role_of(path) == "document" and (harm.accident == "cut" or harm.state == "missing")


def zeros_inside_a_sparse_array(copy, path, harm):
    if harm.accident != "zeroed_sector" or is_text(path) or has_checksum(copy, path):
        return False
    data, start = copy.truth.files[path], harm.sector * SECTOR
    is_in_one_record = b"NJPL" not in data[start : start + SECTOR] and b"NJPL" in data[start:]
    return is_in_one_record and bytes(4) in (data[start - 4 : start], data[start + SECTOR :][:4])


UNKNOWABLE = (
    changed_where_nothing_has_a_checksum,
    unlisted_document_cut_or_removed,
    zeros_inside_a_sparse_array,
)


def has_checksum(copy, path):
    if copy.truth.is_bundle and role_of(path) != "label":
        return not copy.is_harmed(copy.truth.label_of(path))
    return copy.form == "raw rip"


def is_unknowable(copy, path):
    return copy.is_harmed(path) and any(rule(copy, path, copy.harms[path]) for rule in UNKNOWABLE)


def can_deceive(copy, path):
    """Say whether a copy has wrong bytes for a file, and nothing shows it."""
    harm = copy.harms.get(path)
    # A file that is only hidden or moved may yet be found, as it was before.
    while harm and (harm.state == "unreachable" or harm.accident == "sector_dropped_by_dd"):
        harm = harm.before
    if harm is None or harm.state != "damaged":
        return False
    return any(rule(copy, path, harm) for rule in UNKNOWABLE)


def is_deceived(case, job, path):
    return not job.has_checksums and any(can_deceive(copy, path) for copy in job.copies_in(case))


# The five assertions. Each yields a job and what it did wrong.


def what_is_sound_is_true_and_what_is_missing_is_named(case, observations):
    for job, seen in observations.items():
        if seen.is_refusal and not job.is_narrow and all(c.contents() for c in job.copies_in(case)):
            yield job, f"refuses everything: {seen.errors[0]}"
        for path, data in seen.sound.items():
            if not (case.truth.is_true(path, data) or is_deceived(case, job, path)):
                yield job, f"gives {path} as sound"
        for path in sorted(scope_of(case, seen) - seen.sound.keys()):
            if must_name(case, job, path) and not is_named(case, job, seen, path):
                yield job, f"neither gives nor names {path}"
        yield from ((job, fault) for fault in faults_in_values(case, seen))


def all_jobs_agree(case, observations):
    for path in case.first.contents():
        verdicts = {}
        for job, seen in observations.items():
            if has_a_verdict(case, job, seen, path):
                verdicts[str(job)] = seen.calls_damaged(path)
        if len(set(verdicts.values())) > 1:
            accusers = ", ".join(job for job in verdicts if verdicts[job])
            yield ", ".join(j for j in verdicts if not verdicts[j]), f"pass {path}; not {accusers}"


def nothing_left_alone_is_called_damaged(case, observations):
    paths = {name_of(path): path for path in case.truth.files}
    for job, seen in observations.items():
        copies = job.copies_in(case)
        strays = {name_of(path) for copy in copies for path in copy.strays}
        for error in seen.errors:
            if (path := paths.get(name_of(error.path))) and not is_in_a_made_up_folder(error, path):
                is_due = any(may_blame(copy, job, path, error) for copy in copies)
            else:  # a folder, a medium, or a name that damage made up
                is_due = name_of(error.path) not in strays and any(
                    may_blame(copy, job, each, error) for copy in copies for each in copy.harms
                )
            if not is_due:
                yield job, f"raises a false alarm: [{error.code}] {error}"


def repair_gives_the_truth_that_any_copy_holds(case, observations):
    for job, seen in observations.items():
        due = [path for path in case.truth.files if job.merges and can_be_repaired(case, path)]
        if seen.is_refusal and due:
            yield job, f"refuses: {seen.errors[0]}"
        for path in sorted(scope_of(case, seen).intersection(due)):
            versions = [copy.contents().get(path) for copy in case.copies]
            data, true = seen.sound.get(path), case.truth.files[path]
            if data is None or seen.calls_damaged(path) or not case.truth.is_true(path, data):
                yield job, f"does not restore {path}"
            elif data != true and true in versions:
                yield job, f"prefers a padded {path}"


def no_input_or_good_output_has_changed(case, observations, changed_inputs):
    yield from changed_inputs
    for job, seen in observations.items():
        for path, data in seen.kept.items():
            if data is None or not (case.truth.is_true(path, data) or is_deceived(case, job, path)):
                yield job, f"destroys the good {path}"


# What the assertions mean by their words


def scope_of(case, seen):
    return set(case.truth.files) if seen.scope is None else seen.scope


def faults_in_values(case, seen):
    data = case.truth.data_of(case.kind)
    if any(can_deceive(case.first, each) for each in {data, *case.truth.needs(data)}):
        return
    if any(finding.code == "no-place" for finding in seen.findings):
        return  # an NFF without its ANF has no places, and says so
    if wrong := [name for name in seen.values if seen.values[name] != seen.true_values.get(name)]:
        yield f"gives wrong values in {wrong[:3]}"
    if seen.true_values.keys() - seen.values.keys() and not seen.findings:
        yield "leaves values out without a word"


def must_name(case, job, path):
    """Say whether a job that does not give a file can know that it should have."""
    copies = job.copies_in(case)
    if any(copy.state_of(path) != "missing" for copy in copies):
        return True
    return job.takes_stock and (job.has_checksums or not is_unknowable(copies[0], path))


def is_named(case, job, seen, path):
    copies, names = job.copies_in(case), {name_of(each.path) for each in seen.findings}
    if seen.calls_damaged(path):
        return True
    if job.by_product and path in case.first.contents():  # it is held back with its product
        return any(map(seen.calls_damaged, case.truth.product_of(path) | case.truth.needs(path)))
    if all(path in copy.contents() for copy in copies):
        return False
    if name_of(path) in names or any(mentions(case.truth, each, path) for each in seen.findings):
        return True
    if all(copy.harms[path].accident != "lost_directory" for copy in copies if path in copy.harms):
        return False
    is_root_lost = any(not copy.contents() for copy in copies)
    return name_of(PurePosixPath(path).parent) in names or (is_root_lost and bool(names))


def mentions(truth, finding, path):
    """Say whether a message names a file. An inventory knows only a product's identifier."""
    identifier = truth.identifier_of(path)
    if identifier and identifier.decode() in finding.message:
        return True
    return name_of(path) in finding.message.upper()


def may_blame(copy, job, path, error):
    if copy.is_harmed(path) or is_in_doubt(copy, job, path):
        return True
    if path in copy.harms and copy.files[path] != copy.truth.files[path]:  # padded
        return job.has_checksums or has_checksum(copy, path)
    gone = copy.harms.keys() - copy.contents().keys()
    return any(mentions(copy.truth, error, path) for path in gone)


def is_in_a_made_up_folder(error, path):
    """Say whether a file is missed under a folder's name that a damaged index has spelt wrong."""
    folder = PurePosixPath(path).parent.name.upper()
    is_by_index = error.code == "missing-file" and "the index lists it" in error.message
    return is_by_index and folder not in error.path.upper()


def is_in_doubt(copy, job, path):
    """Say whether harm to what a file needs may fairly be reported as the file's."""
    truth = copy.truth
    deceivers = {each for each in copy.harms if can_deceive(copy, each)}
    if not job.by_product:  # but a PDS4 label with a changed letter may state a wrong checksum
        return truth.is_bundle and truth.label_of(path) in deceivers - {path}
    if any(map(copy.is_harmed, (truth.needs(path) | truth.listed_with(path)) - {path})):
        return True
    # Where a changed value makes two files disagree, nothing says which of them is wrong.
    if role_of(path) == "index":
        return bool(deceivers)
    witnesses = truth.product_of(path) - ({path} if role_of(path) == "data" else set())
    if truth.label_of(path):
        witnesses |= {each for each in deceivers if role_of(each) in ("index", "description")}
    return bool(witnesses & deceivers)


def has_a_verdict(case, job, seen, path):
    """Say whether a job judged the first copy's file, on the same evidence as the others."""
    if job.has_checksums or len(job.copies_in(case)) > 1 or is_in_doubt(case.first, job, path):
        return False
    if path not in scope_of(case, seen) or not case.first.is_harmed(path):
        return False  # a false alarm is the third assertion's
    if str(job) == "compare" and can_deceive(case.first, path):
        return False  # it has the truth beside it
    said = {error.code for error in seen.errors if name_of(error.path) == name_of(path)}
    if said and said <= ABOUT_VALUES and can_deceive(case.first, path):
        return False
    return seen.calls_damaged(path) or seen.sound.get(path) == case.first.contents()[path]


def can_be_repaired(case, path):
    whole = sum(not copy.is_harmed(path) for copy in case.copies)
    deceiving = sum(can_deceive(copy, path) for copy in case.copies)
    if whole or deceiving:
        return whole > deceiving
    harms = [copy.harms[path] for copy in case.copies]
    if case.truth.is_bundle and any(harm.accident == "flipped_bit" for harm in harms):
        return False  # a file's checksum does not say which sector is wrong
    return len({harm.sector for harm in harms} - {None}) > 1


# The run


@pytest.fixture(scope="module")
def truths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("truth")
    disc = TrueDisc(folder / "MG_2101")
    return disc, true_bundle(disc, folder / "bundle")


def run_jobs(case, inputs, outputs):
    """Give each job's observation, and the inputs that any of them changed."""
    observations, before = {}, files_in(inputs)
    for job in JOBS:
        if case.lot.random() < job.chance and job.fits(case):
            try:
                observations[job] = job.observe(case, outputs / str(job))
            except Exception as crash:
                crash.add_note(f"{case}\n{job} crashed")
                raise
    changed = {path for path, _ in before.items() ^ files_in(inputs).items()}
    return observations, [("a job", f"changes the input {path}") for path in sorted(changed)]


@pytest.mark.parametrize("number", range(CASES))
def test_case(number, truths, tmp_path, server):
    case, inputs, outputs = draw_case(number, *truths), tmp_path / "in", tmp_path / "out"
    for index, copy in enumerate(case.copies):
        copy.write(inputs / f"copy{index}", f"{server.url}/in/copy{index}/")

    observations, changed_inputs = run_jobs(case, inputs, outputs)

    assertions = [
        what_is_sound_is_true_and_what_is_missing_is_named(case, observations),
        all_jobs_agree(case, observations),
        nothing_left_alone_is_called_damaged(case, observations),
        repair_gives_the_truth_that_any_copy_holds(case, observations),
        no_input_or_good_output_has_changed(case, observations, changed_inputs),
    ]
    faults = [f"({n}) {job}: {what}" for n, each in enumerate(assertions, 1) for job, what in each]
    if faults:
        pytest.fail("\n".join([str(case), *faults]), pytrace=False)
    shutil.rmtree(inputs)  # thousands of cases would fill the disk
    shutil.rmtree(outputs)


def test_every_job_and_accident_is_drawn(truths):
    cases = [draw_case(number, *truths) for number in range(500)]
    told = {line.split()[0] for case in cases for copy in case.copies for line in copy.story}
    assert told == {each.act.__name__ for each in ACCIDENTS}
    left_out = [str(job) for job in JOBS if not any(map(job.fits, cases))]
    if left_out == ["mount"] and not has_fuse():
        pytest.skip("FUSE is not available, so the simulation leaves out mount")
    assert left_out == []
