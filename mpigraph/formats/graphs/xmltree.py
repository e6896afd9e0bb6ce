"""What GraphML and GEXF share: XML without its namespaces, and attributes of declared types."""

from typing import Any
from xml.etree.ElementTree import Element, fromstring

from mpigraph.errors import InputError


def parse_xml(text: str, root_tag: str) -> Element:
    """Tools differ in the namespaces that they write, so those are taken off all tags."""
    root = fromstring(text.lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        raise InputError(f"this XML is <{root.tag}>, not <{root_tag}>. Export the graph as GraphML, GEXF or GML")
    return root


def typed(text: str, kind: str | None) -> Any:
    """A float or a boolean, if it is declared as one and can be read as one. Anything else stays text."""
    if kind == "boolean":
        return text.strip().lower() in ("true", "1")
    try:
        return float(text) if kind in ("float", "double") else text
    except ValueError:
        return text
