"""Python's side of what Prolog keeps for one agent: the memo of derived calls, and the readers of facts.

Prolog looks for changes only in the predicates that can change. Those are the ones that the program's text changes. Any
other is taken for constant until something does change it, and then Prolog forgets all that it has kept.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from agentlang.cache.fact_cache import FactReaders
from agentlang.compiler.dependencies import Dependencies, Graph
from agentlang.compiler.sites import Site
from agentlang.compiler.templates import to_node
from agentlang.errors import CacheMismatchError, Position, Source
from agentlang.prolog.database import Database
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire, decode_or_elide, encode_each
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, Store, anything_in, predicate_of
from agentlang.terms.printing import readable

_NONE: Final[frozenset[Predicate]] = frozenset()
_NOWHERE: Final = Position(Source("", ""), 0)


class Memo:
    """Tells Prolog what a goal reads, and when that knowledge has become wrong."""

    def __init__(self, database: Database) -> None:
        self.graph: Graph = database.program.theory.graph
        self.readers = FactReaders()
        self._database = database
        self._changing: frozenset[Predicate] = database.program.theory.changing
        self._constant = _NONE
        """The predicates that something which Prolog keeps takes for constant."""
        self._watched_sites: set[tuple[Site, str]] | None = None

    def start_site(self, site: Site) -> None:
        """Switches on the memos of a site that the agent is about to ask for the first time."""
        if self._database.program.uses_memo(site):
            self._database.call("start_site", self._database.program.entry(site))

    def start_reader(self, site: Site, user: str = "python") -> int:
        """Gives the number under which Prolog can record the next answer of the site. readers.pl explains the user."""
        if self._watched_sites is None:
            self._watched_sites = set()
            state.on_outdated[self._database.module] = self.readers.outdate
        if (site, user) not in self._watched_sites:
            self._database.call("watch_for_python", user, self.changing_among(self.graph.of_site(site).reads))
            self._watched_sites.add((site, user))
        return self.readers.start()

    def reads_only_facts(self, site: Site) -> bool:
        dependencies = self.graph.of_site(site)
        return not dependencies.calls_unknown() and dependencies.reads.isdisjoint(self.graph.rules)

    def record_atoms(self, site: Site, atoms: tuple[Term, ...]) -> int:
        """Gives a reader for the check of a goal with these atoms, which must read only facts."""
        reader = self.start_reader(site, "goals")
        self._database.call("note_atoms", reader, list(encode_each(atoms)))
        return reader

    def changing_among(self, reads: Iterable[Predicate]) -> list[Wire]:
        """Lists for Prolog the predicates among `reads` that can change, and takes the others for constant."""
        beliefs = {each for each in reads if each.store is Store.BELIEF}
        changing = self._changing if anything_in(Store.BELIEF) in beliefs else self._changing & beliefs
        self._constant |= beliefs - changing
        reads_inbox = any(each.store is Store.PERCEPT or each.store is Store.MESSAGE for each in reads)
        return [[each.name, each.arity] for each in sorted(changing)] + [[]] * reads_inbox

    def expect_change(self, predicate: Predicate) -> None:
        """Must hear of each predicate that is written, before any query may read the result."""
        constant = self._constant
        if (
            constant
            and (predicate in constant or anything_in(Store.BELIEF) in constant)
            and predicate not in self._changing
        ):
            self._changing |= {predicate}
            self.forget()

    def use_graph(self, graph: Graph) -> None:
        if graph is not self.graph:
            self.graph = graph
            self.forget()

    def forget(self) -> None:
        self._database.call("forget_memo")
        self._constant = _NONE
        if self._watched_sites:
            self._watched_sites.clear()
            self.readers.outdate(self.readers.live_numbers())

    def close(self) -> None:
        state.on_outdated.pop(self._database.module, None)

    # Prolog calls the methods below.

    def describe(self, wire: Wire) -> Wire:
        """Gives 0 for a goal that must not be kept. Else it gives whether that is recursive, and what it reads."""
        goal = decode_or_elide(wire, self._database.numbers)
        dependencies = self.dependencies_of(goal)
        # Sites were translated for the program's graph. With a new rule, any of them might write.
        is_trusted = self.graph is self._database.program.theory.graph and goal != "..."
        if not is_trusted or not dependencies.is_pure():
            return 0
        return [int(self.graph.is_recursive(predicate_of(goal))), *self.changing_among(dependencies.reads)]

    def dependencies_of(self, goal: Term) -> Dependencies:
        return self.graph.of_query(to_node(goal, state.at or _NOWHERE))

    def mismatch(self, goal: Wire, has: Wire, gives: Wire) -> None:
        shown = [readable(decode_or_elide(wire, self._database.numbers))[:200] for wire in (goal, has, gives)]
        raise CacheMismatchError("the memo is wrong about {}: it has {}, but Prolog gives {}".format(*shown), state.at)
