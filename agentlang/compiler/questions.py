"""A question from outside the program, in the form that Prolog answers and explains."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from agentlang.compiler.dialects import Dialect
from agentlang.compiler.site_table import site_template
from agentlang.errors import Position
from agentlang.syntax.nodes import Compound, Node, Variable, list_node, variable_names
from agentlang.terms.model import Term


class Part(NamedTuple):
    """One literal of a question. A plain query is a question of one part."""

    form: Node
    """The literal as conditions.pl runs it."""
    query: Node | None
    """The query of the beliefs that has the same answers, if there is one."""
    operator: str
    """What the literal asks, such as bel, goal, percept or sent. It is empty for a plain query."""
    wording: str
    """The literal as text, with {} for each of its terms."""
    terms: tuple[Node, ...]
    is_negated: bool = False


class Question(NamedTuple):
    """Literals that must all hold, with the values of the variables that are bound before them."""

    parts: list[Part]
    given: Mapping[str, Term]
    at: Position

    def unknowns(self) -> list[str]:
        """The variables that have no value at the start."""
        return [name for name in variable_names(*(part.form for part in self.parts)) if name not in self.given]

    def template(self, items: list[Node], outputs: list[str], dialect: Dialect) -> Term:
        return site_template(list_node(items, None, self.at), list(self.given), outputs, dialect)


def plain_part(query: Node) -> Part:
    form = Compound("ask", (Compound("belief", (), query.at), Variable("_", query.at), query), query.at)
    return Part(form, query, "", "{}", (query,))


def plain_question(query: Node) -> Question:
    return Question([plain_part(query)], {}, query.at)


def queries_in(parts: Iterable[Part], store: str | None = None) -> Iterator[Node]:
    """Gives the Prolog queries of the parts: all of them, or those of one store."""
    pending = [part.form for part in parts][::-1]
    while pending:
        match pending.pop():
            case Compound("ask", (Compound(asked, ()), _, query)):
                yield from [query] * (store in (None, asked))
            case Compound(_, args):
                pending += args[::-1]
