"""Tests of beliefs, goals and plans."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from agentlang.compiler.apl.steps import Probe, Test
from agentlang.compiler.frames import Frame
from agentlang.runtime.apl.items import items_of
from agentlang.runtime.apl.plan import Plan
from agentlang.terms.model import Struct, Term, conjuncts
from agentlang.terms.unify import Substitution, unify

if TYPE_CHECKING:
    from agentlang.runtime.apl.module import Module

_PLAN_FACTS = {
    **{kind: f"{kind}action" for kind in ("skip", "print", "test", "create", "release")},
    **dict.fromkeys(("adopta", "adoptz", "dropgoal", "dropsubgoals", "dropsupergoals"), "goalaction"),
    **dict.fromkeys(("update", "+", "-"), "beliefupdateaction"),
    "call": "abstractaction",
    "if": "ifplan",
    "while": "whileplan",
    "chunk": "atomicplan",
    "clone": "clonemoduleaction",
    "execute": "executemoduleaction",
    "updateBB": "updatebeliefbaseaction",
}


def first_solution(module: Module, test: Test, frame: Frame) -> Frame | None:
    if test.simple:
        return module.mind.solve(test.simple, frame)
    return next(_solutions(module, test.probes, frame), None)


def bind(test: Test, frame: Frame, solved: Frame) -> None:
    """Makes a solution's bindings hold in the rest of the plan, and for the callers that share its variables."""
    for slot, value_slot in test.binds:
        frame[slot].value = solved[value_slot]
    for slot in test.reads:
        if solved[slot] is not frame[slot]:
            substitution: Substitution = {}
            unify(frame[slot], solved[slot], substitution)
            for variable, value in substitution.items():
                variable.value = value


def _solutions(module: Module, probes: Sequence[Probe], frame: Frame) -> Iterator[Frame]:
    if not probes:
        yield frame
        return
    probe = probes[0]
    if target := module.modules.get(probe.module) if probe.module else module:
        for solved in _probe(target, probe, frame):
            yield from _solutions(module, probes[1:], solved)


def _probe(module: Module, probe: Probe, frame: Frame) -> Iterator[Frame]:
    mind = module.mind
    if probe.kind == "B":
        # The other solutions are computed only if the rest of the test rejects the first.
        if (first := mind.solve(probe.first, frame)) is not None:
            yield first
            yield from mind.solutions(probe.every, frame)[1:] if probe.every else ()
    elif probe.kind == "P":
        with mind.goals.describing_plans([_plan_fact(plan) for plan in module.plans if plan.code]):
            solutions = mind.solutions(probe.first, frame)
        yield from solutions
    else:
        solutions, goal = mind.solutions(probe.first, frame), len(frame)
        for solved in solutions:
            if probe.atoms:
                if len(set(conjuncts(probe.atoms(solved)))) == len(mind.goals.numbered(solved[goal]).atoms):
                    yield solved
            elif solved[goal] == solutions[0][goal]:
                yield solved


def _plan_fact(plan: Plan) -> Term:
    step, frame = items_of(plan)[0]
    kind = step.node.kind
    if kind in ("send", "@"):
        return Struct("sendaction" if kind == "send" else "externalaction", tuple(build(frame) for build in step.terms))
    return _PLAN_FACTS[kind]
