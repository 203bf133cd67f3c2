"""The public interface as data. `python -m tests.support.interface` prints it.

An object is known by its route, such as `volume.root` or `product.follow().rows`, and never by
its class or module, which are free to change. In a route, `[]` is an item of a collection.
"""

import inspect
import json
import shlex
import shutil
import tempfile
import warnings
from collections import deque
from collections.abc import Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path

from click.testing import CliRunner

import scvdr
from scvdr.cli.main import cli
from tests.support.bundles import RELEASED
from tests.support.damage import filled
from tests.support.data import cut, edit, files_of, set_value
from tests.support.images import first_sectors, pycdlib_image, write
from tests.support.server import Server

_COMMANDS = [
    "info {volume}", "info {volume} ANF00376.1", "ls {volume}", "dump {volume} OHF00376.1",
    "check {volume}/S0376_01 {released}/bundle/data/collection_data_anf.csv",
    "compare {volume}/S0376_01 {released}/bundle",
    "export {volume} --kind OHF -o tables", "migrate {volume} --kind OHF -o bundle",
    "info sound.iso", "info sound/INDEX/INDEX.LBL --descriptions",
    "info {released}/bundle EDF00376.1", "dump sound EDF00376.1 --header",
    "ls sound --kind EDF --near 0,40,2000", "manifest damaged -o damaged.md5",
    "check damaged --physics --manifest before.md5", "compare sound/S0376_01 damaged/S0376_01",
    "repair holed.iso sound.iso -o merged.iso", "repair holed.iso -o rescued",
    "repair sound.iso altered.iso -o disputed.iso",
    "extract holed.iso -o files", "fetch {url} --kind OHF -o mirror",
    "catalog damaged/S0376_01 -o tracks.gpkg", "ls tracks.gpkg --kind EDF --near 0,40,2000",
    "export damaged --kind EDF,NFF --format geoparquet -o layers",
    "summarize sound --kind EDF,ANF --box -20,-80,20,80",
]  # fmt: skip

# The methods that a route may call. They take no arguments and change nothing.
_CALLED = {
    "contents", "file_of", "files", "follow", "layout", "locate", "placement", "read", "remains",
}  # fmt: skip
_EDF = "S0376_01/EDF00376.1"
_SQUARE = {"type": "Polygon", "coordinates": [[[-9, 9], [9, 9], [9, 60], [-9, 60], [-9, 9]]]}


@contextmanager
def _among_inputs():
    """Work in a new folder of sound and damaged copies of a volume. Yield the sound one's URL."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", scvdr.ScvdrWarning)
        sound = shutil.copytree(RELEASED / "MG_2101", Path("sound"))
        scvdr.manifest(sound, "before.md5")
        write(Path("square.geojson"), json.dumps(_SQUARE).encode())

        orbit = shutil.copytree(sound, Path("damaged")) / "S0376_01"
        cut(orbit / "NFF00376.1", 9000)
        set_value(orbit / "EDF00376.1", "EMISSIVITY", 0.25)
        edit(orbit.parent / "LABEL" / "SCVDROHF.FMT", b"ECCENTRICITY", b"OBLONGNESS__")

        image = pycdlib_image(files_of(sound))
        write(Path("sound.iso"), image)
        hole = first_sectors(image)[_EDF] + 3
        write(Path("holed.iso"), filled(image, hole))
        write(
            Path("altered.iso"),
            pycdlib_image(files_of(sound) | {_EDF: Path("damaged", _EDF).read_bytes()}),
        )
        with Server(sound.resolve()) as server:
            yield server.url


def _things_read():
    volume = scvdr.open(RELEASED / "MG_2101")
    product = volume["ANF00376.1"]
    table = product.read()
    cut_product = scvdr.open("damaged")["NFF00376.1"]
    return {
        "volume": volume,
        "product": product,
        "table": table,
        "layout": product.layout(),
        "field": table.field("nr_lat"),
        "ragged": table["SCATTERING_FUNCTION"],
        "image": scvdr.open("sound.iso"),
        "bundle": scvdr.open(RELEASED / "bundle"),
        "pds3_product": scvdr.open("sound/INDEX/INDEX.LBL"),
        "pds4_product": scvdr.open(RELEASED / "bundle")["ANF00376.1"],
        "salvaged": cut_product.read(salvage=True),
        "remains": cut_product.remains(),
        "error": scvdr.ScvdrError(scvdr.check(cut_product).findings[0]),
    }


def _views(volume):
    def first(kind):
        return next(volume[f"{kind}00376.1"].records())

    views = scvdr.views
    return {
        "scattering_function": views.scattering_function(first("ANF")),
        "mean_scattering": views.mean_scattering(volume["ANF00376.1"].read()),
        "g_matrix": views.g_matrix(first("GMF")),
        "histogram": views.histogram(first("SIF")),
        "orbit_elements": views.orbit_elements(volume["OHF00376.1"]),
    }


def _results(volume, url):
    product = volume["ANF00376.1"]
    emissivity = {"kind": "EDF", "column": "EMISSIVITY"}
    return {
        "report": scvdr.check(product),
        "full_report": scvdr.check("damaged", physics=True, manifest="before.md5", checksums=True),
        "comparison": scvdr.compare(product, product),
        "differences": scvdr.compare("sound/S0376_01", "damaged/S0376_01", checksums=True),
        "audit": scvdr.compare(product, RELEASED / "bundle"),
        "output": scvdr.migrate(product, "migrated"),
        "map": scvdr.bin_footprints(volume, **emissivity),
        "box_map": scvdr.bin_footprints(volume, box=(-9, 9, 9, 60), **emissivity),
        "near_map": scvdr.bin_footprints(volume, near=(0, 40, 2000), **emissivity),
        "region_map": scvdr.bin_footprints(volume, region="square.geojson", **emissivity),
        "summary": scvdr.summarize(volume, kind="EDF", region="square.geojson"),
        "repaired_image": scvdr.repair(["holed.iso", "sound.iso"], "repaired.iso"),
        "repaired_folder": scvdr.repair("holed.iso", "repaired"),
        "disputed": scvdr.repair(["sound.iso", "altered.iso"], "voted.iso"),
        "extracted": scvdr.extract("holed.iso", "extracted"),
        "fetched": scvdr.fetch(url, "fetched", kind="OHF"),
        "subset": scvdr.open("fetched").subset,
        "catalogued": scvdr.catalog(product, "catalogue.gpkg"),
        "checksums": scvdr.manifest("sound", "checksums.md5"),
        "exported": scvdr.export(product, "exported"),
    }


def _starts(url):
    """The objects that routes start from."""
    things = _things_read()
    return things | _views(things["volume"]) | _results(things["volume"], url)


def _is_ours(thing):
    return type(thing).__module__.startswith("scvdr.")


def _public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def _item_of(collection):
    """The first object of ours in a collection, however nested; None if there is none."""
    if isinstance(collection, Mapping):
        collection = [*collection.values(), *collection]
    if not isinstance(collection, list | tuple | set | frozenset):
        return None
    for each in collection:
        item = each if _is_ours(each) else _item_of(each)
        if item is not None:
            return item
    return None


def _step(thing, step):
    found = getattr(thing, step.rstrip("()[]"))
    if "()" in step:
        found = found()
    return _item_of(found) if step.endswith("[]") else found


def _follow(route, starts):
    start, *steps = route.split(".")
    thing = starts[start]
    for step in steps:
        try:
            thing = _step(thing, step)
        except AttributeError as cause:
            raise AssertionError(f"{route} can no longer be reached") from cause
    return thing


def _explore(starts):
    """The shortest route to each sort of object that the starts lead to."""
    routes, waiting = list(starts), deque(starts.items())
    seen = set(map(type, starts.values()))
    while waiting:
        route, thing = waiting.popleft()
        for name in _public(thing):
            step = f"{name}()" if name in _CALLED and callable(getattr(thing, name)) else name
            found = None
            with suppress(scvdr.ScvdrError, TypeError):  # not of this object, or needs arguments
                found = _step(thing, step)
            if not _is_ours(found):
                step, found = f"{step}[]", _item_of(found)
            if found is not None and type(found) not in seen:
                seen.add(type(found))
                routes.append(f"{route}.{step}")
                waiting.append((routes[-1], found))
    return routes


def _parameters(function):
    """Each parameter's place, or "keyword", and its default, under its released name."""
    found, former = {}, {new: old for old, new in getattr(function, "_former_names", {}).items()}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind != each.VAR_KEYWORD:
            default = "an object" if _is_ours(each.default) else repr(each.default)
            found[former.get(each.name, each.name)] = [
                "keyword" if each.kind == each.KEYWORD_ONLY else place,
                default,
            ]
    return found


def _members(name, thing):
    """Each public name below `name`, with its parameters. Constructors end in `()`."""
    if inspect.isfunction(thing):
        yield name, _parameters(thing)
    elif inspect.ismodule(thing):
        for attribute in thing.__all__:
            yield f"{name}.{attribute}", {}
            yield from _members(f"{name}.{attribute}", getattr(thing, attribute))
    else:
        if inspect.isclass(thing) and inspect.isfunction(thing.__init__):
            yield f"{name}()", _parameters(thing)
        for attribute in _public(thing):
            member = inspect.getattr_static(thing, attribute)
            yield f"{name}.{attribute}", _parameters(member) if inspect.isfunction(member) else {}
            if isinstance(member, classmethod | staticmethod):
                yield f"{name}.{attribute}()", _parameters(getattr(thing, attribute))


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    return {
        key for name, item in items for key in (prefix + name, *_keys(item, f"{prefix}{name}."))
    }


def _json_keys(command, url):
    places = {"volume": RELEASED / "MG_2101", "released": RELEASED, "url": url}
    words = [word.format(**places) for word in shlex.split(command)]
    lines = CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False).stdout.splitlines()
    assert lines, f"`{command}` printed nothing"
    return sorted(_keys(list(map(json.loads, lines))))


def _flags(command):
    return sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")


def interface(routes=None):
    """Describe what lies along a release's routes, or else along all of today's."""
    with _among_inputs() as url:
        starts = _starts(url)
        routes = routes or _explore(starts)
        reached = {name: getattr(scvdr, name) for name in scvdr.__all__ if name[0] != "_"}
        reached |= {route: _follow(route, starts) for route in routes}
        return {
            "routes": routes,
            "names": dict(pair for each in reached.items() for pair in _members(*each)),
            "flags": {name: _flags(command) for name, command in cli.commands.items()},
            "json": {command: _json_keys(command, url) for command in _COMMANDS},
        }


if __name__ == "__main__":
    print(json.dumps(interface()).replace("}, ", "},\n "))
