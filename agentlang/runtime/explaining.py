"""What both languages need to say why a rule does not apply. All of it is asked of a scratch copy of the state."""

from __future__ import annotations

from agentlang.compiler.builders import builder
from agentlang.compiler.frames import Frame
from agentlang.compiler.site_table import show_query
from agentlang.compiler.sites import Condition
from agentlang.compiler.templates import to_node
from agentlang.knowledge.inspection import ask
from agentlang.knowledge.mental_state import MentalState
from agentlang.terms.model import Term, Var, conjunction, conjuncts, variables
from agentlang.terms.printing import readable
from agentlang.terms.unify import replace_variables


def instance(state: MentalState, condition: Condition, frame: Frame) -> Term:
    return builder(condition.query, condition.scope, state.theory.dialect).build(frame)


def shown(state: MentalState, condition: Condition, frame: Frame) -> str:
    return show_query(instance(state, condition, frame), state.theory.dialect)


def first_failing_literal(state: MentalState, condition: Condition, frame: Frame) -> str:
    """The first conjunct that no solution of those before it gets past, under the first such solution."""
    query = instance(state, condition, frame)
    apart = {each: Var(f"{each.name}#{number}") for number, each in enumerate(variables(query))}  # two may share a name
    literals = conjuncts(replace_variables(query, apart.__getitem__))
    known: dict[str, Term] = {}
    for count, literal in enumerate(literals, 1):
        solutions = ask(state, to_node(conjunction(literals[:count]), condition.at), most=1)
        if not solutions:
            values = {name: value for name, value in known.items() if not list(variables(value))}
            filled = replace_variables(literal, lambda variable: values.get(variable.name, variable))  # noqa: B023
            outer = {name: frame[slot] for name, slot in condition.scope.slots().items() if name[0] not in "$_"}
            named = {name.partition("#")[0]: value for name, value in (outer | values).items()}
            context = ", ".join(f"{name} = {readable(value)}" for name, value in named.items())
            return f"{show_query(filled, state.theory.dialect)} fails" + f", with {context}" * bool(context)
        known = solutions[0]
    return f"{shown(state, condition, frame)} failed by chance, and may hold next time"
