"""The public interface as data. `python -m tests.support.interface` prints it."""

import inspect
import json
import shlex
import tempfile
from contextlib import chdir

from click.testing import CliRunner

import scvdr
from scvdr.cli.main import cli
from tests.support.bundles import RELEASED

_COMMANDS = [
    "info {volume}", "info {volume} ANF00376.1", "ls {volume}", "dump {volume} OHF00376.1",
    "check {volume}/S0376_01 {released}/bundle/data/collection_data_anf.csv",
    "compare {volume}/S0376_01 {released}/bundle",
    "export {volume} --kind OHF -o tables", "migrate {volume} --kind OHF -o bundle",
]  # fmt: skip


def _parameters(function):
    """Each parameter's place, or "keyword", and its default."""
    found = inspect.signature(function).parameters.values()
    return {
        each.name: ["keyword" if each.kind >= each.KEYWORD_ONLY else place, repr(each.default)]
        for place, each in enumerate(found)
        if each.kind != each.VAR_KEYWORD
    }


def _reached():
    """The objects that the public names are, or lead to."""
    volume = scvdr.open(RELEASED / "MG_2101")
    product = volume["ANF00376.1"]
    table = product.read()
    yield from ((name, getattr(scvdr, name)) for name in scvdr.__all__ if name[0] != "_")
    yield from {"volume": volume, "product": product, "table": table}.items()
    yield from {"layout": product.layout(), "field": table.field("nr_lat")}.items()
    yield "report", scvdr.check(product)
    yield "comparison", scvdr.compare(product, product)
    yield "output", scvdr.migrate(product, "migrated")
    yield "map", scvdr.bin_footprints(volume, kind="EDF", column="EMISSIVITY")


def _members(name, thing):
    if inspect.isfunction(thing):
        yield name, _parameters(thing)
        return
    for attribute in (each for each in dir(thing) if each[0] != "_"):
        member = inspect.getattr_static(thing, attribute)
        if not inspect.ismodule(thing) or getattr(member, "__module__", "") == thing.__name__:
            yield f"{name}.{attribute}", _parameters(member) if inspect.isfunction(member) else {}


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    return {
        key for name, item in items for key in (prefix + name, *_keys(item, f"{prefix}{name}."))
    }


def _json_keys(command):
    words = command.format(volume=RELEASED / "MG_2101", released=RELEASED)
    lines = CliRunner().invoke(cli, [*shlex.split(words), "--json"]).stdout.splitlines()
    return sorted(_keys(list(map(json.loads, lines))))


def interface():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return {
            "names": dict(pair for each in _reached() for pair in _members(*each)),
            "flags": {
                name: sorted(
                    flag for each in command.params for flag in each.opts if flag[0] == "-"
                )
                for name, command in cli.commands.items()
            },
            "json": {command: _json_keys(command) for command in _COMMANDS},
        }


if __name__ == "__main__":
    print(json.dumps(interface()).replace("}, ", "},\n "))
