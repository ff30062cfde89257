"""What a query or a predicate depends on, and what outdates its answers."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple

from agentlang.compiler.dependencies import Dependencies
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


class Dependence(NamedTuple):
    reads: list[Predicate]
    impure: list[str]
    invalidators: list[str]
    kept: list[Predicate]
    """The derived predicates whose answers the memo can keep."""

    def lines(self) -> list[str]:
        lines = [f"depends on      {', '.join(map(str, self.reads)) or 'nothing'}"]
        if self.impure:
            lines.append(f"volatile        never cached: it reaches {', '.join(self.impure)}")
        else:
            lines.append(f"invalidated by  {', '.join(self.invalidators) or 'nothing'}")
        if self.kept:
            lines.append(f"memo can keep   {', '.join(map(str, self.kept))}")
        return lines


class Dependences:
    """Joins a theory's dependency graph with its writes."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._writers: dict[Predicate, dict[str, None]] = {}
        for write in theory.sites.writes:
            label = f"{write.label} ({Path(write.at.file).name}:{write.at.line})"
            for predicate in (*write.predicates, anything_in(Store.BELIEF)):
                self._writers.setdefault(predicate, {})[label] = None
        for predicate in theory.asserted:
            self._writers.setdefault(predicate, {})[f"an assert of {predicate}"] = None
        self._is_pure = cache(lambda predicate: theory.graph.of_predicate(predicate).is_pure())

    def of_sites(self) -> dict[Site, Dependence]:
        """Of each query that a run asks, in the order of the text."""
        sites = dict.fromkeys(condition.site for condition in self._theory.sites.conditions if not condition.is_part)
        return {site: self.of_site(site) for site in sorted(sites, key=lambda site: (site.at.file, site.at.offset))}

    def of_site(self, site: Site) -> Dependence:
        dependencies = self._theory.graph.of_site(site)
        derived = [] if dependencies.may_write() else self._theory.graph.derived_in(site)
        return self._of(dependencies, list(filter(self._is_pure, derived)))

    def of_predicate(self, predicate: Predicate) -> Dependence:
        return self._of(self._theory.graph.of_predicate(predicate), [])

    def _of(self, dependencies: Dependencies, kept: list[Predicate]) -> Dependence:
        reads = sorted(dependencies.reads)
        causes = [cause for predicate in reads for cause in self._writers.get(predicate, ())]
        causes += [_OTHER_CAUSES[predicate.store] for predicate in reads if predicate.store in _OTHER_CAUSES]
        if self._theory.introduced >= EVENT_PREDICATES:
            causes += [_EVENT_CAUSES[each] for each in reads if each in _EVENT_CAUSES]
        return Dependence(reads, sorted(dependencies.impure), list(dict.fromkeys(causes)), kept)
