"""`scvdr.compare`."""

from __future__ import annotations

import codecs
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import zip_longest

from scvdr.batch.duplicates import choose
from scvdr.batch.report import JobReport
from scvdr.batch.runner import Outcome, Progress, run_tasks
from scvdr.errors import Finding, ScvdrError, collect_warnings, plural, warn
from scvdr.jobs.compare.products import Setting, Task, compare_products
from scvdr.jobs.compare.report import (
    ADDED,
    NIL_TIME,
    NO_TABLES,
    OTHER_FILES,
    OTHER_PRODUCTS,
    SHOWN_OF_A_CODE,
    UNSEEN,
    Comparison,
    Difference,
    write_report,
)
from scvdr.magellan.kinds import Orbits, ProductFilter
from scvdr.pds3.pointers import is_volume_root
from scvdr.plotting.html import Run, check_target
from scvdr.products.file_types import is_checksum_list
from scvdr.products.integrity import assess
from scvdr.products.product import Product
from scvdr.products.subset import SUBSET_FILE
from scvdr.sources import Sources, listed, name_of, survey
from scvdr.storage.names import name_key
from scvdr.storage.node import Node
from scvdr.volumes.bundle import check_bundle, is_bundle, structure_files
from scvdr.volumes.survey import Survey, VolumeInventory

_LONGEST_TEXT = 64 * 2**20
_SHOWN_OF_A_LINE = 200


def compare(
    old: Sources,
    new: Sources,
    *,
    kind: str | Iterable[str] | None = None,
    orbits: Orbits | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checksums: bool = False,
    report: str | os.PathLike[str] | None = None,
    command: str | None = None,
) -> Comparison:
    """Compare every value of two products or two sets of them, and what their labels mean.

    Products pair by kind, orbit and version. One product against a set is compared with its twin
    there. Where the new side is a PDS4 bundle, its inventories and checksums are checked too.

    Args:
        old: The original: a product, a volume, a folder of either, or a list of such sources.
        new: The migration or copy, in any of those forms.
        kind: Only these kinds, such as "ANF" or ["ANF", "EDF"].
        orbits: Only these orbits: a number, several, or text such as "376-399,412".
        executor: Compares the products side by side.
        progress: Called with the number of products done and their total.
        checksums: Give the MD5 of each product's data files in `results`.
        report: A file, ending in .html, to write the result to as one page. Implies `checksums`.
        command: The command that the report names; by default, this call.

    Returns:
        A `Comparison`, which is true if the new side is faithful.
    """
    target = None if report is None else check_target(report)
    wanted = ProductFilter.of(kind, orbits)
    result = Comparison()
    with collect_warnings() as doubts:
        before, after = (
            _ComparedSource.of(old, wanted, result),
            _ComparedSource.of(new, wanted, result),
        )
    _pass_on(doubts, result)
    given = ", ".join(f"{k}={v!r}" for k, v in {"kind": kind, "orbits": orbits}.items() if v)
    call = f"scvdr.compare({before.names}, {after.names}{given and ', '}{given})"
    result.run = Run.now({"old": before.names, "new": after.names}, command or call)

    tasks = list(_tasks(before, after, checksums or target is not None, result))
    _gather(run_tasks(compare_products, tasks, executor, progress), result)
    _check_bundles(after.found, before.own_filter if before.is_one else wanted, result)
    _account_for_the_rest(before.found, after.found, wanted, result)
    if target is not None:
        write_report(result, target)
    return result


@dataclass(frozen=True)
class _ComparedSource:
    """The old or the new side. `is_one` where one product was named by itself."""

    names: list[str]
    found: Survey
    products: dict[str, Product]
    is_one: bool

    @property
    def own_filter(self) -> ProductFilter:
        """The filter that takes the kinds and orbits of its products."""
        products = self.products.values()
        return ProductFilter(
            frozenset(p.kind or "" for p in products), {p.orbit or 0 for p in products}
        )

    @classmethod
    def of(cls, sources: Sources, wanted: ProductFilter, result: Comparison) -> _ComparedSource:
        sources = listed(sources)
        found, account = survey(sources), JobReport()
        products: dict[str, Product] = {}
        for product in choose(found, account, wanted.kinds, wanted.orbits):
            key = product.identity.disc_name if product.identity else product.name.upper()
            if products.setdefault(key, product) is not product:
                message = f"is the same product as {products[key].path}; it was left out"
                account.failures.append(Finding("name-conflict", product.path, message))
        for failure in account.failures:
            result.fail(failure)
        result.passed_over += account.passed_over
        is_one = len(found.inventories) == len(products) == 1 and not found.volumes
        return cls(list(map(name_of, sources)), found, products, is_one)


def _tasks(
    old: _ComparedSource, new: _ComparedSource, wants_checksums: bool, result: Comparison
) -> Iterator[Task]:
    is_migration = any(product.standard == "PDS4" for product in new.found.products)
    loose = Setting(wants_checksums, is_migration, is_named_alone=new.is_one)
    if old.is_one and new.is_one:
        (was,), (now,) = old.products.values(), new.products.values()
        yield was, now, loose
        return
    bound = replace(loose, is_in_bundle=True)
    bundled = {
        product for each in new.found.inventories if is_bundle(each) for product in each.products
    }
    is_of_discs = all(p.standard == "PDS3" for p in old.products.values()) and any(
        p.kind for p in old.products.values()
    )
    for key, either in (old.products | new.products).items():
        before, after = old.products.get(key), new.products.get(key)
        if (before is None and old.is_one) or (after is None and new.is_one):
            result.omit(OTHER_PRODUCTS, either.path)
        elif before is None and is_of_discs and either.kind is None and either in bundled:
            result.omit(ADDED, either.path)  # such as the archive's catalogue
        else:
            yield before, after, bound if after in bundled else loose


def _gather(outcomes: Iterable[Outcome[Comparison]], result: Comparison) -> None:
    """Add up the products' results, in bounded memory however many of them differ."""
    kept: Counter[str] = Counter()
    warned: set[Finding] = set()
    for outcome in outcomes:
        _pass_on(outcome.warnings, result)
        if outcome.failure:
            result.fail(outcome.failure)
        if (part := outcome.result) is None:
            continue
        found, part.differences, codes = part.differences, [], set()
        for difference in found:
            if difference.code == NIL_TIME and kept[NIL_TIME]:
                continue
            if kept[difference.code] < SHOWN_OF_A_CODE or difference.code not in codes:
                part.differences.append(difference)
                kept[difference.code] += 1
                codes.add(difference.code)
        part.warnings = [each for each in part.warnings if each not in warned]
        warned.update(part.warnings)
        result.merge(part)
    for index, difference in enumerate(result.differences):
        if difference.code == NIL_TIME and result.counts[NIL_TIME] > 1:
            labels = plural(sum(NIL_TIME in each.counts for each in result.results), "new label")
            message = f"is the first of {result.counts[NIL_TIME]:,} nil times, in {labels}"
            result.differences[index] = replace(difference, message=message)


def _pass_on(warnings: list[Finding], result: Comparison) -> None:
    """Issue reading's warnings as every job does, and keep them for the report."""
    result.warnings += warnings
    for finding in warnings:
        warn(finding)


def _check_bundles(new: Survey, wanted: ProductFilter, result: Comparison) -> None:
    by_label = {each.new: each for each in result.results}
    unread = {failure.path for failure in result.failures}
    for inventory in new.inventories:
        for finding in check_bundle(inventory, lambda each: wanted.takes_name(each.name)):
            if finding.path in unread:
                continue
            result.add(Difference.of(finding))
            if product := by_label.get(finding.path):
                product.counts[finding.code] = product.counts.get(finding.code, 0) + 1
                product.state = "different" if product.state == "faithful" else product.state


def _account_for_the_rest(
    old: Survey, new: Survey, wanted: ProductFilter, result: Comparison
) -> None:
    """Compare the files that are no products, or else name them."""
    done = compare_other_files(old, new, result) if wanted.is_all else set()
    done.update(file for inventory in new.inventories for file in structure_files(inventory))
    if rest := [file for file in (*old.other_files, *new.other_files) if file not in done]:
        result.omit(OTHER_FILES, *map(str, rest))
    for name in result.passed_over:
        is_object = name.endswith(" is no table")
        result.omit(NO_TABLES if is_object else UNSEEN, name.removesuffix(" is no table"))
    if not wanted.is_all:
        result.omit("other kinds and orbits")


def compare_other_files(old: Survey, new: Survey, result: Comparison) -> set[Node]:
    """Compare the files that are no products, volume by volume. Return those compared."""
    compared = set()
    for before, after in _twins(old, new):
        left, right = _by_path(before), _by_path(after)
        for path in sorted({*left, *right}):
            was, now = left.get(path), right.get(path)
            if was and now:
                _compare(was, now, result)
            else:
                message = f"only the {'old' if was else 'new'} side has this file"
                result.add(Difference("file", str(was or now), message))
        compared |= {*before.other_files, *after.other_files}
    return compared


def _twins(old: Survey, new: Survey) -> Iterator[tuple[VolumeInventory, VolumeInventory]]:
    """Yield the pairs of volumes: the one of each side, or else those with the same id."""
    left, right = (
        [
            (each.volume, each)
            for each in side.inventories
            if each.volume is not None and _is_pds3(each)
        ]
        for side in (old, new)
    )
    for was, before in left:
        for now, after in right:
            is_twin = len(left) == len(right) == 1 or (was.id and was.id == now.id)
            if is_twin and is_volume_root(was.root) and is_volume_root(now.root):
                yield before, after


def _is_pds3(inventory: VolumeInventory) -> bool:
    return not inventory.products or any(each.standard == "PDS3" for each in inventory.products)


def _by_path(inventory: VolumeInventory) -> dict[str, Node]:
    depth = 0 if inventory.volume is None else len(inventory.volume.root.parts)
    files = (
        file
        for file in inventory.other_files
        if file.name != SUBSET_FILE and not is_checksum_list(file.name)
    )
    return {"/".join(map(name_key, file.parts[depth:])): file for file in files}


def _compare(old: Node, new: Node, result: Comparison) -> None:
    if faults := assess(old).faults or assess(new).faults:
        result.fail(faults[0])
        return
    try:
        if max(old.size, new.size) > _LONGEST_TEXT:
            was, now = (b"\0" + file.digest("sha256").encode() for file in (old, new))
        else:
            was, now = old.read(), new.read()
    except ScvdrError as fault:
        result.fail(fault.finding)
        return
    if was == now:
        return
    before, after = _lines(was), _lines(now)
    if before is None or after is None:
        result.add(Difference("file", str(old), "the bytes differ"))
    elif before == after:
        result.explain("line ends of other files")
    else:
        pairs = enumerate(zip_longest(before, after), 1)
        line, (a, b) = next(each for each in pairs if each[1][0] != each[1][1])
        message = "the text differs, first at this line"
        result.add(Difference("file", str(old), message, line=line, old=_text(a), new=_text(b)))


def _lines(data: bytes) -> list[bytes] | None:
    """Split a text into lines, without what editors change at their ends; None if it is binary."""
    text = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a \r\n")
    return None if b"\0" in text else [line.rstrip(b" ") for line in text.splitlines()]


def _text(line: bytes | None) -> str | None:
    return None if line is None else line[:_SHOWN_OF_A_LINE].decode("latin-1")
