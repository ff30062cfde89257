"""What a name is, and for a query what it depends on and what outdates its answers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from lsprotocol.types import Hover, MarkupContent, MarkupKind

from agentlang import files
from agentlang.analysis.dependence import Dependences
from agentlang.compiler.sites import Condition
from agentlang.compiler.theory import Theory
from agentlang.lsp.documents import Document
from agentlang.lsp.names import Kind, Name
from agentlang.lsp.navigation import definitions
from agentlang.lsp.projects import Project
from agentlang.syntax.nodes import Compound, walk
from agentlang.terms.predicates import Predicate

_QUERY_OPERATOR = re.compile(r"\b(?:bel|a-goal|goal-a|goal|percept|B|G)\s*\(")
_MOST_QUERIES = 3
_MOST_LINES = 8


def hover(project: Project, document: Document, offset: int, *, as_markdown: bool) -> Hover | None:
    if not (name := document.name_at(offset) or _first_in_query(document, offset)):
        return None
    paragraphs = [*_queries(project, document, name), *_predicate(project, document, name)]
    paragraphs += _definition(project, document, name)
    if not paragraphs:
        return None
    text = "\n\n".join(paragraphs)
    # In a fence that is longer than any in the text, nothing of the program is read as Markdown.
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    content = (
        MarkupContent(MarkupKind.Markdown, f"{fence}text\n{text}\n{fence}")
        if as_markdown
        else MarkupContent(MarkupKind.PlainText, text)
    )
    return Hover(content, document.range(name.start, name.end) if name.start <= offset else None)


def _first_in_query(document: Document, offset: int) -> Name | None:
    for match in _QUERY_OPERATOR.finditer(document.text, max(0, offset - 10), offset + 10):
        if match.start() <= offset < match.end():
            return next((name for name in document.names if name.start >= match.end()), None)
    return None


def _queries(project: Project, document: Document, name: Name) -> list[str]:
    """The queries that the name stands in. There are several if agents differ, or in a macro."""

    def holds_name(condition: Condition) -> bool:
        return any(
            isinstance(node, Compound)
            and node.name == name.text
            and node.at.file in spellings
            and document.offset_of(node.at) == name.start
            for node in walk(condition.query)
        )

    found: dict[str, None] = {}
    for theory in project.findings.theories:
        spellings, dependences = _spellings(theory, document), Dependences(theory)
        for condition in theory.sites.conditions:
            if not condition.is_part and holds_name(condition):
                lines = dependences.of_site(condition.site).lines()
                found["\n  ".join([f"query {condition.site.label}", *lines])] = None
    more = len(found) - _MOST_QUERIES
    return [*found][:_MOST_QUERIES] + [f"and {more} more; agentlang deps lists all"] * (more > 0)


def _predicate(project: Project, document: Document, name: Name) -> list[str]:
    if name.kind is not Kind.PREDICATE:
        return []
    if not project.theories and not project.is_loaded:
        return [f"{name.label}: what it depends on is known once the program has no error"]
    predicate, found = Predicate(name.text, name.arity), []
    note = "" if project.is_loaded else ", when the program last had no error"
    for theory in [each for each in project.theories if _spellings(each, document)] or project.theories:
        if predicate[:2] in theory.builtins:
            found.append(f"{predicate} is built in")
        elif predicate in theory.introduced:
            found.append("\n  ".join([f"{predicate}{note}", *Dependences(theory).of_predicate(predicate).lines()]))
    return list(dict.fromkeys(found))


def _spellings(theory: Theory, document: Document) -> set[str]:
    """The names under which the theory has read the document's file."""
    places = [each.at for each in theory.sites.conditions] + [each.at for each in theory.sites.writes]
    places += [rule.at for rule in theory.rules]
    return {file for file in {at.file for at in places} if files.real(Path(file)) == document.path}


def _definition(project: Project, document: Document, name: Name) -> Iterator[str]:
    for where, first in (found := definitions(project, document, name))[:1]:
        start = where.range(first.start, first.start).start
        lines = where.text[first.start : first.last].splitlines()
        others = f", and {len(found) - 1} more" * (len(found) > 1)
        heading = f"{first.kind} {first.label} ({where.path.name}:{start.line + 1}{others})"
        yield "\n  ".join([heading, *lines[:_MOST_LINES], *["..."] * (len(lines) > _MOST_LINES)])
    for world, vocabulary in project.vocabularies.items():
        usages = {Kind.PERCEPT: vocabulary.percepts, Kind.WORLD_ACTION: vocabulary.actions}.get(name.kind, [])
        noun = "percept" if name.kind is Kind.PERCEPT else "action"
        yield from (f"{noun} of {world}: {usage}" for usage in usages if usage.partition("(")[0] == name.text)
