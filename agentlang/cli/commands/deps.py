"""agentlang deps."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import click

from agentlang.analysis.dependence import Dependences
from agentlang.analysis.findings import load
from agentlang.cli.output import Exit, diagnose, harmless
from agentlang.compiler.theory import Theory
from agentlang.terms.predicates import Predicate


def show_dependencies(program: Path, *, dot: bool) -> None:
    findings = load(program)
    for error in findings.errors:
        diagnose(error)
    if findings.errors:
        raise click.exceptions.Exit(Exit.BAD_INPUT)
    theories = findings.theories
    paragraphs = _dot(theories) if dot else (text for theory in theories for text in _text(theory))
    for paragraph in dict.fromkeys(paragraphs):  # agents often share files
        print(harmless(paragraph))


def _volatile_predicates(theory: Theory) -> dict[Predicate, list[str]]:
    reached = {predicate: theory.graph.of_predicate(predicate).impure for predicate in sorted(theory.graph.rules)}
    return {predicate: sorted(impure) for predicate, impure in reached.items() if impure}


def _text(theory: Theory) -> Iterator[str]:
    for site, dependence in Dependences(theory).of_sites().items():
        yield "\n  ".join([f"{site.at}: {site.label}", *dependence.lines()]) + "\n"
    for predicate, impure in _volatile_predicates(theory).items():
        yield f"{predicate} is volatile: it reaches {', '.join(impure)}"


def _dot(theories: list[Theory]) -> Iterator[str]:
    def node(name: object) -> str:
        return json.dumps(str(name), ensure_ascii=False)

    yield "digraph dependencies {\n  rankdir=LR;"
    for theory in theories:
        for site, (reads, impure, _, _) in Dependences(theory).of_sites().items():
            query = node(f"{site.label}\n{Path(site.at.file).name}:{site.at.line}" + "\nvolatile" * bool(impure))
            yield f"  {query} [shape=box{', style=dashed' * bool(impure)}];"
            yield from (f"  {node(predicate)} -> {query};" for predicate in reads)
        for write in theory.sites.writes:
            yield f"  {node('update ' + write.label)} [shape=cds];"
            yield from (f"  {node('update ' + write.label)} -> {node(predicate)};" for predicate in write.predicates)
        for predicate in _volatile_predicates(theory):
            yield f"  {node(predicate)} [style=dashed, xlabel=volatile];"
    yield "}"
