"""XML as a tree of elements that know their place in the file."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from agentlang import files
from agentlang.errors import LoadError, Position, Source


@dataclass(eq=False)
class Element:
    tag: str
    at: Position
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def every(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def optional(self, tag: str) -> Element | None:
        found = self.every(tag)
        if len(found) > 1:
            raise LoadError(f"<{self.tag}> has a second <{tag}>", found[1].at)
        return found[0] if found else None

    def required(self, tag: str) -> Element:
        if (found := self.optional(tag)) is None:
            raise LoadError(f"<{self.tag}> needs <{tag}>", self.at)
        return found


def parse_xml(source: Source) -> Element:
    """The root element."""
    source = files.tidied_xml(source)
    parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever it declares
    document = Element("", source.at(1))
    path = [document]

    def here() -> Position:
        return source.at(parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    def open_element(tag: str, attributes: object) -> None:
        path[-1].children.append(element := Element(tag, here()))
        path.append(element)

    def refuse_entity(*details: object) -> None:
        raise LoadError("XML entities are not allowed in a map", here())

    parser.StartElementHandler = open_element
    parser.EndElementHandler = lambda tag: path.pop()
    parser.CharacterDataHandler = lambda text: path[-1].pieces.append(text)
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(source.text.encode(), True)
    except expat.ExpatError as error:
        at = source.at(error.lineno, error.offset + 1)
        raise LoadError(f"a map is XML, and this is not well-formed: {expat.ErrorString(error.code)}", at) from None
    return document.children[0]
