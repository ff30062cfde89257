"""The names that can stand at the cursor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lsprotocol.types import CompletionItem, CompletionItemKind, TextEdit

from agentlang.analysis.links import comments_and_quotes
from agentlang.compiler import builtins
from agentlang.compiler.dialects import APL, GOAL
from agentlang.compiler.goal.actions import BUILT_IN_ACTIONS
from agentlang.compiler.goal.conditions import GOAL_OPERATORS
from agentlang.lsp.apl_names import BUILT_IN_STEPS
from agentlang.lsp.documents import Document
from agentlang.lsp.items import WORD
from agentlang.lsp.names import Kind, Name, Role
from agentlang.lsp.projects import Project
from agentlang.terms.printing import quote

_Choice = tuple[str, str, CompletionItemKind]
"""How it is written, as in on(X, Y); what it is; and its icon."""

_FITTING = {
    Kind.PROCEDURE: (Kind.PROCEDURE, Kind.UPDATE),
    Kind.ACTION: (Kind.ACTION, Kind.MODULE),
}
"""The kinds that can stand where one was read, if that is more than its own."""
_OPERATORS = ("bel", *GOAL_OPERATORS, "percept", "sent", "not", "true")
_WORD_SO_FAR = re.compile(rf"(?:a-|goal-|exit-)?(?:{WORD})?\Z")
_LONGEST_WORD = 200


def completions(project: Project, document: Document, offset: int) -> list[CompletionItem]:
    text = document.text
    typed = _WORD_SO_FAR.search(text, max(0, offset - _LONGEST_WORD), offset)
    start = typed.start() if typed else offset
    # A plain word in place of the one being typed shows what kind of name belongs there.
    trial = document.with_text(f"{text[:start]}x{text[offset:]}")
    if any(each.start() < start < each.end() for each in comments_and_quotes(trial.text, is_2apl=document.is_2apl)):
        return []
    others = [each for each in project.around(document.path) if each.path != document.path]
    here = trial.name_at(start)
    names = [(where, name) for where in (trial, *others) for name in where.names if name is not here]
    span = document.range(start, offset)
    items: dict[str, CompletionItem] = {}
    for usage, detail, icon in _choices(project, here, names):
        word = usage.partition("(")[0]
        item = CompletionItem(usage, kind=icon, detail=detail, filter_text=word, text_edit=TextEdit(span, word))
        item.sort_text = f"{icon is CompletionItemKind.Keyword:d}{usage}"  # the built-ins come last
        items.setdefault(usage, item)
    return list(items.values())


def _choices(project: Project, here: Name | None, names: list[tuple[Document, Name]]) -> Iterator[_Choice]:
    kind = here.kind if here else None
    is_specified = here is not None and kind is Kind.ACTION and here.role is Role.DEFINES
    if kind in (None, Kind.PERCEPT):  # a term that is data may be either
        for world, vocabulary in project.vocabularies.items():
            yield from ((each, f"percept of {world}", CompletionItemKind.Event) for each in vocabulary.percepts)
    if not is_specified:
        yield from _of_program(_FITTING.get(kind, (kind,)) if kind else (Kind.PREDICATE,), names)
    if kind in (Kind.ACTION, Kind.WORLD_ACTION):
        note = ", which needs a specification" * (kind is Kind.ACTION and not is_specified)
        for world, vocabulary in project.vocabularies.items():
            for each in [*vocabulary.actions, *["percepts()"] * project.is_2apl]:
                usage = each if project.is_2apl else each.removesuffix("()")
                yield usage, f"action of {world}{note}", CompletionItemKind.Method
    if kind is Kind.ENVIRONMENT:
        yield from ((world, "environment", CompletionItemKind.Module) for world in project.vocabularies)
    if not is_specified:
        yield from ((each, "built in", CompletionItemKind.Keyword) for each in _built_in(kind, project.is_2apl))


def _of_program(kinds: tuple[Kind, ...], names: list[tuple[Document, Name]]) -> Iterator[_Choice]:
    """A name that is only ever used is likely misspelt, unless it is a world's, which nothing here defines."""
    seen = set()
    for where, name in sorted(names, key=lambda each: each[1].role.value):
        is_known = name.role is not Role.USES or name.kind in (Kind.PERCEPT, Kind.WORLD_ACTION)
        if name.kind in kinds and is_known and name.key not in seen:
            seen.add(name.key)
            word = name.text if name.kind is not Kind.PREDICATE else quote(name.text)
            arguments = " ".join(where.text[name.end : name.term_end].split())
            usage = word + arguments if arguments.startswith("(") else _with_blanks(word, name.arity)
            yield usage, f"{name.kind} {name.label}", CompletionItemKind.Function


def _built_in(kind: Kind | None, is_2apl: bool) -> Iterable[str]:
    if kind is Kind.PREDICATE:
        return (
            _with_blanks(name, arity)
            for (name, arity), builtin in (APL if is_2apl else GOAL).builtins.items()
            if name.isidentifier() and builtin.kind is not builtins.Kind.REFUSED
        )
    words: dict[Kind | None, Iterable[str]] = {
        Kind.PROCEDURE: BUILT_IN_STEPS,
        Kind.ACTION: BUILT_IN_ACTIONS,
        Kind.MACRO: _OPERATORS,
    }
    return words.get(kind, ())


def _with_blanks(word: str, arity: int) -> str:
    return f"{word}({', '.join('_' * arity)})" if arity else word
