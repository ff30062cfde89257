"""The outline of a file: its sections, definitions and rules."""

from __future__ import annotations

from dataclasses import replace

from lsprotocol.types import DocumentSymbol, SymbolKind

from agentlang.lsp.documents import Document
from agentlang.lsp.names import Kind, Name, Role

_SYMBOLS = {
    Kind.PREDICATE: SymbolKind.Function,
    Kind.PROCEDURE: SymbolKind.Method,
    Kind.UPDATE: SymbolKind.Method,
    Kind.ACTION: SymbolKind.Method,
    Kind.MODULE: SymbolKind.Module,
    Kind.MACRO: SymbolKind.Constant,
    Kind.AGENT: SymbolKind.Class,
    Kind.RULE: SymbolKind.Event,
    Kind.SECTION: SymbolKind.Namespace,
}


def outline(document: Document) -> list[DocumentSymbol]:
    top: list[DocumentSymbol] = []
    enclosing = [(len(document.text), top)]
    for name in _entries(document):
        while len(enclosing) > 1 and name.start >= enclosing[-1][0]:
            enclosing.pop()
        children: list[DocumentSymbol] = []
        whole, word = document.range(name.start, name.last), document.range(name.start, name.end)
        enclosing[-1][1].append(
            DocumentSymbol(name.label, _SYMBOLS[name.kind], whole, word, detail=name.kind.value, children=children)
        )
        enclosing.append((name.last, children))
    return top


def _entries(document: Document) -> list[Name]:
    """The clauses or rules of one name in a row make one entry."""
    entries: list[Name] = []
    for name in document.names:
        if name.role not in (Role.DEFINES, Role.DECLARES) or not name.text.strip():
            continue
        if entries and entries[-1].key == name.key and name.kind not in (Kind.RULE, Kind.SECTION):
            entries[-1].last = name.last
        else:
            entries.append(replace(name))
    return entries
