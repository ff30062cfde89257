"""The actions in an agent's program, in one form for both languages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from agentlang.analysis.why.origins import term_of
from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import OPERATIONS
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.rules import Action
from agentlang.compiler.loading import CompiledSystem
from agentlang.compiler.templates import Numbering
from agentlang.errors import LoadError, Position
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.syntax.apl.tree import Block, Step, all_steps
from agentlang.syntax.nodes import Compound, Node, Variable, joined
from agentlang.terms.model import Struct, Term, Var, arguments, compound, conjuncts, is_callable
from agentlang.terms.predicates import Predicate, predicate_of
from agentlang.terms.unify import rename, unify

_SELECTOR = re.compile(r"^.*?\.(?=send(?:once)?[:?!]?\()|^[a-z]\w*\.(?=[a-z]\w*\()")
_CAPITAL = re.compile(r"^(@\w+\()?([A-Z]\w*|exit-module|send(?:once)?[:?!])(?=\(|$)")


class ProgramAction(NamedTuple):
    """One action or plan step, as it is written."""

    term: Term
    at: Position
    rule: Position
    """Where its rule starts, or its plan if it has no rule."""
    adds: frozenset[Predicate] = frozenset()
    message: Term | None = None
    """The content, if it sends a message."""


_known: WeakKeyDictionary[object, list[ProgramAction]] = WeakKeyDictionary()


def actions_of(agent: Agent) -> list[ProgramAction]:
    """Gives those of the agent's program, and of the 2APL modules that it has now."""
    if isinstance(agent, GoalAgent):
        return actions_in(agent.program)
    assert isinstance(agent, AplAgent)
    programs = dict.fromkeys(module.program for module in agent.top.with_descendants())
    return [action for program in programs for action in actions_in(program)]


def actions_in(program: GoalProgram | AplProgram) -> list[ProgramAction]:
    if program not in _known:
        found = _goal_actions(program) if isinstance(program, GoalProgram) else _apl_actions(program)
        _known[program] = sorted(found, key=lambda action: (action.at.file, action.at.offset))
    return _known[program]


def programs_of(system: CompiledSystem) -> list[GoalProgram | AplProgram]:
    """Gives the programs of the agents, and of the 2APL modules that they may create."""
    if isinstance(system, AplSystem):
        return list(dict.fromkeys(part.program for part in parts(system)[0]))
    return list(system.programs.values())


def may_add_any_fact(program: GoalProgram | AplProgram) -> bool:
    """Whether the program can add a fact whose predicate its text does not show."""
    if isinstance(program, GoalProgram):
        actions = [action for rule in program.rules for action in rule.actions]
        return program.theory.may_gain_rules or any(each.kind == "insert" and not each.write for each in actions)
    return program.theory().may_gain_rules or any(
        step.kind in ("create", "updateBB") and isinstance(step.args[0], Variable) for step in program.syntax.steps()
    )


def rule_of_each_place(program: GoalProgram | AplProgram) -> dict[Position, Position]:
    """Gives the place of each rule, action and step, with that of its rule or of its initial plan."""
    if isinstance(program, GoalProgram):
        return {at: rule.at for rule in program.rules for at in (rule.at, *(action.at for action in rule.actions))}
    places = {update.at: update.at for update in program.syntax.beliefupdates}
    for at, body in _apl_bodies(program):
        places |= dict.fromkeys([at, *(step.at for step in all_steps(body) if step.kind != "chunk")], at)
    return places


def _term(node: Node) -> Term:
    return Numbering(GOAL.numbers, keep_names=True).term(node)


def _goal_actions(program: GoalProgram) -> Iterator[ProgramAction]:
    for rule in program.rules:
        for action in rule.actions:
            call = action.node
            message = _term(joined(",", call.args)) if action.kind == "send" else None
            term = _term(Compound(call.name, call.args, call.at))
            yield ProgramAction(term, action.at, rule.at, _added_by(action), message)


def _added_by(action: Action) -> frozenset[Predicate]:
    update = action.specification.postcondition if action.kind == "specified" else action
    return frozenset(update.write.added if update.kind == "insert" and update.write else ())


def _apl_bodies(program: AplProgram) -> list[tuple[Position, Block]]:
    syntax = program.syntax
    rules = [(rule.at, rule.body) for rule in syntax.pgrules + syntax.pcrules + syntax.prrules]
    return [(plan[0].at, plan) for plan in syntax.plans if plan] + rules


def _apl_actions(program: AplProgram) -> Iterator[ProgramAction]:
    for at, body in _apl_bodies(program):
        for step in all_steps(body):
            if step.kind not in ("test", "if", "while", "chunk", "variable"):
                yield _apl_action(program, step, at)


def _apl_action(program: AplProgram, step: Step, rule: Position) -> ProgramAction:
    terms = [_term(arg) for arg in step.args]
    if step.kind == "send":
        return ProgramAction(Struct("send", (*terms[:2], terms[-1])), step.at, rule, message=terms[-1])
    if step.kind in ("call", "@"):
        return ProgramAction(terms[step.kind == "@"], step.at, rule)
    if step.kind == "update":
        updates = program.updates[predicate_of(terms[0])[:2]].rules
        return ProgramAction(
            terms[0], step.at, rule, frozenset(each for update in updates for each in update.write.added)
        )
    adds = frozenset([predicate_of(terms[0])] if step.kind == "+" else ())
    return ProgramAction(compound(step.kind, terms), step.at, rule, adds)


def action_term(text: str) -> Term | None:
    """Reads an action as a trace or a person writes it. It has no receivers, and no @world(...) around it."""
    text = _CAPITAL.sub(lambda found: f"{found[1] or ''}'{found[2]}'", _SELECTOR.sub("", text.strip().rstrip(";.")))
    term = term_of(text.removeprefix("@").replace(" and ", ", "))
    return arguments(term)[0] if term is not None and text.startswith("@") and arguments(term) else term


class ActionPattern:
    """An action that a person names. A bare name stands for any arguments, and send(X) for any way to send X."""

    def __init__(self, text: str) -> None:
        term = action_term(text)
        if term is None or not is_callable(term):
            raise LoadError(f"{text} is not an action; write one such as move, move(a, X) or send(hello)")
        self.text = text.strip()
        self.term: Term = term
        self.name = predicate_of(term).name

    def has_name_of(self, action: Term) -> bool:
        name = predicate_of(action).name
        return self.name == name or (self.name == "send" and re.fullmatch("send(once)?[:?!]?", name) is not None)

    def matches(self, action: Term) -> bool:
        if isinstance(action, Var) or not self.has_name_of(action):
            return False
        wanted, given = _parts(rename(self.term, {})), _parts(action)
        if len(wanted) == 1 and self.name in ("send", "insert", "delete", "adopt", "drop"):
            return any(unify(wanted[0], each, {}) for each in (given[-1:] if self.name == "send" else given))
        return not wanted or unify(compound("", wanted), compound("", given), {})

    def may_match(self, written: Term) -> bool:
        """Whether the action, as it is written, could come to match. 2APL works out arithmetic in its arguments."""
        arguments_now = [
            Var() if isinstance(each, Struct) and each.name in OPERATIONS else each for each in arguments(written)
        ]
        return self.matches(compound(predicate_of(written).name, arguments_now))

    def matches_text(self, text: str) -> bool:
        return self.name in text and (action := action_term(text)) is not None and self.matches(action)


def _parts(action: Term) -> list[Term]:
    return [part for argument in arguments(action) for part in conjuncts(argument)]
