"""Walking through XML without expanding an entity or following a reference out of the file."""

import re
from collections.abc import Callable
from xml.parsers import expat

from epifill.base.errors import InputError, quoted
from epifill.files.limits import Limits
from epifill.files.reading.foreign_formats import opening_of

Attributes = dict[str, str]
Opened = Callable[[str, str, Attributes], None]
"""Takes an element's name, its parent's name and its attributes."""
Closed = Callable[[str, str], None]
"""Takes an element's name and its text."""

_START = re.compile(r"<(\?xml|!--|!DOCTYPE|(\w+:)?(gexf|graphml|svg)\b|[\w:]+\s+xmlns)", re.I)
_ENTITY = re.compile(rb"&(?!(amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]{0,99};")
_PIECE = 2**20
_LINES_A_TAG = 64  # a tag may list all the times of an edge
_TAGS_A_ROW = 4


def starts_as_xml(content: bytes) -> bool:
    return bool(_START.match(opening_of(content)))


def walk(name: str, content: bytes, limits: Limits, opened: Opened, closed: Closed) -> None:
    """Report each element as it opens and closes, by its name without any prefix."""
    tags = content.count(b"<")
    limits.enforce("max_rows", tags // _TAGS_A_ROW, f"{quoted(name)} has too many elements")
    path, pieces = [""], list[str]()

    def start(tag: str, attributes: Attributes) -> None:
        if len(path) > limits.max_xml_depth:
            limits.enforce("max_xml_depth", len(path), f"{quoted(name)} is nested too deeply")
        path.append(tag.rpartition(":")[2])
        pieces.clear()
        opened(path[-1], path[-2], attributes)

    def end(_: str) -> None:
        closed(path.pop(), "".join(pieces).strip())
        pieces.clear()

    def doctype(root: str, _system: object, _public: object, has_declarations: int) -> None:
        # Under a DOCTYPE the parser would drop an unknown entity from an ID without a word.
        uses_entities = root.lower() != "html" and _ENTITY.search(content.replace(b"\0", b""))
        if has_declarations or uses_entities:
            raise InputError(
                f"{quoted(name)} has a DOCTYPE with declarations or entities of its own, which "
                "epifill never expands. Write the values out, and remove the DOCTYPE."
            )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, doctype
    text = content.lstrip()
    try:
        for fed in range(0, len(text), _PIECE):
            pending = (fed - max(parser.CurrentByteIndex, 0)) // _LINES_A_TAG
            limits.enforce("max_line_bytes", pending, f"{quoted(name)} has too long a tag")
            parser.Parse(text[fed : fed + _PIECE], False)
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            f"{quoted(name)} is not well-formed XML; it may be cut short ({quoted(error, 100)})."
        ) from None
