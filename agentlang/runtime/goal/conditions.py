"""Solves the condition of a GOAL rule."""

from __future__ import annotations

from agentlang.compiler.frames import Frame
from agentlang.compiler.goal.rules import Rule
from agentlang.knowledge.queries import Queries
from agentlang.terms.model import Term, make_list


def answers(queries: Queries, rule: Rule, frame: Frame) -> list[Frame]:
    """Gives the distinct answers of a rule's condition, in order."""
    return queries.solutions(rule.condition, frame) if rule.condition else [frame]


def selected_goal(rule: Rule, solved: Frame) -> int:
    """The number of the goal that gave this answer, or 0 if the rule selects none."""
    return solved[rule.outer.size] if rule.selects else 0


def listall_frames(rule: Rule, frame: Frame, solutions: list[Frame]) -> list[Frame]:
    """Gives the frames of a listall's body, each with a list of answers: one per selected goal, or else just one."""
    lists: dict[int, list[Term]] = {}
    for solved in solutions:
        items, row = lists.setdefault(selected_goal(rule, solved), []), [solved[slot] for slot in rule.listed]
        if row:
            items.append(row[0] if len(row) == 1 else make_list(row))
    return [(*frame, goal, make_list(items)) if goal else (*frame, make_list(items)) for goal, items in lists.items()]
