"""Solves the condition of a GOAL rule, literal by literal."""

from __future__ import annotations

from collections.abc import Sequence

from agentlang.compiler.frames import Frame
from agentlang.compiler.goal.rules import Literal, Rule
from agentlang.compiler.sites import Store
from agentlang.knowledge.mind import Mind
from agentlang.terms.model import Term, make_list


def answers(mind: Mind, rule: Rule, frame: Frame, literals: Sequence[Literal] | None = None) -> list[Frame]:
    """All the answers in order. Those of each literal are distinct, so these are too."""
    frames = [(*frame, goal) for goal in mind.goals.numbers(Store.GOAL)] if rule.selects else [frame]
    for literal in rule.literals if literals is None else literals:
        if literal.node.negated:
            frames = [each for each in frames if not _solutions(mind, literal, each, len(frame))]
        else:
            frames = [solved for each in frames for solved in _solutions(mind, literal, each, len(frame))]
        if not frames:
            break
    return frames


def _solutions(mind: Mind, literal: Literal, frame: Frame, selected_slot: int) -> list[Frame]:
    if not literal.condition.site.many:
        solved = mind.solve(literal.condition, frame)
        return [] if solved is None else [solved]
    solutions = mind.solutions(literal.condition, frame)
    if literal.selects:
        solutions = [each for each in solutions if each[len(frame)] == frame[selected_slot]]
    if believed := literal.believed:
        wanted = literal.node.name == "goal-a"
        solutions = [each for each in solutions if (mind.solve(believed, each) is not None) == wanted]
    return solutions


def collected(rule: Rule, solutions: list[Frame]) -> Term:
    """The list that listall makes."""
    rows = [[solved[slot] for slot in rule.listed] for solved in solutions]
    return make_list([row[0] if len(row) == 1 else make_list(row) for row in rows if row])
