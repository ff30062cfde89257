"""Where a name is defined, and where it is used."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from agentlang.lsp.documents import Document
from agentlang.lsp.names import Kind, Name, Role
from agentlang.lsp.projects import Project


class Place(NamedTuple):
    document: Document
    start: int
    end: int


def definitions_at(project: Project, document: Document, offset: int) -> list[Place]:
    if target := _file_named_at(project, document, offset):
        named = project.document(target)
        module = _module_of(named)
        return [Place(named, module.start, module.end) if module else Place(named, 0, 0)]
    name = document.name_at(offset)
    return [
        Place(where, each.start, each.end) for where, each in (definitions(project, document, name) if name else ())
    ]


def definitions(project: Project, document: Document, name: Name) -> list[tuple[Document, Name]]:
    """The clauses of a predicate, or else its declarations, or else what adds it. Other names have definitions."""
    if name.kind is Kind.PREDICATE or project.is_2apl:
        scopes = [project.around(document.path)]
    else:  # two GOAL modules may each have, or use, their own of one name
        used = [project.document(path) for path in project.membership.links.get(document.path, {}).values()]
        scopes = [[document], used, project.around(document.path)]
    for scope in scopes:
        same = _same_names(scope, name)
        for role in (Role.DEFINES, Role.DECLARES, Role.ADDS):
            if found := [(where, each) for where, each in same if each.role is role]:
                return found
    return []


def references_at(project: Project, document: Document, offset: int, *, with_definitions: bool) -> list[Place]:
    name = document.name_at(offset)
    if target := _file_named_at(project, document, offset):
        document = project.document(target)
        name = _module_of(document)
    if not name:
        return _links_to(project, target) if target else []
    meant = definitions(project, document, name)
    homes = dict.fromkeys(where.path for where, _ in meant) or [document.path]
    places: list[Place] = []
    for where in dict.fromkeys(each for home in homes for each in project.around(home)):
        same = [each for _, each in _same_names([where], name)]
        if same and (not meant or not set(meant).isdisjoint(definitions(project, where, name))):
            wanted = [each for each in same if with_definitions or each.role not in (Role.DEFINES, Role.DECLARES)]
            places += [Place(where, each.start, each.end) for each in wanted]
    for where, definition in meant:
        if definition is _module_of(where):
            places += _links_to(project, where.path)
    return places


def _same_names(documents: list[Document], name: Name) -> list[tuple[Document, Name]]:
    return [(where, each) for where in documents for each in where.names if each.key == name.key]


def _module_of(document: Document) -> Name | None:
    """The module that a .mod2g file stands for."""
    modules = [name for name in document.names if name.kind is Kind.MODULE]
    return modules[0] if len(modules) == 1 and document.path.suffix.lower() == ".mod2g" else None


def _file_named_at(project: Project, document: Document, offset: int) -> Path | None:
    links = project.membership.links.get(document.path, {})
    return next((target for link, target in links.items() if link.start <= offset <= link.end), None)


def _links_to(project: Project, target: Path) -> list[Place]:
    return [
        Place(project.document(path), link.start, link.end)
        for path, links in project.membership.links.items()
        for link, named in links.items()
        if named == target
    ]
