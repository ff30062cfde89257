"""agentlang deps."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from agentlang.cli.output import harmless
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.loading import compile_path
from agentlang.compiler.sites import Site
from agentlang.compiler.theory import Theory
from agentlang.terms.predicates import EVENT_PREDICATES, PERCEPT, Predicate, Store, anything_in

_OTHER_CAUSES = {
    Store.GOAL: "adopting, achieving or dropping such a goal",
    Store.PERCEPT: "a change in those percepts",
    Store.MESSAGE: "a change in those messages",
}

_EVENT_CAUSES = {
    PERCEPT: "a change in the percepts",
    Predicate("received", 2): "a message",
    Predicate("sent", 2): "a send",
}
"""For GOAL's single-file dialect, which introduces all of these."""


class _Entry(NamedTuple):
    site: Site
    reads: list[Predicate]
    impure: list[str]
    invalidators: list[str]
    kept: list[Predicate]
    """The derived predicates whose answers the memo can keep."""


def show_dependencies(program: Path, *, dot: bool) -> None:
    compiled = compile_path(program)
    if isinstance(compiled, AplSystem):
        theories = [part.theory for part in parts(compiled)[0]]
    else:
        theories = [each.theory for each in compiled.programs.values()]
    paragraphs = _dot(theories) if dot else (text for theory in theories for text in _text(theory))
    for paragraph in dict.fromkeys(paragraphs):  # agents often share files
        print(harmless(paragraph))


def _entries(theory: Theory) -> Iterator[_Entry]:
    writers: dict[Predicate, dict[str, None]] = {}
    for write in theory.sites.writes:
        label = f"{write.label} ({Path(write.at.file).name}:{write.at.line})"
        for predicate in (*write.predicates, anything_in(Store.BELIEF)):
            writers.setdefault(predicate, {})[label] = None
    for predicate in theory.asserted:
        writers.setdefault(predicate, {})[f"an assert of {predicate}"] = None
    pure = {predicate for predicate in theory.graph.rules if theory.graph.of_predicate(predicate).is_pure()}
    sites = dict.fromkeys(condition.site for condition in theory.sites.conditions if not condition.is_part)
    for site in sorted(sites, key=lambda site: (site.at.file, site.at.offset)):
        dependencies = theory.graph.of_site(site)
        reads, impure = sorted(dependencies.reads), sorted(dependencies.impure)
        causes = [cause for predicate in reads for cause in writers.get(predicate, ())]
        causes += [_OTHER_CAUSES[predicate.store] for predicate in reads if predicate.store in _OTHER_CAUSES]
        causes += [
            _EVENT_CAUSES[each] for each in reads if each in _EVENT_CAUSES and theory.introduced >= EVENT_PREDICATES
        ]
        kept = [] if dependencies.may_write() else [each for each in theory.graph.derived_in(site) if each in pure]
        yield _Entry(site, reads, impure, list(dict.fromkeys(causes)), kept)


def _volatile_predicates(theory: Theory) -> dict[Predicate, list[str]]:
    reached = {predicate: theory.graph.of_predicate(predicate).impure for predicate in sorted(theory.graph.rules)}
    return {predicate: sorted(impure) for predicate, impure in reached.items() if impure}


def _text(theory: Theory) -> Iterator[str]:
    for site, reads, impure, invalidators, kept in _entries(theory):
        lines = [f"{site.at}: {site.label}", f"  depends on      {', '.join(map(str, reads)) or 'nothing'}"]
        if impure:
            lines.append(f"  volatile        never cached: it reaches {', '.join(impure)}")
        else:
            lines.append(f"  invalidated by  {', '.join(invalidators) or 'nothing'}")
        if kept:
            lines.append(f"  memo can keep   {', '.join(map(str, kept))}")
        yield "\n".join([*lines, ""])
    for predicate, impure in _volatile_predicates(theory).items():
        yield f"{predicate} is volatile: it reaches {', '.join(impure)}"


def _dot(theories: list[Theory]) -> Iterator[str]:
    def node(name: object) -> str:
        return json.dumps(str(name), ensure_ascii=False)

    yield "digraph dependencies {\n  rankdir=LR;"
    for theory in theories:
        for site, reads, impure, _, _ in _entries(theory):
            query = node(f"{site.label}\n{Path(site.at.file).name}:{site.at.line}" + "\nvolatile" * bool(impure))
            yield f"  {query} [shape=box{', style=dashed' * bool(impure)}];"
            yield from (f"  {node(predicate)} -> {query};" for predicate in reads)
        for write in theory.sites.writes:
            yield f"  {node('update ' + write.label)} [shape=cds];"
            yield from (f"  {node('update ' + write.label)} -> {node(predicate)};" for predicate in write.predicates)
        for predicate in _volatile_predicates(theory):
            yield f"  {node(predicate)} [style=dashed, xlabel=volatile];"
    yield "}"
