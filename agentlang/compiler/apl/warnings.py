"""Warnings about 2APL programs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.steps import Step
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.frames import Scope
from agentlang.compiler.theory import Theory
from agentlang.compiler.warnings import KnownNames, undefined_predicates, unknown_receiver
from agentlang.errors import AgentlangError, LoadError, did_you_mean
from agentlang.syntax.apl.tree import all_steps
from agentlang.syntax.nodes import Compound, Node, Variable, operands, walk
from agentlang.terms.predicates import GOAL_STORES, Predicate

_NEEDS_VALUES = ("print", "+", "send", "adopta", "adoptz", "@")
_CLOCKS = {"time/1", "get_time/1", "cputime/0", "realtime/0"}
_ARRIVALS = {"message": ("From", "Performative", "Language", "Ontology", "Content"), "event": ("Term", "Environment")}


class Part(NamedTuple):
    """A program as one or more agents or modules run it."""

    program: AplProgram
    theory: Theory
    defined: set[Predicate]
    name: str
    """The name of the first agent that runs the program, or of the module's file."""


def parts(system: AplSystem) -> tuple[list[Part], list[AgentlangError]]:
    """The agents' programs and those of the modules that they create, and the errors in the latter."""
    defined: dict[AplProgram, set[Predicate]] = {}
    found: dict[Theory, Part] = {}
    for agent in system.agents:
        known = defined.setdefault(agent.program, set(agent.program.beliefs.predicates))
        known.update(*(clauses.predicates for clauses, _ in agent.more_beliefs))
        found.setdefault(agent.theory, Part(agent.program, agent.theory, known, agent.name))
    errors: list[AgentlangError] = []
    pending = list(defined)
    while pending:
        owner = pending.pop()
        for step in owner.syntax.steps():
            if step.kind != "create" or not isinstance(file := step.args[0], Compound):
                continue
            try:
                program = system.program(file.name, file.at)
                theory = program.theory(given=owner.given_to_modules)
            except LoadError as error:
                errors.append(AgentlangError(f"{error.message}, so create({file.name}, ...) will fail", error.position))
                continue
            pending += [program] * (program not in defined)
            defined.setdefault(program, set(program.beliefs.predicates)).update(owner.given_to_modules)
            found.setdefault(theory, Part(program, theory, defined[program], f"the module {file.name}"))
    return list(found.values()), errors


def warnings(part: Part, agent_names: KnownNames) -> Iterator[AgentlangError]:
    program = part.program
    yield from undefined_predicates(part.theory, part.defined)
    yield from _unserved_goals(program)
    yield from stored_variables(program)
    yield from _unworked_arithmetic(program)
    yield from _misshapen_handlers(program)
    yield from _sleeping_before_the_clock(program, part.theory)
    repaired = {
        (call.name, len(call.args))
        for rule in program.syntax.prrules
        for step in all_steps(rule.head)
        if step.kind in ("call", "update") and isinstance(call := step.args[0], Compound)
    }
    tables: dict[str, Any] = {"call": program.procedures, "update": program.updates}
    known = {kind: KnownNames(each for each in table if table[each].rules) for kind, table in tables.items()}
    for step in program.steps:
        yield from _unbound_in_action(step)
        if step.kind in ("call", "update") and isinstance(call := step.node.args[0], Compound):
            if not tables[step.kind][call.name, len(call.args)].rules and (call.name, len(call.args)) not in repaired:
                what = "PC rule" if step.kind == "call" else "belief update"
                hint = known[step.kind].for_call(call)
                yield AgentlangError(f"there is no {what} for {call.name}/{len(call.args)}{hint}", call.at)
        elif step.kind == "send":
            yield from unknown_receiver(step.node.args[0], agent_names)
        elif step.kind == "unsendable":
            yield AgentlangError(
                "this send always fails: its content needs brackets, as in hello()", step.node.args[-1].at
            )


def _misshapen_handlers(program: AplProgram) -> Iterator[AgentlangError]:
    calls = [step.args[0] for step in program.syntax.steps() if step.kind == "call"]
    called = {(call.name, len(call.args)) for call in calls if isinstance(call, Compound)}
    for head in (rule.head for rule in program.syntax.pcrules if isinstance(rule.head, Compound)):
        form = _ARRIVALS.get(head.name)
        if form and len(head.args) != len(form) and (head.name, len(head.args)) not in called:
            yield AgentlangError(f"nothing starts this rule: what arrives is {head.name}({', '.join(form)})", head.at)
    for goal in (rule.head for rule in program.syntax.pgrules if isinstance(rule.head, Compound)):
        if goal.name in _ARRIVALS and Predicate(goal.name, len(goal.args)) not in program.wanted:
            yield AgentlangError(
                f"the head of a PG rule is a goal; a rule for {goal.name}s belongs under pcrules:", goal.at
            )


def _sleeping_before_the_clock(program: AplProgram, theory: Theory) -> Iterator[AgentlangError]:
    """Warns of a guard that reads the clock in an agent that may fall asleep.

    Time wakes no agent. A plan that waits or loops, or a rule that always applies, keeps it awake.
    """

    def reads_clock(query: Node) -> bool:
        return not _CLOCKS.isdisjoint(theory.graph.of_query(query).impure)

    waits = any(
        step.kind == "while" or (step.kind == "test" and any(reads_clock(test.query) for test in step.tests))
        for step in program.syntax.steps()
    )
    if not waits and all(rule.guard for rule in program.goal_rules):
        for rule in program.goal_rules:
            if rule.guard and reads_clock(rule.guard.query):
                advice = "time does not wake an agent that has nothing to do; let a plan wait for it with B(...)"
                yield AgentlangError(f"this guard reads the clock, but {advice}", rule.guard.at)


def _atoms(query: Node) -> list[Compound]:
    return [atom for side in operands(";", query) for atom in operands(",", side) if isinstance(atom, Compound)]


def _unserved_goals(program: AplProgram) -> Iterator[AgentlangError]:
    asked = [condition.query for condition in program.sites.conditions if condition.site.store in GOAL_STORES]
    if any(isinstance(part, Variable) for query in asked for part in operands(",", query)):
        return
    served = {(node.name, len(node.args)) for node in walk(*asked) if isinstance(node, Compound)}
    heads = KnownNames({(atom.name, len(atom.args)) for query in asked for atom in _atoms(query)})
    adopted = [step.args[0] for step in program.syntax.steps() if step.kind in ("adopta", "adoptz") and not step.module]
    for goal in program.syntax.goals + adopted:
        if (atoms := _atoms(goal)) and not any((atom.name, len(atom.args)) in served for atom in atoms):
            yield AgentlangError(
                f"no PG rule serves the goal {program.sites.show(goal)}{heads.for_call(atoms[0])}", goal.at
            )


def _unbound_in_action(step: Step) -> Iterator[AgentlangError]:
    if step.kind in (*_NEEDS_VALUES, "updateBB", "update"):
        terms = step.node.args[1:2] if step.kind == "@" else step.node.args
        yield from _unbound(terms, step.scope.without(step.unbound), wildcards=step.kind == "update")


def _unworked_arithmetic(program: AplProgram) -> Iterator[AgentlangError]:
    """Warns of an operator in a stored argument that looks like one of those which are worked out."""
    facts: list[Node] = [
        fact for each in program.updates.values() for rule in each.rules for adds, fact in rule.write.literals if adds
    ]
    facts += [step.node.args[0] for step in program.steps if step.kind in ("+", "update", "adopta", "adoptz")]
    for node in walk(*facts):
        match node:
            case Compound("mod" | "rem" | "**", (_, _)) | Compound("-", (Variable() | Compound(_, (_, _)),)):
                advice = "write 0 - X" if node.name == "-" else "compute it first, with is"
                yield AgentlangError(f"this is stored as a term: an argument works out only + - * /; {advice}", node.at)


def stored_variables(program: AplProgram) -> Iterator[AgentlangError]:
    """Warns of an update that stores a variable. That fact matches any goal, so a run warns of it too."""
    for update in (update for procedure in program.updates.values() for update in procedure.rules):
        bound = update.head.scope.extended(update.guard.outputs if update.guard else ())
        yield from _unbound(tuple(fact for adds, fact in update.write.literals if adds), bound, wildcards=True)


def _unbound(terms: tuple[Node, ...], bound: Scope, *, wildcards: bool) -> Iterator[AgentlangError]:
    seen = {"_"} if wildcards else set()
    for node in walk(*terms):
        if isinstance(node, Variable) and node.name not in bound and node.name not in seen:
            seen.add(node.name)
            hint = did_you_mean(node.name, [name for name in bound.slots() if name.isidentifier()])
            yield AgentlangError(f"{node.name} has no value here: nothing before it binds it{hint}", node.at)
