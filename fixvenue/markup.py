"""Builds HTML and SVG as a tree, so that text always stays text."""

from copy import copy
from xml.etree.ElementTree import Element, tostring

Content = Element | str | None


def element(name: str, *contents: Content, kind: str = "", **attributes: str) -> Element:
    """`kind` is its class."""
    node = Element(name, attributes | ({"class": kind} if kind else {}))
    for content in contents:
        if isinstance(content, Element):
            node.append(copy(content))  # the text that follows an element is kept on it
        elif content and len(node):
            node[-1].tail = (node[-1].tail or "") + content
        elif content:
            node.text = (node.text or "") + content
    return node


def to_html(*nodes: Element | None) -> str:
    return "\n".join(tostring(node, "unicode", method="html") for node in nodes if node is not None)
