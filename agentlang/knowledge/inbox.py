"""The percepts and messages that a GOAL agent has in this cycle."""

from __future__ import annotations

from typing import TypeAlias

from agentlang.knowledge.belief_base import BeliefBase
from agentlang.knowledge.goal_base import GoalBase
from agentlang.knowledge.queries import Queries
from agentlang.knowledge.writer import Writer
from agentlang.prolog.wire import Wire, encode
from agentlang.terms.model import Struct, Term, Var, arguments
from agentlang.terms.predicates import EVENT_PREDICATES, PERCEPT, Predicate, Store, predicate_of
from agentlang.terms.printing import writeq

Letter: TypeAlias = tuple[Term, str, str]
"""A message's content, mood and sender."""


class Item:
    """A percept or a message in the inbox."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.number = 0
        """The item's number in Prolog, or 0 if it is not stored there."""
        self.last_seen = 0
        """The last comparison in which the world gave this percept. runtime/worlds/percepts.py uses it."""


class _Changes:
    """What one cycle changes in the inbox, gathered for one call to Prolog."""

    def __init__(self) -> None:
        self.removed: list[int] = []
        self.percepts: list[Wire] = []
        self.messages: list[Wire] = []
        self.causes: dict[Predicate, str | None] = {}
        """The predicates that have changed, each with its last change in words if a trace wants that."""


class Inbox:
    """The inbox of the current dialect. Prolog gets only those items that some rule can read."""

    def __init__(self, writer: Writer, queries: Queries, reads: frozenset[tuple[str, int]] | None) -> None:
        self.percepts: dict[Item, None] = {}
        self.messages: dict[Letter, Item] = {}
        self._writer = writer
        self._queries = queries
        self._reads = reads
        self._next_number = 1

    def copy_for(self, writer: Writer, queries: Queries) -> Inbox | None:
        """Gives another mental state a copy, in which every item is stored."""
        copy = Inbox(writer, queries, None)
        copy.start_cycle([], [Item(item.term) for item in self.percepts], list(self.messages))
        return copy

    def start_cycle(self, gone: list[Item], new: list[Item], letters: list[Letter]) -> None:
        """Changes the percepts and replaces the messages. A message that comes again keeps its place."""
        if gone or new or letters or self.messages:
            changes, first = _Changes(), self._next_number
            self._change_percepts(changes, gone, new)
            self._replace_messages(changes, letters)
            self._send(changes, first, "percept")

    def _change_percepts(self, changes: _Changes, gone: list[Item], new: list[Item]) -> None:
        for item in gone:
            del self.percepts[item]
        for item in new:
            self.percepts[item] = None
        self._remove(changes, gone, Store.PERCEPT)
        changes.percepts = [encode(item.term) for item in self._add(changes, new, Store.PERCEPT)]

    def _replace_messages(self, changes: _Changes, letters: list[Letter]) -> None:
        gone = self.messages
        if gone:
            again = set(letters)
            self.messages = {letter: item for letter, item in gone.items() if letter in again}
            self._remove(changes, [item for letter, item in gone.items() if letter not in again], Store.MESSAGE)
        for letter in letters:
            if letter not in self.messages:
                item = self.messages[letter] = Item(letter[0])
                if self._add(changes, [item], Store.MESSAGE):
                    changes.messages.append([encode(item.term), letter[1], letter[2]])

    def _remove(self, changes: _Changes, items: list[Item], store: Store) -> None:
        self._readable(changes, items, store, added=False)
        changes.removed += [item.number for item in items if item.number]

    def _add(self, changes: _Changes, items: list[Item], store: Store) -> list[Item]:
        """Numbers the items that Prolog must store, and gives them."""
        stored = self._readable(changes, items, store, added=True)
        for item in stored:
            item.number = self._next_number
            self._next_number += 1
        return stored

    def _readable(self, changes: _Changes, items: list[Item], store: Store, *, added: bool) -> list[Item]:
        """Notes the predicates of the items as changed, and gives the items that a rule can read."""
        readable, observer = [], self._queries.observer
        name, arity, is_read = "", -2, False
        for item in items:
            term = item.term
            # A world mostly gives the percepts of one predicate together.
            if observer or not (isinstance(term, Struct) and len(term.args) == arity and term.name == name):
                predicate = predicate_of(term, store)
                name, arity = predicate.name, predicate.arity
                is_read = self._reads is None or isinstance(term, Var) or (name, arity) in self._reads
                changes.causes[predicate] = f"{store} {'+' if added else '-'}{writeq(term)}" if observer else None
                if observer:
                    observer.fact_changed(store, added, term)
            if is_read:
                readable.append(item)
        return readable

    def _send(self, changes: _Changes, first: int, kind: str) -> None:
        has_work = changes.removed or self._next_number > first
        work = (changes.removed, first, kind, changes.percepts, changes.messages) if has_work else None
        self._writer.change_inbox(work, changes.causes)


class BeliefInbox(Inbox):
    """The single-file dialect's inbox: percept/1 and received/2 are beliefs, and mail stays until it is deleted."""

    def __init__(
        self, writer: Writer, queries: Queries, beliefs: BeliefBase, goals: GoalBase, *, is_edited: bool
    ) -> None:
        super().__init__(writer, queries, None)
        beliefs.unlisted = EVENT_PREDICATES
        self._beliefs = beliefs
        self._goals = goals
        self._is_edited = is_edited
        """Whether the program itself inserts or deletes percepts."""

    def copy_for(self, writer: Writer, queries: Queries) -> Inbox | None:
        return None  # this inbox's items are copied with the beliefs

    def start_cycle(self, gone: list[Item], new: list[Item], letters: list[Letter]) -> None:
        if self._is_edited:
            self._restore_percepts(gone, new)
        elif gone or new:
            changes, first = _Changes(), self._next_number
            self._change_percepts(changes, gone, new)
            changes.causes = {PERCEPT: changes.causes.popitem()[1]}
            self._writer.updates += len(gone) + len(new)
            self._send(changes, first, "belief")
        if letters or self.messages:
            self.messages = {letter: Item(letter[0]) for letter in letters}
        if letters:
            self._beliefs.add_facts(
                [Struct("received", (sender, with_mood(term, mood))) for term, mood, sender in letters]
            )
            self._goals.remove_achieved()

    def _restore_percepts(self, gone: list[Item], new: list[Item]) -> None:
        """What the program does to its percepts lasts for one cycle. They are plain beliefs then, without numbers."""
        for item in gone:
            del self.percepts[item]
        self.percepts.update(dict.fromkeys(new))
        self._change_beliefs([item.term for item in gone], [item.term for item in new])
        wanted = dict.fromkeys([item.term for item in self.percepts])
        stored = [arguments(fact)[0] for fact in self._beliefs.all_facts() if predicate_of(fact) == PERCEPT]
        self._change_beliefs([term for term in stored if term not in wanted], list(wanted))

    def _change_beliefs(self, removed: list[Term], added: list[Term]) -> None:
        literals: list[tuple[bool, Term]] = [(False, Struct("percept", (term,))) for term in removed]
        self._beliefs.change(literals + [(True, Struct("percept", (term,))) for term in added])


def with_mood(content: Term, mood: str) -> Term:
    """Gives a message as received/2 and sent/2 hold it."""
    return content if mood == ":" else Struct("int" if mood == "?" else "imp", (content,))
