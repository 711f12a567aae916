"""Telling the kinds of file that can be imported from each other."""

import re
from typing import Literal

from core.errors import Refusal

Kind = Literal["parts list", "Open-PSA fault tree", "GraphML network"]


def kind_of(data: bytes) -> Kind:
    """By its content. XML that is not GraphML is left to the Open-PSA reader, which says what else it is."""
    start = data[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start and len(data) <= 100_000:
        raise Refusal("is empty")
    if re.match(rb'\{.*"format"\s*:\s*"relgui"', start, re.DOTALL):
        raise Refusal("is a RelGUI project already")
    if not re.match(rb"<[?!]|<[\w:-]+(\s|/?>\s*(<|$))", start):
        return "parts list"
    return "GraphML network" if re.search(rb"<(\w+:)?graphml[\s>]", start) else "Open-PSA fault tree"
