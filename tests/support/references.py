"""Readers and validators that are not ours."""

import re
import warnings
from functools import cache

import elementpath
import numpy as np
from lxml import etree

from tests.support.data import shared

_DICTIONARIES = ("PDS_1N00", "MGN_1N00_1100")
_SCH = "{http://purl.oclc.org/dsdl/schematron}"


def pds4_tables(label):
    """Each table's columns as pds4_tools reads them, unscaled and without spares."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pds4_tools

        structures = pds4_tools.read(str(label), quiet=True, no_scale=True, lazy_load=True)
        return [
            [np.asarray(f) for f in table.fields if f.meta_data["name"].upper() != "SPARE"]
            for table in structures
            if table.type.startswith("Table_")
        ]


@cache
def _schemas():
    xsd = etree.parse(shared("schema/PDS4_MGN_1N00_1100.xsd"))
    for core in xsd.iter("{*}import"):  # the mission's schema names the core one by its address
        core.set("schemaLocation", shared("schema/PDS4_PDS_1N00.xsd").as_uri())
    rules = [etree.parse(shared(f"schema/PDS4_{name}.sch")) for name in _DICTIONARIES]
    spaces = {ns.get("prefix"): ns.get("uri") for sch in rules for ns in sch.iter(f"{_SCH}ns")}
    return etree.XMLSchema(xsd), [p for sch in rules for p in sch.iter(f"{_SCH}pattern")], spaces


def pds4_violations(label):
    """What the XML Schema and the Schematron (XPath 2, run by elementpath) hold against a label."""
    schema, patterns, spaces = _schemas()
    document = etree.parse(label)
    found = [] if schema.validate(document) else [str(each) for each in schema.error_log]
    tree = elementpath.get_node_tree(document)
    present = {etree.QName(element).localname for element in document.iter(etree.Element)}

    def evaluate(path, item, variables):
        context = elementpath.XPathContext(tree, item=item, variables=variables)
        return _compiled(path, tuple(spaces.items())).evaluate(context)

    for rule in (rule for pattern in patterns for rule in pattern.iter(f"{_SCH}rule")):
        context = rule.get("context")
        if not set(re.findall(r"pds:(\w+)", re.sub(r"\[.*?\]", "", context))) <= present:
            continue
        for node in evaluate(context if context.startswith("/") else f"//{context}", None, {}):
            variables = {}
            for let in (*rule.getparent().iterfind(f"{_SCH}let"), *rule.iterfind(f"{_SCH}let")):
                variables[let.get("name")] = evaluate(let.get("value"), node, variables)
            for check in rule.iterfind(f"{_SCH}assert"):
                if not evaluate(f"boolean({check.get('test')})", node, variables):
                    found.append(" ".join("".join(check.itertext()).split()))
    return found


@cache
def _compiled(path, spaces):
    return elementpath.XPath2Parser(dict(spaces)).parse(path)
