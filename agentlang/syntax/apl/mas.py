"""Reads a .mas file, in XML or in the line format of 2008."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath
from typing import NamedTuple
from xml.parsers import expat

from agentlang import files
from agentlang.characters import unprintable, without_invisible
from agentlang.errors import LoadError, Position, Source, did_you_mean
from agentlang.syntax.scanner import Scanned, read_with
from agentlang.syntax.systems import EnvironmentDeclaration, Setting, check_agent_count

_LINE = r"\s*(?P<name>\w+)\s*:\s*(?P<file>[\w./\\-]+)(?:\s+(?P<count>[0-9]{1,9})\b(?!\s*:))?"
_ENVIRONMENTS = r"(?:\s*@\s*(?P<environments>[\w./\\-]+(?:\s*,\s*[\w./\\-]+)*))?"
_ATTRIBUTES = {
    "apaplmas": (),
    "environment": ("name", "file"),
    "parameter": ("key", "value"),
    "agent": ("name", "file"),
    "beliefs": ("file", "shadow"),
}
_PARENTS = {"environment": "apaplmas", "parameter": "environment", "agent": "apaplmas", "beliefs": "agent"}


class BeliefFile(NamedTuple):
    file: str
    shadow: bool
    at: Position


class AgentDeclaration(NamedTuple):
    name: str
    file: str
    beliefs: list[BeliefFile]
    environments: list[str] | None
    """None stands for all of them."""
    at: Position


class Mas(NamedTuple):
    environments: list[EnvironmentDeclaration]
    agents: list[AgentDeclaration]


def parse_mas(source: Source) -> Mas:
    is_xml = without_invisible(source.text).lstrip().startswith("<")
    mas = _XmlReader(source).read() if is_xml else read_with(_read_lines, source, slash_comments=True)
    if not mas.agents:
        raise LoadError("this system has no agents", Position(source, 0))
    for declarations in (mas.agents, mas.environments):
        names = set()
        for declaration in declarations:
            if declaration.name in names:
                raise LoadError(f"the name {declaration.name} is used twice", declaration.at)
            names.add(declaration.name)
    return mas


def _read_lines(scanned: Scanned) -> Mas:
    source, code, offset = scanned.source, scanned.code.rstrip(), 0
    pattern = re.compile(_LINE + _ENVIRONMENTS)
    environments: dict[str, EnvironmentDeclaration] = {}
    agents: list[AgentDeclaration] = []
    while offset < len(code):
        if not (line := pattern.match(code, offset)):
            at = Position(source, len(code) - len(code[offset:].lstrip()))
            raise LoadError("a .mas file is XML, or has lines of the form name : file [count] [@environment]", at)
        at, offset, count = Position(source, line.start("name")), line.end(), int(line["count"] or 1)
        check_agent_count(len(agents) + count, at)
        joined = []
        for file in re.findall(r"[^\s,]+", line["environments"] or ""):
            name, suffix = PureWindowsPath(file).stem, "" if file.lower().endswith((".py", ".jar")) else ".jar"
            environments.setdefault(name, EnvironmentDeclaration(name, file + suffix, [], at))
            joined.append(name)
        names = [line["name"]] if count == 1 else [f"{line['name']}{number + 1}" for number in range(count)]
        agents += [AgentDeclaration(name, line["file"], [], joined, at) for name in names]
    if not environments:  # those that Python gives are then for all
        agents = [agent._replace(environments=None) for agent in agents]
    return Mas(list(environments.values()), agents)


class _XmlReader:
    """Names may be in any letter case. The original ignores what it does not know, so here that is only a warning."""

    def __init__(self, source: Source) -> None:
        self._source = files.tidied_xml(source)
        self._mas = Mas([], [])
        self._path: list[str | None] = []
        """The open elements, with None for one that is ignored."""
        self._first_ignored: LoadError | None = None
        self._has_warned_of_text = False
        self._parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever it declares
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.CharacterDataHandler = self._text
        self._parser.EntityDeclHandler = self._refuse_entity

    def read(self) -> Mas:
        try:
            self._parser.Parse(self._source.text.encode(), True)
        except expat.ExpatError as error:
            at = self._source.at(error.lineno, error.offset + 1)
            raise LoadError(_xml_fault(error, at), at) from None
        if self._first_ignored and not self._mas.agents:
            raise LoadError(f"this system has no agents: {self._first_ignored.message}", self._first_ignored.position)
        return self._mas

    def _here(self) -> Position:
        return self._source.at(self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber + 1)

    def _refuse_entity(self, *details: object) -> None:
        raise LoadError("XML entities are not allowed in a .mas file", self._here())

    def _open(self, written: str, attributes: dict[str, str]) -> None:
        element, at = written.lower(), self._here()
        if not self._path and element != "apaplmas":
            raise LoadError(f"a .mas file starts with <apaplmas>, not <{written}>", at)
        self._has_warned_of_text = False
        if not self._path or (element in _PARENTS and self._path[-1] == _PARENTS[element]):
            self._declare(element, _known_attributes(element, attributes, at), at)
            self._path.append(element)
            return
        if parent := self._path[-1]:
            message = f"<{written}> is ignored{_advice_on_element(element, parent)}"
            self._first_ignored = self._first_ignored or LoadError(message, at)
            files.warn(message, at)
        self._path.append(None)

    def _close(self, written: str) -> None:
        self._path.pop()
        self._has_warned_of_text = False

    def _text(self, text: str) -> None:
        if text.strip() and self._path[-1] and not self._has_warned_of_text:
            self._has_warned_of_text = True
            hint = '; a value is written value="..."' * (self._path[-1] == "parameter")
            at = self._here()
            at = at._replace(offset=at.offset + len(text) - len(text.lstrip()))
            files.warn(f"text inside <{self._path[-1]}> is ignored{hint}", at)

    def _declare(self, element: str, attributes: dict[str, str], at: Position) -> None:
        def required(key: str) -> str:
            if not (value := attributes.get(key, "").strip()):
                raise LoadError(f'<{element}> needs {key}="..."', at)
            return value

        match element:
            case "environment":
                self._mas.environments.append(EnvironmentDeclaration(required("name"), required("file"), [], at))
            case "parameter" if attributes.get("key"):
                self._mas.environments[-1].settings.append(Setting(attributes["key"], attributes.get("value", ""), at))
            case "parameter" if attributes.get("value"):
                files.warn('this <parameter> is ignored, since it has no key="..."', at)
            case "agent":
                check_agent_count(len(self._mas.agents) + 1, at)
                self._mas.agents.append(AgentDeclaration(required("name"), required("file"), [], None, at))
            case "beliefs":
                shadow = attributes.get("shadow", "").strip().lower()
                if shadow not in ("true", "yes", "false", "no", ""):
                    files.warn(f'shadow is true or false, so "{attributes["shadow"]}" counts as false', at)
                self._mas.agents[-1].beliefs.append(BeliefFile(required("file"), shadow in ("true", "yes"), at))


def _known_attributes(element: str, written: dict[str, str], at: Position) -> dict[str, str]:
    allowed = _ATTRIBUTES[element]
    known = {name: value for name, value in written.items() if name in allowed}
    for name, value in written.items():
        if name in allowed or name.startswith(("xmlns", "xml:", "xsi:")):
            continue
        if name.lower() in known:
            files.warn(f"<{element}> has {name.lower()} twice, and {name} is ignored", at)
        elif name.lower() in allowed:
            known[name.lower()] = value
        else:
            hint = did_you_mean(name, allowed) or f"; it takes {' and '.join(allowed) or 'none'}"
            files.warn(f"the attribute {name} of <{element}> is ignored{hint}", at)
    return known


def _advice_on_element(element: str, parent: str) -> str:
    if element in _PARENTS:
        return f" here; it belongs directly inside <{_PARENTS[element]}>"
    children = [f"<{child}>" for child in _PARENTS if _PARENTS[child] == parent]
    return f", with all that is in it; <{parent}> holds {' and '.join(children) or 'no elements'}"


def _xml_fault(error: expat.ExpatError, at: Position) -> str:
    text = at.source.text
    if re.search("[\u2018\u2019\u201c\u201d]", at.source.lines[at.line - 1]):
        return 'this line has curly quotes, as word processors make them; use a straight "'
    if text[max(0, at.offset - 2) : at.offset] == "--":
        return "XML does not allow -- inside a comment"
    if not (char := text[at.offset : at.offset + 1].strip(" \t\n")).isprintable():
        return unprintable(char)
    return f"this is not well-formed XML: {expat.ErrorString(error.code)}"
